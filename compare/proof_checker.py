"""The checker of certificates. docs/reference/certificates.md defines the format and argues why it proves.

It trusts the instance and nothing else, works out every bound in Python's integers, and holds just the
open nodes.
"""

import gzip
import json
import math
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from ..instances import InputError, Instance
from ..instances.networks.base import Network
from ..instances.networks.dense import DenseNetwork
from ..instances.networks.sparse import SparseNetwork

__all__ = ["Proof", "Rejected", "check_certificate"]

Pair = tuple[int, int]
#: For each machine of a block, the bits of the machines that are settled to stand after it.
Later = dict[int, int]
#: For each machine of a block, its flow to each other machine less the flow back, where that is not 0.
Gains = dict[int, dict[int, int]]
#: The numbers of some ordered pairs, and how many of those at least run backward in every layout.
Row = tuple[list[int], int]

#: A certificate may refer to so many of its latest rows.
WINDOW = 1 << 17
_NO_CYCLE = "a cycle needs three or more different machines of the block"


class Rejected(Exception):
    """The certificate does not prove its layout optimal. The message says where and why.

    Examples
    --------
    >>> from looplayout import read, solve
    >>> _ = solve("article", certificate="article.proof")
    >>> try:
    ...     check_certificate(read("routes-8-1"), "article.proof")
    ... except Rejected as reason:
    ...     print("another instance" in str(reason))
    True
    """


@dataclass(frozen=True)
class Proof:
    """What `check_certificate` has verified.

    Attributes
    ----------
    order, turnover
        The optimal layout, by the machines' numbers, and its turnover.
    leaves
        The number of cases that the proof took.

    Examples
    --------
    >>> from looplayout import read, solve
    >>> _ = solve("article", certificate="article.proof")
    >>> check_certificate(read("article"), "article.proof").order
    (3, 6, 2, 1, 5, 4)
    """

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
    """Verify that a certificate proves a layout optimal.

    Parameters
    ----------
    instance
        The instance, with the rules that it was solved under.
    path
        The certificate, plain or gzipped.

    Returns
    -------
    Proof
        The layout and its turnover.

    Raises
    ------
    Rejected
        If the proof does not hold.

    Examples
    --------
    >>> from looplayout import read, solve
    >>> _ = solve("article", certificate="article.proof")
    >>> print(check_certificate(read("article"), "article.proof").turnover)
    1298
    """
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
    _require(
        version in ("1", "2", "3"), f"the format is version {version[:20]}, and this checker reads 1 to 3"
    )
    same = lines.read("instance")[1] == instance.fingerprint
    _require(same, "the certificate is for another instance: the labels, flows or rules differ")
    labels = json.loads(lines.read("machines")[1])
    _require(sorted(labels) == sorted(instance.labels[1:]), "the machines are not those of the instance")
    number = {label: station for station, label in enumerate(instance.labels)}
    station = [0, *map(number.__getitem__, labels)]
    instance = replace(instance, parts=()).renumbered(station[1:])
    layout = [int(word) for word in lines.read("layout")[1].split()]
    _require(sorted(layout) == list(range(1, len(station))), "the layout does not list each machine once")
    broken = instance.rules.broken(layout, instance.labels)
    _require(not broken, f"the layout breaks a rule: {'; '.join(broken)}")

    site, penalty = instance.sites(layout), int(lines.read("penalty")[1]) if version == "3" else None
    network, searched, before, fixed = _without_chains(instance, layout, penalty)
    # Beyond what a pair costs either way round, a layout pays the net flows that run backward.
    tails, heads, _ = network.net_backward(site)
    backward = Counter(tails[heads > 0].tolist())
    unused, leaves = set(searched), 0
    while (line := lines.read("block", "end"))[0] == "block":
        machines = [int(word) for word in line[1].split()]
        _require(len(machines) == len(unused.intersection(machines)), "a machine is unknown or listed again")
        unused.difference_update(machines)
        gain = _gains(network, machines)
        inside = [(a, b) for a in machines for b, net in gain[a].items() if net > 0 and site[a] > site[b]]
        # Sites count all the machines, so they say nothing about a block that holds only some.
        leaves += _Block(gain, inside, fixed if len(machines) == instance.machines else {}).check_tree(
            lines, before
        )
        backward.subtract(a for a, _ in inside)
    _require(
        not any(backward.values()), "the layout has a net flow running backward that no block accounts for"
    )
    _require(not any(line.strip() for line in lines.lines), "something follows the end")
    return Proof(tuple(station[machine] for machine in layout), instance.turnover(layout), leaves)


