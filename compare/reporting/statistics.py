"""The statistics of a comparison, on plain arrays of seconds."""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

CONFIDENCE = 0.95
#: SciPy counts the signings of so many differences, and past that takes the normal distribution.
_EXACT_UP_TO, _EXACT_WITH_TIES_UP_TO = 50, 13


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


def wilcoxon(differences: Floats) -> float:
    """The two-sided p-value of Wilcoxon's signed-rank test, as `scipy.stats.wilcoxon` has it by default.

    Zeros are dropped, and equal sizes share their ranks. It is NaN if nothing is left.
    """
    kept = differences[differences != 0]
    if not (count := len(kept)):
        return math.nan
    _, group, equals = np.unique(abs(kept), return_inverse=True, return_counts=True)
    doubled_ranks = (2 * equals.cumsum() - equals + 1)[group]
    smaller_sum = min(doubled_ranks[kept > 0].sum(), doubled_ranks[kept < 0].sum())
    plain = len(equals) == len(differences)
    if len(differences) <= (_EXACT_UP_TO if plain else _EXACT_WITH_TIES_UP_TO):
        # The number of ways to sign the ranks so that the positive ones have each sum.
        ways = np.zeros(doubled_ranks.sum() + 1)
        ways[0] = 1
        for rank in doubled_ranks:
            ways[rank:] = ways[rank:] + ways[:-rank]
        return min(1.0, 2 * float(ways[: smaller_sum + 1].sum()) / 2**count)
    variance = count * (count + 1) * (2 * count + 1) / 24 - float((equals**3.0 - equals).sum()) / 48
    return math.erfc((count * (count + 1) / 4 - smaller_sum / 2) / math.sqrt(2 * variance))


def holm(p_values: Floats) -> Floats:
    """The p-values, corrected for their number by Holm's method. A NaN is no test, and stays."""
    tests = int((~np.isnan(p_values)).sum())
    order, corrected = p_values.argsort()[:tests], p_values.copy()
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(tests, 0, -1)).clip(max=1)
    return corrected


class Growth(NamedTuple):
    """A figure is about `at_zero` times `factor` to the power of the machines."""

    factor: float
    low: float
    high: float
    at_zero: float


def growth(machines: Floats, values: Floats) -> Growth:
    """Fit a line to the logarithms by least squares, with Student's interval. It needs two sizes."""
    sizes, logs = machines - machines.mean(), np.log(values)
    slope = float(sizes @ logs / (sizes @ sizes))
    margin, residuals = math.nan, logs - logs.mean() - slope * sizes
    if (freedom := len(sizes) - 2) > 0:
        margin = student_quantile(freedom) * math.sqrt(residuals @ residuals / freedom / (sizes @ sizes))
    exponents = np.array([slope, slope - margin, slope + margin, logs.mean() - slope * machines.mean()])
    return Growth(*np.exp(exponents.clip(-700, 700)).tolist())
