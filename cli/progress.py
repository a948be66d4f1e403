"""The progress of `solve`: first the solver's, and then that of the search over moves."""

import shutil
import sys

from .._support.formatting import count, percent, readable, share_text, time_range
from ..compare.answer import Answer
from ..compare.results.row import Row
from .printing import note

#: A search that ends sooner shows no progress.
_QUIET_S = 0.5


class ProgressLine:
    """A terminal gets one line that changes. A log gets a line for news, further and further apart."""

    def __init__(self) -> None:
        self._live, self._due, self._last = sys.stderr.isatty(), _QUIET_S, ""
        self._solver_s = 0.0

    def solver(self, row: Row) -> None:
        best = "-" if row.turnover is None else readable(row.turnover)
        bound = "-" if row.lower_bound is None else readable(row.lower_bound, down=True)
        text = f"best {best}  bound {bound}  gap {'-' if row.gap is None else percent(row.gap)}"
        text += f"  {count(row.nodes, 'node')}" if row.nodes else ""
        self._solver_s = row.seconds
        if isinstance(row, Answer):
            self._solver_s -= row.earlier_s
            if row.estimate:
                done, *left = row.estimate
                text += f"  {share_text(done)} done, {time_range(*left)} left"
        self._show(self._solver_s, row.seconds, text)

    def moves(self, seconds: float, text: str) -> None:
        self._show(self._solver_s + seconds, self._solver_s + seconds, text)

    def close(self) -> None:
        if self._live and self._last:
            note("\r\x1b[K", end="")

    def _show(self, run_s: float, shown_s: float, text: str) -> None:
        """The seconds that are shown count the earlier runs on a checkpoint too."""
        live = self._live
        if run_s >= self._due and (live or text != self._last):
            line = f"{shown_s:6.1f} s  {text}"
            if live:  # A line that wraps could not be written over.
                line = line[: shutil.get_terminal_size().columns - 1]
            note(f"\r{line}\x1b[K" if live else line, end="" if live else "\n")
            self._due, self._last = 0.0 if live else 1.1 * run_s + 1, text