def _without_chains(
    instance: Instance, layout: list[int], penalty: int | None
) -> tuple[Network, list[int], list[Pair], dict[int, int]]:
    """The flows, the machines, the precedences and the fixed sites, with no rule of standing together."""
    network, rules, together = instance.exact_network, instance.rules, set(instance.rules.together)
    head = {0: 0, layout[0]: layout[0]}
    for a, b in pairwise(layout):
        head[b] = head[a] if (a, b) in together else b
    if penalty is None:  # Machines that stand together count as their first.
        if together:
            first, (tails, heads, sizes) = np.array([head[s] for s in range(len(head))]), network.arcs()
            network = SparseNetwork(network.stations, first[tails], first[heads], sizes)
        before = [(head[a], head[b]) for a, b in rules.before if head[a] != head[b]]
        return network, [machine for machine in layout if head[machine] == machine], before, dict(rules.fixed)
    anchored = {head[machine] for machine, _ in rules.fixed}
    fixed = {machine: site for site, machine in enumerate(layout, 1) if head[machine] in anchored}
    loose, flows = [(a, b) for a, b in rules.together if a not in fixed], network.matrix.astype(object)
    for a, b in loose:  # In a layout that keeps the rules, each other machine is before both or neither.
        for other in set(layout) - {a, b}:
            flows[b, other] += penalty
            flows[a, other] -= penalty
    return DenseNetwork(flows), layout, [*rules.before, *loose], fixed


def _gains(network: Network, machines: list[int]) -> Gains:
    gain: Gains = {machine: {} for machine in machines}
    tails, heads, sizes = network.among(np.array(machines, np.int64)).net()[0]
    for tail, head, size in zip(tails.tolist(), heads.tolist(), sizes.tolist(), strict=True):
        gain[machines[tail]][machines[head]], gain[machines[head]][machines[tail]] = size, -size
    return gain


