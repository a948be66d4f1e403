"""What a program is given, and how its numbers map back to the instance."""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np

from ....instances import Instance, Unavailable
from ...program import Program
from ..protocol import Limits

#: `{time_limit}` where there is none. Its milliseconds still fit a 32-bit integer.
_NO_LIMIT_S = 2_000_000


class Inputs:
    """Writes the files that the command names, in `folder`. `values` fills its placeholders."""

    def __init__(self, program: Program, instance: Instance, limits: Limits, folder: Path) -> None:
        self.program, self.instance = program, instance
        seconds = f"{limits.time_limit or _NO_LIMIT_S:f}".rstrip("0").rstrip(".")
        self.values = {"time_limit": seconds, "seed": str(limits.seed), "threads": str(limits.threads)}
        #: The machines that the program cannot know of, which cost nothing wherever they stand.
        self.unseen: list[int] = []
        if program.pace or "input" in program.placeholders:
            self.values["input"] = self._own_file()
        if not program.numbered:
            return
        # Paying -c when j precedes i is paying c when i precedes j, less c in every layout.
        inner = instance.flows[1:, 1:]
        negative = np.minimum(inner, 0)
        matrix = inner - negative - negative.T
        self._constant = int(instance.flows[1:, 0].sum()) + int(negative.sum())
        for name, suffix, lines in (("lolib", "lop", _lolib), ("edges", "edges", _edges)):
            if name in program.placeholders:
                self.values[name] = str(folder / f"instance.{suffix}")
                with open(self.values[name], "w", encoding="ascii", newline="\n") as file:
                    file.writelines(lines(matrix))
        if "lolib" not in program.placeholders:
            self.unseen = (np.flatnonzero(~(matrix.any(0) | matrix.any(1))) + 1).tolist()

    def _own_file(self) -> str:
        if not self.instance.file:
            raise Unavailable("the instance comes from no file; give the program {lolib} or {edges}")
        if not (path := Path(self.program.folder, self.instance.file)).is_file():
            raise Unavailable(f"there is no file {path} here to give to the program")
        return str(path)

    def cost(self, order: tuple[int, ...]) -> Fraction:
        """What a layout costs in the problem that the program was given, in the units of `flows`."""
        instance = self.instance
        return (
            Fraction(instance.cost(order))
            if self.program.numbered
            else instance.turnover(order) / instance.unit
        )

    def bound(self, printed: Decimal, exponent: bool) -> Fraction:
        """A bound for what the program was given, as one in the units of `flows`."""
        value, instance = Fraction(printed), self.instance
        if exponent:  # C++ prints six digits, rounded to the nearest and so perhaps upward.
            value -= Fraction(10) ** (printed.adjusted() + 1 - max(6, len(printed.as_tuple().digits))) / 2
        if self.program.numbered:
            return Fraction(_rounded_up(value) + self._constant)
        step = instance.original_unit if instance.rounded else instance.unit
        return _rounded_up(value / step) * step / instance.unit


def _rounded_up(bound: Fraction) -> int:
    """Costs are whole, so a bound may be rounded up; but not for what may be floating-point noise."""
    return max(math.floor(bound), math.ceil(bound - Fraction(1, 1000) - abs(bound) / 10**6))


def _lolib(matrix: np.ndarray) -> Iterator[str]:
    yield f"{len(matrix)}\n"
    for row in matrix:
        yield " ".join(map(str, row.tolist())) + "\n"


def _edges(matrix: np.ndarray) -> Iterator[str]:
    for source, row in enumerate(matrix, 1):
        yield "".join(f"{source} {target} {flow}\n" for target, flow in enumerate(row.tolist(), 1) if flow)
