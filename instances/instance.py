"""An instance of the problem, and the turnover of a layout, in exact arithmetic."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import count, pairwise
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from .._support.errors import InputError
from .._support.formatting import some, suggestion
from .._support.numbers import exact, is_permutation
from .networks.base import Arcs, Network, Numbers
from .networks.dense import DenseNetwork
from .networks.fingerprints import fingerprint
from .networks.scaling import in_lowest_terms, whole_numbers, within_64_bits
from .networks.sparse import SparseNetwork
from .rules import Rules

Matrix = NDArray[np.int64]

STORE = "store"
_NO_RULES = Rules()


@dataclass(frozen=True)
class Part:
    """A part and its route: the machines' numbers, without the store at either end.

    Each lap of the part adds `quantity` times `weight` to the turnover.

    Examples
    --------
    >>> Part("gear", route=(2, 1), quantity=90).laps(order=(1, 2))
    2
    """

    name: str
    route: tuple[int, ...]
    quantity: Fraction = Fraction(1)
    weight: Fraction = Fraction(1)

    @property
    def load(self) -> Fraction:
        """What one lap of the part adds to the turnover."""
        return exact(self.quantity) * exact(self.weight)

    def laps(self, order: Sequence[int]) -> int:
        """Count the laps that the part needs in this layout."""
        site = {0: 0} | {machine: place for place, machine in enumerate(order, 1)}
        return sum(site[a] > site[b] for a, b in pairwise((0, *self.route, 0)))


class Origin(NamedTuple):
    """Where each station stood in the input, from 0, and the object that named it there, if any.

    A store that the reader added has the position -1.
    """

    positions: tuple[int, ...]
    nodes: tuple[Any, ...] = ()
    #: Arcs between the stations as the input has them, where the flows lose some: loops, zeros and
    #: parallel arcs. Their sizes are to be divided by the `denominator`.
    arcs: Arcs | None = None
    denominator: int = 1
    #: False for a graph, a ranking or a benchmark's matrix that names no store.
    plant: bool = True

    def with_nodes(self, nodes: Sequence[Any]) -> "Origin":
        """`nodes` are in the input's order."""
        return self._replace(nodes=tuple(None if at < 0 else nodes[at] for at in self.positions))

    def among(self, stations: Sequence[int]) -> "Origin":
        """The origin after the stations are numbered in this order."""
        positions = tuple(self.positions[station] for station in stations)
        nodes = tuple(self.nodes[station] for station in stations) if self.nodes else ()
        number = np.argsort(stations)
        arcs = self.arcs and Arcs(number[self.arcs.tails], number[self.arcs.heads], self.arcs.sizes)
        return self._replace(positions=positions, nodes=nodes, arcs=arcs)


class Recipe(NamedTuple):
    """The arguments with which `generate` made an instance. One that its kind does not take is None."""

    kind: str
    seed: int
    parts: int | None = None
    density: float | None = None
    backflow: float | None = None


