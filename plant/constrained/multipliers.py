"""The Lagrangian relaxation: the aims and the caps folded into one sum by their multipliers."""

from fractions import Fraction

import numpy as np

from .legs import Laps, LapSum
from .problem import ConstrainedProblem

#: The multipliers are rounded to whole numbers, of which the aims share so many, and so many more each.
_RESOLUTION, _RESOLUTION_AN_AIM = 256, 32
#: The step is halved after so many that did not raise the relaxation's value.
_PATIENCE = 3
#: No step changes an aim's multiplier by more than this power of e.
_LONGEST_STEP = 1.5
#: A step aims at the best layout's cost, but at least this share above the relaxation's value.
_LEAST_AIM = 0.003


class Multipliers:
    """Those of the aims add up to 1. Those of the caps are for each share by which a cap is passed."""

    def __init__(self, problem: ConstrainedProblem) -> None:
        self.aims, self.caps, self.legs = problem.objective.aims, problem.caps, problem.objective.legs
        self.of_aims, self.of_caps = np.full(len(self.aims), 1 / len(self.aims)), np.zeros(len(self.caps))
        self._step, self._best, self._stalled = 1.0, -np.inf, 0

    @property
    def can_change(self) -> bool:
        return bool(self.caps or self.aims[1:])

    def folded(self) -> tuple[LapSum, Fraction]:
        """A sum and an offset. Within the caps, no layout's worst aim is below the sum less the offset."""
        if not (self.aims[1:] or self.of_caps.any()):
            return self.aims[0], Fraction()
        grain = min(aim.unit for aim in self.aims) / (_RESOLUTION + _RESOLUTION_AN_AIM * len(self.aims))
        aims = [
            (round(Fraction(x) * aim.unit / grain), aim)
            for x, aim in zip(self.of_aims, self.aims, strict=True)
        ]
        caps = [
            round(Fraction(x) / max(cap.most, 1) / grain)
            for x, cap in zip(self.of_caps, self.caps, strict=True)
        ]
        unit = 1 / sum((times / aim.unit for times, aim in aims), Fraction())
        capped = list(zip(caps, self.caps, strict=True))
        total = self.legs.combined([*aims, *((times, cap.total) for times, cap in capped)], unit)
        return total, unit * sum(times * cap.most for times, cap in capped)

    def step(self, laps: Laps, gap: float) -> None:
        """A subgradient step of Polyak's length, from the best layout of the folded sum.

        `gap` is how far that layout's worst aim is below the best one's within the caps.
        """
        values = np.array([float(aim.value(laps)) for aim in self.aims])
        excess = np.array([cap.excess(laps) / max(cap.most, 1) for cap in self.caps])
        mean = self.of_aims @ values
        value = mean + self.of_caps @ excess
        self._stalled = 0 if value > self._best else self._stalled + 1
        if self._stalled == _PATIENCE:
            self._step, self._stalled = self._step / 2, 0
        self._best = max(self._best, value)
        rise = self._step * max(values.max() + gap - value, _LEAST_AIM * abs(value))
        if variance := self.of_aims @ (values - mean) ** 2:
            self.of_aims *= np.exp((rise * (values - mean) / variance).clip(-_LONGEST_STEP, _LONGEST_STEP))
            self.of_aims /= self.of_aims.sum()
        excess[(self.of_caps == 0) & (excess < 0)] = 0
        if excess.any():
            self.of_caps = (self.of_caps + rise * excess / (excess @ excess)).clip(0)
