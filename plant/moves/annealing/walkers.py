"""A layout on its way from hot to cold, by either kind of annealing.

Temperatures and penalties are multiples of the `Aim`'s scale, tuned on plants of 40 to 106 machines.
"""

import math
from typing import NamedTuple, Protocol, Self

import numpy as np

from ....bnb.dual.rng import new_rng
from .heat_bath import BathFloor, Draft, Holes, Penalties, bathe
from .landscape import FloorLandscape
from .metropolis import Records, Schedule, anneal
from .state import MOVERS, Array, Chain

#: The work of `metropolis` in a second, and the seconds of a step of `heat_bath` and of each machine in it.
#: They only turn an effort into a count, so that a run repeats whatever the clock says.
WORK_PER_S, STEP_S, STEP_MACHINE_S = 2.5e8, 6e-7, 8e-9
#: A population counts its walkers' overfilled holes so many times, as their penalties are still to rise.
FORESIGHT = 2


class Aim(NamedTuple):
    """The least cost within a budget, if each move costs a toll more. `scale` is what a move is worth."""

    scale: float
    budget: int
    toll: float = 0.0

    def ramp(self, first: float, last: float, stage: float) -> float:
        return self.scale * first * (last / first) ** stage


class Walker(Protocol):
    def advance(self, stage: float, seconds: float) -> float:
        """Walk at a stage from 0 to 1 of the cooling. Returns the layout's cost with its penalties."""

    def copy(self, seed: int) -> Self:
        """One that goes its own way from the same layout."""


class TrueWalker:
    """It passes through true layouts only. Moves are cheap at first, so that many machines come loose."""

    def __init__(
        self, landscape: FloorLandscape, aim: Aim, records: Records, starts: Array, seed: int
    ) -> None:
        self.landscape, self.aim, self.records, self.cost = landscape, aim, records, landscape.cost(starts)
        order = np.concatenate(([0], starts[1:].argsort(kind="stable") + 1))
        place, away = order.argsort(), np.flatnonzero(starts != landscape.homes)
        touched, mark, movers, buffer = np.zeros((4, len(starts)), np.int64)
        mover_at, counts = np.full(len(starts), -1), np.zeros(3, np.int64)
        movers[: len(away)], mover_at[away], counts[MOVERS] = away, range(len(away)), len(away)
        layout = order, place, starts.copy(), place.copy(), starts.copy()
        self.chain = Chain(*layout, touched, mark, movers, mover_at, buffer, counts, new_rng(seed))

    def advance(self, stage: float, seconds: float) -> float:
        temperature = self.aim.ramp(0.45, 0.07, stage)
        return self.cool(
            temperature, temperature, seconds, min(0.4 + 0.9 * stage, 1.0), self.aim.ramp(0.5, 2, stage)
        )

    def cool(self, hot: float, cold: float, seconds: float, charged: float, over: float) -> float:
        aim, work = self.aim, int(seconds * WORK_PER_S)
        schedule = Schedule(
            aim.toll, charged, aim.budget, over, self.landscape.breach(aim.scale), hot, cold, work
        )
        self.cost, penalties = anneal(self.landscape.plant, self.chain, self.cost, schedule, self.records)
        return self.cost + penalties

    def copy(self, seed: int) -> "TrueWalker":
        return TrueWalker(self.landscape, self.aim, self.records, self.chain.start, seed)


class Bath:
    """What the walkers of one heat bath share. `best` is the best true layout that any has met."""

    def __init__(self, landscape: FloorLandscape, aim: Aim) -> None:
        self.aim, self.line = aim, landscape.line(aim.toll, landscape.breach(aim.scale))
        machines = landscape.problem.machines
        whole, fractional = np.zeros((5, 2 * machines + 2), np.int64), np.zeros((3, 2 * machines + 2))
        self.holes = Holes(whole[0], whole[1], whole[2], whole[3], *fractional, whole[4])  # type: ignore[call-arg]
        self.record, self.best = 1e300, np.zeros(machines, np.int64)
        self.mean_length = float(landscape.lengths[1:-1].mean())
        self.step_s = STEP_S + STEP_MACHINE_S * machines

    def walker(self, starts: Array, seed: int) -> "OverfillingWalker":
        line: BathFloor = self.line
        pinned = (starts == line.homes).astype(np.int64)
        cost = np.triu(line.passing * (starts[:, None] > starts)).sum() + line.prices @ (1 - pinned)
        return OverfillingWalker(
            self, Draft(starts[1:].argsort(kind="stable") + 1, pinned, new_rng(seed)), cost
        )


class OverfillingWalker:
    """The penalties rise until no hole is overfilled, and steeply at the end."""

    def __init__(self, bath: Bath, draft: Draft, cost: float) -> None:
        self.bath, self.draft, self.cost = bath, draft, float(cost)

    def advance(self, stage: float, seconds: float) -> float:
        bath, aim = self.bath, self.bath.aim
        steep = 10 ** max(20 * (stage - 0.95), 0)
        penalties = Penalties(
            aim.ramp(0.36, 0.2, stage),
            aim.ramp(0.05, 0.8, stage) * steep,
            aim.ramp(0.6, 5.5, stage) * steep / bath.mean_length,
            aim.budget,
            aim.ramp(1, 2, stage) * steep,
        )
        steps = math.ceil(seconds / bath.step_s)
        self.cost, penalty, bath.record = bathe(
            bath.line, self.draft, bath.holes, penalties, self.cost, steps, bath.record, bath.best
        )
        return self.cost + FORESIGHT * penalty

    def copy(self, seed: int) -> "OverfillingWalker":
        draft = Draft(self.draft.order.copy(), self.draft.pinned.copy(), new_rng(seed))
        return OverfillingWalker(self.bath, draft, self.cost)
