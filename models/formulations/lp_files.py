"""The textbook model as LP or MPS text, line by line, with the turnover in the input's units.

PuLP's writers would drop the objective's constant and all but 13 digits. Readers disagree on the sign of
a constant, so here it is the cost of a variable, `one`, that is fixed at 1.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from ...instances import Instance
from ..core.problem import net_problem
from .pairs import Pairs


def _number(value: Fraction) -> str:
    return str(value) if value.denominator == 1 and abs(value) < 10**17 else repr(float(value))


def legend(instance: Instance) -> Iterator[str]:
    """The comments at the top of a model's file."""
    yield "looplayout model, version 1. x_i_j is 1 when machine i stands before machine j."
    for machine, label in enumerate(instance.labels[1:], 1):
        # Readers have a limit on the length of a line, and not all take more than ASCII.
        yield f"machine {machine}: {json.dumps(label)}"[:200]


class Statement:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.machines = instance, range(1, instance.machines + 1)
        pairs, flow = Pairs(net_problem(instance)[0]), instance.flow
        names = pairs.names()
        costs = (flow(j, i) - flow(i, j) for i, j in combinations(self.machines, 2))
        self.costs = dict(zip(names, costs, strict=True))
        self.constant = instance.turnover(self.machines[::-1])
        self.rules = {
            f"rule_{number}": ([(names[k], sign) for k, sign in terms], total)
            for number, (terms, total) in enumerate(pairs.rules(), 1)
        }

    def lp(self) -> Iterator[str]:
        yield from (f"\\ {comment}" for comment in legend(self.instance))
        yield from ("Minimize", " turnover:")
        for name, cost in (*self.costs.items(), ("one", self.constant)):
            yield f"  {'-' if cost < 0 else '+'} {_number(abs(cost))} {name}"
        yield from ("Subject To", " constant: one = 1")
        for row, (terms, total) in self.rules.items():
            yield f" {row}:"
            yield from (f"  {'-' if sign < 0 else '+'} {name}" for name, sign in terms)
            yield f"  = {total}"
        for i, j, k in combinations(self.machines, 3):
            yield f" u_{i}_{j}_{k}: x_{i}_{j} + x_{j}_{k} - x_{i}_{k} <= 1"
            yield f" l_{i}_{j}_{k}: x_{i}_{j} + x_{j}_{k} - x_{i}_{k} >= 0"
        yield "Binaries"
        yield from (f" {name}" for name in (*self.costs, "one"))
        yield "End"

    def mps(self) -> Iterator[str]:
        yield from (f"* {comment}" for comment in legend(self.instance))
        yield from ("NAME          looplayout FREE", "ROWS", " N  turnover", " E  constant")
        yield from (f" E  {row}" for row in self.rules)
        for i, j, k in combinations(self.machines, 3):
            yield from (f" L  u_{i}_{j}_{k}", f" G  l_{i}_{j}_{k}")
        yield from ("COLUMNS", "    MARKER 'MARKER' 'INTORG'")
        yield from self._columns()
        yield f"    one turnover {_number(self.constant)} constant 1"
        yield from ("    MARKER 'MARKER' 'INTEND'", "RHS", "    RHS constant 1")
        yield from (f"    RHS {row} {total}" for row, (_, total) in self.rules.items())
        yield from (f"    RHS u_{i}_{j}_{k} 1" for i, j, k in combinations(self.machines, 3))
        yield "BOUNDS"
        yield from (f" UP BOUND {name} 1" for name in (*self.costs, "one"))
        yield "ENDATA"

    def _columns(self) -> Iterator[str]:
        in_rules = defaultdict(list)
        for row, (terms, _) in self.rules.items():
            for name, sign in terms:
                in_rules[name].append(f"    {name} {row} {sign}")
        for (i, j), (name, cost) in zip(combinations(self.machines, 2), self.costs.items(), strict=True):
            yield f"    {name} turnover {_number(cost)}"
            yield from in_rules[name]
            for k in self.machines:
                if k != i and k != j:
                    triple, sign = "_".join(map(str, sorted((i, j, k)))), -1 if i < k < j else 1
                    yield f"    {name} u_{triple} {sign} l_{triple} {sign}"
