"""The reader of certificates. It yields their steps, and judges only whether those are well formed.

docs/reference/certificates.md defines the format.
"""

import gzip
import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from ...instances import InputError, Instance

Pair = tuple[int, int]
#: Whatever the reader's user makes of a row.
R = TypeVar("R")

#: A certificate may refer to so many of its latest rows.
WINDOW = 1 << 17
_NO_CYCLE = "a cycle needs three or more different machines of the block"


class Rejected(Exception):
    """The certificate does not prove its layout optimal. The message says where and why.

    Examples
    --------
    >>> from looplayout import read, solve
    >>> from looplayout.compare import check_certificate
    >>> _ = solve("article", certificate="article.proof")
    >>> try:
    ...     check_certificate(read("routes-8-1"), "article.proof")
    ... except Rejected as reason:
    ...     print("another instance" in str(reason))
    True
    """


def require(holds: bool, reason: str) -> None:
    if not holds:
        raise Rejected(reason)


class BranchStep(NamedTuple):
    node: int
    #: The first child has the pair in this order, and the second has it reversed.
    pair: Pair
    children: Pair


class VoidStep(NamedTuple):
    node: int


@dataclass
class BoundStep(Generic[R]):
    node: int
    scale: int
    #: Each row with its multiplier.
    rows: list[tuple[int, R]]
    #: The pairs that it puts in order. With none, it closes the node.
    fixed: list[Pair]


class Lines:
    """The certificate, read a line at a time."""

    def __init__(self, lines: Iterator[bytes]) -> None:
        self.lines, self.number = lines, 0

    def read(self, *expected: str) -> tuple[str, str]:
        """The next line's first word, which must be one of those expected, and the rest of it."""
        line, self.number = next(self.lines, b""), self.number + 1
        require(line.endswith(b"\n") or line == b"end", "the file is cut short")
        word, _, rest = line.decode().strip().partition(" ")
        if word not in expected:
            hint = ": a branch is missing" if "branch" in expected and word in ("block", "end") else ""
            raise Rejected(f"found {word[:40]!r} in place of {' or '.join(map(repr, expected))}{hint}")
        return word, rest


@contextmanager
def opened(instance: Instance, path: str | Path) -> Iterator["Certificate"]:
    """A rejection inside the block gets the file's name, and the number of the latest line."""
    try:
        with open(path, "rb") as file, gzip.open(file) if file.peek(2)[:2] == b"\x1f\x8b" else file as plain:
            lines = Lines(iter(plain))
            try:
                yield Certificate(instance, lines)
                return
            except Rejected as reason:
                cause = str(reason)
            except InputError:
                raise
            except (ValueError, TypeError, EOFError, RecursionError, gzip.BadGzipFile, zlib.error) as error:
                cause = f"the file is damaged or cut short: {error}"
    except OSError as error:
        raise InputError(f"{path}: cannot read the certificate: {error.strerror}") from None
    raise Rejected(f"{path}, line {lines.number}: {cause}")


class Certificate:
    """Its head is read at once. Machines have the certificate's numbers, in its `instance` too."""

    def __init__(self, instance: Instance, lines: Lines) -> None:
        self.lines, version = lines, lines.read("looplayout-certificate")[1]
        known = version in ("1", "2", "3")
        require(known, f"the format is version {version[:20]}, and this checker reads 1 to 3")
        same = lines.read("instance")[1] == instance.fingerprint
        require(same, "the certificate is for another instance: the labels, flows or rules differ")
        labels = json.loads(lines.read("machines")[1])
        require(sorted(labels) == sorted(instance.labels[1:]), "the machines are not those of the instance")
        number = {label: station for station, label in enumerate(instance.labels)}
        #: The number that the given instance has for each machine.
        self.station = [0, *map(number.__getitem__, labels)]
        self.instance = replace(instance, parts=()).renumbered(self.station[1:])
        self.layout = [int(word) for word in lines.read("layout")[1].split()]
        is_whole = sorted(self.layout) == list(range(1, len(self.station)))
        require(is_whole, "the layout does not list each machine once")
        broken = self.instance.rules.broken(self.layout, self.instance.labels)
        require(not broken, f"the layout breaks a rule: {'; '.join(broken)}")
        self.penalty = int(lines.read("penalty")[1]) if version == "3" else None

    def blocks(self, allowed: list[int]) -> Iterator[list[int]]:
        """The machines of each block. Its `BlockSteps` must be gone through before the next is asked for."""
        unused = set(allowed)
        while (line := self.lines.read("block", "end"))[0] == "block":
            machines = [int(word) for word in line[1].split()]
            require(
                len(machines) == len(unused.intersection(machines)), "a machine is unknown or listed again"
            )
            unused.difference_update(machines)
            yield machines
        require(not any(line.strip() for line in self.lines.lines), "something follows the end")