class _Block:
    """Some of the machines, and the claim that no order of them pays less net flow than the layout does."""

    def __init__(self, gain: Gains, backward: list[Pair], site: dict[int, int]):
        self.machines, self.gain, self.site = set(gain), gain, site
        self.unit = math.gcd(*(math.gcd(*row.values()) for row in gain.values())) or 1
        #: The most that a better order could cost.
        self.better = sum(self.weight(a, b) for a, b in backward) - 1
        #: The bit that stands for each machine in a `Later`, and the machine of each bit.
        self.bit, self.listed = {machine: k for k, machine in enumerate(gain)}, list(gain)
        #: For some machines, the bits of those with a net flow to it.
        self.sources: dict[int, int] = {}
        #: The pairs that rows have named. (a, b) and (b, a) have the numbers 2k and 2k + 1.
        self.number: dict[Pair, int] = {}
        self.named: list[tuple[int, int, int, int]] = []
        self.rows: dict[int, Row] = {}
        self.latest_row = 0

    def weight(self, a: int, b: int) -> int:
        return max(self.gain[a].get(b, 0), 0) // self.unit

    def numbered(self, pairs: list[Pair]) -> list[int]:
        for a, b in pairs:
            if (a, b) not in self.number:
                _require(a != b and {a, b} <= self.machines, _NO_CYCLE)
                self.number[a, b], self.number[b, a] = len(self.number), len(self.number) + 1
                self.named.append((a, b, self.weight(a, b), self.weight(b, a)))
        return [self.number[pair] for pair in pairs]

    def check_tree(self, lines: _Lines, before: list[Pair]) -> int:
        """Check that no node holds a better order. Returns the number of leaves."""
        rules = [*before, *pairwise(sorted(self.site, key=self.site.__getitem__))]
        rules = [pair for pair in rules if self.machines.issuperset(pair)]
        waiting, branches = {0: self.settle(dict.fromkeys(self.machines, 0), rules)}, 0
        while waiting:
            word, rest = lines.read("node", "bound", "branch", "void")
            if word == "node":
                _require(int(rest) in waiting, f"node {rest} is not open")
                node, later = int(rest), waiting.pop(int(rest))
                word, rest = lines.read("bound", "branch", "void")
            else:
                node, later = waiting.popitem()
            if word == "branch":
                ((a, b),), branches = self.pairs(rest), branches + 1
                waiting[2 * branches] = self.settle(later, [(b, a)])
                waiting[2 * branches - 1] = self.settle(later, [(a, b)])
            elif word == "void":
                _require(later is None, "the node is called void, but its order holds no contradiction")
            elif fixed := self.check_bound(lines, later or {}, int(rest)):
                waiting[node] = self.settle(later, fixed)
        return branches + 1

    def check_bound(self, lines: _Lines, later: Later, scale: int) -> list[Pair]:
        """Check that the multipliers close the node, or else fix the pairs that this returns."""
        _require(bool(later), "the node's order holds a contradiction, so it must be called void")
        _require(scale > 0, "the scale must be positive")
        used, (word, rest) = self.read_rows(lines)
        load, bound, bit = [0] * len(self.number), 0, self.bit
        for multiplier, (row, need) in used:
            _require(multiplier >= 0, "a multiplier is negative")
            bound += multiplier * need
            for pair in row:
                load[pair] += multiplier
        for b, after in later.items():  # The weights of the pairs that are settled.
            if after and b not in self.sources:
                self.sources[b] = sum(1 << bit[a] for a, net in self.gain[b].items() if net < 0)
            backward = after and after & self.sources[b]
            while backward:
                k = backward.bit_length() - 1
                bound, backward = bound + scale * self.weight(self.listed[k], b), backward ^ 1 << k
        for (a, b, ab, ba), on_ab, on_ba in zip(self.named, load[::2], load[1::2], strict=True):
            if later[a] >> bit[b] & 1:
                bound -= on_ba
            elif later[b] >> bit[a] & 1:
                bound -= on_ab
            else:
                bound += min(scale * ab - on_ab, scale * ba - on_ba)
        room = scale * self.better - bound
        if word == "leaf":
            _require(room < 0, "the leaf does not close: its bound leaves room for a better layout")
            return []
        fixed = self.pairs(rest)
        for a, b in fixed:
            rise = scale * self.gain[a].get(b, 0) // self.unit
            if (a, b) in self.number:
                rise += load[self.number[b, a]] - load[self.number[a, b]]
            free = not (later[a] >> bit[b] & 1 or later[b] >> bit[a] & 1)
            _require(free and max(rise, 0) > room, f"the bound does not justify fixing {a} before {b}")
        return fixed

    def read_rows(self, lines: _Lines) -> tuple[list[tuple[int, Row]], tuple[str, str]]:
        """A bound's rows, each with its multiplier, and the line after them."""
        used, times = [], 1
        while True:
            word, rest = lines.read("cycles", "rows", "before", "after", "times", "leaf", "fix")
            first, _, others = rest.partition(" ")
            if word == "cycles":
                self.latest_row += 1
                self.rows[self.latest_row] = self.half_sum(others)
                self.rows.pop(self.latest_row - WINDOW, None)
                used.append((times * int(first), self.rows[self.latest_row]))
            elif word == "rows":
                numbers = list(map(int, rest.split()))
                named = list(accumulate(numbers[::2]))
                _require(self.rows.keys() >= set(named), "a row is named that is not among the latest")
                used += [(times * m, self.rows[k]) for k, m in zip(named, numbers[1::2], strict=True)]
            elif word in ("before", "after"):
                used.append((times * int(first), self.side(word, int(others))))
            elif word == "times":
                times = int(rest)
            else:
                return used, (word, rest)

    def side(self, kind: str, fixed: int) -> Row:
        _require(fixed in self.site, f"machine {fixed} has no fixed site in this block")
        others = self.machines - {fixed}
        if kind == "before":
            return self.numbered([(fixed, other) for other in others]), self.site[fixed] - 1
        return self.numbered([(other, fixed) for other in others]), len(self.machines) - self.site[fixed]

    def half_sum(self, text: str) -> Row:
        arcs: list[Pair] = []
        cycles = 0
        for words in map(str.split, text.split("/")):
            cycle = [int(word) for word in words if word.isdigit()]
            _require(2 < len(cycle) == len(set(cycle)), _NO_CYCLE)
            arcs += pairwise([*cycle, cycle[0]])
            edits = words[len(cycle) :]
            for edit in edits:
                letter = "abcABC".index(edit[0])
                cycle[letter % 3] = int(edit[1:])
                a, b, c = cycle = cycle[::-1] if letter > 2 else cycle
                arcs += (a, b), (b, c), (c, a)
            cycles += 1 + len(edits)
        # Each cycle runs backward at least once, and of a pair and its reverse exactly one does.
        count, row, cancelled = Counter(self.numbered(arcs)), [], 0
        for pair, times in count.items():
            reverse = count.get(pair ^ 1, 0)
            if times > reverse:
                row += [pair] * ((times - reverse + 1) // 2)
            cancelled += reverse if reverse < times else times
        return row, (cycles - cancelled // 2 + 1) // 2

    def pairs(self, text: str) -> list[Pair]:
        numbers = [int(word) for word in text.split()]
        pairs = list(zip(numbers[::2], numbers[1::2], strict=True))
        sound = self.machines.issuperset(numbers) and all(a != b for a, b in pairs)
        _require(bool(pairs) and sound, "expected pairs of two different machines of the block")
        return pairs

    def settle(self, known: Later | None, pairs: list[Pair]) -> Later | None:
        """Add pairs to a node's order and draw the consequences. None if no layout fits."""
        if known is None:
            return None
        later, bit = dict(known), self.bit
        for a, b in pairs:
            later[a] |= 1 << bit[b]
        for middle in {machine for pair in pairs for machine in pair}:  # The rest is transitive already.
            for a in later:
                if later[a] >> bit[middle] & 1:
                    later[a] |= later[middle]
        if any(later[a] >> bit[a] & 1 for a in later):
            return None
        for fixed, site in self.site.items():
            before = {a for a in later if later[a] >> bit[fixed] & 1}
            after = {b for b in later if later[fixed] >> bit[b] & 1}
            unplaced = self.machines - before - after - {fixed}
            if len(before) > site - 1 or len(after) > len(later) - site:
                return None
            if unplaced and len(before) == site - 1:
                return self.settle(later, [(fixed, other) for other in unplaced])
            if unplaced and len(after) == len(later) - site:
                return self.settle(later, [(other, fixed) for other in unplaced])
        return later
