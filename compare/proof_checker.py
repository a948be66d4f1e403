"""The checker of certificates. docs/reference/certificates.md defines the format and argues why it proves.

It trusts the instance and nothing else, works out every bound in Python's integers, and holds just the
open nodes.
"""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

from ..instances import Instance
from .certificates.blocks import Block, UnchainedProblem
from .certificates.reader import (
    BlockSteps,
    BoundStep,
    BranchStep,
    Certificate,
    Lines,
    Pair,
    Rejected,
    opened,
    require,
)

__all__ = ["Proof", "Rejected", "check_certificate"]

#: For each machine of a block, the bits of the machines that are settled to stand after it.
Later = dict[int, int]
#: The numbers of some ordered pairs, and how many of those at least run backward in every layout.
Row = tuple[list[int], int]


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
    with opened(instance, path) as certificate:
        return _check(certificate)


def _check(certificate: Certificate) -> Proof:
    problem, layout, leaves = UnchainedProblem(certificate), certificate.layout, 0
    # Beyond what a pair costs either way round, a layout pays the net flows that run backward.
    tails, heads, _ = problem.network.net_backward(problem.site)
    backward = Counter(tails[heads > 0].tolist())
    for block in map(problem.block, certificate.blocks(problem.machines)):
        leaves += _BlockChecker(block).check_tree(certificate.lines, problem.before)
        backward.subtract(a for a, _ in block.backward)
    require(
        not any(backward.values()), "the layout has a net flow running backward that no block accounts for"
    )
    order = tuple(certificate.station[machine] for machine in layout)
    return Proof(order, certificate.instance.turnover(layout), leaves)


class _BlockChecker:
    def __init__(self, block: Block):
        self.machines, self.gain, self.site = set(block.machines), block.gain, block.site
        self.unit, self.weight = block.unit, block.weight
        #: The most that a better order could cost.
        self.better = block.cost - 1
        #: The bit that stands for each machine in a `Later`, and the machine of each bit.
        self.bit, self.listed = {machine: k for k, machine in enumerate(block.machines)}, block.machines
        #: For some machines, the bits of those with a net flow to it.
        self.sources: dict[int, int] = {}
        #: The pairs that rows have named. (a, b) and (b, a) have the numbers 2k and 2k + 1.
        self.number: dict[Pair, int] = {}
        self.named: list[tuple[int, int, int, int]] = []

    def numbered(self, pairs: list[Pair]) -> list[int]:
        for a, b in pairs:
            if (a, b) not in self.number:
                self.number[a, b], self.number[b, a] = len(self.number), len(self.number) + 1
                self.named.append((a, b, self.weight(a, b), self.weight(b, a)))
        return [self.number[pair] for pair in pairs]

    def check_tree(self, lines: Lines, before: list[Pair]) -> int:
        """Check that no node holds a better order. Returns the number of leaves."""
        rules = [*before, *pairwise(sorted(self.site, key=self.site.__getitem__))]
        rules = [pair for pair in rules if self.machines.issuperset(pair)]
        waiting, branches = {0: self.settle(dict.fromkeys(self.machines, 0), rules)}, 0
        for step in BlockSteps(lines, self.listed, self.half_sum, self.side):
            later = waiting.pop(step.node)
            if isinstance(step, BranchStep):
                (a, b), (first, second), branches = step.pair, step.children, branches + 1
                waiting[first], waiting[second] = self.settle(later, [(a, b)]), self.settle(later, [(b, a)])
            elif isinstance(step, BoundStep):
                self.check_bound(step, later or {})
                if step.fixed:
                    waiting[step.node] = self.settle(later, step.fixed)
            else:
                require(later is None, "the node is called void, but its order holds no contradiction")
        return branches + 1

    def check_bound(self, step: BoundStep[Row], later: Later) -> None:
        """Check that the multipliers close the node, or else that they fix the step's pairs."""
        require(bool(later), "the node's order holds a contradiction, so it must be called void")
        scale = step.scale
        load, bound, bit = [0] * len(self.number), 0, self.bit
        for multiplier, (row, need) in step.rows:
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
        if not step.fixed:
            require(room < 0, "the leaf does not close: its bound leaves room for a better layout")
        for a, b in step.fixed:
            rise = scale * self.gain[a].get(b, 0) // self.unit
            if (a, b) in self.number:
                rise += load[self.number[b, a]] - load[self.number[a, b]]
            free = not (later[a] >> bit[b] & 1 or later[b] >> bit[a] & 1)
            require(free and max(rise, 0) > room, f"the bound does not justify fixing {a} before {b}")

    def side(self, kind: str, fixed: int) -> Row:
        require(fixed in self.site, f"machine {fixed} has no fixed site in this block")
        others = self.machines - {fixed}
        if kind == "before":
            return self.numbered([(fixed, other) for other in others]), self.site[fixed] - 1
        return self.numbered([(other, fixed) for other in others]), len(self.machines) - self.site[fixed]

    def half_sum(self, cycles: list[list[int]]) -> Row:
        arcs: list[Pair] = []
        for cycle in cycles:
            arcs += pairwise([*cycle, cycle[0]])
        # Each cycle runs backward at least once, and of a pair and its reverse exactly one does.
        count, row, cancelled = Counter(self.numbered(arcs)), [], 0
        for pair, times in count.items():
            reverse = count.get(pair ^ 1, 0)
            if times > reverse:
                row += [pair] * ((times - reverse + 1) // 2)
            cancelled += reverse if reverse < times else times
        return row, (len(cycles) - cancelled // 2 + 1) // 2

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
