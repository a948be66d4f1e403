"""Turn what a solver said into a row, believing nothing that can be checked."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import Any

from ..._support.formatting import some
from ..._support.numbers import decimal_text, exact, is_permutation
from ...instances import Instance, Result, Status
from ..results.row import Point, Row, Verdict, gap
from ..results.verdicts import engines
from .protocol import Outcome, Snapshot

_TRACE_POINTS = 40


def checked(blank: Row, instance: Instance, outcome: Outcome, start: tuple[int, ...] | None = None) -> Row:
    """Fill in the row of a run. If the claim refutes itself, the verdict is `wrong`.

    The layout that the run began from takes the place of a worse one, or of none.
    """
    row = _checked(blank, instance, outcome)
    if start is None or row.failed or row.status in (Status.UNAVAILABLE, Status.TOO_LARGE):
        return row
    if row.turnover is not None and row.turnover <= instance.turnover(start):
        return row
    bound = None if row.lower_bound is None else row.lower_bound / instance.unit
    result = replace(outcome.result, order=start, cost=None, lower_bound=bound)
    return _checked(blank, instance, replace(outcome, result=result))


def _checked(blank: Row, instance: Instance, outcome: Outcome) -> Row:
    result = _with_progress(outcome.result, outcome.snapshots)
    status, message = result.status, result.message
    bound = None if result.lower_bound is None else result.lower_bound * instance.unit
    root = None if result.root_bound is None else result.root_bound * instance.unit
    order, turnover = result.order, None
    fault = "claims an optimum, but gives no layout" if order is None and status == Status.OPTIMAL else ""
    if order is not None and (fault := _layout_fault(instance, order)):
        order = None
    if order is not None:
        turnover = instance.turnover(order)
        cost = instance.cost(order) * instance.unit if instance.rounded else turnover
        if status == Status.OPTIMAL and bound is None:
            bound = cost
        if result.cost is not None and result.cost * instance.unit not in (cost, turnover):
            said = decimal_text(result.cost * instance.unit)
            fault = f"says that its layout costs {said}, but it costs {decimal_text(cost)}"
        elif bound is not None and bound > turnover:
            fault = (
                f"claims a lower bound of {decimal_text(bound)}, above its layout's {decimal_text(turnover)}"
            )
        elif root is not None and root > turnover:
            fault = (
                f"claims a root bound of {decimal_text(root)}, above its layout's {decimal_text(turnover)}"
            )
        elif status == Status.OPTIMAL and bound is not None and bound < turnover:
            what = "optimal for the rounded flows" if bound >= cost else "called optimal by the solver"
            proven = f"proven within {decimal_text(turnover - bound)} of the optimum"
            status, message = Status.FEASIBLE, joined(f"{what}, and {proven}", message)
    if status in (Status.FEASIBLE, Status.TIMEOUT) and not fault:
        status = Status.TIMEOUT if order is None else Status.FEASIBLE
    seconds = outcome.seconds
    build_s = min(result.build_s, seconds or 0.0)
    row = replace(
        blank,
        status=status,
        turnover=turnover,
        forward_flow=None if turnover is None else instance.total_flow - turnover,
        lower_bound=bound,
        root_bound=root,
        gap=gap(turnover, bound),
        build_s=None if seconds is None else round(build_s, 7),
        solve_s=None if seconds is None else round(seconds - build_s, 7),
        cpu_s=None if outcome.cpu_s is None else round(outcome.cpu_s, 6),
        peak_mb=None if outcome.peak_mb is None else round(outcome.peak_mb, 1),
        nodes=result.nodes,
        order=None if order is None else tuple(instance.labels[machine] for machine in order),
        message=message,
        engines=tuple(dict.fromkeys(chain(blank.engines, *map(engines, result.relies_on)))),
    )
    row = replace(row, trace=_trace(instance, outcome.snapshots, row))
    fault = fault or result.refutation
    return refuted(row, fault) if fault else row


def refuted(row: Row, fault: str) -> Row:
    return replace(row, verdict=Verdict.WRONG, reason=fault, message=joined(fault, row.message))


def joined(*remarks: str) -> str:
    return "; ".join(dict.fromkeys(filter(None, remarks)))


def _with_progress(result: Result, snapshots: list[Snapshot]) -> Result:
    """A run that ends early keeps the last layout and bound that it reported."""
    if not snapshots or result.status == Status.OPTIMAL:
        return result
    last = snapshots[-1]
    if result.order is None:
        result = replace(result, order=last.order, cost=None)
    if result.lower_bound is None:
        result = replace(result, lower_bound=_bound(last))
    return replace(result, nodes=int(last.nodes)) if result.nodes is None and last.nodes else result


def _bound(now: Snapshot) -> Fraction | None:
    return exact(now.lower_bound) if now.lower_bound is not None and math.isfinite(now.lower_bound) else None


def _layout_fault(instance: Instance, order: tuple[Any, ...]) -> str:
    if not is_permutation(order, instance.machines):
        listed = some(list(map(repr, order)), 20)
        return f"its order ({listed}) is not a permutation of the machines 1 to {instance.machines}"
    if broken := instance.rules.broken(order, instance.labels):
        return f"its layout breaks the rules: {', '.join(broken)}"
    return ""


def _evenly(items: Sequence[int], most: int) -> set[int]:
    """Up to so many of the items, with the first and the last."""
    count = min(len(items), most)
    return {items[step * (len(items) - 1) // max(1, count - 1)] for step in range(count)}


def _trace(instance: Instance, snapshots: list[Snapshot], row: Row) -> tuple[Point, ...]:
    """Sample the snapshots, and end on the row's own figures. Large layouts are dear to cost."""
    if not snapshots:
        return ()
    changes = [now for k, now in enumerate(snapshots) if not k or now[1:3] != snapshots[k - 1][1:3]]
    layouts = [k for k, now in enumerate(changes) if not k or now.order != changes[k - 1].order]
    count = min(_TRACE_POINTS, max(8, 4_000_000 // max(instance.network.sizes.size, 1)))
    # New layouts come first, and with them the moment of the last, which is the time to the best layout.
    chosen = _evenly(layouts, count * 2 // 3)
    chosen |= _evenly(range(len(changes)), count - len(chosen))
    turnovers: dict[Any, float | None] = {None: None}
    points = []
    for now in map(changes.__getitem__, sorted(chosen)):
        if now.order not in turnovers and now.order is not None:
            valid = not _layout_fault(instance, now.order)
            turnovers[now.order] = float(instance.turnover(now.order)) if valid else None
        bound = _bound(now)
        at = min(round(now.seconds, 6), round(row.seconds, 6))
        points.append((at, turnovers[now.order], None if bound is None else float(bound * instance.unit)))
    turnover, final = (None if value is None else float(value) for value in (row.turnover, row.lower_bound))
    return (*points, (round(row.seconds, 6), turnover, final))
