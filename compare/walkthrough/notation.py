"""How the walk-through and the tree write stations, layouts, matrices and the condition's moves."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from ..._support.formatting import number
from ...bnb.article.condition import ImprovingMove
from ...instances import Instance

#: A step of the walk-through yields paragraphs, as text, and tables, as lists of lines.
Blocks = Iterator[str | list[str]]
#: A name for each station, by its number.
Names = tuple[str, ...]


def short_names(instance: Instance) -> Names:
    """Labels if all are short, or else numbers. The store is 0, as in the article, unless a machine is."""
    labels = instance.labels[1:]
    if not all(len(label) <= 7 and label.isprintable() and not set(label) & set(", >") for label in labels):
        return tuple(map(str, range(len(instance.labels))))
    return (instance.labels[0] if "0" in labels else "0", *labels)


def move_text(instance: Instance, names: Names, prefix: tuple[int, ...], move: ImprovingMove) -> str:
    """Why the condition refuses the prefix."""
    gain = number(move.gain * instance.unit, 6)
    mover = names[move.station] if move.station else "the store"
    if move.station != prefix[-1]:
        return f"{mover} gains {gain} by moving behind {names[prefix[-1]]}"
    if move.across[0]:
        return f"{mover} gains {gain} by moving before {names[move.across[0]]}"
    return f"{mover} gains {gain} by moving to the last site"


def layout_text(names: Names, order: Sequence[int]) -> str:
    return f"({','.join(names[station] for station in (0, *order))})"


def sum_text(terms: Sequence[Fraction]) -> str:
    added = " + ".join(map(number, terms)).replace("+ -", "- ")
    return added if len(terms) == 1 else f"{added} = {number(sum(terms, Fraction()))}"


def grid(names: Names, stations: Sequence[int], matrix: Any, corner: str) -> list[list[str]]:
    """A matrix with its rows and columns named. None is a place that has no entry."""
    cells = [["-" if x is None else number(x, 6) for x in row] for row in matrix]
    heads = [names[station] for station in stations]
    return [[corner, *heads], *([head, *row] for head, row in zip(heads, cells, strict=True))]
