"""Compare the bounds with the truth on the nodes of one instance, a depth at a time."""

import gc
import random
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import permutations
from statistics import fmean
from typing import Any

from ...bnb.article.condition import balanced_delta, gainful_move
from ...bnb.bounds import Flows, fixed
from ...instances import Instance
from .catalogue import AuditedBound
from .counterexample import DECREASES, INEXACT, INVALID, Counterexample
from .oracle import Oracle

Prefix = tuple[int, ...]
Value = int | Fraction


@dataclass(frozen=True)
class AuditedNode:
    prefix: Prefix
    fixed_cost: int
    #: The least turnover of a layout that starts with the prefix, and that layout.
    truth: int
    order: tuple[int, ...]


def levels(oracle: Oracle, samples: int | None, seed: int) -> Iterator[list[AuditedNode]]:
    """The nodes of each depth, leaves first, for as long as the oracle can prove their truth.

    They lie along `samples` random layouts and an optimal one. With None, every node is listed.
    """
    flows, rng = oracle.flows, random.Random(seed)
    machines = range(1, len(flows))
    layouts = [rng.sample(machines, len(machines)) for _ in range(samples or 0)]
    if best := oracle.complete((0,)):
        layouts.append(list(best[0]))
    for depth in reversed(range(len(flows))):
        starts = permutations(machines, depth) if samples is None else (x[:depth] for x in layouts)
        level = []
        for prefix in dict.fromkeys((0, *start) for start in starts):
            if rest := oracle.complete(prefix):
                cost = fixed(flows, prefix)
                level.append(AuditedNode(prefix, cost, cost + rest[1], prefix[1:] + rest[0]))
        if level:
            yield level


def check_oracle(oracle: Oracle, tree: Sequence[list[AuditedNode]]) -> None:
    """A child's best layout is open to its parent too. An oracle that denies it is wrong."""
    truth = {node.prefix: node.truth for level in tree for node in level}
    for prefix, cost in truth.items():
        if (claimed := truth.get(prefix[:-1], cost)) > cost:
            oracle.fault = (
                f"{oracle.solver} called {claimed} optimal at prefix {prefix[:-1]}, "
                f"and found {cost} at its child {prefix}"
            )


def condition_keeps(flows: Flows, order: Sequence[int]) -> bool:
    """Whether every prefix of the layout passes the necessary condition."""
    delta = balanced_delta(flows)
    return not any(gainful_move(delta, (0, *order[:depth])) for depth in range(1, len(flows)))


@contextmanager
def steady_timing() -> Iterator[None]:
    """Keep older objects from the garbage collector, whose sweep of them would be charged to a bound."""
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


@dataclass
class BoundCheck:
    """One bound on one instance: a row for each depth, and the first failure of each claim."""

    instance: Instance
    bound: AuditedBound
    rows: list[dict[str, Any]] = field(default_factory=list)
    failures: dict[str, Counterexample] = field(default_factory=dict)
    _values: dict[Prefix, Value] = field(default_factory=dict)

    def add(self, level: list[AuditedNode]) -> None:
        """Check the nodes of one depth. Their parents must have come before."""
        with steady_timing():
            values, seconds = self._evaluate(level)
        depth = len(level[0].prefix) - 1
        failed = dict.fromkeys((INVALID, DECREASES, INEXACT), 0)
        for node, value in zip(level, values, strict=True):
            parent = self._values.get(node.prefix[:-1])
            found = {
                INVALID: value > node.truth,
                DECREASES: parent is not None and value < parent,
                INEXACT: depth == self.instance.machines and value != node.truth,
            }
            for claim in filter(found.get, found):
                failed[claim] += 1
                if claim not in self.failures:
                    self.failures[claim] = Counterexample(
                        self.bound.name,
                        claim,
                        self.instance,
                        node.prefix,
                        value,
                        node.truth,
                        node.order,
                        parent,
                    )
        self._values = {node.prefix: value for node, value in zip(level, values, strict=True)}
        pairs = list(zip(level, values, strict=True))
        shares = [_share(value, node.truth) for node, value in pairs]
        self.rows.append(
            {
                "bound": self.bound.name,
                "depth": depth,
                "nodes": len(level),
                "tightness": fmean(shares),
                "least_tightness": min(shares),
                "free_tightness": fmean(_share(v - n.fixed_cost, n.truth - n.fixed_cost) for n, v in pairs),
                "exact": sum(value == node.truth for node, value in pairs),
                **failed,
                "evaluation_us": 1e6 * seconds,
            }
        )

    def _evaluate(self, level: list[AuditedNode]) -> tuple[list[Value], float]:
        """The values, and the mean CPU time of a call.

        A built-in bound adds to the fixed cost a term for the set of free machines, so for the two
        costly ones each set is evaluated once.
        """
        costly = self.bound.built_in and not self.bound.compiled
        terms: dict[Any, Value] = {}
        values, seconds = [], 0.0
        for node in level:
            key = frozenset(node.prefix) if costly else node.prefix
            if key not in terms:
                started = time.process_time()
                terms[key] = self.bound(self.instance.flows, node.prefix) - node.fixed_cost
                seconds += time.process_time() - started
            values.append(node.fixed_cost + terms[key])
        return values, seconds / len(terms)


def _share(value: Value, truth: int) -> float:
    """The bound over the truth. A bound below 0 says no more than 0 does, and 0 of 0 is exact."""
    return float(max(value, 0) / truth) if truth else float(value >= 0)
