"""Work through a small instance as the article does, computing every step."""

import os
from typing import Any

from ...bnb.article.condition import balanced_delta, gainful_move
from ...bnb.bounds import article_matrix, free_machines, without_negatives
from ...instances import InputError, Instance, Settings, Status, read
from ...instances.readers.layouts import Labels, parse_layout, parse_prefix
from .steps import MAX_NODES, Laps, Steps, Working, kept_tree
from .text import walk_through

__all__ = ["Explanation", "Laps", "Working", "explain", "working"]

#: Past this, the matrices are too wide to read.
MAX_MACHINES = 20
#: The layout and the node that the article chooses to illustrate its example.
ARTICLE_LAYOUT, ARTICLE_NODE = "2,1,4,3,6,5", "3,2,4"


class Explanation(Steps):
    """Every step of the article for one instance. `explain` makes it, and `str` gives the walk-through.

    Attributes
    ----------
    instance, order, turnover
        The instance, the layout that is worked out, and its turnover.

    Examples
    --------
    >>> explain("article").draw_tree("tree.svg")
    """

    def draw_tree(self, path: str | os.PathLike[str]) -> None:
        """Draw the search tree as SVG, PNG or PDF, by the path's ending."""
        from .tree_drawing import draw_tree

        if self.tree is None:
            raise InputError(f"{path}: the search tree has over {MAX_NODES:,} nodes, too many to draw")
        draw_tree(self.instance, self.tree, path)

    def __str__(self) -> str:
        return walk_through(self)


def explain(
    source: Any = "article",
    *,
    order: Labels | None = None,
    node: str | list[str | int] | tuple[str | int, ...] | None = None,
    bound: bool = True,
    condition: bool = True,
) -> Explanation:
    """Work through a small instance as the article does.

    Parameters
    ----------
    source
        An `Instance`, or anything that `read` takes. It may have up to 20 machines.
    order, node
        The layout to cost, and the start of a layout to bound, both by label. They default to the best
        layout and its node with three machines free, or for the article's example to the article's own.
    bound, condition
        Whether the search prunes with each.

    Returns
    -------
    Explanation
        Printing it gives the command's text.

    Examples
    --------
    >>> print(explain("article").turnover)
    1332
    """
    instance = source if isinstance(source, Instance) else read(source)
    _check_size(instance)
    if instance.fingerprint == read("article").fingerprint:
        order, node = ARTICLE_LAYOUT if order is None else order, ARTICLE_NODE if node is None else node
    chosen = None if order is None else parse_layout(instance, order)
    prefix = None if node is None else parse_prefix(instance, node)
    tree = kept_tree(instance, bound, condition)
    best = tree.order if tree else _best(instance)
    prefix = prefix or (0, *best[:-3])
    path = tuple(working(instance, prefix[:depth]) for depth in range(1, len(prefix) + 1))
    return Explanation(instance, chosen or best, best, path, tree, bound, condition)


def working(instance: Instance, prefix: tuple[int, ...]) -> Working:
    """Work out the article's bound and condition at one node.

    Parameters
    ----------
    instance
        An `Instance`.
    prefix
        The numbers of the first stations. It starts with the store, 0.

    Returns
    -------
    Working
        The bound, and the children that the condition keeps.

    Examples
    --------
    >>> from looplayout import read
    >>> print(working(read("article"), (0, 3, 2, 4)).bound)
    1323
    """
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


def _best(instance: Instance) -> tuple[int, ...]:
    from ...bnb import dp

    result = dp.solve(instance, Settings())
    assert result.status is Status.OPTIMAL and result.order is not None
    return result.order
