"""The files in which `solve` and `check` save a layout."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from .._support.canvas import check_size, picture_format
from ..instances import InputError, Instance
from ..plant.advice import Advice
from .outputs import check_outputs, write_all
from .printing import note


@dataclass(frozen=True)
class AdviceFiles:
    plot: Path | None
    csv: Path | None
    xlsx: Path | None
    html: Path | None = None
    arrows: int | None = None

    def check(self, inputs: Iterable[Any], others: Mapping[str, Path | None]) -> None:
        """Refuse a name that will not do, before any time is spent. `others` are more outputs, by option."""
        if self.csv and self.csv.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"):
            better = self.csv.with_suffix(".xlsx")
            raise InputError(f"{self.csv}: --csv writes plain text; for a workbook, use --xlsx {better}")
        named = {"--plot": self.plot, "--csv": self.csv, "--xlsx": self.xlsx, "--html": self.html}
        check_outputs({**named, **others}, inputs)
        if self.plot:
            picture_format(self.plot)
        if self.xlsx:
            from ..plant.documents.workbook import check_workbook

            check_workbook(self.xlsx)

    def check_size(self, instance: Instance) -> None:
        for drawn in filter(None, (self.plot, self.html)):
            check_size(instance.machines, drawn)

    def write(self, advice: Advice | None) -> None:
        if advice:
            write_all(
                (self.csv, advice.layout.save),
                (self.xlsx, advice.save_workbook),
                (self.plot, partial(advice.plot, arrows=self.arrows)),
                (self.html, partial(advice.save_page, arrows=self.arrows)),
            )
        elif self.plot or self.csv or self.xlsx or self.html:
            note("With no layout, there is nothing to save or draw.")
