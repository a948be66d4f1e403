"""The layouts beside the advised one: the best for each budget of moves, and for each investment."""

from fractions import Fraction
from functools import cache

from .curve import Alternative, Point
from .moves.frontier import Entry, Frontier
from .placement import Placement
from .question import Question


def _labels(question: Question, frontier: Frontier, entry: Entry) -> tuple[str, ...]:
    floor, order = question.arrangement(frontier.problem, entry.order, entry.starts)
    return tuple(floor.shown.labels[station] for station in order)


def curve(question: Question, frontier: Frontier) -> tuple[Point, ...]:
    """A budget that no known layout fits has no point. Nor has 1, unless there is a bay to move into."""
    today, points = frontier.problem.cost_today, []
    most = today - frontier.cost(-1)

    @cache
    def figures(moves: int) -> tuple[tuple[str, ...], Fraction, Fraction | None]:
        """The labels, the turnover and the transport work."""
        entry = entries[moves]
        layout = Placement.alone(*question.arrangement(frontier.problem, entry.order, entry.starts))
        if question.costing.objective == "distance":
            return layout.order, layout.turnover, entry.cost
        return layout.order, layout.turnover, layout.transport_work

    entries = {entry.moves: entry for entry in frontier.entries}
    for budget, entry in enumerate(frontier.best[: frontier.enough + 1]):
        if entry and (budget != 1 or question.floor.bays or question.floor.new):
            saving, proven = today - entry.cost, frontier.proven(budget)
            share = float(saving / most) if most > 0 else None
            points.append(Point(budget, entry.moves, *figures(entry.moves), saving, share, proven))
    return tuple(points)


def alternatives(
    question: Question, free: Frontier, priced: Frontier, advised: Entry
) -> tuple[Alternative, ...]:
    """By investment: each known layout that saves more than any cheaper one.

    The advised layout is always among them, and so is the one that saves the most with the fewest moves.
    """
    costs, problem, standing = question.costing.costs, free.problem, question.floor.standing
    if costs is None:
        return ()
    known: dict[tuple[Fraction, Fraction, int], Entry] = {}
    for entry in (advised, *free.entries, *priced.entries):
        investment = costs.investment([standing[number - 1] for number in problem.moved(entry.starts)])
        saving = problem.cost_today - problem.objective.cost(entry.order, entry.starts, ())
        known.setdefault((investment, -saving, entry.moves), entry)
    fullest = min(known, key=lambda figures: (figures[1], figures[2], figures[0]))
    found, most = [], None
    for figures, entry in sorted(known.items()):
        investment, saving = figures[0], -figures[1]
        is_efficient = most is None or saving > most
        most = saving if is_efficient else most
        if is_efficient or entry is advised or figures == fullest:
            benefit, order = saving * costs.worth - investment, _labels(question, free, entry)
            found.append(Alternative(investment, entry.moves, order, saving, benefit, entry is advised))
    return tuple(found)
