"""State a frontier's problem as the model with side constraints, and take in what an engine makes of it.

Heavy weights are rounded down. That only lets more layouts in, so a bound still holds, and the frontier
checks each layout in the original numbers.
"""

import json
import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import cast

from ..._support import clock
from ...compare.runs.protocol import Limits
from ...instances import InputError, Status
from ...models.formulations.side_constraints import Places, SideProblem, SideRow, Weights
from ..floor import named_in
from ..moves.frontier import Entry, Frontier
from .engines import Engine, Known, run_model
from .legs import LapSum
from .problem import ConstrainedProblem

log = logging.getLogger(__name__)

#: With moves the model has every pair and every triple, and past so many machines it gets nowhere.
MOST_PLACED = 40


@dataclass
class ExactSearch:
    frontier: Frontier
    engine: Engine
    limits: Limits
    #: Is given each layout, and the machines that stay if the model has said.
    offer: Callable[[Sequence[int], set[int] | None], None]

    @property
    def problem(self) -> ConstrainedProblem:
        return cast(ConstrainedProblem, self.frontier.problem)

    def least_cost(self, budget: int, until: float) -> None:
        """For an objective with one aim."""
        frontier, unit, objective = self.frontier, self._unit, self.problem.objective
        side, entry = self._within(budget), frontier.best[budget]
        bound = self._run(side, entry, entry and self._whole_cost(entry), until)
        if bound is not None:
            self._bound(budget, objective.constant + bound * unit)

    def least_worst(self, budget: int, enough: Fraction | float, until: float) -> None:
        """For several aims. The excess is 0 or less just where every aim is below the best layout's worst."""
        frontier, aims = self.frontier, [self._rounded(aim) for aim in self.problem.objective.aims]
        entry, coarsest = cast(Entry, frontier.best[budget]), max(unit for _, unit in aims)
        rows = [SideRow(x, math.ceil(entry.cost / unit) - 1, round(coarsest / unit)) for x, unit in aims]
        floor = Fraction(max(frontier.bounds[budget].value, enough, 0))
        least = min(
            math.floor((floor / unit - row.cap) / row.slope)
            for row, (_, unit) in zip(rows, aims, strict=True)
        )
        side = self._within(budget)
        side = replace(side, rows=[*side.rows, *rows], minimise="excess", excess=(min(least, 0), 1))
        bound = self._run(side, entry, 1, until)
        if bound is not None and bound > side.excess[0]:
            passed = (row.cap + row.slope * (bound - 1) + 1 for row in rows)
            self._bound(budget, min(whole * unit for whole, (_, unit) in zip(passed, aims, strict=True)))

    def fewest_moves(self, entry: Entry | None, until: float) -> None:
        """Among the layouts that cost no more than the entry, or else among all."""
        problem = self.problem
        side = replace(self._stated(problem.machines), minimise="moves")
        if entry:
            side = replace(side, ceiling=math.floor((entry.cost - problem.objective.constant) / self._unit))
        if moves := self._run(side, entry, entry and entry.moves, until):
            budget = problem.machines if moves > problem.machines - len(problem.uncounted) else moves - 1
            self._bound(budget, entry.cost + problem.objective.grain if entry else math.inf)

    def _whole_cost(self, entry: Entry) -> int:
        """A layout that beats the entry has less than this in the model."""
        return math.ceil((entry.cost - self.problem.objective.constant) / self._unit)

    @cached_property
    def _unit(self) -> Fraction:
        """That of the model's costs."""
        objective = self.problem.objective
        table, aim = objective.exact, objective.aims[0]
        flow = int(abs(aim.weights).max(initial=0)) * objective.weight * aim.unit
        placed = table.unit * max(*table.prices, self.problem.room * max(map(abs, table.slopes)))
        return objective.grain * (max(flow, placed) / objective.grain // self.engine.heaviest + 1)

    def _rounded(self, total: LapSum) -> tuple[Weights, Fraction]:
        scale = int(total.weights.max(initial=0)) // self.engine.heaviest + 1
        weights = zip(total.legs.tolist(), (total.weights // scale).tolist(), strict=True)
        return dict(weights), total.unit * scale

    def _within(self, budget: int) -> SideProblem:
        return self._stated(budget if self.problem.limits_moves(budget) else None)

    def _stated(self, budget: int | None) -> SideProblem:
        """Without a budget, only the order matters."""
        problem, objective = self.problem, self.problem.objective
        legs, aim, rules = objective.legs, objective.aims[0], problem.rules
        flow = objective.weight * aim.unit / self._unit
        costs = {
            leg: math.floor(x * flow) for leg, x in zip(aim.legs.tolist(), aim.weights.tolist(), strict=True)
        }
        rows = []
        for total, most in problem.caps:
            weights, unit = self._rounded(total)
            rows.append(SideRow(weights, math.floor(most * total.unit / unit)))
        side = SideProblem(problem.machines, legs.each, costs, rules, rows)
        if budget is None:
            return replace(side, alike=[sorted(set(group) - named_in(rules)) for group in legs.copies])
        table, counted = objective.exact, frozenset(problem.today) - problem.uncounted
        prices, slopes = (
            [x * table.unit // self._unit for x in given] for given in (table.prices, table.slopes)
        )
        places = Places(
            problem.lengths, problem.homes, problem.slack, counted, problem.kept, budget, prices, slopes
        )
        return replace(side, places=places)

    def _run(self, side: SideProblem, entry: Entry | None, value: int | None, until: float) -> int | None:
        """The engine's bound, if it has one."""
        problem, left = self.problem, until - clock.now()
        too_large = problem.machines > MOST_PLACED or problem.room > self.engine.heaviest
        if left <= 0 or (side.places and too_large):
            return None
        known = Known(entry.order, value or 0) if entry else None
        limits = replace(self.limits, time_limit=left)
        result = run_model(self.engine, problem.objective.instance, side, known, limits)
        if result.status == Status.UNAVAILABLE:
            raise InputError(f"{self.engine.name} cannot run: {result.message}")
        if result.status == Status.ERROR:
            log.warning("%s gave no answer that could be used: %s", self.engine.name, result.message)
        if result.order and result.status == Status.FEASIBLE:
            self.offer(result.order, set(json.loads(result.message)) if side.places else None)
        return None if result.lower_bound is None else int(result.lower_bound)

    def _bound(self, budget: int, value: Fraction | float) -> None:
        """A bound above the best layout only says that nothing beats that, if it is within the rounding."""
        known = self.frontier.cost(budget)
        if known < math.inf and value >= known + self._slack:
            log.warning("%s's bound was not used, as it is above a known layout", self.engine.name)
        else:
            self.frontier.bound(budget, min(value, known), self.engine.name)

    @property
    def _slack(self) -> Fraction:
        return max(self._unit, *(self._rounded(aim)[1] for aim in self.problem.objective.aims))
