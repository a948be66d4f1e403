"""Read what a program prints, as it comes, in bounded memory."""

import re
import shlex
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

from ....instances import Progress
from .inputs import Inputs

#: So much output that says nothing new is taken for endless.
CHATTER_MB = 100
_KEYWORD_LINE = re.compile(rb"\n[ \t]*(?:order|bound|optimal)\b[^\n]*")
_WORD = re.compile(r"""["]([^"]*)"(?!\S)|'([^']*)'(?!\S)|(\S+)""")
_NUMBER = re.compile(r"[-+]?(?:\d{1,99}\.?\d{0,99}|\.\d{1,99})([eE][-+]?\d{1,3})?")


class Unreadable(Exception):
    """The program has printed something that ends its run."""


class Output:
    """The last order, the best bound and any claim of an optimum, from lines that start with a keyword."""

    def __init__(self, inputs: Inputs, report: Callable[[Progress], None]) -> None:
        self.order: tuple[int, ...] | None = None
        self.bound: Fraction | None = None
        self.optimal = False
        self._inputs, self._report, self._instance = inputs, report, inputs.instance
        self._numbers = {label: number for number, label in enumerate(self._instance.labels)}
        self._longest = 2**20 + 8 * sum(len(label) + 3 for label in self._numbers)
        self._unfinished, self._chatter = b"", 0

    def feed(self, chunk: bytes) -> None:
        """Take the whole lines. One that lacks its end may yet be cut short by a kill."""
        whole, _, self._unfinished = (self._unfinished + chunk.replace(b"\r", b"\n")).rpartition(b"\n")
        if whole:
            self._chatter += len(whole) + 1 - self._take(whole)
        elif not self._unfinished:
            self._chatter += len(chunk)
        if len(self._unfinished) > self._longest:
            self._chatter += len(self._unfinished)
            self._unfinished = b"#"
        if self._chatter > CHATTER_MB * 2**20:
            raise Unreadable(f"printed {CHATTER_MB} MB that held no answer, and was stopped")

    def missing(self) -> str:
        wrote = "wrote no order of all the machines to {output}, " if "output" in self._inputs.values else ""
        return f"{wrote}printed no line such as 'order 3 1 2'"

    def _take(self, lines: bytes) -> int:
        """Read some lines, and say how many of their bytes told something."""
        found = _KEYWORD_LINE.findall(b"\n" + lines)
        told = sum(len(line) for line in reversed(dict.fromkeys(reversed(found))) if self._line(line))
        if told:
            self._report(Progress(self.order, self.bound))  # type: ignore[arg-type]
        return told

    def _line(self, raw: bytes) -> bool:
        """A line that only starts like one of ours, as 'order of search: depth first' does, is a log's."""
        line = raw.decode(errors="replace").strip()
        keyword, rest = (*line.split(maxsplit=1), "")[:2]
        numeric = re.match(r"[-+.]?\d", rest)
        try:
            if line == "optimal":
                self.optimal = True
            elif keyword == "bound" and numeric:
                self._raise_bound(rest)
            elif keyword == "order" and self._inputs.program.numbered and (numeric or not rest):
                self.order = self._numbered(rest)
            elif (
                keyword == "order" and not self._inputs.program.numbered and (numeric or self._labelled(rest))
            ):
                self.order = self._layout(self._words(rest))
            else:
                return False
        except ValueError as error:
            raise Unreadable(f"printed {line[:80]!r}: {error}") from None
        return True

    def _numbered(self, rest: str) -> tuple[int, ...]:
        try:
            order = tuple(map(int, rest.replace(",", " ").split()))
        except ValueError:
            raise ValueError("the machines are whole numbers from 1") from None
        if sorted(order) == list(range(self._instance.machines)):  # Most programs count from 0.
            return tuple(machine + 1 for machine in order)
        return order + tuple(sorted(set(self._inputs.unseen).difference(order)))

    def take_file(self, text: str) -> None:
        """Take from the program's own file the last run of numbers that lists each machine once."""
        machines = self._instance.machines
        for run in reversed(re.findall(r"(?<![\w.])\d+(?:[ \t,\r\n]+\d+(?![\w.]))*", text)):
            numbers = list(map(int, re.findall(r"\d{1,18}", run)))
            if order := _last_permutation(numbers, machines):
                self.order = order
                self._report(Progress(order))
                return

    def _words(self, text: str) -> list[str]:
        """The labels of a line. A quote may enclose a label with spaces, or be part of one, as in O'Neil."""
        enclosed = [a or b or c for a, b, c in re.findall(_WORD, text)]
        for words in (text.split(), enclosed):
            if all(word in self._numbers for word in words):
                return words
        with suppress(ValueError):
            return shlex.split(text)
        return enclosed

    def _labelled(self, rest: str) -> bool:
        return rest[:1] in ("'", '"') or any(word in self._numbers for word in rest.split()[:1])

    def _raise_bound(self, text: str) -> None:
        if not (number := _NUMBER.fullmatch(text)):
            raise ValueError("a bound is one number")
        bound = self._inputs.bound(Decimal(text), exponent=bool(number[1]))
        self.bound = bound if self.bound is None else max(bound, self.bound)

    def _layout(self, labels: list[str]) -> tuple[int, ...]:
        if strangers := [label for label in labels if label not in self._numbers]:
            raise ValueError(f"no machine is called {strangers[0][:40]!r}")
        return tuple(map(self._numbers.__getitem__, labels[labels[:1] == [self._instance.labels[0]] :]))


def _last_permutation(numbers: list[int], machines: int) -> tuple[int, ...]:
    """The last stretch that is a permutation, counted from 0 or from 1, as the numbers of the machines."""
    sums = [0, *accumulate(numbers)]
    for start in range(len(numbers) - machines, -1, -1):
        first, rest = divmod(sums[start + machines] - sums[start] - machines * (machines - 1) // 2, machines)
        if first in (0, 1) and not rest:
            stretch = numbers[start : start + machines]
            if sorted(stretch) == list(range(first, first + machines)):
                return tuple(number + 1 - first for number in stretch)
    return ()


class PaceOutput(Output):
    """One label a line, once. A line that starts with `c` or `#` is a comment, unless it is a label."""

    def __init__(self, inputs: Inputs, report: Callable[[Progress], None]) -> None:
        super().__init__(inputs, report)
        self._listed: list[int] = []

    def missing(self) -> str:
        return f"printed {len(self._listed)} of the {self._instance.machines} machines"

    def _take(self, lines: bytes) -> int:
        for line in re.findall(r"\S[^\n]*", lines.decode(errors="replace")):
            if (machine := self._numbers.get(line.rstrip())) is None:
                if line[0] != "#" and line[:2].rstrip() != "c":
                    raise Unreadable(f"printed {line[:80]!r}, which is no machine's label")
            elif self.order is not None:
                self.order = None
                raise Unreadable(f"printed more lines than the {self._instance.machines} machines")
            elif machine or self._listed:
                self._listed.append(machine)
                self.order = tuple(self._listed) if len(self._listed) == self._instance.machines else None
        return 0
