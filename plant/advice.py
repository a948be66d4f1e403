"""The public front of an assessment, which can draw and save itself."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .assessment import Assessment, CopySaving
from .curve import Alternative, Point
from .layout import Layout
from .planning.plan import Stage, Step
from .regret import Scenario
from .wording import sentences

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Advice", "Alternative", "CopySaving", "Point", "Scenario", "Stage", "Step"]


@dataclass(frozen=True, kw_only=True)
class Advice(Assessment):
    """What `advise` returns. Bounds and savings are in what was minimised: turnover, or transport work.

    `Advice(layout=check(...))` gives a layout of your own the same page and workbook.

    Attributes
    ----------
    layout
        The advised `Layout`, with its moves and its saving.
    proven
        Whether no layout that keeps the rules and `max_moves` is better. With costs, better means a
        greater net benefit.
    status
        The same in words, with who proved it or why nobody did.
    lower_bound, net_benefit_bound
        No such layout has less than the first, or a greater net benefit than the second.
    fewest_proven
        Whether no layout as good moves fewer machines. None if that was not looked into.
    plan, stages
        Each `Step` in an order that riggers can follow, and the same steps in `Stage`s.
    curve
        A `Point` for each budget of moves, up to the one that gives the whole saving.
    alternatives
        With costs and a curve, an `Alternative` for each investment.
    optima, optima_complete
        The optimal layouts that were listed, and whether there are no others.
    max_laps, worst_regret, worst_case_bound
        The laps of the worst part, and the regret in the worst scenario. Where one of them was minimised, no
        layout has less than the bound.
    scenarios, copies, copy_savings
        A `Scenario` for each demand, a `CopyShare` for each copy, and a `CopySaving` for each machine.

    Examples
    --------
    >>> from looplayout import advise
    >>> advice = advise("article", current="1,2,3,4,5,6", move_cost=100, unit_cost=1, periods=2)
    >>> advice.proven, advice.net_benefit > 0
    (True, True)
    """

    layout: Layout
    optima: tuple[Layout, ...] = field(default=(), repr=False)

    @property
    def caption(self) -> str:
        """The status in a few words."""
        return sentences.caption(self)

    def plot(
        self, path: str | os.PathLike[str] | None = None, *, arrows: int | None = None
    ) -> "Figure | None":
        """Draw before and after, and the curve if there is one. The parameters are as for `Layout.plot`."""
        from .drawing.loop import draw_loop  # matplotlib is slow to import.

        return draw_loop(self.layout, path, self.caption, arrows, self)

    def save_workbook(self, path: str | os.PathLike[str]) -> None:
        """Write an .xlsx file with the plan, the layout, today's floor and the other tables."""
        from .documents.workbook import save_workbook

        save_workbook(self, path)

    def save_page(self, path: str | os.PathLike[str], *, arrows: int | None = None) -> None:
        """Write one HTML page that opens offline. `arrows` is the most flows to draw each way."""
        from .documents.advice_page import save_page

        save_page(self, path, arrows)