@dataclass(frozen=True, eq=False, init=False)
class Instance:
    """Stations and the flows between them. Station 0 is the store, and the machines count from 1.

    An *order* lists the machines' numbers from the store onward, without the store. Solvers see `flows`,
    which are whole multiples of `unit`. If the original numbers have too many digits for that, `flows`
    holds them rounded down, so a lower bound for `flows` is one for the original numbers too.

    An instance does not change. Build one with `read`, `from_matrix` or `from_parts`.

    Attributes
    ----------
    name, labels, parts, rules
        Its name, the label of each station, the routes if it has any, and the rules that a layout must keep.
    notes, file
        What the reader said (first what it read, then its warnings), and the file that it read.
    family
        The family that its results belong to. If it is empty, that is its file's folder or its kind.

    Examples
    --------
    >>> plant = Instance.from_matrix([[0, 0, 0], [0, 0, 5], [0, 2, 0]], ["store", "saw", "mill"])
    >>> plant.cost(plant.order(["saw", "mill"]))
    2
    """

    name: str
    labels: tuple[str, ...]
    #: The flows that solvers see, held in the form in which they were given.
    network: Network = field(repr=False)
    unit: Fraction
    parts: tuple[Part, ...] = field(repr=False)
    rules: Rules
    #: The original numbers as whole multiples of `original_unit`, if `network` holds them rounded.
    original_network: Network | None = field(repr=False)
    original_unit: Fraction
    notes: tuple[str, ...] = field(repr=False)
    file: str = field(repr=False)
    origin: Origin | None = field(repr=False)
    family: str = field(default="", repr=False)
    recipe: Recipe | None = field(default=None, repr=False)
    #: For each label that the reader takes for a misspelling of another, words that name its cell.
    _slips: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    def __init__(
        self,
        name: str,
        labels: tuple[str, ...],
        flows: Matrix | None = None,
        unit: Fraction = Fraction(1),
        parts: tuple[Part, ...] = (),
        rules: Rules = _NO_RULES,
        original: NDArray[np.object_] | None = None,
        original_unit: Fraction = Fraction(1),
        notes: tuple[str, ...] = (),
        file: str = "",
        *,
        network: Network | None = None,
        original_network: Network | None = None,
        origin: Origin | None = None,
        family: str = "",
        recipe: Recipe | None = None,
        _slips: tuple[tuple[str, str], ...] = (),
    ) -> None:
        """A matrix in `flows` or `original` takes the place of the network of that name."""
        vars(self).update(
            name=name,
            labels=labels,
            network=network if flows is None else DenseNetwork(flows),
            unit=unit,
            parts=parts,
            rules=rules,
            original_network=original_network if original is None else DenseNetwork(original),
            original_unit=original_unit,
            notes=notes,
            file=file,
            origin=origin,
            family=family,
            recipe=recipe,
            _slips=_slips,
        )

    @classmethod
    def from_matrix(cls, flows: Any, labels: Sequence[str] | None = None, name: str = "matrix") -> "Instance":
        """Build an instance from a square matrix whose row and column 0 are the store's."""
        matrix = np.array(flows, dtype=None if isinstance(flows, np.ndarray) else object)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or len(matrix) < 2:
            raise InputError(f"{name}: flows must be a square matrix of the store and at least one machine")
        np.fill_diagonal(matrix, 0)
        whole, unit = whole_numbers(matrix, name)
        names = [STORE, *map(str, range(1, len(matrix)))] if labels is None else labels
        return cls._from_network(DenseNetwork(whole), unit, names, name)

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
        if len(labels) < 2:
            raise InputError(f"{name}: an instance needs the store and at least one machine")
        tails, heads = np.array(list(steps), np.int64).reshape(-1, 2).T
        network = SparseNetwork(len(labels), tails, heads, np.array(list(steps.values()), object))
        return replace(cls._from_network(*in_lowest_terms(network, denominator), labels, name), parts=parts)

    @classmethod
    def _from_network(cls, network: Network, unit: Fraction, labels: Sequence[str], name: str) -> "Instance":
        """Build an instance from whole multiples of a unit, which are rounded if they must be."""
        names = tuple(map(str, labels))
        if len(names) != network.stations or len(set(names)) != len(names):
            raise InputError(f"{name}: {network.stations} stations need as many different labels")
        seen, seen_unit, original = within_64_bits(network, unit)
        original_unit = unit if original else Fraction(1)
        return cls(
            name, names, None, seen_unit, network=seen, original_network=original, original_unit=original_unit
        )

    @property
    def machines(self) -> int:
        """The number of machines, without the store."""
        return len(self.labels) - 1

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes after the first, which only says what was read."""
        return self.notes[1:]

    @property
    def flows(self) -> Matrix:
        """The read-only matrix of flows, in multiples of `unit`. Raises `TooLarge` if it would not fit."""
        return self.network.matrix

    @property
    def rounded(self) -> bool:
        """Whether `flows` differs from the original numbers."""
        return self.original_network is not None

    @property
    def original(self) -> NDArray[np.object_] | None:
        """The matrix of the original numbers, in multiples of `original_unit`, if `flows` is rounded."""
        return None if self.original_network is None else self.original_network.matrix

    @property
    def exact_network(self) -> Network:
        """The original numbers, as whole multiples of `exact_unit`."""
        return self.original_network or self.network

    @property
    def exact_unit(self) -> Fraction:
        return self.original_unit if self.rounded else self.unit

    @property
    def unrounded(self) -> tuple[NDArray[Any], Fraction]:
        """The matrix of the original numbers, and the unit that they are whole multiples of."""
        return self.exact_network.matrix, self.exact_unit

    @property
    def total_flow(self) -> Fraction:
        """The sum of all flows, in the input's units."""
        return int(self.exact_network.sums[0].sum()) * self.exact_unit

    def flow(self, source: int, target: int) -> Fraction:
        """The flow from one station to another, in the input's units."""
        return int(self.exact_network.at(np.array([source]), np.array([target]))[0]) * self.exact_unit

    def cost(self, order: Sequence[int]) -> int:
        """The layout's turnover over `flows`, which is what solvers minimise."""
        return self.network.cost(self.sites(order))

    def turnover(self, order: Sequence[int]) -> Fraction:
        """The layout's turnover from the original numbers, in the input's units."""
        return self.exact_network.cost(self.sites(order)) * self.exact_unit

    def sites(self, order: Sequence[int]) -> Numbers:
        """The site of each station in a layout. The store's is 0."""
        stations = np.array((0, *order))
        sites = stations.argsort()
        if not np.array_equal(stations[sites], np.arange(len(self.labels))):
            raise InputError(
                f"{self.name}: the order does not list each of the {self.machines} machines once"
            )
        return sites

    @cached_property
    def _spellings(self) -> dict[str, int | None]:
        """The station of each label, and of each label in lower case unless two stations share that."""
        folded: dict[str, int | None] = {}
        for station, label in enumerate(self.labels):
            folded[label.casefold()] = None if label.casefold() in folded else station
        return folded | {label: station for station, label in enumerate(self.labels)}

    def station(self, label: str) -> int | None:
        """The number of the station with this label, or None. Case matters only where labels need it."""
        label = str(label).strip()
        return self._spellings.get(label, self._spellings.get(label.casefold()))

    def machine(self, label: str, *, likely: Iterable[str] | None = None) -> int:
        """The number of the machine with this label. An error suggests one of the `likely` labels."""
        station, label = self.station(label), str(label).strip()
        if station == 0:
            raise InputError(f"{self.name}: {label!r} is the store, which always stands at site 0")
        if station is None:
            meant = suggestion(label, self.labels[1:] if likely is None else likely)
            hint = meant or f"; the machines are {some(self.labels[1:])}"
            raise InputError(f"{self.name}: no machine is called {label!r}{hint}")
        return station

    def order(self, labels: Iterable[str]) -> tuple[int, ...]:
        """Turn the labels of a whole layout into an order. A store at the front is passed over."""
        names = list(map(str.strip, map(str, labels)))
        if len(names) > self.machines and names[0].casefold() == self.labels[0].casefold():
            del names[0]
        as_written = tuple(map(dict(zip(self.labels, count())).get, names))
        if is_permutation(as_written, self.machines):  # That spares a large layout the looks below.
            return cast(tuple[int, ...], as_written)
        named = set(map(self.station, names))
        missing = [label for machine, label in enumerate(self.labels) if machine and machine not in named]
        order = tuple(self.machine(name, likely=missing) for name in names)
        seen: set[int] = set()
        for machine in order:
            if machine in seen:
                raise InputError(f"{self.name}: the layout lists {self.labels[machine]!r} twice")
            seen.add(machine)
        if missing:
            raise InputError(f"{self.name}: the layout leaves out {self._lacking(missing)}")
        return order

    def _lacking(self, labels: Sequence[str]) -> str:
        """The machines that some other list lacks. The fault may be this instance's, if one is misspelt."""
        return "; ".join([some(labels), *(cell for label, cell in self._slips if label in labels)])

    def with_rules(
        self,
        fix: Mapping[str, int] | Iterable[tuple[str, int]] = (),
        before: Iterable[tuple[str, str]] = (),
        together: Iterable[Sequence[str]] = (),
    ) -> "Instance":
        """Add rules by label.

        `fix` gives machines their sites, `before` lists (earlier, later), and `together` lists chains in
        which each machine stands directly after the one before it.
        """
        fixed = {(self.machine(m), site) for m, site in (fix.items() if isinstance(fix, Mapping) else fix)}
        links = [link for chain in together for link in pairwise(chain)]
        ordered, joined = ({(self.machine(a), self.machine(b)) for a, b in x} for x in (before, links))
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

    def with_idle_machines(self, labels: Sequence[str]) -> "Instance":
        """The same instance with more machines, which have no flow and take the next numbers."""
        return replace(
            self,
            labels=(*self.labels, *labels),
            origin=None,
            network=self.network.padded(0, len(labels)),
            original_network=self.original_network and self.original_network.padded(0, len(labels)),
        )

    def renumbered(self, order: Sequence[int]) -> "Instance":
        """The same instance, with machine `order[k]` as machine k + 1. Labels follow their machines."""
        stations = [0, *order]
        new = {old: number for number, old in enumerate(stations)}
        numbers = np.array(stations)
        return replace(
            self,
            labels=tuple(self.labels[station] for station in stations),
            network=self.network.among(numbers),
            original_network=self.original_network and self.original_network.among(numbers),
            parts=tuple(replace(part, route=tuple(new[s] for s in part.route)) for part in self.parts),
            rules=self.rules.renumbered(order),
            origin=self.origin and self.origin.among(stations),
        )

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the labels, flows and rules. Neither the name nor the numbering changes it."""
        by_label = sorted(range(1, len(self.labels)), key=self.labels.__getitem__)
        network, rules = self.exact_network.among(np.array([0, *by_label])), self.rules.renumbered(by_label)
        # Stored results hold fingerprints, so a rule that is not used must leave no trace in them.
        listed = [rules.fixed, rules.before, *([rules.together] if rules.together else [])]
        return fingerprint([self.labels[machine] for machine in by_label], self.exact_unit, network, listed)
