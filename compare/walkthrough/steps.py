"""The figures of each step of the walk-through."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ...bnb.article.condition import ImprovingMove
from ...bnb.article.tree import Tree, search_tree
from ...bnb.bounds import ArticleMatrix
from ...instances import Instance, TooLarge
from ...instances import mathematics as maths

MAX_NODES = 50_000


class Laps(NamedTuple):
    """One part's laps, by each of the article's four methods.

    Attributes
    ----------
    following, inversions, non_adjacencies, sets
        The count by each method. They always agree.

    Examples
    --------
    >>> Laps(3, 3, 3, 3).sets
    3
    """

    following: int
    inversions: int
    non_adjacencies: int
    sets: int


@dataclass(frozen=True)
class Working:
    """The bound and the condition at one node. `working` makes it.

    Attributes
    ----------
    prefix, bound
        The node, and its lower bound.
    matrix, constant
        The article's matrix R, and the constant that was added to lift negative flows.
    refusals
        The move for which the condition refuses each child that it does not keep.

    Examples
    --------
    >>> from looplayout import read
    >>> from looplayout.compare.explaining import working
    >>> working(read("article"), (0, 3, 2)).children
    (1, 4)
    """

    #: Station numbers, starting with the store.
    prefix: tuple[int, ...]
    #: The fixed cost, A, B and R, in multiples of the instance's `unit`.
    matrix: ArticleMatrix
    #: What raising the pairs with a negative flow took from every layout, in the input's units.
    constant: Fraction
    #: In the input's units.
    bound: Fraction
    #: For each free machine, the gainful move for which the condition refuses it next, or None.
    refusals: dict[int, ImprovingMove | None]

    @property
    def children(self) -> tuple[int, ...]:
        """The machines that the necessary condition, a reconstruction, lets come next."""
        return tuple(machine for machine, move in self.refusals.items() if move is None)


@dataclass(frozen=True)
class Steps:
    """Every step for one instance. Orders here are machines' numbers."""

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
        return kept_tree(self.instance, self.bound, False) if self.condition and self.tree else self.tree


def kept_tree(instance: Instance, bound: bool, condition: bool) -> Tree | None:
    try:
        return search_tree(instance, bound, condition, max_nodes=MAX_NODES)
    except TooLarge:
        return None
