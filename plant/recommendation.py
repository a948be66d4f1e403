"""From the solver's optimum to the layout to recommend, given today's layout and the limits on moves."""

import logging
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from .._support import clock
from .._support.formatting import count, number
from ..compare.results.naming import prover
from ..compare.results.row import Row, Verdict
from ..compare.runs.protocol import Limits
from ..compare.runs.validation import refuted
from ..instances import InputError, Status
from .floor import MOST_SEARCHED, Arrangement
from .moves.frontier import BudgetBound, Entry, Frontier
from .moves.portfolio import Portfolio
from .placement import Placement
from .question import Question
from .trade_offs import alternatives, curve
from .wording.progress import search_news
from .wording.sentences import best_found, best_in_words

log = logging.getLogger(__name__)

#: After Ctrl-C in the solver, there is still a layout within the limits to find.
_HURRIED_S = 1.0
#: The advice is settled in this share of the time, whether or not the curve is to have the rest.
_ADVICE_SHARE = 0.9
#: The seconds between two pieces of news.
_NEWS_S = 0.2

#: Is told the seconds that the search over moves has taken, and how it stands.
OnSearch = Callable[[float, str], None]


class Recommendation(NamedTuple):
    #: The solver's row, with the status and the bound of the recommended layout.
    row: Row
    layout: Arrangement | None
    #: Empty where the solver's own status still says it all.
    status: str
    #: Fields of `Advice`. Empty if the solver was caught in a false claim.
    facts: dict[str, Any]
    interrupted: bool


