"""Solvers against each other: every pair, and the baseline against the best of a team."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from ..._support.formatting import printable
from ..._support.tables import Cell, Column, Table
from ...instances import InputError
from ..labels import solver_name
from .columns import count_column, signed_column, word_column
from .comparison import Comparison
from .loading import Ending
from .statistics import CONFIDENCE, Floats, holm, speed_ratio, wilcoxon

#: Two proofs tie unless one takes more than so many times as long. Timings are no steadier than that.
TIE = 1.05


def duels(comparison: Comparison) -> pd.DataFrame:
    """A line for each pair of solvers with a time on some instance. The wins are those of the first."""
    lines = []
    for solver, rival in combinations(comparison.ranked, 2):
        leads, clear = _leads(comparison, solver, rival)
        if len(leads):
            wins, losses = int((clear & (leads > 0)).sum()), int((clear & (leads < 0)).sum())
            lines.append(
                [solver, rival, len(leads), wins, len(leads) - wins - losses, losses, wilcoxon(leads)]
            )
    table = pd.DataFrame(lines, columns=["solver", "rival", "instances", "wins", "ties", "losses", "p_value"])
    return table.assign(p_holm=holm(table.p_value.to_numpy(float)))


def _leads(comparison: Comparison, solver: str, rival: str) -> tuple[Floats, np.ndarray]:
    """The logarithm of the rival's time over the solver's where both have one, and whether that is no tie."""
    times, others = comparison.capped_times(solver, rival)
    both = ~np.isnan(times + others)
    stopped, other_stopped = (
        (comparison.endings[name] == Ending.LIMIT).to_numpy()[both] for name in (solver, rival)
    )
    leads = np.log(others[both] / times[both])
    # Whoever timed out may need any time, and so is never known to be the faster.
    leads[(stopped & (leads > 0)) | (other_stopped & (leads < 0))] = 0
    return leads, stopped | other_stopped | (abs(leads) > math.log(TIE))


def _p_column(head: str, values: pd.Series, significant: float = 0) -> Column:
    cells = [
        Cell("") if math.isnan(p) else Cell(f"{p:.2g}", p, "best" if p < significant else "") for p in values
    ]
    return Column(head, cells)


def duel_table(lines: pd.DataFrame) -> Table:
    columns = [
        word_column("Solver", lines.solver),
        word_column("Against", lines.rival),
        *(count_column(word.capitalize(), lines[word], "0") for word in ("wins", "ties", "losses")),
        _p_column("p", lines.p_value),
        _p_column("p after Holm", lines.p_holm, 1 - CONFIDENCE),
    ]
    note = (
        "Each pair is compared on the instances where both have a time. A proof beats a time-out. Two "
        f"time-outs tie, and so do two proofs within {TIE - 1:.0%} of each other. p is from Wilcoxon's "
        "two-sided signed-rank test on the logarithms of the time ratios. There a time-out counts as its "
        "limit, two time-outs or equal times are dropped as zeros, and close times keep their small ranks. "
        "Holm's correction is over all the pairs of this table."
    )
    return Table("Wins, ties and losses", columns, "pairs", note, keys=2, data=lines)


def team_table(comparison: Comparison, teams: Sequence[Sequence[str]]) -> Table:
    """For all instances and for each family, how many times as long as the baseline each team takes."""
    baseline, family = comparison.baseline, comparison.traits.family
    if not teams or baseline is None:
        return Table("", [])
    lines = [("all", np.ones(len(family), bool))]
    if family.nunique() > 1:
        lines += [(name, (family == name).to_numpy()) for name in family.unique()]
    columns = [word_column("Family", (name for name, _ in lines))]
    columns.append(count_column("Instances", pd.Series([chosen.sum() for _, chosen in lines])))
    own, own_stopped = comparison.times[baseline].to_numpy(), comparison.limits[baseline].notna().to_numpy()
    for team in teams:
        members = [solver for name in team for solver in _members(comparison, name)]
        best, proof = (
            grid[members].min(axis=1).to_numpy() for grid in (comparison.times, comparison.proof_times)
        )
        ratios, signs = [], []
        for _, chosen in lines:
            both = chosen & ~np.isnan(own + best)
            ratios.append(speed_ratio(best[both], own[both], comparison.shift).value)
            above, below = bool((best != proof)[both].any()), bool(own_stopped[both].any())
            signs.append("≈" if above and below else "≥" if above else "≤" if below else "")
        columns.append(signed_column(printable(", ".join(team)), pd.Series(ratios), signs))
    note = (
        f"The time ratio to {printable(baseline)} of a solver that is always as fast as the fastest of "
        f"those named, with a shift of {comparison.shift:g} s. ≥, ≤ and ≈ mark the figures that hold a "
        "time-out."
    )
    return Table(f"The best of several solvers against {printable(baseline)}", columns, "best-of", note)


def _members(comparison: Comparison, name: str) -> list[str]:
    """A name without options stands for all the settings of that solver."""
    found = [solver for solver in comparison.series if name in (solver, solver_name(solver))]
    return found or [comparison.named(name, "the solver")]


def scattered(comparison: Comparison, asked: Sequence[str]) -> list[str]:
    """The two solvers of the scatter plot: by default the baseline and the best of the others."""
    if len(asked) == 1 and asked[0] not in comparison.series:
        text = asked[0]
        splits = [[text[:at].strip(), text[at + 1 :].strip()] for at, sign in enumerate(text) if sign == ","]
        asked = next((split for split in splits if set(split) <= set(comparison.series)), asked)
    chosen = [comparison.named(solver, "the solver") for solver in asked]
    if len(set(chosen)) < len(chosen):
        raise InputError(f"a scatter plot needs two solvers, not {chosen[0]} twice")
    others = [
        solver for solver in (comparison.baseline, *comparison.ranked) if solver and solver not in chosen
    ]
    return [*list(dict.fromkeys(others))[: 2 - len(chosen)], *chosen]
