"""Machines that must stand together while others have fixed sites, by a penalty in the flows.

Merging a chain into one machine would spoil the count of sites. Instead a stands before b by a rule, and
each machine between them costs a penalty, which is linear in the orders of pairs. No layout that keeps the
chains pays it, so a bound with any penalty is valid. It is raised until the best layout keeps them.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..._support import clock
from ...instances import Instance, Progress, Result, Rules, Settings, Status
from ...instances.networks.dense import DenseNetwork


def penalised(instance: Instance, penalty: int) -> Instance:
    """The instance without `together`. The penalty is in multiples of its exact unit."""
    rules = instance.rules.with_chains_fixed(instance.machines)
    flows = instance.exact_network.matrix.astype(object)
    for a, b in rules.together:
        others = np.delete(np.arange(len(flows)), [0, a, b])
        flows[b, others] += penalty
        flows[a, others] -= penalty
    relaxed = Instance._from_network(DenseNetwork(flows), instance.exact_unit, instance.labels, instance.name)
    return replace(relaxed, rules=Rules(rules.fixed, tuple(sorted({*rules.before, *rules.together}))))


def solve_penalised(
    solve: Callable[[Instance, Settings, int], Result],
    instance: Instance,
    settings: Settings,
    first_penalty: int | None = None,
) -> tuple[Result, int]:
    """Run `solve(relaxed instance, settings, penalty)` with rising penalties. Also returns the last one."""
    deadline, flows = clock.now() + settings.time_limit, instance.exact_network.matrix[1:, 1:]
    chained = np.unique(instance.rules.together) - 1
    penalty, nodes = first_penalty or int(abs(flows - flows.T)[chained].max()) // 2 + 1, 0
    best = settings.start or instance.rules.repaired(range(1, instance.machines + 1))

    def in_units(bound: int | Fraction | None) -> Fraction | None:
        return None if bound is None else bound * relaxed.unit / instance.unit

    def take(order: tuple[int, ...] | None) -> None:
        nonlocal best
        best = min(instance.rules.repaired(order or best), best, key=instance.turnover)

    def report(news: Progress) -> None:
        take(news.order)
        bound = in_units(news.lower_bound)
        whole = None if bound is None else bound // 1
        settings.report(Progress(best, whole, nodes + (news.nodes or 0), news.estimate))

    bound = None
    while True:
        relaxed, left = penalised(instance, penalty), max(deadline - clock.now(), 1e-6)
        result = solve(relaxed, replace(settings, time_limit=left, report=report, start=best), penalty)
        take(result.order)
        nodes += result.nodes or 0
        bound = max(x for x in (bound, in_units(result.lower_bound)) if x is not None)
        proven = result.status == Status.OPTIMAL and result.order == best
        # The heuristic alone proves nothing, but it too may end early on a layout that breaks a chain.
        ended_early = result.status == Status.FEASIBLE and deadline - clock.now() > left / 2
        ended_early = ended_early and not settings.should_stop()
        too_low = ended_early and instance.rules.broken(result.order or best, instance.labels)
        if proven or (result.status != Status.OPTIMAL and not too_low):
            status, exact = (
                Status.OPTIMAL if proven else Status.FEASIBLE,
                bound if instance.rounded else bound // 1,
            )
            figures: dict[str, Any] = {"cost": instance.cost(best), "lower_bound": exact, "nodes": nodes}
            figures["root_bound"] = in_units(result.root_bound)
            return replace(result, status=status, order=best, **figures), penalty
        penalty *= 4