class Recommender:
    """`free` has the layouts without the prices of their moves. The advice is among those of `chosen`."""

    def __init__(self, question: Question, row: Row, limits: Limits, on_search: OnSearch | None) -> None:
        self.question, self.row, self.limits, self.on_search = question, row, limits, on_search
        self.started = self._told = clock.now()
        self.ideal: list[int] | None = None
        self._open_frontiers()
        self.offer(question.renumbered(Arrangement(question.floor, self._repaired())))

    def _open_frontiers(self) -> None:
        self.free = self.chosen = self._frontier(priced=False)
        if self.question.costing.costs:
            self.chosen = self._frontier(priced=True)
        if self.row.lower_bound is not None:
            self.free.bound(self.free.problem.machines, self.row.lower_bound, prover(self.row))

    def _frontier(self, priced: bool) -> Frontier:
        return Frontier(self.question.move_problem(priced))

    def _repaired(self) -> tuple[int, ...]:
        floor = self.question.floor
        return floor.instance.rules.repaired(floor.reference)

    def offer(self, order: list[int], staying: set[int] | None = None) -> None:
        for frontier in {self.free, self.chosen}:
            frontier.offer(order, staying)

    def take_optimum(self, layout: Arrangement) -> None:
        self.ideal = self.question.renumbered(layout)
        self.offer(self.ideal)

    def take_start(self, layout: Arrangement) -> None:
        """The answer is never worse than this layout, if that is within the limits."""
        question, placed = self.question, Placement.on(*layout)
        (order, staying), moved = question.seed(placed), placed.moved
        self.offer(order, staying)
        self.offer(order)
        faults = placed.broken_rules
        if question.max_moves is not None and len(moved) > question.max_moves:
            faults.append(f"it moves {count(len(moved), 'machine')}, and --max-moves is {question.max_moves}")
        if faults:
            log.warning("the layout to start from cannot be the answer: %s", "; ".join(faults))

    def recommend(self, deadline: float, hurried: bool) -> Recommendation:
        """Work on the moves until the deadline. Ctrl-C ends that with what is known by then."""
        question, interrupted = self.question, False
        if hurried:
            deadline = self.started + _HURRIED_S if question.beyond_solver else self.started
        too_large = question.floor.instance.machines > MOST_SEARCHED
        if too_large:
            log.warning(
                "the search over moves takes up to %s machines, so it was left out", f"{MOST_SEARCHED:,}"
            )
        if searched := deadline > self.started and not too_large:
            interrupted = self._search(deadline)
        if lie := _refutation(self.row, self.free):
            return Recommendation(refuted(self.row, lie), None, "", {}, interrupted)
        entry, bound = self._standing()
        if entry is None:
            raise InputError(question.infeasibility(self.free, self.chosen.proven(question.budget)))
        source = bound.source if bound.value >= self._cost(entry) else None
        lower = min(bound.value, self._cost(entry)) if isinstance(bound.value, Fraction) else None
        return Recommendation(
            self._row(entry, lower, source),
            question.arrangement(self.chosen.problem, entry.order, entry.starts),
            self._status(source, interrupted or hurried),
            self._facts(entry, lower, searched),
            interrupted,
        )

    def _status(self, source: str | None, interrupted: bool) -> str:
        """`source` has proven the advice, if anything has."""
        question, solved = self.question, self.row.status == Status.OPTIMAL
        terms = question.floor, question.costing, question.max_moves
        if source is not None and not (solved and source == prover(self.row)):
            return f"{best_in_words(*terms)}, proven by {source} ({clock.now() - self.started:.3f} s)"
        if source is not None or not (question.beyond_solver or solved):
            return ""
        return best_found(*terms, interrupted)

    def _row(self, entry: Entry, lower: Fraction | None, source: str | None) -> Row:
        costs, proven = self.question.costing.costs, source is not None
        row = replace(self.row, lower_bound=None if costs else lower)
        if not costs and entry.cost == row.turnover and proven == (row.status == Status.OPTIMAL):
            return row
        row = replace(row, status=Status.FEASIBLE, verdict=Verdict.OPEN, reason="", message="", trace=())
        if proven:
            return replace(
                row, status=Status.OPTIMAL, verdict=Verdict.UNCONFIRMED, reason=f"proven by {source}"
            )
        return row

    def _search(self, deadline: float) -> bool:
        """Says whether Ctrl-C ended it. Nothing before the advice is settled depends on the curve."""
        question, budget = self.question, self.question.budget
        free = chosen = Portfolio(self.free, self.limits, self._tell, self.ideal)
        if question.costing.costs:
            chosen = Portfolio(self.chosen, self.limits, self._tell, self.ideal)
        free.deadline = chosen.deadline = self.started + _ADVICE_SHARE * (deadline - self.started)
        try:
            if question.costing.costs:
                chosen.net_benefit(budget, free)
            elif question.max_moves is not None:
                free.best_within(budget)
            else:
                free.best_of_all()
            free.deadline = chosen.deadline = deadline
            if question.costing.costs:
                self.free.take_from(self.chosen)
                if self._shows_curve:
                    free.exactly(free.everything)
                    chosen.exactly(chosen.everything)
            if question.curve or question.max_moves is not None:
                free.prove_curve()
        except KeyboardInterrupt:
            return True
        return False

    @property
    def _shows_curve(self) -> bool:
        """If no move pays, the curve tells at what unit cost one would."""
        question, entry = self.question, self._standing()[0]
        stays = question.costing.costs is not None and entry is not None and not entry.moves
        return question.curve or question.max_moves is not None or stays

    def _cost(self, entry: Entry) -> Fraction:
        costs = self.question.costing.costs
        return entry.cost + costs.shutdown / costs.worth if costs and entry.moves else entry.cost

    def _standing(self) -> tuple[Entry | None, BudgetBound]:
        """The best layout so far and a bound, both with the shutdown, which any move needs."""
        chosen, costs, budget = self.chosen, self.question.costing.costs, self.question.budget
        entry, bound, today = chosen.best[budget], chosen.bounds[budget], chosen.best[0]
        if not costs or not costs.shutdown or entry is None:
            return entry, bound
        least = bound.value + costs.shutdown / costs.worth
        if today:
            entry, least = min(today, entry, key=self._cost), min(chosen.bounds[0].value, least)
        return entry, bound._replace(value=least)

    def _tell(self) -> None:
        if self.on_search and clock.now() > self._told + _NEWS_S:
            question, (entry, bound) = self.question, self._standing()
            best = entry and (self._cost(entry), entry.moves if question.floor.today else None)
            self._say(search_news(question.costing, self.chosen.problem.cost_today, best, bound.value))

    def _say(self, news: str) -> None:
        if self.on_search:
            self._told = clock.now()
            self.on_search(self._told - self.started, news)

    def _facts(self, entry: Entry, lower: Fraction | None, searched: bool) -> dict[str, Any]:
        question, chosen, costs = self.question, self.chosen, self.question.costing.costs
        fewest = not entry.moves or chosen.fewest_proven(question.budget)
        facts: dict[str, Any] = {"fewest_proven": fewest if fewest or searched else None}
        if self._shows_curve:
            facts["curve"] = curve(question, self.free)
            facts["best_saving_proven"] = self.free.proven(-1)
        if costs and self._shows_curve:
            facts["alternatives"] = alternatives(question, self.free, chosen, entry)
        if costs and lower is not None:
            facts["net_benefit_bound"] = (chosen.problem.cost_today - lower) * costs.worth
        return facts


def _refutation(row: Row, frontier: Frontier) -> str:
    if row.lower_bound is None or frontier.cost(-1) >= row.lower_bound:
        return ""
    whose, budget = ("today's", 0) if frontier.cost(0) < row.lower_bound else ("another", -1)
    cost = Fraction(frontier.cost(budget))
    return f"claims that no layout is under {number(row.lower_bound)}, but {whose} costs {number(cost)}"
