"""The plain triangle model of an instance, in the OPB format of the pseudo-Boolean competitions.

It is made from the instance alone. A referee who has read it needs to trust nothing else of ours.
"""

import json
from collections.abc import Iterable, Iterator
from itertools import combinations
from math import comb

from ...instances import Instance

Term = tuple[int, str]


def before(a: int, b: int) -> str:
    """The literal that says that machine a stands before machine b."""
    return f"x{a}_{b}" if a < b else f"~x{b}_{a}"


def sum_of(terms: Iterable[Term]) -> str:
    return " ".join(f"{coefficient:+d} {literal}" for coefficient, literal in terms)


def at_least(need: int, literals: Iterable[str]) -> str:
    return f"{sum_of((1, literal) for literal in literals)} >= {need} ;".lstrip()


class TriangleModel:
    """Its constraints are numbered from 1 in the order of the file, and a proof names them by that."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.machines = instance, range(1, instance.machines + 1)
        flows = instance.exact_network.matrix.tolist()
        #: What every layout pays, and what it pays more where the head of a net flow stands before its tail.
        self.constant = sum(row[0] for row in flows[1:])
        self.net_flows: dict[tuple[int, int], int] = {}
        for a, b in combinations(self.machines, 2):
            self.constant += min(flows[a][b], flows[b][a])
            if net := flows[a][b] - flows[b][a]:
                self.net_flows[(a, b) if net > 0 else (b, a)] = abs(net)
        self.constraints = 2 * comb(instance.machines, 3)
        #: The number of each of the rules' constraints, by its text.
        self.rule_number: dict[str, int] = {}
        self._rule_lines: list[str] = []
        for comment, constraints in self._rules():
            self._rule_lines += [f"* {comment}", *constraints]
            for constraint in constraints:
                self.constraints += 1
                self.rule_number[constraint] = self.constraints

    def triangle(self, u: int, v: int, w: int) -> int:
        """The number of the constraint that u does not stand before v, v before w, and w before u."""
        a, b, c = sorted((u, v, w))
        rises_twice = (u < v) + (v < w) + (w < u) == 2
        return 2 * (comb(c - 1, 3) + comb(b - 1, 2) + a - 1) + (1 if rises_twice else 2)

    def side(self, kind: str, machine: int, site: int) -> str:
        """So many machines at least stand `before` or `after` one that has this site."""
        others = [other for other in self.machines if other != machine]
        if kind == "before":
            return at_least(site - 1, (before(other, machine) for other in others))
        return at_least(len(self.machines) - site, (before(machine, other) for other in others))

    @staticmethod
    def not_between(a: int, other: int, b: int) -> str:
        """The other machine does not stand both after a and before b."""
        return at_least(1, [before(other, a), before(b, other)])

    def _rules(self) -> Iterator[tuple[str, list[str]]]:
        rules = self.instance.rules
        for a, b in rules.before:
            yield f"Machine {a} stands before machine {b}.", [at_least(1, [before(a, b)])]
        for machine, site in rules.fixed:
            sides = [self.side(kind, machine, site) for kind in ("before", "after")]
            yield f"Machine {machine} has site {site}.", sides
        for a, b in rules.together:
            constraints = [at_least(1, [before(a, b)])]
            for other in self.machines:
                if other not in (a, b):
                    constraints += [self.not_between(a, other, b), self.not_between(b, other, a)]
            yield (
                f"Machine {b} follows machine {a}, and each other is before both or after both.",
                constraints,
            )

    def objective(self) -> list[Term]:
        return [(flow, before(head, tail)) for (tail, head), flow in self.net_flows.items()]

    def lines(self) -> Iterator[str]:
        instance = self.instance
        yield f"* #variable= {comb(instance.machines, 2)} #constraint= {self.constraints}"
        yield "* The linear ordering problem. For a < b, xa_b is 1 if machine a stands before machine b."
        yield "* The objective has the net flow of each pair, on the order that makes it run backward."
        yield f"* A layout costs ({self.constant} + objective) * {instance.exact_unit}."
        yield "* The constant is the flow into the store, and the lesser flow of each pair."
        for machine in self.machines:
            yield f"* Machine {machine} is {json.dumps(instance.labels[machine])}."
        yield f"min: {sum_of(self.objective())} ;"
        yield "* No three machines form a cycle, either way round."
        for c in self.machines:
            for b in range(1, c):
                for a in range(1, b):
                    yield f"+1 ~x{a}_{b} +1 ~x{b}_{c} +1 x{a}_{c} >= 1 ;"
                    yield f"+1 x{a}_{b} +1 x{b}_{c} +1 ~x{a}_{c} >= 1 ;"
        yield from self._rule_lines
