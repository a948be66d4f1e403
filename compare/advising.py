"""From a plant to advice: the best layout, with the fewest moves, and what each move buys."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from ..bnb.moves.frontier import Entry, Frontier
from ..instances import InputError, Instance, Status, read
from ..instances.formatting import count, number, printable
from ..instances.layouts import Labels, parse_layout
from ..plant.advice import Advice
from ..plant.assessment import Objective, scope
from ..plant.conveyor import Conveyor
from ..plant.curve import Point
from ..plant.layout import Layout, costed
from ..plant.lengths import Length, Lengths, read_conveyor
from .moves import search_moves
from .results.row import Row, Verdict
from .runs.protocol import Limits
from .runs.validation import refuted
from .solving import Interrupted, solve

#: With a budget of moves, the best layout of all only shows what is possible. By default it gets this long.
_BEST_OF_ALL_S = 7.0
#: After Ctrl-C in the search for that layout, there is still a layout within the budget to find.
_HURRIED_S = 1.0
#: dp is the quicker of the two solvers that take every rule up to this many machines.
_DP_MACHINES = 22


@dataclass(frozen=True)
class Question:
    """What the user wants to know of a plant."""

    instance: Instance
    current: tuple[int, ...] | None
    conveyor: Conveyor | None
    objective: Objective
    max_moves: int | None

    @classmethod
    def parse(
        cls,
        instance: Instance,
        current: Labels | None,
        length: Length | None,
        lengths: Lengths | None,
        objective: str = "turnover",
        max_moves: int | None = None,
    ) -> "Question":
        if objective not in ("turnover", "distance"):
            raise InputError(f"the objective is turnover or distance, not {objective!r}")
        if max_moves is not None and current is None:
            raise InputError("--max-moves counts moves from today's layout: give that with --current")
        if max_moves is not None and not (hasattr(max_moves, "__index__") and max_moves >= 0):
            raise InputError(f"--max-moves must be a whole number, 0 or more, not {max_moves!r}")
        today = None if current is None else parse_layout(instance, current)
        conveyor = read_conveyor(instance, length, lengths)
        if objective == "distance":
            return cls(instance, today, conveyor or Conveyor.even(instance), "distance", max_moves)
        return cls(instance, today, conveyor, "turnover", max_moves)

    def minimised(self) -> Instance:
        """The instance that solvers get, and that a certificate speaks of."""
        if self.conveyor and self.objective == "distance":
            return self.conveyor.work_instance(self.instance)
        return self.instance

    def layout(self, labels: tuple[str, ...]) -> Layout:
        station = {label: k for k, label in enumerate(self.instance.labels)}
        return costed(self.instance, [station[label] for label in labels], self.current, self.conveyor)


class Reply(NamedTuple):
    """`row` is the solver's, brought into line with the advice. There is no advice without a layout."""

    row: Row
    advice: Advice | None
    status: str
    interrupted: bool


