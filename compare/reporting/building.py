"""Put a report together, and write it out."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ..._support.canvas import FORMATS as PICTURES
from ..._support.files import PAGE_EXTENSIONS, File, check_extension, writable
from ..._support.garbage_collection import collector_paused
from ..._support.terminal import paragraph
from ...instances import InputError
from . import markup
from .analysis import Analysis, Appendix
from .conclusions import scope
from .exporting import checked_formats, table_files, write_files
from .groups import BOLD
from .loading import Results, load
from .request import SHIFT_S, TITLE, requested

#: The screen shows so many rows of a table, or of these tables so many.
_MOST_ROWS = 100
_SCREEN_ROWS = {"contradictions": 10, "changes": 30, "growth": 30, "overtaking": 30, "pairs": 30}
#: The screen has the small print of these tables, and of the groups.
_SCREEN_NOTES = ("solvers", "best-of", "changes", "growth", "overtaking", "pairs")
_NO_APPENDIX = Appendix()


@dataclass(frozen=True, eq=False)
class Report:
    """What the results say. Printing it gives the summary. `report` makes one.

    Examples
    --------
    >>> from looplayout.compare import compare
    >>> report(compare("article", ["dp"])).solvers.loc["dp", "mean_deviation"].item()
    0.0
    """

    #: Whether no run contradicts another, or a known value.
    agree: bool
    #: The number of runs whose solver crashed.
    crashes: int
    #: The solver with the best times, or None if none has a proof.
    fastest: str | None
    warnings: tuple[str, ...]
    #: The files that were written.
    files: tuple[Path, ...]
    #: One line a solver, the fastest first, and then the virtual best.
    solvers: pd.DataFrame = field(repr=False)
    #: One line an instance, contradictions first.
    instances: pd.DataFrame = field(repr=False)
    summary: str = field(repr=False)
    #: One line a group. It has the first metric under each solver's label, and then the counts.
    grouped: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    #: One line for each family and solver, and one for each family and pair whose lead changes hands.
    growth: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    overtaking: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    #: One line for each pair of solvers.
    pairs: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    #: One line for each instance and solver that changed, or None without `against`.
    changes: pd.DataFrame | None = field(default=None, repr=False)
    #: A sentence for each run that is contradicted or crashed.
    faults: tuple[str, ...] = field(default=(), repr=False)

    def __str__(self) -> str:
        return self.summary


@collector_paused()
def report(
    results: Results,
    *,
    html: File | None = None,
    export: File | None = None,
    formats: str | Iterable[str] | None = None,
    known: File | None = None,
    shift: float = SHIFT_S,
    baseline: str | None = None,
    traces: str | Iterable[str] = (),
    title: str = TITLE,
    measure: str = "turnover",
    by: str | Iterable[str] | None = None,
    metric: str | Iterable[str] | None = None,
    scatter: str | Iterable[str] | None = None,
    best_of: Iterable[str | Iterable[str]] = (),
    against: Results | None = None,
) -> Report:
    """Check results against each other, and sum them up.

    Parameters
    ----------
    results
        One or several result files, or a DataFrame from `compare`.
    html
        Where to write the page.
    export, formats
        A folder for the figures and tables, and which of svg, pdf, png, tex, md and csv to write, if not all.
    known
        A CSV file of published values.
    shift
        The shift of the geometric means, in seconds.
    baseline
        The solver that ratios are taken against. By default it is the fastest.
    traces
        The instances whose incumbent and bound are drawn. By default they are the four hardest.
    title
        The page's heading.
    measure
        `"turnover"`, or `"forward-flow"`, which the literature maximises.
    by, metric
        What to group the instances by, and which of time, nodes, root-gap, gap and memory to give for each
        group. By default that is the time, by family and machines.
    scatter
        The two solvers of the scatter plot. By default they are the baseline and the best of the others.
    best_of
        Lists of solvers. The best of each list on each instance is set against the baseline.
    against
        Older results. The report lists what got faster, slower, newly proven or lost since.

    Returns
    -------
    Report
        The conclusions, the tables as DataFrames, and the files that were written.

    Examples
    --------
    >>> from looplayout.compare import compare
    >>> report(compare("article", ["dp", "bnb-article"])).agree
    True
    """
    request = requested(
        shift=shift,
        baseline=baseline,
        traces=traces,
        title=title,
        measure=measure,
        by=by,
        metric=metric,
        scatter=scatter,
        best_of=best_of,
    )
    wanted = checked_formats(formats, export)
    if html is not None and writable(html).suffix.lower() == ".csv":
        raise InputError(f"{html}: the page would take a result file's place; give it a name ending in .html")
    if html is not None:
        check_extension(html, *PAGE_EXTENSIONS)
    sources = [_listed(given) for given in (results, against, known)]
    analysis = Analysis(load(sources[0]), request, known, () if against is None else load(sources[1]))
    read = [
        item
        for given in sources
        if isinstance(given, list)
        for item in given
        if isinstance(item, str | os.PathLike)
    ]
    return published(analysis, html, export, wanted, inputs=read)


def _listed(given: Results | None) -> Any:
    if isinstance(given, pd.DataFrame):
        return given
    return [given] if isinstance(given, str | os.PathLike) else list(given or ())


def published(
    analysis: Analysis,
    html: File | None,
    export: File | None,
    formats: Sequence[str],
    inputs: Iterable[File] = (),
    appendix: Appendix = _NO_APPENDIX,
) -> Report:
    """Write the page and the files for a paper, none of which may take the place of the `inputs`."""
    contents: dict[Path, bytes] = {}
    warnings, pictures = list(analysis.warnings), [format for format in formats if format in PICTURES]
    if html is not None or pictures:
        from .page import page, plots
        from .plot_style import encoded, house_style

        with house_style() as caught:
            drawn = plots(analysis)
            if html is not None:
                contents[Path(html)] = page(analysis, drawn, appendix)
            for plot in drawn:
                contents |= {
                    Path(export or "", f"{plot.name}.{f}"): encoded(plot.figure, f) for f in pictures
                }
        if {"png", "pdf"} & set(pictures) and any("missing from" in str(w.message) for w in caught):
            warnings.append(
                "The font of the PNG and PDF figures lacks some letters of the labels; SVG has all."
            )
    contents |= table_files(analysis.tables.values(), formats, export or "", analysis.notice)
    write_files(contents, export, inputs)
    comparison = analysis.comparison
    return Report(
        agree=comparison.contradictions.empty,
        crashes=len(comparison.crashes),
        fastest=comparison.fastest,
        warnings=tuple(warnings),
        files=tuple(contents),
        solvers=comparison.solvers,
        instances=comparison.instances,
        summary=_summary(analysis),
        grouped=analysis.groups.frame(analysis.request.metrics[0]),
        growth=analysis.growth,
        overtaking=analysis.overtakings,
        pairs=analysis.pairs,
        changes=analysis.changes and analysis.changes.frame,
        faults=tuple(_faults(analysis)),
    )


def _faults(analysis: Analysis) -> Iterator[str]:
    for row in analysis.tables["contradictions"].texts() if "contradictions" in analysis.tables else ():
        instance, solver, *_, why = row
        yield f"{solver} on {instance}: {why}"


def _summary(analysis: Analysis) -> str:
    lines = [*paragraph(f"{scope(analysis.comparison)}."), ""]
    for finding in analysis.findings:
        lines += paragraph(f"{finding.question} {finding.headline}. {finding.detail}", "  ")
    for table in analysis.summing_up():
        grouped = table.name.startswith("grouped")
        if grouped and not analysis.request.shows_groups:
            continue
        most = len(table.rows) if grouped else _SCREEN_ROWS.get(table.name, _MOST_ROWS)
        lines += ["", *markup.plain(table, most)]
        if grouped or table.name in _SCREEN_NOTES:
            lines += ["", *paragraph(table.note.replace(BOLD, ""))]
    return "\n".join(lines)
