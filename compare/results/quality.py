"""How good each solver's layouts are, and how soon it has them. This is how heuristics are ranked."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from ..._support.formatting import number
from ...instances import InputError, Status
from .row import Row, Verdict

Measure = Literal["turnover", "forward-flow"]


def checked_measure(name: str) -> Measure:
    word = str(name).strip().lower().replace("_", "-").replace(" ", "-")
    if word not in ("turnover", "forward-flow", "forward"):
        raise InputError(f"the measure is turnover or forward-flow, not {name!r}")
    return "turnover" if word == "turnover" else "forward-flow"


def measured(turnover: Fraction | None, total_flow: Fraction | None, measure: Measure) -> Fraction | None:
    """A turnover, or a bound on it, in the measure. A lower bound becomes an upper one."""
    if measure == "turnover" or turnover is None:
        return turnover
    return None if total_flow is None else total_flow - turnover


def bound_text(bound: Fraction, measure: Measure, digits: int = 10) -> str:
    """A bound in the measure, rounded so that it stays one."""
    if measure == "turnover":
        return number(bound, digits, down=True)
    return number(-Fraction(number(-bound, digits, down=True)), digits)


def total_flow(rows: Sequence[Row]) -> Fraction | None:
    """The sum of all flows of the instance that these rows are for, if any row tells."""
    known = (row for row in rows if row.turnover is not None and row.forward_flow is not None)
    return next(((row.turnover or 0) + (row.forward_flow or Fraction()) for row in known), None)


class RunQuality(NamedTuple):
    """A figure is NaN where the run has no layout, or its row has no trace."""

    name: str
    series: str
    repeat: int
    #: The run's value and the best known one, in the measure, and how much worse the first is, as a share.
    value: Fraction | None
    best: Fraction | None
    deviation: float
    time_to_best: float
    primal_integral: float
    #: When the run had each better layout, and the primal gap from then on. The horizon ends the integral.
    gaps: list[tuple[float, float]]
    horizon: float
    #: Whether it told of no layout before its end, so that it may have had one far sooner.
    silent: bool


class Spread(NamedTuple):
    """A mean over repeats, and its standard deviation, which is NaN for a single repeat."""

    mean: float
    deviation: float


class SolverQuality(NamedTuple):
    """Means over the instances, but for `bests`, which counts them."""

    instances: int
    without_layout: int
    deviation: Spread
    bests: Spread
    time_to_best: Spread
    primal_integral: Spread
    #: Whether some run was silent. The last two figures are then only upper bounds.
    silent: bool


def run_qualities(
    rows: Sequence[Row], names: Sequence[str], series: Sequence[str], measure: Measure
) -> list[RunQuality]:
    """The quality of each run that took place. `names` tell the instances apart, and `series` the solvers."""
    groups: dict[str, list[tuple[Row, str]]] = defaultdict(list)
    for row, name, solver in zip(rows, names, series, strict=True):
        if row.attempted and row.status != Status.TOO_LARGE and row.verdict != Verdict.WRONG:
            groups[name].append((row, solver))
    found = []
    for name, group in groups.items():
        own = [row for row, _ in group]
        values = [x for row in own for x in (row.turnover, row.known_turnover) if x is not None]
        total, longest = total_flow(own), max(row.seconds for row in own)
        best = measured(min(values, default=None), total, measure)
        for row, solver in group:
            horizon, value = row.time_limit_s or longest, measured(row.turnover, total, measure)
            worse = math.nan if value is None or best is None else _deviation(value, best)
            gaps = _gaps(row, total, best, measure) if best is not None else []
            reached = gaps[-1][0] if gaps else math.nan
            known = bool(gaps) or (row.turnover is None and row.solve_s is not None)
            integral = _integral(gaps, horizon) if known else math.nan
            silent = len(gaps) == 1 and reached >= 0.95 * row.seconds and row.status != Status.OPTIMAL
            figures = value, best, worse, reached, integral, gaps, horizon, silent
            found.append(RunQuality(name, solver, row.repeat, *figures))
    return found


def _deviation(value: Fraction, best: Fraction) -> float:
    return 0.0 if value == best else float(abs(value - best) / abs(best or value))


def _gaps(row: Row, total: Fraction | None, best: Fraction, measure: Measure) -> list[tuple[float, float]]:
    """Berthold's primal gap at each improvement. A run that reported nothing has its layout at its end."""
    if row.turnover is None or row.solve_s is None:
        return []
    final, target, least, gaps = float(row.turnover), float(best), math.inf, []
    for seconds, turnover, _ in (*row.trace, (row.seconds, final, None)):
        if (
            isinstance(turnover, int | float)
            and isinstance(seconds, int | float)
            and final <= turnover < least
        ):
            least, value = turnover, turnover if measure == "turnover" else float(total or 0) - turnover
            size = max(abs(value), abs(target))
            gaps.append((seconds, min(abs(value - target) / size, 1.0) if size else 0.0))
    return gaps