def advise(
    source: Any,
    *,
    current: Labels | None = None,
    max_moves: int | None = None,
    curve: bool = False,
    length: Length | None = None,
    lengths: Lengths | None = None,
    objective: Objective = "turnover",
    solver: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> Advice:
    """Find the best layout within `max_moves` moves of the `current` one, with as few moves as it can.

    `source`, `current`, `length` and `lengths` are as for `check`. `max_moves` or `curve` also finds what
    each further move buys. Raises `RuntimeError` if the solver leaves no layout, or makes a false claim.
    """
    instance = source if isinstance(source, Instance) else read(source)
    question = Question.parse(instance, current, length, lengths, objective, max_moves)
    row, advice, status, interrupted = reply(
        question, solver, Limits(time_limit=time_limit, seed=seed), curve
    )
    if interrupted:
        raise Interrupted(row)
    check_taken(row)
    if advice is None or row.failed:
        raise RuntimeError(f"{instance.name}: {status}")
    return advice


def check_taken(row: Row) -> None:
    if row.status in (Status.UNAVAILABLE, Status.TOO_LARGE):
        raise InputError(f"{row.solver} cannot solve {row.instance} ({row.status}): {row.message}")


def reply(
    question: Question,
    solver: str | None,
    limits: Limits,
    curve: bool = False,
    certificate: str | os.PathLike[str] | None = None,
    on_progress: Callable[[Row], None] | None = None,
) -> Reply:
    """Solve, and then work on the moves. Ctrl-C ends either with what is known by then."""
    instance, budgeted = question.minimised(), question.max_moves is not None
    first_limit = limits.time_limit
    if budgeted:
        first_limit = limits.time_limit / 2 if limits.time_limit else _BEST_OF_ALL_S
    try:
        terms = vars(replace(limits, time_limit=first_limit))
        solver = solver or _able(instance, certifying=certificate is not None)
        row = solve(instance, solver, certificate=certificate, on_progress=on_progress, **terms)
        interrupted = False
    except Interrupted as interruption:
        row, interrupted = interruption.row, True
    row = replace(row, time_limit_s=limits.time_limit)
    if question.current is None or row.failed or not (row.order or (budgeted and row.stopped)):
        return _unmoved(question, row, interrupted)

    frontier = Frontier(replace(instance, parts=()).renumbered(question.current))
    if row.order:
        frontier.offer(frontier.instance.order(row.order))
    elif first := frontier.instance.rules.first_layout(instance.machines):
        frontier.offer(first)
    if row.lower_bound is not None:
        frontier.bound(instance.machines, row.lower_bound, row.solver)
    budget = instance.machines if question.max_moves is None else min(question.max_moves, instance.machines)
    left = None if limits.time_limit is None else limits.time_limit - row.seconds
    left = _HURRIED_S * budgeted if interrupted else left
    started, curve = time.perf_counter(), curve or budgeted
    try:
        if left is None or left > 0:
            search_moves(frontier, budget, curve, replace(limits, time_limit=left))
    except KeyboardInterrupt:
        interrupted = True
    return _with_moves(question, row, frontier, budget, curve, time.perf_counter() - started, interrupted)


def _able(instance: Instance, certifying: bool) -> str:
    """The solver to use when the user names none. Only bnb-dual certifies, so it says why if it cannot."""
    if instance.rules.together and instance.rules.fixed and not certifying:
        return "dp" if instance.machines <= _DP_MACHINES else "cpsat"
    return "bnb-dual"


def _unmoved(question: Question, row: Row, interrupted: bool) -> Reply:
    """The solver's own word. Its layout knows nothing of a budget, so it is no answer to one."""
    if question.max_moves is not None:
        row = replace(row, order=None, turnover=None, forward_flow=None, gap=None)
    return _reply(question, row, _status(question, row, interrupted), interrupted)


def _with_moves(
    question: Question,
    row: Row,
    frontier: Frontier,
    budget: int,
    curve: bool,
    seconds: float,
    interrupted: bool,
) -> Reply:
    instance, best, entry = frontier.instance, frontier.best[-1], frontier.best[budget]
    assert best is not None
    if row.lower_bound is not None and best.turnover < row.lower_bound:
        claim, today = f"claims that no layout is under {number(row.lower_bound)}", frontier.best[0]
        cheaper, whose = (
            (today, "today's") if today and today.turnover < row.lower_bound else (best, "another")
        )
        row = refuted(row, f"{claim}, but {whose} costs {number(cheaper.turnover)}")
        return _unmoved(question, row, interrupted)
    if entry is None:
        least = next(k for k, known in enumerate(frontier.best) if known)
        broken = "; ".join(instance.rules.broken(range(1, instance.machines + 1), instance.labels))
        none = "no layout keeps" if frontier.proven(budget) else "no layout was found that keeps"
        raise InputError(
            f"{instance.name}: {none} the rules with {count(budget, 'move')} or fewer, "
            f"but one does with {least}; today {broken}"
        )

    bound, proven = frontier.bounds[budget], frontier.proven(budget)
    status = _status(question, row, interrupted)
    if proven and not (bound.source == row.solver and row.status == Status.OPTIMAL):
        status = f"optimal{_scope(question)}, proven by {bound.source} ({seconds:.3f} s)"
    elif not proven and (question.max_moves is not None or row.status == Status.OPTIMAL):
        cause = "interrupted" if interrupted else "time ran out, and --time-limit can give more"
        status = f"the best found{_scope(question)}, not proven: {cause}"
    if entry.turnover != row.turnover or proven != (row.status == Status.OPTIMAL):
        verdict, reason = (Verdict.UNCONFIRMED, f"proven by {bound.source}") if proven else (Verdict.OPEN, "")
        row = replace(
            row, status=Status.OPTIMAL if proven else Status.FEASIBLE, verdict=verdict, reason=reason
        )
        row = replace(row, message="", trace=())
    lower = min(bound.value, entry.turnover) if isinstance(bound.value, Fraction) else None
    row = replace(row, order=_labels(instance, entry.order), lower_bound=lower)
    points = _curve(question, frontier) if curve else ()
    return _reply(
        question, row, status, interrupted, fewest_proven=frontier.fewest_proven(budget), curve=points
    )


def _labels(instance: Instance, order: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(instance.labels[machine] for machine in order)


def _curve(question: Question, frontier: Frontier) -> tuple[Point, ...]:
    """A budget that no known layout fits has no point. Nor has 1, which moves nothing."""
    instance, plant, conveyor = frontier.instance, question.instance, question.conveyor
    today = instance.turnover(range(1, instance.machines + 1))
    most, points = today - frontier.turnover(instance.machines), []
    station = (0, *(question.current or ()))

    @cache
    def figures(entry: Entry) -> tuple[Fraction, Fraction | None]:
        """Turnover and transport work. One of them was minimised, and large layouts are dear to cost."""
        order = [station[machine] for machine in entry.order]
        if question.objective == "distance":
            return plant.turnover(order), entry.turnover
        return entry.turnover, conveyor.transport_work(plant, order) if conveyor else None

    for budget, entry in enumerate(frontier.best[: frontier.enough + 1]):
        if entry and budget != 1:
            labels, saving = _labels(instance, entry.order), today - entry.turnover
            share, proven = float(saving / most) if most > 0 else None, frontier.proven(budget)
            points.append(Point(budget, entry.moves, labels, *figures(entry), saving, share, proven))
    return tuple(points)


def _reply(question: Question, row: Row, status: str, interrupted: bool, **more: Any) -> Reply:
    """The row's turnovers are those of the plant, whatever was minimised."""
    advice, bound = None, None if row.contradicted else row.lower_bound
    if row.order:
        layout = question.layout(row.order)
        advice = Advice(
            layout=layout,
            objective=question.objective,
            max_moves=question.max_moves,
            proven=row.status == Status.OPTIMAL and not row.contradicted,
            status=status,
            lower_bound=bound,
            **more,
        )
        forward = question.instance.total_flow - layout.turnover
        gap = row.gap if row.contradicted else advice.gap
        row = replace(row, turnover=layout.turnover, forward_flow=forward, gap=gap)
    if question.objective == "distance":
        row = replace(row, lower_bound=None, trace=())
    return Reply(row, advice, status, interrupted)


def _scope(question: Question) -> str:
    return scope(question.instance, question.objective, question.max_moves)


def _status(question: Question, row: Row, interrupted: bool) -> str:
    """Only a proof that nothing contradicts is called optimal."""
    work = f"{row.seconds:.3f} s" + ("" if row.nodes is None else f", {count(row.nodes, 'node')}")
    if row.contradicted:
        return printable(f"WRONG: {row.solver} {row.reason}")
    if row.status == Status.OPTIMAL:
        return f"optimal{_scope(question)}, proven by {row.solver} ({work})"
    timed_out = row.stopped and row.time_limit_s is not None and row.seconds >= 0.9 * row.time_limit_s
    cause = "interrupted" if interrupted else "stopped at the time limit" if timed_out else row.message
    word = row.status if "proven" in cause else f"{row.status}, not proven"
    return printable(f"{word}: {cause or 'stopped'} ({row.solver}, {work})")
