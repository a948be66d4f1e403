"""A layout that can be drawn and saved, and `check`, which makes one."""

import os
from fractions import Fraction
from typing import Any

from ..instances import InputError, Instance, read
from ..instances.files import write_file
from ..instances.layouts import Labels, layout_csv, parse_layout
from ..instances.numbers import exact
from .costing import Costing, Flow, Gain

__all__ = ["Flow", "Gain", "Layout", "check"]


class Layout(Costing):
    """A layout of an instance, costed exactly and in the input's units. `check` makes one."""

    def plot(self, path: str | os.PathLike[str], *, caption: str = "") -> None:
        """Draw the loop as SVG, PNG or PDF, by the path's ending. The caption goes under the turnover."""
        from .drawing import draw_loop  # matplotlib is slow to import.

        draw_loop(self, path, caption)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the layout as a CSV file that `check` takes for an order."""
        current = self.current.numbers if self.current else None
        write_file(path, layout_csv(self.instance, self.numbers, current))


def check(
    source: Any, order: Labels, *, current: Labels | None = None, length: float | Fraction | str | None = None
) -> Layout:
    """Cost a layout, and compare it with the `current` one.

    `source` is an `Instance` or anything that `read` takes. A layout is the machines' labels from the
    store onward: a sequence, one text such as `"A,B,C"`, or the path of a saved layout.
    """
    instance = source if isinstance(source, Instance) else read(source)
    numbers = parse_layout(instance, order)
    return Layout(
        instance,
        tuple(instance.labels[machine] for machine in numbers),
        instance.turnover(numbers),
        None if current is None else check(instance, current, length=length),
        None if length is None else conveyor_length(length),
    )


def conveyor_length(length: float | Fraction | str) -> Fraction:
    try:
        if 1e-100 < float(length) < 1e100:
            return exact(length)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"the conveyor's length must be a positive number such as 42.5, not {str(length)!r}")
