"""An assessed layout that can be drawn, and saved as a workbook or a page."""

import os
from dataclasses import dataclass

from .assessment import Assessment
from .curve import Point
from .layout import Layout
from .workbook import save_workbook

__all__ = ["Advice", "Point"]


@dataclass(frozen=True, kw_only=True)
class Advice(Assessment):
    """What `advise` gives. `arrows` is the most flows to draw in each direction."""

    layout: Layout

    def plot(self, path: str | os.PathLike[str], *, arrows: int | None = None) -> None:
        """Draw before and after, and the curve if there is one, as SVG, PNG or PDF."""
        from .drawing import draw_loop  # matplotlib is slow to import.

        draw_loop(self.layout, path, self.caption, arrows, self)

    def save_workbook(self, path: str | os.PathLike[str]) -> None:
        """Write an .xlsx file with the layout, the moves, the laps, the backward flows and the curve."""
        save_workbook(self, path)

    def save_page(self, path: str | os.PathLike[str], *, arrows: int | None = None) -> None:
        """Write one HTML page that opens offline."""
        from .page import save_page

        save_page(self, path, arrows)
