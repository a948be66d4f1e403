"""The checker of certificates. docs/certificates.md defines the format and argues why it proves.

It trusts the instance and nothing else, uses only Python's integers, and holds one path of the tree.
"""

import gzip
import json
import math
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise
from pathlib import Path

from ..instances import InputError, Instance

__all__ = ["Proof", "Rejected", "check_certificate"]

Pair = tuple[int, int]
#: For each machine of a block, the bits of the machines that are settled to stand after it.
Later = dict[int, int]


class Rejected(Exception):
    """The certificate does not prove its layout optimal. The message says where and why."""


@dataclass(frozen=True)
class Proof:
    """A layout that is proven optimal, and the number of leaves that it took."""

    order: tuple[int, ...]
    turnover: Fraction
    leaves: int


class _Lines:
    """The certificate, read a line at a time."""

    def __init__(self, lines: Iterator[bytes]) -> None:
        self.lines, self.number = lines, 0

    def read(self, *expected: str) -> tuple[str, str]:
        """The next line's first word, which must be one of those expected, and the rest of it."""
        line, self.number = next(self.lines, b""), self.number + 1
        _require(line.endswith(b"\n") or line == b"end", "the file is cut short")
        word, _, rest = line.decode().strip().partition(" ")
        if word not in expected:
            hint = ": a branch is missing" if "branch" in expected and word in ("block", "end") else ""
            raise Rejected(f"found {word[:40]!r} in place of {' or '.join(map(repr, expected))}{hint}")
        return word, rest


def check_certificate(instance: Instance, path: str | Path) -> Proof:
    """Verify that the certificate proves a layout of this instance optimal, or raise `Rejected`."""
    try:
        with open(path, "rb") as file, gzip.open(file) if file.peek(2)[:2] == b"\x1f\x8b" else file as plain:
            lines = _Lines(iter(plain))
            try:
                return _check(instance, lines)
            except Rejected as reason:
                cause = str(reason)
            except (ValueError, TypeError, EOFError, RecursionError, gzip.BadGzipFile, zlib.error) as error:
                cause = f"the file is damaged or cut short: {error}"
    except OSError as error:
        raise InputError(f"{path}: cannot read the certificate: {error.strerror}") from None
    raise Rejected(f"{path}, line {lines.number}: {cause}")


def _require(holds: bool, reason: str) -> None:
    if not holds:
        raise Rejected(reason)


def _check(instance: Instance, lines: _Lines) -> Proof:
    version = lines.read("looplayout-certificate")[1]
    _require(version == "1", f"the format is version {version[:20]}, and this checker reads version 1")
    same = lines.read("instance")[1] == instance.fingerprint
    _require(same, "the certificate is for another instance: the labels, flows or rules differ")
    labels = json.loads(lines.read("machines")[1])
    _require(sorted(labels) == sorted(instance.labels[1:]), "the machines are not those of the instance")
    station = [0, *map(instance.labels.index, labels)]
    instance = instance.renumbered(station[1:])
    layout = [int(word) for word in lines.read("layout")[1].split()]
    _require(sorted(layout) == list(range(1, len(station))), "the layout does not list each machine once")
    broken = instance.rules.broken(layout, instance.labels)
    _require(not broken, f"the layout breaks a rule: {'; '.join(broken)}")

    # Beyond what a pair costs either way round, a layout pays the net flows that run backward.
    flows = (instance.flows if instance.original is None else instance.original).tolist()
    backward = {(b, a) for a, b in combinations(layout, 2) if flows[b][a] > flows[a][b]}
    unused, leaves = set(layout), 0
    while (line := lines.read("block", "end"))[0] == "block":
        machines = [int(word) for word in line[1].split()]
        _require(len(machines) == len(unused.intersection(machines)), "a machine is unknown or listed again")
        unused.difference_update(machines)
        net = {
            (a, b): flows[a][b] - flows[b][a] for a in machines for b in machines if flows[a][b] > flows[b][a]
        }
        leaves += _Block(instance, machines, net, backward).check_tree(lines)
        backward.difference_update(net)
    _require(not backward, "the layout has a net flow running backward that no block accounts for")
    _require(not any(line.strip() for line in lines.lines), "something follows the end")
    return Proof(tuple(station[machine] for machine in layout), instance.turnover(layout), leaves)


