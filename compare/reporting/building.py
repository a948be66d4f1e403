"""Put a report together, and write it out."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ..._support.canvas import FORMATS as PICTURES
from ..._support.files import PAGE_EXTENSIONS, File, check_extension, writable, write_file
from ..._support.garbage_collection import collector_paused
from ..._support.tables import Table
from ...instances import InputError
from ..results.known import known_values, with_known
from ..results.quality import checked_measure, run_qualities
from . import markup
from .cautions import cautions, licence_notice
from .comparison import Comparison
from .conclusions import answer, scope
from .loading import Results, counted, load, tabulate
from .tables import tables

SHIFT_S = 0.01
TITLE = "Solver comparison"
_MARKUPS = {"tex": markup.latex, "md": markup.markdown}
_FORMATS = (*PICTURES, *_MARKUPS)
_TERMINAL_ROWS = {"contradictions": 10, "solvers": 100, "quality": 100, "unfinished": 100}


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
) -> Report:
    """Check results against each other, and sum them up.

    Parameters
    ----------
    results
        One or several result files, or a DataFrame from `compare`.
    html
        Where to write the page.
    export, formats
        A folder for the figures and tables, and which of svg, pdf, png, tex and md to write. By default all.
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
    shown = checked_measure(measure)
    if not 0 <= shift < math.inf:
        raise InputError(f"the shift must be zero or more seconds, not {shift}")
    wanted = _formats(formats, export)
    if html is not None and writable(html).suffix.lower() == ".csv":
        raise InputError(f"{html}: the page would take a result file's place; give it a name ending in .html")
    if html is not None:
        check_extension(html, *PAGE_EXTENSIONS)
    rows = load(results)
    unmatched: list[str] = []
    if known is not None:
        values, unmatched = known_values(known, rows)
        rows = [with_known(row, values) for row in rows]
    runs = tabulate(kept := counted(rows))
    qualities = run_qualities(kept, runs.name.tolist(), runs.series.tolist(), shown)
    comparison = Comparison(runs, shift, baseline, shown, qualities)
    warnings = [*cautions(runs, dropped=len(rows) - len(runs)), *unmatched]
    found, notice = tables(comparison), licence_notice(runs)

    contents: dict[Path, bytes] = {}
    pictures = [format for format in wanted if format in PICTURES]
    if html is not None or pictures:
        from .page import page, plots
        from .plot_style import encoded, house_style

        with house_style() as caught:
            drawn = plots(comparison, [traces] if isinstance(traces, str) else list(traces), notice)
            if html is not None:
                contents[Path(html)] = page(comparison, title, warnings, found, drawn)
            for plot in drawn:
                contents |= {
                    Path(export or "", f"{plot.name}.{f}"): encoded(plot.figure, f) for f in pictures
                }
        if {"png", "pdf"} & set(pictures) and any("missing from" in str(w.message) for w in caught):
            warnings.append(
                "The font of the PNG and PDF figures lacks some letters of the labels; SVG has all."
            )
    for table in found.values():
        for format in _MARKUPS.keys() & wanted:
            contents[Path(export or "", f"{table.name}.{format}")] = _MARKUPS[format](table, notice).encode()
    _write(contents, export)

    return Report(
        agree=comparison.contradictions.empty,
        crashes=len(comparison.crashes),
        fastest=comparison.fastest,
        warnings=tuple(warnings),
        files=tuple(contents),
        solvers=comparison.solvers,
        instances=comparison.instances,
        summary=_summary(comparison, found),
    )


def _formats(formats: str | Iterable[str] | None, export: File | None) -> Sequence[str]:
    asked = [formats] if isinstance(formats, str) else formats or ()
    named = [name.strip(" .").lower() for item in asked for name in item.split(",")]
    named = [{"latex": "tex", "markdown": "md"}.get(name, name) for name in named]
    if unknown := [name for name in named if name not in _FORMATS]:
        raise InputError(f"no export format is called {unknown[0]!r}; the formats are {', '.join(_FORMATS)}")
    if export is None:
        if named:
            raise InputError("a format needs a folder to export to: give --export FOLDER")
        return ()
    if Path(export).exists() and not Path(export).is_dir():
        raise InputError(f"{export}: cannot export there: it is not a folder")
    return named or _FORMATS


def _write(contents: dict[Path, bytes], folder: File | None) -> None:
    if folder is not None:
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from None
    for path, content in contents.items():
        write_file(path, content)


def _summary(comparison: Comparison, found: dict[str, Table]) -> str:
    def wrapped(text: str) -> list[str]:
        return textwrap.wrap(text, 100, subsequent_indent="  ", break_on_hyphens=False)

    lines = [f"{scope(comparison)}.", ""]
    for finding in answer(comparison):
        lines += wrapped(f"{finding.question} {finding.headline}. {finding.detail}")
    for name, most in _TERMINAL_ROWS.items():
        if name in found:
            lines += ["", *markup.plain(found[name], most)]
    return "\n".join([*lines, "", *textwrap.wrap(found["solvers"].note, 100, break_on_hyphens=False)])
