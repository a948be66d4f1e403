"""A layout with all that is to be said for it: what is proven, what each move buys, and whether it pays."""

import os
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from .curve import Point, highlight
from .layout import Layout

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Advice", "Point"]

Objective = Literal["turnover", "distance"]


@dataclass(frozen=True, kw_only=True)
class Advice:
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
    curve
        A `Point` for each budget of moves, up to the one that gives the whole saving.
    optima, optima_complete
        The optimal layouts that were listed, and whether there are no others.

    Examples
    --------
    >>> from looplayout import advise
    >>> advice = advise("article", current="1,2,3,4,5,6", move_cost=100, unit_cost=1, periods=2)
    >>> advice.proven, advice.net_benefit > 0
    (True, True)
    """

    layout: Layout
    objective: Objective = "turnover"
    max_moves: int | None = None
    proven: bool = False
    status: str = ""
    lower_bound: Fraction | None = None
    fewest_proven: bool | None = None
    curve: tuple[Point, ...] = field(default=(), repr=False)
    net_benefit_bound: Fraction | None = None
    optima: tuple[Layout, ...] = field(default=(), repr=False)
    optima_complete: bool | None = None
    #: Whether the optimum is unique. None if that is not known.
    unique: bool | None = None

    @property
    def measure(self) -> str:
        """The name of what was minimised."""
        return "transport work" if self.objective == "distance" else "turnover"

    def value(self, layout: Layout) -> Fraction:
        """A layout's turnover or transport work, whichever was minimised."""
        return layout.work if self.objective == "distance" else layout.turnover

    @property
    def gap(self) -> float | None:
        """How far the layout may be from the best, as a share. None without a bound."""
        value, bound = self.net_benefit, self.net_benefit_bound
        if value is None:
            value, bound = self.value(self.layout), self.lower_bound
        if bound is None:
            return None
        return 0.0 if value == bound else float(abs(value - bound) / max(abs(value), abs(bound)))

    @property
    def investment(self) -> Fraction | None:
        """What the moves cost. Like the next three, it is None unless costs were given."""
        costs = self.layout.floor.costs
        return sum((costs.moves[machine] for machine in self.layout.moved), Fraction()) if costs else None

    @property
    def saving_per_period(self) -> Fraction | None:
        """The money that the layout saves in each period."""
        costs, today = self.layout.floor.costs, self.layout.current
        return costs.unit_cost * (self.value(today) - self.value(self.layout)) if costs and today else None

    @property
    def net_benefit(self) -> Fraction | None:
        """The saving over all the periods, less the investment."""
        costs = self.layout.floor.costs
        return costs.periods * (self.saving_per_period or 0) - (self.investment or 0) if costs else None

    @property
    def payback_periods(self) -> Fraction | None:
        """The periods that the saving takes to repay the investment. None also if nothing is saved."""
        saving = self.saving_per_period
        return (self.investment or 0) / saving if saving and saving > 0 else None

    @property
    def marked_point(self) -> Point | None:
        """The point of the curve to stress. With costs, it has as many moves as are advised."""
        return highlight(self.curve, len(self.layout.moved) if self.layout.floor.costs else self.max_moves)

    @property
    def caption(self) -> str:
        """The status in a few words."""
        from .wording.sentences import caption

        return caption(self)

    def plot(
        self, path: str | os.PathLike[str] | None = None, *, arrows: int | None = None
    ) -> "Figure | None":
        """Draw before and after, and the curve if there is one. The parameters are as for `Layout.plot`."""
        from .drawing.loop import draw_loop  # matplotlib is slow to import.

        return draw_loop(self.layout, path, self.caption, arrows, self)

    def save_workbook(self, path: str | os.PathLike[str]) -> None:
        """Write an .xlsx file with the layout, the moves, the laps, the backward flows and the curve."""
        from .documents.workbook import save_workbook

        save_workbook(self, path)

    def save_page(self, path: str | os.PathLike[str], *, arrows: int | None = None) -> None:
        """Write one HTML page that opens offline. `arrows` is the most flows to draw each way."""
        from .documents.advice_page import save_page

        save_page(self, path, arrows)
