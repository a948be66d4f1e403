"""`check`, and the public front of a layout, which can draw and save itself."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, cast

from .._support.files import check_extension, write_file
from ..instances import Instance, read
from ..instances.readers.layouts import Labels
from .floor import Arrangement
from .inputs.lengths import Length, Lengths
from .inputs.survey import survey
from .inputs.what_if import Names, WhatIf
from .placement import CopyShare, Flow, Gain, Move, Placement

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["CopyShare", "Flow", "Gain", "Layout", "Move", "check"]


class Layout(Placement):
    """A layout of an instance, costed exactly and in the input's units. `check` makes one.

    Attributes
    ----------
    order
        The machines' labels from the store onward, with `-` for an empty bay.
    turnover
        The flow that runs backward.
    current
        Today's layout, if one was given.
    length
        The conveyor's length, if one was given.

    Examples
    --------
    >>> layout = check("article", "3,6,2,1,5,4", current="1,2,3,4,5,6")
    >>> int(layout.turnover), len(layout.moves)
    (1298, 5)
    """

    def plot(
        self, path: str | os.PathLike[str] | None = None, *, caption: str = "", arrows: int | None = None
    ) -> "Figure | None":
        """Draw the loop, beside today's if there is one.

        The picture is saved as SVG, PNG or PDF, by the ending of `path`. Without a path, the matplotlib
        figure is returned. `caption` goes under the title, and `arrows` is the most flows to draw each way.
        """
        from .drawing.loop import draw_loop  # matplotlib is slow to import.

        return draw_loop(self, path, caption, arrows)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the layout as a CSV file that `check` takes for an order."""
        from .documents.layout_csv import layout_csv

        check_extension(path, ".csv")
        write_file(path, layout_csv(self))


def check(
    source: Any,
    order: Labels,
    *,
    current: Labels | None = None,
    length: Length | None = None,
    lengths: Lengths | None = None,
    keep: str | Iterable[str] = (),
    floor: str | os.PathLike[str] | None = None,
    max_laps: int | None = None,
    copies: Mapping[str, int] | Names = (),
    reverse: bool = False,
    add: Names = (),
    remove: Names = (),
) -> Layout:
    """Cost a layout, and compare it with today's.

    Parameters
    ----------
    source
        An `Instance`, or anything that `read` takes.
    order
        The machines' labels from the store onward: a sequence, one text such as `"A,B,C"`, or the path of
        a layout file. It may name machines that no part visits, and `-` for an empty bay.
    current
        Today's layout, in any of those forms.
    length
        The conveyor's length, as in `60` or `"60m"`.
    lengths
        The length of each machine: a mapping by label, or the path of a table of `machine,length`.
    keep
        Machines that must stay where they stand today. One that does not is among the `broken_rules`.
    floor
        The path of one sheet for `current`, `lengths` and `keep`, with a row for each machine or gap.
    max_laps
        The most laps that a part may need. One that needs more is among the `broken_rules`.
    copies
        How many there are of some machines, as in `{"Lathe": 2}`. A layout lists each copy.
    reverse, add, remove
        Whether today's belt runs the other way, and the machines that come to today's floor and leave it.

    Returns
    -------
    Layout
        The layout, costed in exact fractions.

    Examples
    --------
    >>> int(check("article", "3,6,2,1,5,4").turnover)
    1298
    """
    instance = source if isinstance(source, Instance) else read(source)
    what_if = WhatIf(max_laps, (), copies, reverse, add, remove)
    surveyed = survey(
        instance, current, order, floor_file=floor, length=length, lengths=lengths, keep=keep, what_if=what_if
    )
    return Layout.on(*cast(Arrangement, surveyed.layout))
