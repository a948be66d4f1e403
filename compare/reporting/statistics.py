"""The statistics of a comparison, on plain arrays of seconds."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Ratio:
    """One mean time over another on the same instances. One instance gives no interval: NaN."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    instances: int = 0

    def without_interval(self) -> "Ratio":
        """A time-out counts as its limit, which hides the spread that an interval is drawn from."""
        return Ratio(self.value, instances=self.instances)


def shifted_mean(seconds: ArrayLike, shift: float) -> float:
    """The shifted geometric mean, exp(mean(log(t + shift))) - shift, or NaN if there are no times."""
    times = np.asarray(seconds, dtype=float)
    return float(from_log(to_log(times, shift).mean(), shift)) if times.size else math.nan


def to_log(seconds: Floats, shift: float) -> Floats:
    """The scale on which times are averaged. A shift far above the times loses none of their digits."""
    return np.log1p(seconds / shift) if shift else np.log(seconds)


def from_log(logs: Floats, shift: float) -> Floats:
    return np.expm1(logs) * shift if shift else np.exp(logs)


def speed_ratio(times: Floats, baseline: Floats, shift: float) -> Ratio:
    """Divide two shifted geometric means over paired instances, with a confidence interval.

    The interval is Student's, on the logarithm of the ratio, which is linearised in each instance's
    log times (the delta method). With no shift it is exactly the paired t interval of the log ratios.
    """
    count = len(times)
    if count == 0:
        return Ratio()
    above, below = shifted_mean(times, shift), shifted_mean(baseline, shift)
    ratio = above / below
    if count == 1:
        return Ratio(ratio, instances=1)
    pull = to_log(times, shift) * (1 + shift / above) - to_log(baseline, shift) * (1 + shift / below)
    margin = student_quantile(count - 1) * float(pull.std(ddof=1)) / math.sqrt(count)
    factor = math.exp(min(margin, 700))
    return Ratio(ratio, ratio / factor, ratio * factor, count)


@cache
def student_quantile(freedom: int) -> float:
    """The t for which Student's distribution has CONFIDENCE between -t and t."""
    # With t = sqrt(freedom) tan(angle), the angle's density is proportional to cos(angle)^(freedom - 1).
    edges = np.linspace(0, min(math.pi / 2, 12 / math.sqrt(freedom)), 20_001)
    mass = np.cumsum(np.cos((edges[:-1] + edges[1:]) / 2) ** (freedom - 1))
    return math.sqrt(freedom) * math.tan(np.interp(CONFIDENCE * mass[-1], mass, edges[1:]))


def performance_profile(times: Floats, best: Floats) -> tuple[Floats, Floats]:
    """The factors at which a solver's profile steps up, and the share of instances that it then has.

    `times` has one entry for each instance, NaN where the solver gave no proof, and `best` has the
    fastest proof of the same instance.
    """
    factors, counts = np.unique((times / best)[~np.isnan(times)], return_counts=True)
    return factors, np.cumsum(counts) / max(len(times), 1)
