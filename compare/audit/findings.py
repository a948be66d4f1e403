"""What an audit found."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..._support.files import check_extension, write_file
from ..results.csv_cells import cell_text
from .counterexample import DECREASES, FORMAT_VERSION, INEXACT, INVALID, Counterexample

if TYPE_CHECKING:
    from pandas import DataFrame

SEARCH_COLUMNS = ["instance", "machines", "bound", "condition", "compiled", "outcome", "nodes", "cpu_s"]


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The tables and counterexamples of an audit."""

    #: A row for each instance, bound and depth.
    depths: "DataFrame"
    #: A row for each run of the article's search.
    searches: "DataFrame"
    #: A row for each instance: the nodes checked, and whether the condition keeps its optimal layout.
    instances: "DataFrame"
    #: One for each claim that each bound fails.
    counterexamples: tuple[Counterexample, ...]
    #: Failures of the oracle or of the necessary condition.
    faults: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def claims(self) -> "DataFrame":
        """For each bound, the nodes checked and how many of them fail each of the three claims."""
        return self.depths.groupby("bound", sort=False)[["nodes", INVALID, DECREASES, INEXACT]].sum()

    @property
    def ok(self) -> bool:
        """Whether no bound is invalid and nothing is at fault. A valid bound may decrease, or be inexact."""
        return not self.faults and not self.depths[INVALID].any()

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """Write `depths`."""
        _write(self.depths, path)

    def write_search_csv(self, path: str | os.PathLike[str]) -> None:
        """Write `searches`."""
        _write(self.searches, path)


def _write(frame: "DataFrame", path: str | os.PathLike[str]) -> None:
    check_extension(path, ".csv")
    labels = {column: frame[column].map(cell_text) for column in ("instance", "bound")}
    text = frame.assign(**labels, format_version=FORMAT_VERSION).to_csv(index=False, lineterminator="\n")
    write_file(path, text.encode(errors="replace"))
