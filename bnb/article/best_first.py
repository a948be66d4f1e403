"""Set up the compiled search, and drive it with a bound of its own or any Python function."""

import math
from typing import Any

import numpy as np

from ..._support import clock
from ..._support.memory import spare_bytes
from ...instances import Instance, Progress, Result, Rules, Settings, Status, TooLarge
from .. import bounds
from ..bounds import BoundFunction, Flows
from ..user_bound import evaluate
from . import kernel
from .condition import balanced_delta
from .kernel import CHILDREN, DEPTH, HEAPED, INCUMBENT, INFINITY, NODES, RECORDED, STACKED, BestFirstState

COMPILED = {"off": kernel.NO_BOUND, "fixed": kernel.FIXED, "article": kernel.ARTICLE, "pairs": kernel.PAIRS}
#: What the open nodes may take when there is no memory limit.
_DEFAULT_BYTES = 2 << 30
#: Left for what else the process may yet touch.
_RESERVE_BYTES = 12 << 20
#: Open nodes that need no look at the memory. A small search is over sooner than that would take.
_FIRST_ROOM = 1 << 17
_REPORT_EVERY_S = 0.1


def search(
    instance: Instance,
    settings: Settings,
    name: str,
    function: BoundFunction | None = None,
    *,
    condition: bool = True,
    open_nodes: int | None = None,
) -> Result:
    """Search with `function` as the bound, or else with the compiled one of that name.

    Best-first keeps up to `open_nodes` nodes, by default as many as memory holds; 0 is depth-first.
    """
    started = clock.now()
    deadline, next_report = started + settings.time_limit, started + _REPORT_EVERY_S / 10
    flows, constant = bounds.without_negatives(instance.flows)
    kind = kernel.FIXED if function else COMPILED[name]
    s = _root(flows, instance.rules, kind, condition, _FIRST_ROOM if open_nodes is None else open_nodes)
    if settings.start:
        s.best[1:], s.now[INCUMBENT] = settings.start, instance.cost(settings.start) - constant

    def own(prefix: tuple[int, ...]) -> int:
        return math.ceil(evaluate(function or getattr(bounds, name), name, flows, prefix))

    def expand_in_python() -> bool:
        if not kernel.select(s):
            return True
        kernel.branch(s)
        prefix = tuple(s.stations[: s.now[DEPTH] + 1].tolist())
        # A whole layout keeps its true cost, and so does a child that there is no time left for.
        for child in s.children[: s.now[CHILDREN]] if len(prefix) < instance.machines else ():
            if clock.now() <= deadline:
                child[0] = own((*prefix, int(child[1])))
        kernel.keep_children(s)
        return False

    lower = s.heap[0, 0] = 0 if name == "off" else own((0,))
    root = lower + constant
    stride, told, spare = min(max(1, 2**19 // len(flows) ** 2), 2048), INFINITY, None
    may_grow = open_nodes is None
    while not (expand_in_python() if function else kernel.run(s, stride)):
        # One stride adds fewer nodes than half of the first room holds.
        if may_grow and max(s.now[HEAPED], s.now[RECORDED]) > _FIRST_ROOM // 2:
            s, may_grow = _enlarged(s, settings), False
        now = clock.now()
        if now < min(next_report, deadline):
            continue
        lower = max(lower, _least_open(s))
        if spare is None or now >= deadline:
            spare = min(filter(None, (spare, _completed(s, instance))), key=instance.cost)
        order = min(filter(None, (_incumbent(s), spare)), key=instance.cost)
        cost, nodes = instance.cost(order), int(s.now[NODES])
        if now >= deadline:
            status = Status.OPTIMAL if lower + constant >= cost else Status.FEASIBLE
            return Result(status, order, cost, min(lower + constant, cost), nodes=nodes, root_bound=root)
        settings.report(Progress(order if cost < told else None, min(lower + constant, cost), nodes))
        told, next_report = cost, now + _REPORT_EVERY_S
    cost = int(s.now[INCUMBENT]) + constant
    return Result(Status.OPTIMAL, _incumbent(s), cost, cost, nodes=int(s.now[NODES]), root_bound=root)


def _enlarged(s: BestFirstState, settings: Settings) -> BestFirstState:
    """Make room for as many open nodes as memory holds: 16 bytes each, and 8 to record an expanded one."""
    spare = spare_bytes(settings.memory_limit_mb) - s.stack.nbytes - 3 * s.a.nbytes - _RESERVE_BYTES
    room = (spare if settings.memory_limit_mb else min(spare // 2, _DEFAULT_BYTES)) // 24
    room = min(room, 1 << kernel.ROW_BITS)
    while room > len(s.heap):
        try:
            heap, lineage = np.empty((room, 2), np.int64), np.empty(room, np.int64)
        except MemoryError:
            room //= 4
            continue
        heap[: len(s.heap)], lineage[: len(s.lineage)] = s.heap, s.lineage
        return s._replace(heap=heap, lineage=lineage)
    return s


def _root(flows: Flows, rules: Rules, bound: int, condition: bool, room: int) -> BestFirstState:
    """A search whose only open node is the root."""
    n = len(flows)
    if n > 1 << kernel.MACHINE_BITS:
        raise TooLarge(f"bnb-article takes fewer than {1 << kernel.MACHINE_BITS} machines")

    def table(*shape: int) -> Any:
        return np.zeros(shape, np.int64)

    s = BestFirstState(
        flows=np.array(flows, order="C"),
        into=np.array(flows.T, order="C"),
        delta=balanced_delta(flows),
        largest=flows[:, 1:].max(axis=1),
        bound=bound,
        condition=bool(condition),
        ruled=bool(rules),
        site=table(n),
        owner=table(n),
        before=np.zeros((n, n), np.bool_),
        stations=np.arange(n, dtype=np.int64),
        fixed=table(n),
        a=table(n, n),
        b=table(n, n),
        behind=table(n, n),
        children=table(n, 2),
        heap=np.empty((room + 1, 2), np.int64),
        lineage=np.empty(room + 1, np.int64),
        stack=table(n * n // 2 + 1, 2),
        best=table(n),
        scratch=table(n),
        now=table(8),
    )
    for machine, site in rules.fixed:
        s.site[machine], s.owner[site] = site, machine
    for pair in rules.before:
        s.before[pair] = True
    s.fixed[0], s.a[0], s.b[0] = flows[:, 0].sum(), flows[:, 1:].sum(axis=1), flows[1:].sum(axis=0)
    s.heap[0] = 0, n - 1 << kernel.ROW_BITS + kernel.MACHINE_BITS
    s.now[HEAPED], s.now[INCUMBENT] = 1, INFINITY
    return s


def _least_open(s: BestFirstState) -> int:
    """The least bound of any open node, or the incumbent's cost: no layout costs less."""
    open_nodes = (s.heap[: min(1, s.now[HEAPED]), 0], s.stack[: s.now[STACKED], 0])
    return int(np.concatenate(open_nodes).min(initial=s.now[INCUMBENT]))


def _incumbent(s: BestFirstState) -> tuple[int, ...] | None:
    return tuple(s.best[1:].tolist()) if s.now[INCUMBENT] < INFINITY else None


def _completed(s: BestFirstState, instance: Instance) -> tuple[int, ...] | None:
    """A layout to give when stopped: the current prefix, completed greedily. It prunes nothing."""
    depth, rules = s.now[DEPTH], instance.rules
    order, free = s.stations[1 : depth + 1].tolist(), s.stations[depth + 1 :]
    if rules:
        placed = Rules((*rules.fixed, *((m, site) for site, m in enumerate(order, 1))), rules.before)
        return placed.first_layout(instance.machines) or rules.first_layout(instance.machines)
    net_outflow = s.a[depth] - s.b[depth]
    while len(free):
        order.append(int(free[net_outflow[free].argmax()]))
        free = free[free != order[-1]]
        net_outflow += s.delta[order[-1]]
    return tuple(order)
