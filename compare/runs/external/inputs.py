"""What a program is given, and how its numbers map back to the instance."""

import gzip
import math
import shutil
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np

from ...._support.limits import MAX_DENSE_MACHINES
from ....instances import Instance, TooLarge, Unavailable
from ....instances.networks.sparse import SparseNetwork
from ...program import Program
from ..protocol import Limits

#: `{time_limit}` where there is none. Its milliseconds still fit a 32-bit integer.
_NO_LIMIT_S = 2_000_000
_LINES_AT_ONCE = 100_000


class Inputs:
    """Writes the files that the command names, in `folder`. `values` fills its placeholders."""

    def __init__(self, program: Program, instance: Instance, limits: Limits, folder: Path) -> None:
        self.program, self.instance = program, instance
        seconds = f"{limits.time_limit or _NO_LIMIT_S:f}".rstrip("0").rstrip(".")
        self.values = {"time_limit": seconds, "seed": str(limits.seed), "threads": str(limits.threads)}
        #: The machines that the program cannot know of, which cost nothing wherever they stand.
        self.unseen: list[int] = []
        if program.pace or "input" in program.placeholders:
            self.values["input"] = self._own_file(folder)
        if "output" in program.placeholders:
            self.values["output"] = str(folder / "output.txt")
        if not program.numbered:
            return
        # Paying -c when j precedes i is paying c when i precedes j, less c in every layout.
        if "lolib" in program.placeholders and instance.machines > MAX_DENSE_MACHINES:
            raise TooLarge(
                f"{{lolib}} is a matrix, of up to {MAX_DENSE_MACHINES:,} machines, "
                f"and this has {instance.machines:,}; {{input}} needs none, nor {{edges}} of a graph"
            )
        tails, heads, sizes = arcs = instance.network.arcs()
        self._constant = int(sizes[heads == 0].sum())
        tails, heads, sizes = arcs.where((tails > 0) & (heads > 0))
        self._constant += int(sizes[sizes < 0].sum())
        ends = np.where(sizes < 0, heads, tails), np.where(sizes < 0, tails, heads)
        network = SparseNetwork(len(instance.labels), *ends, abs(sizes))
        for name, suffix, lines in (("lolib", "lop", _lolib), ("edges", "edges", _edges)):
            if name in program.placeholders:
                self.values[name] = str(folder / f"instance.{suffix}")
                with open(self.values[name], "w", encoding="ascii", newline="\n") as file:
                    file.writelines(lines(network))
        if "lolib" not in program.placeholders:
            self.unseen = np.flatnonzero(network.idle())[1:].tolist()

    def _own_file(self, folder: Path) -> str:
        if not self.instance.file:
            raise Unavailable("the instance comes from no file; give the program {lolib} or {edges}")
        if not (path := Path(self.program.folder, self.instance.file)).is_file():
            raise Unavailable(f"there is no file {path} here to give to the program")
        with path.open("rb") as file:
            if file.read(2) != b"\x1f\x8b":
                return str(path)
        plain = folder / path.name.removesuffix(".gz")
        with gzip.open(path) as packed, plain.open("wb") as file:
            shutil.copyfileobj(packed, file)
        return str(plain)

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


def _lolib(network: SparseNetwork) -> Iterator[str]:
    yield f"{network.stations - 1}\n"
    for row in network.matrix[1:, 1:]:
        yield " ".join(map(str, row.tolist())) + "\n"


def _edges(network: SparseNetwork) -> Iterator[str]:
    for first in range(0, len(network.sizes), _LINES_AT_ONCE):
        columns = (column[first : first + _LINES_AT_ONCE].tolist() for column in network.arcs())
        yield "".join(map("{} {} {}\n".format, *columns))
