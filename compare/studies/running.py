"""Run a study: its race, its audit and its report, into one folder."""

import logging
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..._support.files import File, make_folder, write_file
from ..._support.formatting import count
from ..._support.terminal import paragraph
from ...instances import InputError
from ..audit import Audit
from ..audit.text import failures
from ..campaigns.campaign import Campaign, RunPlan
from ..campaigns.ledger import OnProgress
from ..reporting import Report, markup
from ..reporting.analysis import Analysis, Appendix
from ..reporting.building import published
from ..reporting.loading import load
from ..reporting.request import Request
from ..results.files import to_frame
from ..results.row import Row
from . import audits
from .outlook import longest_seconds, outlook
from .study_file import StudyFile, read_study

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

#: In `paper/`, this lists the files that the study wrote there, so that it can remove outdated ones.
_LISTING = ".written"


@dataclass(frozen=True, eq=False)
class Study:
    """What `study` did, or in a dry run would do. Printing it gives the summary.

    Attributes
    ----------
    runs, left, longest_s
        The runs that the file describes, those that were still to do, and the sum of their time limits.
    results, report, audit
        The DataFrame of those runs, their `Report`, and the `Audit`. Each is None if there is none.
    faults
        A sentence for each contradiction, crash and invalid bound.

    Examples
    --------
    >>> study("article", dry_run=True).results is None
    True
    """

    runs: int
    left: int
    longest_s: float
    summary: str = field(repr=False)
    results: "pd.DataFrame | None" = field(default=None, repr=False)
    report: Report | None = field(default=None, repr=False)
    audit: Audit | None = field(default=None, repr=False)
    faults: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.summary


def study(
    file: File,
    folder: File | None = None,
    *,
    dry_run: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    rerun_timeouts: bool = False,
    rerun_errors: bool = False,
    mix: bool = False,
    on_progress: OnProgress | None = None,
) -> Study:
    """Run the study that a TOML file describes. Only the runs that the folder lacks are done.

    Parameters
    ----------
    file
        A study file, or `"article"` for the bundled study of the article's method.
    folder
        It gets `results.csv`, `report.html`, `paper/`, `logs/` and a copy of the file.
    dry_run
        Whether only to check the file and count the runs. That needs no folder, and writes nothing.
    jobs, scheduler, rerun_timeouts, rerun_errors, mix, on_progress
        As for `compare`. They go before what the file says.

    Returns
    -------
    Study
        The results, the report and the audit.

    Raises
    ------
    InputError
        If the file has a mistake. Nothing has then been run or written.
    CampaignInterrupted
        On Ctrl-C during the race.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("small.toml").write_text('solvers = ["dp"]\\n[[instances]]\\nfiles = "article"')
    >>> study("small.toml", "small").results.turnover.tolist()
    [1298]
    """
    place = None if folder is None else Path(folder)
    if place is None and not dry_run:
        raise InputError("a study needs a folder for its results: give -o FOLDER")
    if place and place.exists() and not place.is_dir():
        raise InputError(f"{place}: cannot put a study there: it is not a folder")
    if jobs is not None and jobs < 1:
        raise InputError("jobs must be at least 1")
    described = read_study(file)
    given = {"jobs": jobs, "scheduler": scheduler, "mix": mix}
    given |= {"rerun_timeouts": rerun_timeouts, "rerun_errors": rerun_errors}
    campaign = replace(described.campaign, **{key: value for key, value in given.items() if value})  # type: ignore[arg-type]
    if place:
        campaign = replace(campaign, csv=place / "results.csv", logs=place / "logs")
    if dry_run or place is None:
        plan = campaign.preview()
        return Study(
            len(plan.jobs),
            len(plan.left),
            longest_seconds(plan),
            outlook(campaign, plan, described.audit, place),
        )
    make_folder(place)
    rows, plan = _race(described, campaign, place, on_progress)
    return _concluded(described, place, rows, plan)


def _race(
    described: StudyFile, campaign: Campaign, place: Path, on_progress: OnProgress | None
) -> tuple[list[Row], RunPlan]:
    """The rows that the file describes, in its order. The copy is made once the old results are accepted."""

    def keep_copy() -> None:
        if (copy := place / described.path.name).resolve() != described.path.resolve():
            write_file(copy, described.content)

    def progress(done: int, total: int, row: Row | None) -> None:
        if row is None:
            keep_copy()
        if on_progress:
            on_progress(done, total, row)

    if not campaign.entrants:
        keep_copy()
        return [], campaign.preview()
    every, plan = campaign.run(progress)
    by_key = {row.run_key: row for row in every}
    rows = [by_key[job.key] for job in plan.jobs]
    if others := len(every) - len(rows):
        log.warning(
            "%s keeps %s that the study no longer has, and the report leaves out",
            campaign.csv,
            count(others, "row"),
        )
    return rows, plan


def _concluded(described: StudyFile, place: Path, rows: list[Row], plan: RunPlan) -> Study:
    written: list[Path] = []
    lines: list[str] = []
    faults: list[str] = []
    paper, appendix = place / "paper", Appendix()
    audit = made = None
    if described.audit:
        try:
            audit = described.audit.run(place)
        except InputError as error:
            if not rows:
                raise
            log.warning("the audit failed: %s", error)  # The race is still worth its report.
            faults.append(f"The audit failed: {error}")
    if audit:
        appendix = audits.appendix(audit)
        written += audit.export(paper, described.formats)
        faults += failures(audit)
    if rows:
        analysis = Analysis(
            rows, _request(described, plan), None, load(described.against) if described.against else ()
        )
        made = published(
            analysis, place / "report.html", paper, described.formats, described.against, appendix
        )
        written, lines = [*written, *made.files], [made.summary]
        faults += made.faults
    _remove_outdated(paper, written)
    for table in appendix.tables:
        if table.name in ("bound-claims", "bound-roots"):
            lines += ["", *markup.plain(table, len(table.rows))]
    for finding in appendix.findings:
        lines += ["", *paragraph(f"{finding.question} {finding.headline}. {finding.detail}", "  ")]
    summary, results = "\n".join(lines).lstrip("\n"), to_frame(rows) if rows else None
    return Study(
        len(plan.jobs), len(plan.left), longest_seconds(plan), summary, results, made, audit, tuple(faults)
    )


def _request(described: StudyFile, plan: RunPlan) -> Request:
    """What to show, with the solvers under the labels that their rows have."""
    labels = {
        own.label: used.label for own, used in zip(described.campaign.entrants, plan.entrants, strict=True)
    }
    request = described.request
    return replace(
        request,
        baseline=labels.get(request.baseline or ""),
        scatter=[labels[label] for label in request.scatter],
        best_of=[[labels.get(name, name) for name in team] for team in request.best_of],
    )


def _remove_outdated(paper: Path, written: Iterable[Path]) -> None:
    """A table of contradictions that are gone must not stay beside the new tables."""
    names, before = {path.name for path in written if path.parent == paper}, set[str]()
    with suppress(OSError, ValueError):
        before = set((paper / _LISTING).read_text("utf-8").splitlines())
    for path in paper.iterdir():
        if path.name in before - names:
            path.unlink()
    write_file(paper / _LISTING, "".join(f"{name}\n" for name in sorted(names)).encode())
