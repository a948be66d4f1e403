"""Presolve without a matrix: the strong components of arcs, or of a two-layer graph.

A component gets a matrix only when its turn comes, and gives it up once it is proven.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...._support import clock
from ...._support.limits import MAX_DENSE_MACHINES
from ....instances import Progress, Rules
from ....instances.networks.base import Arcs, Network, Numbers
from ....instances.networks.dense import net_flows
from ....instances.networks.sparse import SparseNetwork
from ....instances.networks.two_layer import TwoLayerNetwork
from ....instances.rules import Chain
from ..saved_search import SavedPart, SavedSearch
from ..subsearches import Series, Standing, Subsearch, Terms, matrix_series
from .adjacency import new_adjacency, strong_component_numbers
from .interleaving import barycentre_sites, interleaving, lesser_flows
from .root_search import RootSearch
from .sifting import greedy_sites
from .windows import WindowSearch

#: A sparse component of more machines is searched on its lists first, and gets a matrix only if that stalls.
MOST_AT_ONCE = 1_000
#: A component is sparse if fewer than this share of its ordered pairs have a net flow.
SPARSE = 0.02
#: Components wait for their first turn while the open ones hold so many cells, each at least the second.
MOST_CELLS, LEAST_CELLS = 25_000_000, 100_000
#: With more arcs than this presolve takes seconds, so a rough layout is reported before it.
SLOW_ARCS = 500_000


class LargePart(Subsearch):
    """A strong component of a large instance. Its costs are net flows."""

    def __init__(self, machines: Numbers, cost: int, network: Network, rules: Rules, terms: Terms) -> None:
        """`machines` are in the order of a first layout, which has this cost and keeps the rules."""
        self.machines, self.network, self.rules, self.terms = machines, network, rules, terms
        self.size, self.finished = len(machines), cost == 0
        self._known = Standing(machines.tolist(), cost, 0, root_bound=None if cost else 0)
        self._search: Subsearch | None = None
        #: The order of the rows of its matrix, once it has one.
        self._matrix: list[int] | None = None
        if saved := terms.saved and terms.saved.take_part(self._known.order):
            self.machines, self.finished, self._matrix = np.array(saved.layout), saved.finished, saved.matrix
            self._known = Standing(saved.layout, saved.cost, saved.bound, 0, saved.used_dp, saved.root_bound)

    def run(self, until: float) -> None:
        cells, fits = max(self.size**2, LEAST_CELLS), self.size <= MAX_DENSE_MACHINES
        cells = cells if fits else 0
        if self._search is None:
            if self.finished or (cells and self.terms.cells > MOST_CELLS):
                return
            self._search = self._opened(fits)
            self.terms.cells += cells
        if isinstance(root := self._search, RootSearch):
            root.run(until, until_stalled=fits)
            if fits and root.stalled and not root.finished:
                self._known = self.standing()
                self._search = self._in_a_matrix()
        if not isinstance(self._search, RootSearch):
            self._search.run(until)
        if self._search.finished:
            self._known, self._search, self.finished = self.standing(), None, True
            self.terms.cells -= cells

    def _opened(self, fits: bool) -> Subsearch:
        if self._matrix is None and self.size > MOST_AT_ONCE and isinstance(self.network, SparseNetwork):
            arcs = self.network.among(self.machines).arcs()
            if not fits or len(arcs.sizes) < SPARSE * self.size**2:
                return RootSearch(self.machines, arcs, self.rules.renumbered(self._known.order), self.terms)
        if fits:
            return self._in_a_matrix()
        return WindowSearch(self._known, self.network, self.rules, self.terms)

    def _in_a_matrix(self) -> Series:
        machines = self._matrix = self._matrix or self._known.order
        flows = self.network.among(np.array(machines)).padded(1, 0).new_matrix(self.network.sizes.dtype)
        series = matrix_series(flows, self.rules.renumbered(machines), self.terms, (0, *machines))
        if isinstance(self.network, TwoLayerNetwork):  # The whole instance has counted the lesser flows.
            series.constant -= net_flows(flows)[1]
        return series

    def save(self, into: SavedSearch) -> None:
        order, cost, bound, _, used_dp, root_bound = self.standing()
        matrix = None if self.finished else self._matrix
        into.add_part(SavedPart(order, cost, bound, root_bound, used_dp, self.finished, matrix))
        if self._search:
            self._search.save(into)

    def parts(self) -> Iterator[Subsearch]:
        yield from self._search.parts() if self._search else [self]

    def standing(self) -> Standing:
        known = self._known
        if self._search is None:
            return known
        new = self._search.standing()
        best = new if new.cost <= known.cost else known
        root = None if new.root_bound is None else max(known.bound, new.root_bound)
        return Standing(best.order, best.cost, max(known.bound, new.bound), new.nodes, new.used_dp, root)


def sparse_series(network: Network, rules: Rules, terms: Terms) -> Series:
    """The search of a large instance. Its only rules are those of precedence."""
    before = np.array(rules.before, np.int32).reshape(-1, 2).T
    if isinstance(network, TwoLayerNetwork):
        return _two_layer_series(network, rules, before, terms)
    return _arc_series(network, rules, before, terms)


def _arc_series(network: Network, rules: Rules, before: Numbers, terms: Terms) -> Series:
    tails, heads, sizes = arcs = network.arcs()
    to_store, between = int(sizes[heads == 0].sum()), arcs.where((tails > 0) & (heads > 0))
    unsearched = partial(_unsearched, network, rules, to_store + int(between.sizes.clip(max=0).sum()), terms)
    if len(sizes) > SLOW_ARCS:
        rough = unsearched(_by_balance(network)).standing()
        terms.settings.report(Progress(tuple(rough.order)))
    if clock.now() >= terms.deadline:
        return unsearched(_by_balance(network))
    net, lesser = SparseNetwork(network.stations, *between).net()
    if clock.now() >= terms.deadline:
        return unsearched(_by_balance(network))
    lists = new_adjacency(network.stations, np.append(net.tails, before[0]), np.append(net.heads, before[1]))
    component = strong_component_numbers(lists)
    inside = component[net.tails] == component[net.heads]
    shift = max(int(net.sizes.sum()).bit_length() - 60, 0)
    wish = np.append(((net.sizes >> shift).astype(np.float64) + 1e-3) * inside, np.zeros(before.shape[1]))
    site = _by_balance(network) if clock.now() >= terms.deadline else greedy_sites(lists, wish)
    net = net.where(inside)
    return _series(
        to_store + lesser, net, SparseNetwork(network.stations, *net), component, site, rules, terms
    )


def _two_layer_series(network: TwoLayerNetwork, rules: Rules, before: Numbers, terms: Terms) -> Series:
    store = int(network.sums[1][0])
    if network.starts[1]:
        network = TwoLayerNetwork(
            network.stations, *(x[network.starts[1] :] for x in (network.owners, network.vertices))
        )
    site, found = barycentre_sites(network), interleaving(network)
    if found is None:
        order = _first_order(site, rules, terms)
        first = Standing(order.tolist(), network.cost(np.append(0, order).argsort()), 0)
        return Series(store, [WindowSearch(first, network, rules, terms, lesser_flows(network))], terms)
    tails = np.concatenate([found.arcs.tails, found.tails, before[0]], dtype=np.int32)
    heads = np.concatenate([found.arcs.heads, found.heads, before[1]], dtype=np.int32)
    component = strong_component_numbers(new_adjacency(found.nodes, tails, heads))[: network.stations]

    def cost(machines: Numbers) -> int:
        """A repaired layout, or the user's, can have net flows backward that do not overlap."""
        part, in_turn = network.among(machines), np.arange(len(machines))
        overlaps = interleaving(part)
        return part.cost(in_turn) - (overlaps.constant if overlaps else 0)

    recount = cost if rules or terms.start is not None else None
    return _series(store + found.constant, found.arcs, network, component, site, rules, terms, recount)


