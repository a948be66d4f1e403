"""An instance of the problem, and the turnover of a layout, in exact arithmetic."""

import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .numbers import exact
from .rules import Rules

Matrix = NDArray[np.int64]

STORE = "store"
#: Flows add up to at most this, so that every turnover is exact in a double and in 64 bits.
FLOW_LIMIT = 2**53


@dataclass(frozen=True)
class Part:
    """A part and its route: the machines' numbers, without the store at either end."""

    name: str
    route: tuple[int, ...]
    quantity: Fraction = Fraction(1)
    weight: Fraction = Fraction(1)

    def laps(self, order: Sequence[int]) -> int:
        """Count the laps that the part needs in this layout."""
        site = {0: 0} | {machine: place for place, machine in enumerate(order, 1)}
        return sum(site[a] > site[b] for a, b in pairwise((0, *self.route, 0)))


@dataclass(frozen=True, eq=False)
class Instance:
    """Stations and the flows between them. Station 0 is the store; machines count from 1.

    An *order* lists the machines' numbers from the store onward, without the store. Solvers see
    `flows`, whole multiples of `unit` with a zero diagonal. Where the original numbers are too long
    for that, `flows` holds them rounded down, so a bound for `flows` is a bound for them too, and
    `original` holds them unrounded, as Python integers over `original_unit`.

    Build one with `from_matrix`, `from_parts` or `read`.
    """

    name: str
    labels: tuple[str, ...]
    flows: Matrix = field(repr=False)
    unit: Fraction = Fraction(1)
    parts: tuple[Part, ...] = field(default=(), repr=False)
    rules: Rules = Rules()
    original: NDArray[np.object_] | None = field(default=None, repr=False)
    original_unit: Fraction = Fraction(1)
    #: What the reader has to tell the user: first what was read, then any warnings.
    notes: tuple[str, ...] = field(default=(), repr=False)
    #: The file that it was read from, as the user named it. Empty if there was none.
    file: str = field(default="", repr=False)

    @classmethod
    def from_matrix(cls, flows: Any, labels: Sequence[str] | None = None, name: str = "matrix") -> "Instance":
        """Build an instance from a square matrix whose row and column 0 are the store's."""
        matrix = np.array(flows, dtype=None if isinstance(flows, np.ndarray) else object)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or len(matrix) < 2:
            raise InputError(f"{name}: flows must be a square matrix of the store and at least one machine")
        names = (STORE, *map(str, range(1, len(matrix)))) if labels is None else tuple(map(str, labels))
        if len(names) != len(matrix) or len(set(names)) != len(names):
            raise InputError(f"{name}: {len(matrix)} stations need as many different labels")
        np.fill_diagonal(matrix, 0)
        whole, unit = _whole_numbers(matrix, name)
        if np.abs(whole.astype(object) if _may_overflow(whole) else whole).sum() <= FLOW_LIMIT:
            return cls(name, names, _frozen(whole), unit)
        whole = whole.astype(object)
        coarse = _coarse_unit(np.abs(whole).sum() * unit)
        ratio = unit / coarse
        rounded = whole * ratio.numerator // ratio.denominator
        if (rounded * ratio.denominator == whole * ratio.numerator).all():
            return cls(name, names, _frozen(rounded), coarse)
        return cls(name, names, _frozen(rounded), coarse, original=whole, original_unit=unit)

    @classmethod
    def from_parts(cls, parts: Iterable[Part], labels: Sequence[str], name: str = "routes") -> "Instance":
        """Build an instance from parts. `labels` names the store first, and then each machine."""
        parts = tuple(parts)
        factors = [(exact(part.quantity), exact(part.weight)) for part in parts]
        loads = [(q.numerator * w.numerator, q.denominator * w.denominator) for q, w in factors]
        denominator = math.lcm(*{below for _, below in loads})
        steps: dict[tuple[int, int], int] = defaultdict(int)
        for part, (above, below) in zip(parts, loads, strict=True):
            if part.route and not 0 <= min(part.route) <= max(part.route) < len(labels):
                raise InputError(f"{name}: the route of part {part.name} has a machine without a label")
            whole = above * (denominator // below)
            for step in pairwise((0, *part.route, 0)):
                steps[step] += whole
        matrix = np.zeros((len(labels), len(labels)), dtype=object)
        for step, whole in steps.items():
            matrix[step] = Fraction(whole, denominator)
        return replace(cls.from_matrix(matrix, labels, name), parts=parts)

    @property
    def machines(self) -> int:
        return len(self.labels) - 1

    @property
    def rounded(self) -> bool:
        """Whether `flows` differs from the original numbers."""
        return self.original is not None

    @property
    def total_flow(self) -> Fraction:
        """The sum of all flows, in the input's units."""
        matrix, unit = self.unrounded
        return int(matrix.sum()) * unit

    @property
    def unrounded(self) -> tuple[NDArray[Any], Fraction]:
        """The original numbers, as whole multiples of a unit."""
        return (self.flows, self.unit) if self.original is None else (self.original, self.original_unit)

    def flow(self, source: int, target: int) -> Fraction:
        """The flow from one station to another, in the input's units."""
        matrix, unit = self.unrounded
        return int(matrix[source, target]) * unit

    def cost(self, order: Sequence[int]) -> int:
        """The layout's turnover over `flows`: what solvers minimise."""
        return self._lower_triangle(self.flows, order)

    def turnover(self, order: Sequence[int]) -> Fraction:
        """The layout's turnover from the original numbers, in the input's units."""
        matrix, unit = self.unrounded
        return self._lower_triangle(matrix, order) * unit

    def _lower_triangle(self, matrix: NDArray[Any], order: Sequence[int]) -> int:
        if sorted(order) != list(range(1, len(self.labels))):
            raise InputError(
                f"{self.name}: the order does not list each of the {self.machines} machines once"
            )
        stations = [0, *order]
        return int(np.tril(matrix[np.ix_(stations, stations)], -1).sum())

    def machine(self, label: str) -> int:
        """The number of the machine with this label. Letter case counts only where labels need it."""
        label = str(label).strip()
        found = [m for m, known in enumerate(self.labels) if known == label]
        found = found or [m for m, known in enumerate(self.labels) if known.casefold() == label.casefold()]
        if found == [0]:
            raise InputError(f"{self.name}: {label!r} is the store, which always stands at site 0")
        if len(found) != 1:
            listed = ", ".join(self.labels[1:13]) + (", ..." if self.machines > 12 else "")
            raise InputError(f"{self.name}: no machine is called {label!r}; the machines are {listed}")
        return found[0]

    def order(self, labels: Iterable[str]) -> tuple[int, ...]:
        """Turn the labels of a whole layout into an order. A store at the front is passed over."""
        names = [str(label).strip() for label in labels]
        if len(names) > self.machines and names[0].casefold() == self.labels[0].casefold():
            del names[0]
        order = tuple(map(self.machine, names))
        seen: set[int] = set()
        for machine in order:
            if machine in seen:
                raise InputError(f"{self.name}: the layout lists {self.labels[machine]!r} twice")
            seen.add(machine)
        if missing := [label for m, label in enumerate(self.labels) if m and m not in seen]:
            raise InputError(f"{self.name}: the layout leaves out {', '.join(missing)}")
        return order

    def with_rules(
        self,
        fix: Mapping[str, int] | Iterable[tuple[str, int]] = (),
        before: Iterable[tuple[str, str]] = (),
        together: Iterable[tuple[str, str]] = (),
    ) -> "Instance":
        """Add rules by label.

        `fix` gives machines their sites, `before` lists (earlier, later), and `together` lists pairs whose
        second stands directly after the first.
        """
        fixed = {(self.machine(m), site) for m, site in (fix.items() if isinstance(fix, Mapping) else fix)}
        ordered, joined = ({(self.machine(a), self.machine(b)) for a, b in x} for x in (before, together))
        rules = Rules(
            tuple(sorted({*self.rules.fixed, *fixed})),
            tuple(sorted({*self.rules.before, *ordered})),
            tuple(sorted({*self.rules.together, *joined})),
        )
        for machine, site in rules.fixed:
            if not 1 <= site <= self.machines:
                label = self.labels[machine]
                raise InputError(f"{self.name}: cannot fix {label} at {site}; sites are 1 to {self.machines}")
        if rules.first_layout(self.machines) is None:
            raise InputError(f"{self.name}: no layout keeps these rules together: {self._conflict(rules)}")
        return replace(self, rules=rules)

    def _conflict(self, rules: Rules) -> str:
        """Name a set of rules that contradict each other, none of which can be left out."""
        for kind in ("fixed", "before", "together"):
            for rule in getattr(rules, kind):
                fewer = replace(rules, **{kind: tuple(r for r in getattr(rules, kind) if r != rule)})
                rules = rules if fewer.first_layout(self.machines) else fewer
        return "; ".join(rules.in_words(self.labels))

    def renumbered(self, order: Sequence[int]) -> "Instance":
        """The same instance, with machine `order[k]` as machine k + 1. Labels follow their machines."""
        stations = [0, *order]
        new = {old: number for number, old in enumerate(stations)}
        grid = np.ix_(stations, stations)
        return replace(
            self,
            labels=tuple(self.labels[station] for station in stations),
            flows=_frozen(self.flows[grid]),
            original=None if self.original is None else self.original[grid],
            parts=tuple(replace(part, route=tuple(new[s] for s in part.route)) for part in self.parts),
            rules=Rules(
                tuple(sorted((new[machine], site) for machine, site in self.rules.fixed)),
                tuple(sorted((new[a], new[b]) for a, b in self.rules.before)),
                tuple(sorted((new[a], new[b]) for a, b in self.rules.together)),
            ),
        )

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the labels, flows and rules. Neither the name nor the numbering changes it."""
        by_label = sorted(range(1, len(self.labels)), key=self.labels.__getitem__)
        same = replace(self, parts=()).renumbered(by_label)
        matrix, unit = same.unrounded
        content = [same.labels[1:], str(unit), matrix.tolist(), same.rules.fixed, same.rules.before]
        # Stored results hold fingerprints, so a rule that is not used must leave no trace in them.
        content += [same.rules.together] if same.rules.together else []
        text = json.dumps(content, separators=(",", ":"))
        return hashlib.sha256(text.encode()).hexdigest()[:16]


def _whole_numbers(matrix: NDArray[Any], name: str) -> tuple[NDArray[Any], Fraction]:
    """Write the entries as whole multiples of one over their least common denominator."""
    if matrix.dtype.kind in "iub":
        return matrix, Fraction(1)
    fractions = {}
    for row, column in np.argwhere(matrix != 0).tolist():
        try:
            fractions[row, column] = exact(matrix[row, column])
        except ValueError as error:
            raise InputError(f"{name}, row {row}, column {column}: {error}") from None
    denominator = math.lcm(*{value.denominator for value in fractions.values()})
    whole = np.zeros(matrix.shape, dtype=object)
    for place, value in fractions.items():
        whole[place] = value.numerator * (denominator // value.denominator)
    return whole, Fraction(1, denominator)


def _may_overflow(whole: NDArray[Any]) -> bool:
    return max(int(whole.max()), -int(whole.min())) * whole.size >= 2**63


def _coarse_unit(total: Fraction) -> Fraction:
    """The least power of ten in which `total` is at most half of the limit; rounding needs the rest."""
    unit = Fraction(10) ** (len(str(total.numerator)) - len(str(total.denominator)) - 18)
    while total > unit * (FLOW_LIMIT // 2):
        unit *= 10
    return unit


def _frozen(matrix: NDArray[Any]) -> Matrix:
    flows = np.array(matrix, dtype=np.int64, order="C")
    flows.flags.writeable = False
    return flows
