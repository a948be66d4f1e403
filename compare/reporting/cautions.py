"""What a reader must know before trusting, or publishing, the times."""

from collections.abc import Iterator

import pandas as pd

from ..._support.formatting import count, printable
from ..built_in import UNPUBLISHABLE
from ..labels import solver_name
from ..results.naming import some, unequal_starts
from ..results.row import STARVED
from .loading import Ending


def licence_notice(runs: pd.DataFrame) -> str:
    """Empty, unless the report holds the time of a solver whose licence forbids publishing it."""
    timed = {solver_name(solver) for solver in runs.solver[runs.ending < Ending.TOO_LARGE].unique()}
    owners = sorted({owner for solver, owner in UNPUBLISHABLE.items() if solver in timed})
    if not owners:
        return ""
    forbid = "licence forbids" if len(owners) == 1 else "licences forbid"
    return (
        f"This report holds timings of {' and '.join(owners)}, whose {forbid} publishing benchmark results."
    )


def setup(runs: pd.DataFrame) -> dict[str, list[str]]:
    """The different settings under which the solvers ran."""
    ran = runs[runs.ending < Ending.TOO_LARGE]
    processors = ran[["cpu", "cores"]].drop_duplicates().fillna({"cores": 0}).itertuples(index=False)

    def limits(column: str, unit: str) -> list[str]:
        values = ran[column].drop_duplicates().sort_values()
        return ["none" if pd.isna(value) else f"{value:,.8g} {unit}" for value in values]

    found = {
        "hardware": [f"{cpu} ({count(int(cores), 'core')})" if cores else cpu for cpu, cores in processors],
        "hosts": ran.host.unique().tolist(),
        "time limits": limits("time_limit_s", "s"),
        "memory limits": limits("memory_limit_mb", "MB"),
        "thread counts": [str(threads) for threads in sorted(ran.threads.unique())],
        "software versions": ran.software.unique().tolist(),
    }
    for solver, own in ran.groupby("solver", sort=False):
        found[f"versions of {printable(solver)}"] = own.solver_version.unique().tolist()
        found[f"code and files of {printable(solver)}"] = list(
            dict.fromkeys(map(", ".join, own.dependencies))
        )
    return {what: [value for value in values if value] for what, values in found.items()}


def cautions(runs: pd.DataFrame, dropped: int) -> Iterator[str]:
    if notice := licence_notice(runs):
        yield notice
    if len(starved := runs[runs.starved]):
        where = some(starved.series + " on " + starved.name)
        yield f"Starved of CPU time: {count(len(starved), 'run')} {STARVED}: {where}."
    if len(skipped := runs[runs.ending == Ending.SKIPPED]):
        yield (
            f"Skipped after time-outs: {count(len(skipped), 'run')} of {some(skipped.series)}. "
            "They are in no mean, ratio or test, which favours the solver that skipped them."
        )
    if unequal := unequal_starts(runs[["series", "start"]].drop_duplicates().itertuples(index=False)):
        yield unequal
    for what, values in setup(runs).items():
        if len(values) > 1 and what != "hosts":
            yield f"The results mix {what}, so times may not compare: {some(f'[{v}]' for v in values)}."
    contents = runs.groupby("instance", sort=False).instance_id.nunique()
    if len(clashes := contents.index[contents > 1]):
        yield f"Instances with one name and different content are kept apart: {some(clashes)}."
    named = runs[runs.instance_id != ""]
    aliased = named[named.groupby("instance_id").instance.transform("nunique") > 1]
    if len(aliased):
        yield f"Some instances have the same content under different names: {some(aliased.instance)}."
    if dropped:
        yield f"Left out: {count(dropped, 'row')} given twice, or replaced by a rerun."


def other_hardware(new: pd.DataFrame, old: pd.DataFrame) -> Iterator[str]:
    """What may have changed the times between two sets of results, other than the code."""
    now, before = setup(new), setup(old)
    for what in ("hardware", "thread counts"):
        if set(now[what]) != set(before[what]):
            yield f"The old results have other {what}, so times may not compare: {some(before[what])}."
    if old.starved.any():
        yield f"Among the old results, {count(int(old.starved.sum()), 'run')} {STARVED}."