class BlockSteps(Generic[R]):
    """The steps of one block, until none of its nodes is open."""

    def __init__(
        self,
        lines: Lines,
        machines: list[int],
        cycles_row: Callable[[list[list[int]]], R],
        side_row: Callable[[str, int], R],
    ) -> None:
        """The two functions make a row: of some cycles, and of one side of a fixed machine."""
        self.lines, self.machines, self.cycles_row, self.side_row = lines, set(machines), cycles_row, side_row
        self.rows: dict[int, R] = {}
        self.latest_row = 0

    def __iter__(self) -> Iterator[BranchStep | VoidStep | BoundStep[R]]:
        waiting, branches = {0: None}, 0  # A set that knows which was opened last.
        while waiting:
            word, rest = self.lines.read("node", "bound", "branch", "void")
            if word == "node":
                require(int(rest) in waiting, f"node {rest} is not open")
                node = int(rest)
                word, rest = self.lines.read("bound", "branch", "void")
            else:
                node = next(reversed(waiting))
            del waiting[node]
            if word == "branch":
                (pair,), branches = self._pairs(rest), branches + 1
                waiting[2 * branches] = waiting[2 * branches - 1] = None
                yield BranchStep(node, pair, (2 * branches - 1, 2 * branches))
            elif word == "void":
                yield VoidStep(node)
            else:
                bound = self._bound(node, int(rest))
                if bound.fixed:
                    waiting[node] = None
                yield bound

    def _bound(self, node: int, scale: int) -> BoundStep[R]:
        require(scale > 0, "the scale must be positive")
        used, times = [], 1
        while True:
            word, rest = self.lines.read("cycles", "rows", "before", "after", "times", "leaf", "fix")
            first, _, others = rest.partition(" ")
            if word == "cycles":
                self.latest_row += 1
                self.rows[self.latest_row] = self.cycles_row(self._cycles(others))
                self.rows.pop(self.latest_row - WINDOW, None)
                used.append((times * int(first), self.rows[self.latest_row]))
            elif word == "rows":
                numbers = list(map(int, rest.split()))
                named = list(accumulate(numbers[::2]))
                require(self.rows.keys() >= set(named), "a row is named that is not among the latest")
                used += [(times * m, self.rows[k]) for k, m in zip(named, numbers[1::2], strict=True)]
            elif word in ("before", "after"):
                used.append((times * int(first), self.side_row(word, int(others))))
            elif word == "times":
                times = int(rest)
            else:
                require(all(multiplier >= 0 for multiplier, _ in used), "a multiplier is negative")
                return BoundStep(node, scale, used, self._pairs(rest) if word == "fix" else [])

    def _cycles(self, text: str) -> list[list[int]]:
        cycles = []
        for words in map(str.split, text.split("/")):
            cycle = [int(word) for word in words if word.isdigit()]
            require(2 < len(cycle) == len(self.machines.intersection(cycle)), _NO_CYCLE)
            cycles.append(cycle)
            for edit in words[len(cycle) :]:
                letter, cycle = "abcABC".index(edit[0]), cycle.copy()
                cycle[letter % 3] = machine = int(edit[1:])
                a, b, c = cycle = cycle[::-1] if letter > 2 else cycle
                if machine not in self.machines or a == b or b == c or c == a:
                    raise Rejected(_NO_CYCLE)
                cycles.append(cycle)
        return cycles

    def _pairs(self, text: str) -> list[Pair]:
        numbers = [int(word) for word in text.split()]
        pairs = list(zip(numbers[::2], numbers[1::2], strict=True))
        sound = self.machines.issuperset(numbers) and all(a != b for a, b in pairs)
        require(bool(pairs) and sound, "expected pairs of two different machines of the block")
        return pairs
