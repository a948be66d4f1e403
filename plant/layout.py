"""A layout that can be drawn and saved, and `check`, which makes one."""

import os
from collections.abc import Sequence
from typing import Any

from ..instances import Instance, read
from ..instances.files import write_file
from ..instances.layouts import Labels, layout_csv, parse_layout
from .conveyor import Conveyor
from .costing import Costing, Flow, Gain, Move
from .lengths import Length, Lengths, read_conveyor

__all__ = ["Flow", "Gain", "Layout", "Move", "check"]


class Layout(Costing):
    """A layout of an instance, costed exactly and in the input's units. `check` makes one."""

    def plot(self, path: str | os.PathLike[str], *, caption: str = "", arrows: int | None = None) -> None:
        """Draw the loop as SVG, PNG or PDF, by the path's ending, beside the current one if there is one.

        The caption goes under the title. `arrows` is the most flows to draw in each direction.
        """
        from .drawing import draw_loop  # matplotlib is slow to import.

        draw_loop(self, path, caption, arrows)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the layout as a CSV file that `check` takes for an order."""
        current = self.current.numbers if self.current else None
        write_file(path, layout_csv(self.instance, self.numbers, current))


def check(
    source: Any,
    order: Labels,
    *,
    current: Labels | None = None,
    length: Length | None = None,
    lengths: Lengths | None = None,
) -> Layout:
    """Cost a layout, and compare it with the `current` one.

    `source` is an `Instance` or anything that `read` takes. A layout is the machines' labels from the
    store onward: a sequence, one text such as `"A,B,C"`, or the path of a saved layout. `length` is the
    conveyor's, as in `60` or `"60m"`, and `lengths` gives the machines theirs, by label or in a file.
    """
    instance = source if isinstance(source, Instance) else read(source)
    numbers = parse_layout(instance, order)
    today = None if current is None else parse_layout(instance, current)
    return costed(instance, numbers, today, read_conveyor(instance, length, lengths))


def costed(
    instance: Instance, order: Sequence[int], current: Sequence[int] | None, conveyor: Conveyor | None
) -> Layout:
    return Layout(
        instance,
        tuple(instance.labels[machine] for machine in order),
        instance.turnover(order),
        None if current is None else costed(instance, current, None, conveyor),
        None if conveyor is None else conveyor.length,
        conveyor,
    )