class _Block:
    """Some of the machines, and the claim that no order of them pays less net flow than the layout does."""

    def __init__(
        self, instance: Instance, machines: list[int], net: dict[Pair, int], backward: set[Pair]
    ) -> None:
        unit = math.gcd(*net.values())
        self.machines = set(machines)
        self.weight = {pair: flow // unit for pair, flow in net.items()}
        #: The most that a better order could cost.
        self.better = sum(weight for pair, weight in self.weight.items() if pair in backward) - 1
        # Sites count all the machines, so they say nothing about a block that holds only some.
        self.site = dict(instance.rules.fixed) if len(machines) == instance.machines else {}
        rules = [*instance.rules.before, *pairwise(sorted(self.site, key=self.site.__getitem__))]
        self.rules = [pair for pair in rules if self.machines.issuperset(pair)]

    def check_tree(self, lines: _Lines) -> int:
        """Check that no node holds a better order. Returns the number of leaves."""
        waiting, leaves = [self.settle(dict.fromkeys(self.machines, 0), self.rules)], 0
        while waiting:
            later = waiting.pop()
            word, rest = lines.read("bound", "branch", "void")
            if word == "branch":
                ((a, b),) = self.pairs(rest)
                waiting += [self.settle(later, [(b, a)]), self.settle(later, [(a, b)])]
            elif word == "void":
                _require(later is None, "the node is called void, but its order holds no contradiction")
                leaves += 1
            elif fixed := self.check_bound(lines, later or {}, int(rest)):
                waiting.append(self.settle(later, fixed))
            else:
                leaves += 1
        return leaves

    def check_bound(self, lines: _Lines, later: Later, scale: int) -> list[Pair]:
        """Check that the multipliers close the node, or else fix the pairs that this returns."""
        _require(bool(later), "the node's order holds a contradiction, so it must be called void")
        _require(scale > 0, "the scale must be positive")
        price = {pair: scale * weight for pair, weight in self.weight.items()}  # of the pair running backward
        bound = 0
        while (line := lines.read("cycles", "before", "after", "leaf", "fix"))[0] not in ("leaf", "fix"):
            number, _, rest = line[1].partition(" ")
            multiplier, (row, need) = int(number), self.row(line[0], rest)
            _require(multiplier >= 0, "a multiplier is negative")
            bound += multiplier * need
            for pair, times in row.items():
                price[pair] = price.get(pair, 0) - multiplier * times
        for a, b in {(min(pair), max(pair)) for pair in price}:
            forward, reverse = price.get((b, a), 0), price.get((a, b), 0)
            bound += forward if later[a] >> b & 1 else reverse if later[b] >> a & 1 else min(forward, reverse)
        if line[0] == "leaf":
            _require(
                bound > scale * self.better,
                "the leaf does not close: its bound leaves room for a better layout",
            )
            return []
        fixed = self.pairs(line[1])
        for a, b in fixed:
            free = not (later[a] >> b & 1 or later[b] >> a & 1)
            rise = max(price.get((a, b), 0) - price.get((b, a), 0), 0)
            _require(
                free and bound + rise > scale * self.better,
                f"the bound does not justify fixing {a} before {b}",
            )
        return fixed

    def row(self, kind: str, text: str) -> tuple[dict[Pair, int], int]:
        """A row, and its need: no layout has fewer of its pairs backward, each counted so many times."""
        if kind != "cycles":
            fixed = int(text)
            _require(fixed in self.site, f"machine {fixed} has no fixed site in this block")
            others = self.machines - {fixed}
            if kind == "before":
                return {(fixed, other): 1 for other in others}, self.site[fixed] - 1
            return {(other, fixed): 1 for other in others}, len(self.machines) - self.site[fixed]
        arcs: list[Pair] = []
        cycles = text.split("/")
        for words in cycles:
            cycle = [int(word) for word in words.split()]
            distinct = len(self.machines.intersection(cycle))
            _require(
                2 < len(cycle) == distinct, "a cycle needs three or more different machines of the block"
            )
            arcs += pairwise([*cycle, cycle[0]])
        if len(cycles) == 1:
            return dict.fromkeys(arcs, 1), 1
        # Each cycle runs backward at least once, and of a pair and its reverse exactly one does.
        count = Counter(arcs)
        left = {(a, b): times - count[b, a] for (a, b), times in count.items() if times > count[b, a]}
        need = len(cycles) - (len(arcs) - sum(left.values())) // 2
        return {pair: (times + 1) // 2 for pair, times in left.items()}, (need + 1) // 2

    def pairs(self, text: str) -> list[Pair]:
        numbers = [int(word) for word in text.split()]
        pairs = list(zip(numbers[::2], numbers[1::2], strict=True))
        sound = self.machines.issuperset(numbers) and all(a != b for a, b in pairs)
        _require(bool(pairs) and sound, "expected pairs of two different machines of the block")
        return pairs

    def settle(self, known: Later | None, pairs: Iterable[Pair]) -> Later | None:
        """Add pairs to a node's order and draw the consequences. None if no layout fits."""
        if known is None:
            return None
        later = dict(known)
        for a, b in pairs:
            later[a] |= 1 << b
        for middle in later:
            for a in later:
                if later[a] >> middle & 1:
                    later[a] |= later[middle]
        if any(later[a] >> a & 1 for a in later):
            return None
        for fixed, site in self.site.items():
            before = {a for a in later if later[a] >> fixed & 1}
            after = {b for b in later if later[fixed] >> b & 1}
            unplaced = self.machines - before - after - {fixed}
            if len(before) > site - 1 or len(after) > len(later) - site:
                return None
            if unplaced and len(before) == site - 1:
                return self.settle(later, [(fixed, other) for other in unplaced])
            if unplaced and len(after) == len(later) - site:
                return self.settle(later, [(other, fixed) for other in unplaced])
        return later