def _integral(gaps: list[tuple[float, float]], horizon: float) -> float:
    """The gap is 1 until the first layout."""
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, following in gaps:
        area, since, gap = area + gap * (min(seconds, horizon) - since), min(seconds, horizon), following
    return area + gap * (horizon - since)


def solver_qualities(runs: Sequence[RunQuality]) -> dict[str, SolverQuality]:
    """Each solver's figures, the least deviation first."""
    repeats: dict[str, dict[int, list[RunQuality]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        repeats[run.series][run.repeat].append(run)
    found = {solver: _summed(list(own.values())) for solver, own in repeats.items()}

    def rank(solver: str) -> list[float]:
        own = found[solver]
        figures = own.without_layout, own.deviation.mean, own.primal_integral.mean
        return [math.inf if math.isnan(figure) else figure for figure in figures]

    return {solver: found[solver] for solver in sorted(found, key=rank)}


def _summed(repeats: list[list[RunQuality]]) -> SolverQuality:
    from statistics import stdev

    def spread(figures: list[float]) -> Spread:
        known = [figure for figure in figures if not math.isnan(figure)]
        return Spread(_mean(known), stdev(known) if len(known) > 1 else math.nan)

    def mean(field: str) -> Spread:
        columns = ([getattr(run, field) for run in repeat] for repeat in repeats)
        return spread([_mean(column) for column in columns])

    runs = [run for repeat in repeats for run in repeat]
    bests = [float(len({run.name for run in repeat if run.deviation == 0})) for repeat in repeats]
    without = sum(run.value is None for run in runs)
    figures = mean("deviation"), spread(bests), mean("time_to_best"), mean("primal_integral")
    return SolverQuality(len({run.name for run in runs}), without, *figures, any(run.silent for run in runs))


def _mean(figures: list[float]) -> float:
    known = [figure for figure in figures if not math.isnan(figure)]
    return math.fsum(known) / len(known) if known else math.nan


def quality_cells(own: SolverQuality) -> dict[str, tuple[float, str]]:
    """The figure and the text under each heading of the table of qualities."""

    def cell(spread: Spread, scale: int = 1, unit: str = "", mark: str = "") -> tuple[float, str]:
        texts = [number(Fraction(figure) * scale, 3) + unit for figure in spread if not math.isnan(figure)]
        return spread.mean, mark + " ± ".join(texts) if texts else ""

    at_most = "≤ " if own.silent else ""
    return {
        "Instances": (own.instances, f"{own.instances:,}"),
        "Runs without a layout": (
            own.without_layout,
            f"{own.without_layout:,}" if own.without_layout else "",
        ),
        "Mean deviation": cell(own.deviation, 100, "%"),
        "Bests": cell(own.bests),
        "Time to best (s)": cell(own.time_to_best, mark=at_most),
        "Primal integral (s)": cell(own.primal_integral, mark=at_most),
    }
