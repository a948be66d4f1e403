"""The worst case over parts or scenarios. It is settled first, and then holds as a cap on the layouts."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, cast

from .._support.formatting import count
from ..instances import InputError
from .constrained.legs import LapSum
from .constrained.problem import Cap
from .constrained.search import ConstrainedSearch, SharedEffort
from .moves.frontier import Entry, Frontier
from .placement import Placement
from .question import Question, Seed
from .regret import Scenario, ScenarioOptimum, scenarios_of
from .wording.progress import worst_case_news
from .wording.sentences import limits

#: The shares of the time that is left: for a layout within the cap, for all the scenarios' own optima, and
#: for the worst laps or regret. The rest is for the turnover, which seldom has a tie in regret to break.
CAP_SHARE, OPTIMA_SHARE, LAPS_SHARE, REGRET_SHARE = 0.6, 0.35, 0.75, 0.9


class WorstCaseBound(NamedTuple):
    """No layout does better than `value`. If that is the best one's, the `source` has proven it."""

    value: Fraction
    source: str | None


class WorstCaseSearch:
    def __init__(
        self, question: Question, effort: SharedEffort, seeds: list[Seed], tell: Callable[[str], None]
    ) -> None:
        self.question, self.effort, self.seeds, self.tell = question, effort, seeds, tell
        self.legs, floor = question.legs, question.floor
        self.parts = self.legs.of_parts(floor.made)
        #: What every layout from here on must keep, and the frontiers so far.
        self.caps: list[Cap] = []
        self.frontiers: list[Frontier] = []
        self.optima: list[Frontier] = []
        self.bound: WorstCaseBound | None = None

    def settle(self) -> None:
        """Raises `InputError` if no layout is found within the cap on laps."""
        worst_case = self.question.costing.worst_case(self.question.floor)
        self.keep_cap(worst_case == "laps")
        if worst_case == "regret":
            self.find_optima(OPTIMA_SHARE)
            self._least_regret()

    def seeded(self, frontier: Frontier) -> Frontier:
        """Offer it every layout that is known."""
        for order, staying in self.seeds:
            frontier.offer(order, staying)
        for other in self.frontiers:
            frontier.take_from(other)
        return frontier

    def _search(
        self, aims: Sequence[LapSum], what: str, others: Sequence[Frontier] = ()
    ) -> ConstrainedSearch:
        frontier = self.seeded(Frontier(self.question.constrained(self.caps, aims=aims)))
        self.frontiers.append(frontier)
        budget = -1 if what.startswith("scenario") else self.question.budget
        self.effort.tell = lambda: self.tell(
            worst_case_news(what, frontier.cost(budget), frontier.bounds[budget].value)
        )
        return ConstrainedSearch(frontier, self.effort, others)

    def keep_cap(self, least: bool = False) -> None:
        """Find a layout within the cap, or with the `least` laps for the worst part, and make that a rule."""
        cap, budget = self.question.floor.laps_cap, self.question.budget
        if not self.parts or (cap is None and not least):
            return
        search = self._search(self.parts, "laps")
        if least or cap is None:
            search.settle(budget, LAPS_SHARE)
        else:
            search.settle(budget, CAP_SHARE, enough=cap)
        if (entry := self._best(search.frontier)) is None:
            return
        if cap is not None and entry.cost > cap:
            raise InputError(self._over_the_cap(cap, search.frontier, entry))
        if least:
            self._note_bound(search.frontier, 0)
        self.caps += [Cap.of(part, entry.cost if least or cap is None else cap) for part in self.parts]

    def _best(self, frontier: Frontier) -> Entry | None:
        return frontier.best[self.question.budget]

    def _over_the_cap(self, cap: int, frontier: Frontier, entry: Entry) -> str:
        question, bound = self.question, frontier.bounds[self.question.budget].value
        floor, among = question.floor, limits(question.floor, question.max_moves, with_cap=False)
        text = f"no layout{among} {'keeps' if bound > cap else 'was found that keeps'} every part within"
        least = f"the least cap that one meets is {entry.cost}"
        if bound < entry.cost:
            least = f"one meets a cap of {entry.cost}, and none meets less than {math.ceil(max(bound, 0))}"
            least += "; --time-limit can give the search longer"
        return f"{floor.instance.name}: {text} {count(cap, 'lap')}; {least}"

    def find_optima(self, part: float) -> None:
        """Each scenario's own best layout under the rules, whatever it moves."""
        scenarios = self.question.floor.scenarios
        for name, loads in scenarios:
            search = self._search([self.legs.under(loads)], f"scenario {name}", self.optima)
            self.optima = [*self.optima, search.frontier]
            search.settle(search.everything, part / len(scenarios))

    def _least_regret(self) -> None:
        if not all(optimum.best[-1] for optimum in self.optima):
            return
        demands = (self.legs.under(loads) for _, loads in self.question.floor.scenarios)
        ratios = [
            total._replace(unit=total.unit / Fraction(optimum.cost(-1)))
            for total, optimum in zip(demands, self.optima, strict=True)
        ]
        search = self._search(ratios, "regret", self.optima)
        if all(optimum.proven(-1) for optimum in self.optima):
            search.frontier.bound(search.everything, Fraction(1), self.optima[0].bounds[-1].source)
        search.settle(self.question.budget, REGRET_SHARE)
        if entry := self._best(search.frontier):
            self._note_bound(search.frontier, 1)
            self.caps += [Cap.of(ratio, entry.cost) for ratio in ratios]

    def _note_bound(self, frontier: Frontier, less: int) -> None:
        """A regret is proven only if the optima that it is measured by are."""
        budget = self.question.budget
        value, source = frontier.bounds[budget]
        proven = frontier.proven(budget) and all(optimum.proven(-1) for optimum in self.optima)
        least = max(min(value, frontier.cost(budget)) - less, 0)
        self.bound = WorstCaseBound(Fraction(least), source if proven else None)

    def scenarios(self, layout: Placement) -> tuple[Scenario, ...]:
        """How a layout fares. Where an optimum is not proven, the layout or today's may be the best known."""
        question, optima = self.question, []
        for frontier in self.optima:
            for each in (layout, layout.current or layout):
                frontier.offer(*question.seed(each))
            if (entry := frontier.best[-1]) is None:
                raise InputError(question.infeasibility(frontier, frontier.proven(-1)))
            best = Placement.alone(*question.arrangement(frontier.problem, entry.order, entry.starts))
            optima.append(ScenarioOptimum(best, min(cast(Any, frontier.bounds[-1].value), entry.cost)))
        return scenarios_of(layout, optima, question.costing)