def _series(
    constant: int,
    arcs: Arcs,
    network: Network,
    component: Numbers,
    site: Numbers,
    rules: Rules,
    terms: Terms,
    recount: Callable[[Numbers], int] | None = None,
) -> Series:
    """Put the components in a row. Each starts in the order of `site`, or in that of the user's start."""
    first = _first_order(site, rules, terms)
    order = first[component[first].argsort(kind="stable")]
    site = np.append(0, order).argsort()
    paid, costs = (
        arcs.where(site[arcs.tails] > site[arcs.heads]),
        np.zeros(component.max() + 1, arcs.sizes.dtype),
    )
    np.add.at(costs, component[paid.tails], paid.sizes)
    cuts = [0, *(np.flatnonzero(np.diff(component[order])) + 1).tolist(), len(order)]
    row: list[Chain | Subsearch] = []
    settled = 0
    for begin, end in pairwise(cuts):
        if end - begin > 1:
            machines = order[begin:end]
            cost = recount(machines) if recount else int(costs[component[machines[0]]])
            row += [tuple(order[settled:begin].tolist()), LargePart(machines, cost, network, rules, terms)]
            settled = end
    return Series(constant, [*row, tuple(order[settled:].tolist())], terms)


def _first_order(site: Numbers, rules: Rules, terms: Terms) -> Numbers:
    if terms.start is not None:
        return terms.start.argsort()[1:]
    return np.array(rules.repaired((site[1:].argsort() + 1).tolist()))


def _by_balance(network: Network) -> NDArray[np.int64]:
    return np.append(0, network.by_outflow()).argsort()


class _Unsearched(Subsearch):
    """A layout for which there was no time to look further."""

    def __init__(self, order: list[int], cost: int, bound: int) -> None:
        self.size, self.finished, self._standing = len(order), False, Standing(order, cost, bound)

    def run(self, until: float) -> None:
        self.finished = True

    def standing(self) -> Standing:
        return self._standing


def _unsearched(network: Network, rules: Rules, bound: int, terms: Terms, site: Numbers) -> Series:
    order = list(rules.repaired((site[1:].argsort() + 1).tolist()))
    return Series(0, [_Unsearched(order, network.cost(np.array([0, *order]).argsort()), bound)], terms)
