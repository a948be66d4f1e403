"""The layout to recommend under a cap on laps, a worst case, copies or new machines."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

from .._support import clock
from ..compare.built_in import AUTO, BUILT_IN
from ..compare.labels import split_label
from ..compare.results.row import Row, Verdict
from ..compare.runs.protocol import Limits
from ..instances import InputError, Status
from .constrained.engines import Engine
from .constrained.search import ConstrainedSearch, SharedEffort
from .floor import Arrangement
from .moves.frontier import Entry, Frontier
from .placement import Placement
from .question import Question
from .recommendation import OnSearch, Recommendation, Recommender
from .regret import Scenario
from .wording.sentences import best_found, best_in_words
from .worst_case import WorstCaseSearch

#: Without a time limit, the searches of one question have so many seconds.
DEFAULT_S = 60.0
#: The shares of the time that is left: for the best layout of all, where it only shows what is possible, and
#: for the advice. The rest is for the fewest moves and the curve.
BEST_OF_ALL_SHARE, ADVICE_SHARE = 0.2, 0.85


def effort_for(question: Question, solver: str | None, limits: Limits) -> SharedEffort:
    """Refuses a solver that has no model with side constraints."""
    name, options = split_label(solver or AUTO)
    if name in (AUTO, "bnb-dual"):
        return SharedEffort(limits, Engine())
    if name in BUILT_IN and name.startswith(("cpsat", "milp-")) and not options:
        return SharedEffort(limits, Engine(BUILT_IN[name].preset.get("backend", "")), alone=True)
    raise InputError(
        f"--solver {solver} cannot go with {question.constraint or '--rank-copies'}; "
        "give auto, cpsat, or a milp solver such as milp-highs, without options"
    )


def scenarios_for(question: Question, layout: Placement) -> tuple[Scenario, ...]:
    """How a given layout fares against each scenario's best."""
    effort = SharedEffort(Limits(), Engine(), deadline=clock.now() + DEFAULT_S)
    search = WorstCaseSearch(question, effort, [question.seed(layout)], lambda _: None)
    search.keep_cap()
    search.find_optima(1)
    if effort.interrupted:
        raise KeyboardInterrupt
    return search.scenarios(layout)


class ConstrainedRecommender(Recommender):
    """Until the worst case is settled, the frontiers know no cap."""

    def __init__(
        self, question: Question, row: Row, effort: SharedEffort, on_search: OnSearch | None
    ) -> None:
        self.effort, self.worst_case = effort, question.costing.worst_case(question.floor)
        self.caps = WorstCaseSearch(question, effort, [], self._say)
        super().__init__(question, row, effort.limits, on_search)

    def _frontier(self, priced: bool) -> Frontier:
        return self.caps.seeded(Frontier(self.question.constrained(self.caps.caps, priced)))

    def offer(self, order: list[int], staying: set[int] | None = None) -> None:
        self.caps.seeds.append((order, staying))

    def recommend(self, deadline: float, hurried: bool) -> Recommendation:
        self.effort.deadline = clock.now() + DEFAULT_S if deadline == math.inf else deadline
        if hurried:
            self.effort.deadline = clock.now()
        self.caps.settle()
        self._open_frontiers()
        found = super().recommend(self.effort.deadline, hurried or self.effort.interrupted)
        found = found._replace(interrupted=self.effort.interrupted)
        return self._in_the_worst_case(found, hurried) if self.worst_case and found.layout else found

    def briefly(self, deadline: float) -> tuple[Fraction, Fraction | None, Placement]:
        """The cost of the best layout, a bound on that, and the layout."""
        found, (entry, bound) = self.recommend(deadline, False), self._standing()
        cost = self._cost(cast(Entry, entry))
        least = min(bound.value, cost) if isinstance(bound.value, Fraction) else None
        return cost, least, Placement.on(*cast(Arrangement, found.layout))

    def _search(self, deadline: float) -> bool:
        question, effort, budget = self.question, self.effort, self.question.budget
        effort.tell = self._tell
        free = chosen = ConstrainedSearch(self.free, effort, [self.chosen])
        if self.chosen is not self.free:
            chosen = ConstrainedSearch(self.chosen, effort, [self.free])
        if chosen is not free or budget < free.everything:
            free.settle(free.everything, BEST_OF_ALL_SHARE)
            self.chosen.bound(free.everything, *self.free.bounds[-1])
        if question.costing.costs and question.costing.costs.shutdown:
            chosen.settle(0, BEST_OF_ALL_SHARE)
        chosen.settle(budget, ADVICE_SHARE)
        if question.floor.today and not question.brief:
            chosen.shorten(budget)
        if self._shows_curve:
            free.shorten(free.everything)
            free.prove_curve()
        return effort.interrupted

    @property
    def _shows_curve(self) -> bool:
        """A curve of turnover says nothing of the worst case."""
        question = self.question
        return bool(question.floor.today) and not (self.worst_case or question.brief) and super()._shows_curve

    def _facts(self, entry: Entry, lower: Fraction | None, searched: bool) -> dict[str, Any]:
        facts = super()._facts(entry, lower, searched)
        return facts if self.question.floor.today else facts | {"fewest_proven": None}

    def _in_the_worst_case(self, found: Recommendation, hurried: bool) -> Recommendation:
        """The least worst regret needs no proof of its tie-break. The fewest laps do, as that is promised."""
        question, row, bound, facts = self.question, found.row, self.caps.bound, dict(found.facts)
        source, layout = bound and bound.source, Placement.on(*cast(Arrangement, found.layout))
        if self.worst_case == "regret":
            facts["scenarios"] = self.caps.scenarios(layout)
            row = replace(row, lower_bound=None, trace=())
        elif row.status != Status.OPTIMAL:
            source = None
        facts["worst_case_bound"] = bound and bound.value
        if not (bound and bound.source):
            facts["fewest_proven"] = facts["fewest_proven"] and not layout.moved
        terms = question.floor, question.costing, question.max_moves
        if source:
            by, of_ties = f"proven by {source}", self._standing()[1].source
            if self.worst_case == "laps" and of_ties != source:
                by += f" and {of_ties}"
            row = replace(row, status=Status.OPTIMAL, verdict=Verdict.UNCONFIRMED, reason=by, message="")
            status = f"{best_in_words(*terms)}, {by} ({clock.now() - self.started:.3f} s)"
        else:
            row = replace(row, status=Status.FEASIBLE, verdict=Verdict.OPEN, reason="", message="")
            status = best_found(*terms, hurried or found.interrupted)
        return found._replace(row=row, status=status, facts=facts)
