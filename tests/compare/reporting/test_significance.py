import numpy as np
import pytest
from scipy import stats

from looplayout.compare.reporting.statistics import growth, holm, wilcoxon


@pytest.mark.parametrize("count", [1, 2, 5, 9, 13, 14, 30, 50, 51, 400])
@pytest.mark.parametrize("kind", ["plain", "ties", "zeros", "one-sided"])
def test_wilcoxon_equals_scipy(count, kind):
    differences = np.random.default_rng(count).normal(0.4, 1, count)
    if kind == "ties":
        differences = np.sign(differences) * np.ceil(abs(differences) * 2)
    if kind == "zeros":
        differences[1::3] = 0
    if kind == "one-sided":
        differences = -abs(differences)
    assert wilcoxon(differences) == pytest.approx(stats.wilcoxon(differences).pvalue, rel=1e-9)


def test_wilcoxon_by_hand():
    assert wilcoxon(np.arange(1.0, 7)) == 2 / 64
    assert wilcoxon(np.array([-1.0, 2, 3, 4, 5, 6])) == 4 / 64
    assert np.isnan(wilcoxon(np.zeros(4)))


def test_holm_by_hand():
    corrected = holm(np.array([0.04, np.nan, 0.01, 0.03, 0.005, 0.6]))
    assert corrected == pytest.approx([0.09, np.nan, 0.04, 0.09, 0.025, 0.6], nan_ok=True)
    assert holm(np.array([0.6, 0.7])).tolist() == [1, 1]


@pytest.mark.parametrize("count", [3, 8, 60])
def test_the_growth_equals_scipys_regression(count):
    machines = 5.0 + np.arange(count) // 2
    times = 1e-4 * 1.7**machines * np.random.default_rng(count).lognormal(0, 0.3, count)
    line = stats.linregress(machines, np.log(times))
    margin = stats.t.ppf(0.975, count - 2) * line.stderr
    expected = np.exp([line.slope, line.slope - margin, line.slope + margin, line.intercept])
    assert growth(machines, times) == pytest.approx(expected, rel=1e-4)
