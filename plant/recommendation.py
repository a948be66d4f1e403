"""From the solver's optimum to the layout to recommend, given today's layout and the limits on moves."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from .._support import clock
from .._support.formatting import count, number
from ..compare.results.naming import prover
from ..compare.results.row import Row, Verdict
from ..compare.runs.protocol import Limits
from ..compare.runs.validation import refuted
from ..instances import InputError, Status
from .curve import Point
from .moves.frontier import Entry, Frontier
from .moves.portfolio import CURVE_S, FEWEST_S, search_moves, search_net_benefit
from .placement import Placement
from .question import Question
from .wording.sentences import best_in_words, scope

#: After Ctrl-C in the solver, there is still a layout within the limits to find.
_HURRIED_S = 1.0


class Recommendation(NamedTuple):
    #: The solver's row, with the status and the bound of the recommended layout.
    row: Row
    order: tuple[int, ...] | None
    #: Empty where the solver's own status still says it all.
    status: str
    #: Fields of `Advice`. Empty if the solver was caught in a false claim.
    facts: dict[str, Any]
    interrupted: bool


def recommend(
    question: Question,
    row: Row,
    order: tuple[int, ...] | None,
    limits: Limits,
    deadline: float,
    hurried: bool,
) -> Recommendation:
    """Work on the moves until the deadline. Ctrl-C ends that with what is known by then."""
    floor, costs, started, interrupted = question.floor, question.costing.costs, clock.now(), False
    free = chosen = _seeded(question, row, order)
    machines, curve = floor.instance.machines, question.curve or question.max_moves is not None
    budget = machines if question.max_moves is None else min(question.max_moves, machines)
    if hurried:
        deadline = started + _HURRIED_S if question.limit_on_moves else started

    def share(part: float) -> Limits:
        return replace(limits, time_limit=max(part * (deadline - clock.now()), 1e-6))

    if costs:
        chosen = Frontier(question.move_problem(priced=True))
        chosen.offer(free.best[-1].order if free.best[-1] else chosen.problem.today)
    try:
        if deadline > started and (curve or not costs):
            part = 0.5 if costs else 1
            search_moves(
                free, budget, curve, share(part), part * (CURVE_S if curve or floor.kept else FEWEST_S)
            )
        if deadline > started and costs:
            search_net_benefit(chosen, free, budget, share(1), CURVE_S / 2)
    except KeyboardInterrupt:
        interrupted = True
    if costs and (paying := chosen.best[budget]):
        free.offer(paying.order)
    if lie := _refutation(row, free):
        return Recommendation(refuted(row, lie), order, "", {}, interrupted)
    if (entry := chosen.best[budget]) is None:
        raise InputError(_infeasible(question, free, chosen.proven(budget), budget))
    bound, proven = chosen.bounds[budget], chosen.proven(budget)
    status, terms = "", (floor, question.costing, question.max_moves)
    if proven and not (bound.source == prover(row) and row.status == Status.OPTIMAL):
        status = f"{best_in_words(*terms)}, proven by {bound.source} ({clock.now() - started:.3f} s)"
    elif not proven and (question.limit_on_moves or row.status == Status.OPTIMAL):
        cause = "interrupted" if interrupted or hurried else "time ran out, and --time-limit can give more"
        best = "the best net benefit" if costs else "the best"
        status = f"{best} found{scope(*terms)}, not proven: {cause}"
    if costs or entry.cost != row.turnover or proven != (row.status == Status.OPTIMAL):
        verdict, reason = (Verdict.UNCONFIRMED, f"proven by {bound.source}") if proven else (Verdict.OPEN, "")
        word = Status.OPTIMAL if proven else Status.FEASIBLE
        row = replace(row, status=word, verdict=verdict, reason=reason, message="", trace=())
    lower = min(bound.value, entry.cost) if isinstance(bound.value, Fraction) else None
    facts: dict[str, Any] = {"fewest_proven": chosen.fewest_proven(budget)}
    facts["curve"] = _curve(question, free) if curve else ()
    if costs and lower is not None:
        facts["net_benefit_bound"] = (chosen.problem.cost_today - lower) * costs.worth
    row = replace(row, lower_bound=None if costs else lower)
    return Recommendation(row, _stations(question, entry), status, facts, interrupted)


def _seeded(question: Question, row: Row, order: tuple[int, ...] | None) -> Frontier:
    """The frontier without prices, which knows today's layout and what the solver has found."""
    frontier, floor = Frontier(question.move_problem(priced=False)), question.floor
    if order:
        frontier.offer(floor.instance.sites(floor.today or ())[list(order)].tolist())
    frontier.offer(frontier.problem.rules.repaired(frontier.problem.today))
    if row.lower_bound is not None:
        frontier.bound(floor.instance.machines, row.lower_bound, prover(row))
    return frontier


def _stations(question: Question, entry: Entry) -> tuple[int, ...]:
    """The entry's order by the floor's numbers."""
    today = question.floor.today or ()
    return tuple(today[site - 1] for site in entry.order)


def _refutation(row: Row, frontier: Frontier) -> str:
    if row.lower_bound is None or frontier.cost(-1) >= row.lower_bound:
        return ""
    whose, budget = ("today's", 0) if frontier.cost(0) < row.lower_bound else ("another", -1)
    cost = Fraction(frontier.cost(budget))
    return f"claims that no layout is under {number(row.lower_bound)}, but {whose} costs {number(cost)}"


def _infeasible(question: Question, frontier: Frontier, proven: bool, budget: int) -> str:
    floor = question.floor
    text = "no layout keeps the rules" if proven else "no layout was found that keeps the rules"
    if floor.kept:
        text += " and leaves the machines of --keep where they stand"
    if question.max_moves is not None:
        text += f" with {count(budget, 'move')} or fewer"
    if least := next((k for k, known in enumerate(frontier.best) if known and k > budget), None):
        text += f", but one does with {least}"
    broken = Placement.on(floor, floor.today or ()).broken_rules
    return f"{floor.instance.name}: {text}; today {'; '.join(broken)}"


def _curve(question: Question, frontier: Frontier) -> tuple[Point, ...]:
    """A budget that no known layout fits has no point. Nor has 1, unless there is a bay to move into."""
    floor, points = question.floor, []
    today = frontier.problem.cost_today
    most = today - frontier.cost(-1)

    @cache
    def figures(entry: Entry) -> tuple[tuple[str, ...], Fraction, Fraction | None]:
        """The labels, the turnover and the transport work. One of the two was minimised."""
        order = _stations(question, entry)
        labels = tuple(floor.shown.labels[station] for station in order)
        if question.costing.objective == "distance":
            return labels, floor.instance.turnover(order), entry.cost
        work = floor.conveyor.transport_work(floor.instance, order) if floor.conveyor else None
        return labels, entry.cost, work

    for budget, entry in enumerate(frontier.best[: frontier.enough + 1]):
        if entry and (budget != 1 or floor.bays):
            saving = today - entry.cost
            share = float(saving / most) if 0 < most < math.inf else None
            points.append(Point(budget, entry.moves, *figures(entry), saving, share, frontier.proven(budget)))
    return tuple(points)
