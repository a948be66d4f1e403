"""Work through a small instance as the article does, computing every step."""

import os
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ..bnb.article_condition import Move, balanced_delta, gainful_move
from ..bnb.article_tree import Tree, search_tree
from ..bnb.bounds import ArticleMatrix, article_matrix, free_machines, without_negatives
from ..instances import InputError, Instance, Settings, Status, TooLarge, read
from ..instances import mathematics as maths
from ..instances.layouts import Labels, parse_layout, parse_prefix

__all__ = ["Explanation", "Laps", "Working", "explain", "working"]

#: Past this, the matrices are too wide to read.
MAX_MACHINES = 20
MAX_NODES = 50_000
#: The layout and the node that the article chooses to illustrate its example.
ARTICLE_LAYOUT, ARTICLE_NODE = "2,1,4,3,6,5", "3,2,4"


class Laps(NamedTuple):
    """One part's laps, by each of the article's four methods."""

    following: int
    inversions: int
    non_adjacencies: int
    sets: int


@dataclass(frozen=True)
class Working:
    """The bound and the condition at one node."""

    #: Station numbers, starting with the store.
    prefix: tuple[int, ...]
    #: The fixed cost, A, B and R, in multiples of the instance's `unit`.
    matrix: ArticleMatrix
    #: What raising the pairs with a negative flow took from every layout, in the input's units.
    constant: Fraction
    #: In the input's units.
    bound: Fraction
    #: For each free machine, the gainful move for which the condition refuses it next, or None.
    refusals: dict[int, Move | None]

    @property
    def children(self) -> tuple[int, ...]:
        """The machines that the necessary condition, a reconstruction, lets come next."""
        return tuple(machine for machine, move in self.refusals.items() if move is None)


@dataclass(frozen=True)
class Explanation:
    """Every step for one instance; `str` gives the walk-through. Orders here are machines' numbers."""

    instance: Instance = field(repr=False)
    #: The layout whose laps and sums are worked out.
    order: tuple[int, ...]
    best: tuple[int, ...]
    #: The nodes from the root down to the chosen one, which is last.
    path: tuple[Working, ...] = field(repr=False)
    #: None if it has more nodes than are kept.
    tree: Tree | None = field(repr=False)
    bound: bool = True
    condition: bool = True

    @cached_property
    def flows(self) -> NDArray[Any]:
        """The matrix Q."""
        return maths.flow_matrix(self.instance)

    @property
    def turnover(self) -> Fraction:
        """F of the chosen layout."""
        return maths.lower_sum(self.flows, self.order)

    @property
    def upper_sum(self) -> Fraction:
        """U of the chosen layout."""
        return maths.upper_sum(maths.delta(self.flows), self.order)

    @property
    def worst(self) -> tuple[int, ...]:
        """A layout and its reverse cost the same together whatever the layout, balanced or not."""
        return maths.reversed_layout(self.best)

    @cached_property
    def laps(self) -> tuple[Laps, ...]:
        """For each of `instance.parts`, in the chosen layout."""
        routes = [part.route for part in self.instance.parts]
        methods = (maths.laps_by_following, maths.laps_by_inversions, maths.laps_by_non_adjacencies)
        by_route = ([method(route, self.order) for route in routes] for method in methods)
        return tuple(map(Laps, *by_route, maths.laps_by_sets(routes, self.order)))

    @cached_property
    def tree_without_condition(self) -> Tree | None:
        return _tree(self.instance, self.bound, False) if self.condition and self.tree else self.tree

    def draw_tree(self, path: str | os.PathLike[str]) -> None:
        """Draw the search tree as SVG, PNG or PDF, by the path's ending."""
        from .tree_drawing import draw_tree

        if self.tree is None:
            raise InputError(f"{path}: the search tree has over {MAX_NODES:,} nodes, too many to draw")
        draw_tree(self.instance, self.tree, path)

    def __str__(self) -> str:
        from .explanation_text import walk_through

        return walk_through(self)


def explain(
    source: Any = "article",
    *,
    order: Labels | None = None,
    node: str | list[str | int] | tuple[str | int, ...] | None = None,
    bound: bool = True,
    condition: bool = True,
) -> Explanation:
    """Work through an `Instance`, or anything that `read` takes.

    `order` is the layout to cost and `node` the start of a layout to bound, both by label. They default
    to the best layout and to its node with three machines free, or for the article's example to the
    article's own. `bound` and `condition` say what the search prunes with.
    """
    instance = source if isinstance(source, Instance) else read(source)
    _check_size(instance)
    if instance.fingerprint == read("article").fingerprint:
        order, node = ARTICLE_LAYOUT if order is None else order, ARTICLE_NODE if node is None else node
    chosen = None if order is None else parse_layout(instance, order)
    prefix = None if node is None else parse_prefix(instance, node)
    tree = _tree(instance, bound, condition)
    best = tree.order if tree else _best(instance)
    prefix = prefix or (0, *best[:-3])
    path = tuple(working(instance, prefix[:depth]) for depth in range(1, len(prefix) + 1))
    return Explanation(instance, chosen or best, best, path, tree, bound, condition)


def working(instance: Instance, prefix: tuple[int, ...]) -> Working:
    """Work out the bound and the condition for a prefix of station numbers, which starts with 0."""
    flows, constant = without_negatives(instance.flows)
    matrix, delta = article_matrix(flows, prefix), balanced_delta(flows)
    refusals = {m: gainful_move(delta, (*prefix, m), instance.rules) for m in free_machines(flows, prefix)}
    unit = instance.unit
    return Working(tuple(prefix), matrix, constant * unit, (matrix.bound + constant) * unit, refusals)


def _check_size(instance: Instance) -> None:
    if instance.machines > MAX_MACHINES:
        raise InputError(
            f"{instance.name}: {instance.machines} machines are too many to explain, and the limit is "
            f"{MAX_MACHINES}; solve finds the layout, and bounds tests the bound, at any size"
        )
    if instance.rules:
        raise InputError(f"{instance.name}: the article has no rules; explain the instance without them")


def _tree(instance: Instance, bound: bool, condition: bool) -> Tree | None:
    try:
        return search_tree(instance, bound, condition, max_nodes=MAX_NODES)
    except TooLarge:
        return None


def _best(instance: Instance) -> tuple[int, ...]:
    from ..bnb import dp

    result = dp.solve(instance, Settings())
    assert result.status is Status.OPTIMAL and result.order is not None
    return result.order
