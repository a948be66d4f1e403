"""How the walk-through and the tree name stations and the condition's moves."""

from ..bnb.article_condition import Move
from ..instances import Instance
from .wording import number

#: A name for each station, by its number.
Names = tuple[str, ...]


def short_names(instance: Instance) -> Names:
    """Labels if all are short, or else numbers. The store is 0, as in the article, unless a machine is."""
    labels = instance.labels[1:]
    if not all(len(label) <= 7 and label.isprintable() and not set(label) & set(", >") for label in labels):
        return tuple(map(str, range(len(instance.labels))))
    return (instance.labels[0] if "0" in labels else "0", *labels)


def move_text(instance: Instance, names: Names, prefix: tuple[int, ...], move: Move) -> str:
    """Why the condition refuses the prefix."""
    gain = number(move.gain * instance.unit, 6)
    mover = names[move.station] if move.station else "the store"
    if move.station != prefix[-1]:
        return f"{mover} gains {gain} by moving behind {names[prefix[-1]]}"
    if move.across[0]:
        return f"{mover} gains {gain} by moving before {names[move.across[0]]}"
    return f"{mover} gains {gain} by moving to the last site"
