"""The floor as the two kinds of annealing take it. Costs are floats, in the objective's unit."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..kernel_arrays import spans, together
from ..move_problem import MoveProblem
from .heat_bath import BathFloor
from .state import Array, Floats, Plant

#: Lengths are cut to so many bits if they have more. The frontier judges each layout by the true ones.
_LENGTH_BITS = 60
#: A flow counts as small if this share of the flows are smaller.
_SMALL_SHARE = 0.05
#: A broken rule costs at least so many times what a move is worth.
_BREACH = 30


class FloorLandscape:
    def __init__(self, problem: MoveProblem) -> None:
        self.problem, self.table = problem, problem.objective.exact
        self.shift = max(problem.room.bit_length() - _LENGTH_BITS, 0)
        self.lengths = np.array([max(length >> self.shift, 1) for length in problem.lengths] + [0])
        self.lengths[0] = 0
        self.gaps = np.array([gap >> self.shift for gap in problem.gaps or [0] * len(problem.lengths)])
        self.homes = np.concatenate(([0], (self.lengths[:-1] + self.gaps).cumsum()))
        unit = float(self.table.unit)
        self.passing = np.pad(self.table.passing()[1:, 1:].astype(float), 1) * unit
        self.prices = np.array([*self.table.prices, 0], float) * unit
        self.slopes = np.array([*self.table.slopes, 0], float) * unit * 2.0**self.shift
        self.counted = np.array([station not in problem.bays for station in range(len(self.homes))], np.int64)

    @cached_property
    def small_flow(self) -> float:
        sizes = self.passing[self.passing > 0]
        return float(np.quantile(sizes, _SMALL_SHARE)) if len(sizes) else float(self.table.unit)

    @cached_property
    def usual_price(self) -> float:
        prices = self.prices[self.prices > 0]
        return float(np.median(prices)) if len(prices) else 0.0

    @cached_property
    def _heaviest(self) -> float:
        return float(np.abs(self.passing).sum(axis=1).max())

    def breach(self, scale: float) -> float:
        """What a broken rule costs, if a move is worth `scale`."""
        return max(_BREACH * scale, self._heaviest)

    @cached_property
    def plant(self) -> Plant:
        problem, homes = self.problem, self.homes
        tails, heads = np.nonzero(self.passing)
        passed = self.passing.cumsum(axis=1)
        alone = passed - passed.diagonal()[:, None] + self.slopes[:, None] * (homes - homes[:, None])
        least = alone.min(axis=1) + self.prices
        movable = [machine for machine in problem.today if machine not in problem.kept] or problem.today
        return Plant(
            tails.searchsorted(np.arange(len(homes) + 1)),
            heads.copy(),
            self.passing[tails, heads],
            self.lengths,
            homes,
            self.prices,
            self.slopes,
            self.counted,
            np.array([station in problem.kept for station in range(len(homes))], np.int64),
            spans(problem),
            together(problem),
            np.array(sorted(movable, key=least.__getitem__)),
            (homes[1:] - self.gaps)[self.gaps > 0],
        )

    @property
    def suits_heat_bath(self) -> bool:
        """It knows no chain, and no fixed site but a machine's home."""
        problem, rules = self.problem, self.problem.rules
        return not rules.together and all(problem.even and machine == site for machine, site in rules.fixed)

    def line(self, toll: float, breach: float) -> BathFloor:
        """Rules become costs. A slope is paid for the machines before a station, but not for free floor."""
        rules, passing = self.problem.rules, self.passing.copy()
        leaning = np.outer(self.slopes, self.lengths)
        passing += leaning - leaning.T
        for early, late in rules.before:
            passing[early, late] += breach
            passing[late, early] -= breach
        prices = self.prices + toll * self.counted
        prices[[*self.problem.kept, *(machine for machine, _ in rules.fixed)]] += breach
        return BathFloor(passing, self.lengths, self.homes, prices, self.counted)

    def starts(self, order: Sequence[int], exact: Sequence[int]) -> Array:
        """A layout's starts in the lengths of this landscape, with the wall's."""
        if not self.shift:
            return np.array([*exact, self.problem.room])
        starts, stations = self.homes.copy(), np.array(order)
        starts[stations] = self.lengths[stations].cumsum() - self.lengths[stations]
        return starts

    def cost(self, starts: Array) -> float:
        """What a layout costs more than today's."""
        plant = self.plant
        tails = np.repeat(np.arange(len(starts)), np.diff(plant.first))
        turned = (tails < plant.neighbours) & (starts[tails] > starts[plant.neighbours])
        placed: Floats = self.prices * (starts != self.homes) + self.slopes * (starts - self.homes)
        return float(plant.passing[turned].sum() + placed.sum())
