"""A text file for each run: what ran, what it printed, its progress, and how it ended."""

import hashlib
import logging
import re
from collections.abc import Iterator
from pathlib import Path

from ..._support.files import File, write_file
from ...instances import InputError
from ..results.csv_cells import cell_text
from ..results.row import COLUMNS, Row

log = logging.getLogger(__name__)

#: The most letters of a name that go into the name of a file.
_LONGEST_NAME = 80
#: These have a section of their own, or can change when later runs are judged.
_LEFT_OUT = ("trace", "verdict", "reason", "format_version")


class RunLogs:
    def __init__(self, folder: File) -> None:
        self._folder, self._failed = Path(folder), False
        if self._folder.exists() and not self._folder.is_dir():
            raise InputError(f"{folder}: cannot keep the logs there: it is not a folder")

    def write(self, row: Row, printed: str) -> None:
        """A log that cannot be written does not end the campaign, as its row is saved."""
        repeat = f".repeat-{row.repeat}" if row.repeat else ""
        place = self._folder / f"{_file_name(row.instance)}.{row.instance_id[:6]}"
        try:
            place.mkdir(parents=True, exist_ok=True)
            text = "\n".join(_lines(row, printed)) + "\n"
            write_file(place / f"{_file_name(row.solver)}{repeat}.log", text.encode(errors="replace"))
        except (OSError, InputError) as error:
            if not self._failed:
                log.warning("some logs are missing from %s: %s", self._folder, error)
            self._failed = True


def _file_name(name: str) -> str:
    """A name that every system allows. One that loses more than a colon gets a hash, to keep it apart."""
    wanted = name.replace(":", ",", 1)
    plain = re.sub(r"[^A-Za-z0-9_.=,+-]|^[.]", "_", wanted)[:_LONGEST_NAME]
    if plain == wanted:
        return plain
    return f"{plain}.{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:6]}"


def _lines(row: Row, printed: str) -> Iterator[str]:
    for column in COLUMNS:
        if column not in _LEFT_OUT and getattr(row, column) not in (None, "", ()):
            yield f"{column}: {cell_text(getattr(row, column))}"
    if row.trace:
        yield from ("", "Progress, as seconds, turnover and lower bound:")
        for point in row.trace:
            yield "  ".join("-" if figure is None else f"{figure:.15g}" for figure in point)
    yield ""
    yield f"The solver printed:\n{printed.rstrip()}" if printed.strip() else "The solver printed nothing."
