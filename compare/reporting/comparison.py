"""The runs gathered by instance and by solver: every figure that the report states."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
import pandas as pd

from ..._support.formatting import suggestion
from ...instances import InputError
from ..results.quality import Measure, RunQuality, solver_qualities
from ..results.row import Verdict, gap
from .loading import TIMED, Ending
from .request import GROUPINGS
from .statistics import Floats, Ratio, from_log, shifted_mean, speed_ratio, to_log

VIRTUAL_BEST = "virtual best"
NO_FAMILY = "no family"


class Comparison:
    """`endings`, `times`, `limits`, `proofs` and `starved` have a line an instance and a column a solver.

    Repeats are merged there, so that each instance weighs the same. A time is NaN unless the ending is
    a proof or the time limit.
    """

    def __init__(
        self,
        runs: pd.DataFrame,
        shift: float,
        baseline: str | None = None,
        measure: Measure = "turnover",
        qualities: Sequence[RunQuality] = (),
    ) -> None:
        self.runs, self.shift, self.measure, self.run_qualities = runs, shift, measure, qualities
        self.qualities = solver_qualities(qualities)
        self.names, series = runs.name.unique().tolist(), runs.series.unique().tolist()
        groups = runs.assign(
            log=to_log(runs.seconds.to_numpy(), shift),
            limit=runs.seconds.where(runs.ending == Ending.LIMIT),
            in_time=runs.ending == Ending.PROVEN,
        ).groupby(["name", "series"], sort=False)

        self.series, grid = series, self.grid
        self.endings = grid(groups.ending.min()).fillna(Ending.NOT_RUN).astype(int)
        timed = self.endings.isin(TIMED)
        self.repeats = grid(groups.seconds.count()).where(timed)
        self.proofs = grid(groups.in_time.sum()).where(timed)
        self.limits = grid(groups.limit.min()).where(timed)
        self.starved = grid(groups.starved.sum()) > 0
        least, most = grid(groups.seconds.min()), grid(groups.seconds.max())
        self.times = grid(from_log(groups.log.mean(), shift)).clip(least, most).where(timed)
        self.spreads = (most / least).where((self.repeats > 1) & (self.proofs > 0))
        self.proof_times = self.times.where(self.endings == Ending.PROVEN)
        self.best_proof = self.proof_times.min(axis=1)
        self.fastest = self._fastest()
        self.ranked = sorted(series, key=self._rank)
        self.baseline = self.fastest if baseline is None else self.named(baseline, "the baseline")

    def grid(self, values: pd.Series) -> pd.DataFrame:
        """Values by `name` and `series`, as a line an instance and a column a solver."""
        return values.unstack().reindex(index=self.names, columns=self.series)

    def named(self, solver: str, role: str) -> str:
        if solver not in self.series:
            offered = f"the solvers are {', '.join(self.series)}{suggestion(solver, self.series)}"
            raise InputError(f"{role} {solver!r} has no runs; {offered}")
        return solver

    @cached_property
    def traits(self) -> pd.DataFrame:
        """One line an instance, with all that instances can be grouped by."""
        columns = {word: self.runs[column] for word, column in GROUPINGS.items()}
        known = pd.DataFrame(columns).replace("", None).groupby(self.runs.name, sort=False).first()
        texts = {"family": NO_FAMILY, "rules": "", "generator": ""}
        return known.fillna(texts).astype({"seed": "Int64", "parts": "Int64"}).reindex(self.names)

    def ratio(self, solver: str, baseline: str) -> Ratio:
        """Compare two solvers where both have a time."""
        times, others = self.capped_times(solver, baseline)
        both = ~np.isnan(times + others)
        ratio = speed_ratio(times[both], others[both], self.shift)
        return ratio if np.isnan(self._cap(solver, baseline)[both]).all() else ratio.without_interval()

    def capped_times(self, solver: str, other: str) -> tuple[Floats, Floats]:
        """The times of two solvers. Neither counts past the limit that stopped one."""
        cap = np.nan_to_num(self._cap(solver, other), nan=np.inf)
        return np.minimum(self.times[solver].to_numpy(), cap), np.minimum(self.times[other].to_numpy(), cap)

    def _cap(self, solver: str, other: str) -> Floats:
        return np.fmin(self.limits[solver].to_numpy(), self.limits[other].to_numpy())

    def doubt(self, solver: str, baseline: str) -> str:
        """Where time-outs leave the true ratio: above ours (≥), below it (≤), or on either side (≈)."""
        both = self.times[solver].notna() & self.times[baseline].notna()
        above, below = (bool(self.limits[name][both].count()) for name in (solver, baseline))
        if solver == baseline or not (above or below):
            return ""
        stopped, other = (solver, baseline) if above else (baseline, solver)
        if (above and below) or (self.times[other] > self.limits[stopped]).any():
            return "≈"
        return "≥" if above else "≤"

    def _fastest(self) -> str | None:
        """The solver that wins most duels, among those timed on half as many instances as any other."""
        timed = self.times.count()[self.proofs.sum() > 0]
        field = timed.index[timed >= timed.max() / 2].tolist()

        def merit(solver: str) -> tuple[int, int, float]:
            wins = sum(self.ratio(other, solver).value > 1 for other in field)
            return wins, self.proof_times[solver].count(), -self._mean(self.times[solver])

        return max(field, key=merit, default=None)

    def _rank(self, solver: str) -> tuple[bool, int, float, int]:
        """A ratio leaves out the sizes that a solver skipped, so it cannot rank that one above the others."""
        ratio = self.ratio(solver, self.fastest).value if self.fastest else np.nan
        skipped = int((self.endings[solver] == Ending.SKIPPED).sum())
        return solver != self.fastest, skipped, np.nan_to_num(ratio, nan=np.inf), -self.times[solver].count()

    def _mean(self, times: pd.Series) -> float:
        return shifted_mean(times.dropna(), self.shift)

    @cached_property
    def common(self) -> pd.Series:
        """Mark the instances on which every solver has a time, leaving aside those that have none at all."""
        return self.times.dropna(axis=1, how="all").notna().all(axis=1) & self.times.notna().any(axis=1)

    @cached_property
    def solvers(self) -> pd.DataFrame:
        """One line a solver, the fastest first, and then the virtual best."""
        gaps = dict(list(self.runs[self.runs.ending == Ending.LIMIT].groupby("series").gap))
        lines = {}
        for solver in self.ranked:
            left = gaps.get(solver, pd.Series(dtype=float))
            counts = self.endings[solver].value_counts()
            lines[solver] = {
                **self._speed(
                    self.times[solver], self.ratio(solver, self.baseline) if self.baseline else Ratio()
                ),
                **{end.name.lower(): counts.get(end, 0) for end in Ending},
                "fastest_on": (self.proof_times[solver] == self.best_proof).sum(),
                "spread_median": self.spreads[solver].dropna().median(),
                "spread_max": self.spreads[solver].max(),
                "gap_median": left.dropna().median(),
                "gap_max": left.max(),
                "gap_unknown": left.isna().sum(),
                **self._quality(solver),
            }
        lines[VIRTUAL_BEST] = self._virtual_best()
        table = pd.DataFrame.from_dict(lines, orient="index").rename_axis("solver")
        whole = [*(end.name.lower() for end in Ending), "fastest_on", "gap_unknown"]
        return table.fillna(dict.fromkeys(whole, 0)).astype(dict.fromkeys(whole, int))

    def _speed(self, times: pd.Series, ratio: Ratio) -> dict[str, float]:
        return {
            "timed": times.count(),
            "mean_s": self._mean(times),
            "common_mean_s": self._mean(times[self.common]),
            **{"ratio" if key == "value" else f"ratio_{key}": value for key, value in asdict(ratio).items()},
        }

    def _quality(self, solver: str) -> dict[str, float]:
        names = ("mean_deviation", "bests", "time_to_best_s", "primal_integral_s")
        spreads = self.qualities[solver][2:6] if solver in self.qualities else ()
        return {name: spread.mean for name, spread in zip(names, spreads, strict=False)}

    @cached_property
    def total_flows(self) -> dict[str, Fraction]:
        """The sum of all flows of each instance that has a layout."""
        runs = self.runs.dropna(subset=["turnover", "forward_flow"]).drop_duplicates("name")
        return dict(zip(runs.name, runs.turnover + runs.forward_flow, strict=True))

    def _virtual_best(self) -> dict[str, float]:
        times, ratio = self.best_proof.fillna(self.times.min(axis=1)), Ratio()
        if self.baseline:
            others = self.times[self.baseline].dropna()
            ratio = speed_ratio(
                np.minimum(times[others.index], others).to_numpy(), others.to_numpy(), self.shift
            )
            ratio = replace(ratio, high=float(np.minimum(ratio.high, 1)))
            if self.limits[self.baseline].count():
                ratio = ratio.without_interval()
        proven = self.best_proof.count()
        return self._speed(times, ratio) | {"proven": proven, "limit": times.count() - proven}

    @cached_property
    def instances(self) -> pd.DataFrame:
        """One line an instance: what all its runs establish together. Contradictions come first."""
        layouts: dict[str, Fraction] = {}
        bounds: dict[str, Fraction] = {}
        runs = self.runs
        for name, end, proof, turnover, bound in zip(
            *(runs[column].tolist() for column in ("name", "ending", "proof", "turnover", "lower_bound")),
            strict=True,
        ):
            if turnover is not None:
                layouts[name] = min(turnover, layouts.get(name, turnover))
            bound = turnover if proof else bound
            if bound is not None and end > Ending.CONFLICT:
                bounds[name] = max(bound, bounds.get(name, bound))
        table = pd.DataFrame({"machines": runs.groupby("name", sort=False).machines.first()})
        table["verdict"] = "open"
        table["proven"] = table.index.isin(runs.name[runs.proof])
        table.loc[table.proven, "verdict"] = "unconfirmed"
        table.loc[runs.name[runs.verdict == Verdict.CONFIRMED].unique(), "verdict"] = "confirmed"
        table.loc[self.contradictions.name.unique(), "verdict"] = "contradiction"
        for column, values in (("turnover", layouts), ("lower_bound", bounds)):
            table[column] = pd.Series(list(map(values.get, self.names)), table.index, dtype=object)
        table["gap"] = np.array(list(map(gap, table.turnover, table.lower_bound)), dtype=float)
        table["rules"] = runs.groupby("name").rules.max() if runs.rules.any() else ""
        urgency = {"contradiction": 0, "open": 1, "unconfirmed": 2, "confirmed": 3}
        return table.sort_values("verdict", key=lambda v: v.map(urgency), kind="stable").rename_axis(
            "instance"
        )

    @cached_property
    def contradictions(self) -> pd.DataFrame:
        return self.runs[self.runs.ending <= Ending.CONFLICT]

    @cached_property
    def crashes(self) -> pd.DataFrame:
        return self.runs[self.runs.ending == Ending.ERROR]
