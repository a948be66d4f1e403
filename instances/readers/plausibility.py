"""Warnings for an input that can be read, but whose optimal layout would be of no use."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..._support.lazy_regex import lazy_regex
from ..instance import Instance
from ..networks.two_layer import TwoLayerNetwork
from .grid import listed, shown
from .options import Reading
from .tables.headers import InputTable
from .vocabulary import key

#: More names than this are no plant's machines, and many of them are alike by chance.
_MOST_NAMES = 2000
_EITHER = lazy_regex(r"(?<=\S)\s+(?:or|oder|ou|или)\s+(?=\S)", re.IGNORECASE)
_MARKED = lazy_regex(r"\s*[/|]\s*")
#: Real operations that are one letter away from others.
_OPERATIONS = """band bend blend bond bore brake broach cast coat cure cut drill fill fold form grind hone lap
load mill mold mould pack paint pick plane plate press print punch ream roll sand seal shear sort stamp tap
test trim turn wash weld wind wrap"""
_WORDS = frozenset(_OPERATIONS.split())


def warn_of_slips(labels: Sequence[str], uses: Sequence[int], table: InputTable, reading: Reading) -> None:
    """Warn of a rare name that one slip of the keys makes of a common one, and of a choice of machines."""
    if len(labels) > _MOST_NAMES:
        return
    alike: dict[str, list[int]] = defaultdict(list)
    names = [label.casefold() for label in labels]
    for station, name in enumerate(names):
        for shorter in {name, *(name[:k] + name[k + 1 :] for k in range(min(len(name), 60)))}:
            alike[shorter].append(station)
    pairs = {(a, b) for group in alike.values() for a in group for b in group if _is_rare(uses[a], uses[b])}
    for rare, common in sorted(pair for pair in pairs if is_slip(*(labels[k] for k in pair)))[:10]:
        cell = table.find(labels[rare])
        slip = f"{shown(labels[rare])} in {cell} may be a slip for {shown(labels[common])}"
        reading.slips[labels[rare]] = f"{reading.source}: {slip}"
        reading.warn(f"{slip}, which is far more common; they were read as two machines")
    known = set(map(key, labels))
    if choices := [label for label in labels if _is_choice(label, known)]:
        reading.warn(
            f"{listed(choices)} may offer a choice of machines, and was read as a machine of its own; "
            "give each choice a route of its own, with its share of the quantity"
        )


def _is_rare(uses: int, others: int) -> bool:
    return 0 < uses <= max(others // 10, min(others // 2, 2))


def is_slip(rare: str, common: str) -> bool:
    """One letter is added, lost, changed, or swapped with the next, and it does not number the machines."""
    a, b = rare.casefold(), common.casefold()
    if re.findall(r"\d+", a) != re.findall(r"\d+", b):
        return False
    start = next((k for k, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))
    end = 0
    while end < min(len(a), len(b)) - start and a[-1 - end] == b[-1 - end]:
        end += 1
    typed, meant = a[start : len(a) - end], b[start : len(b) - end]
    if max(len(typed), len(meant)) > 1 and (len(meant) != 2 or typed != meant[::-1]):
        return False
    if not any(map(str.isalnum, typed + meant)):
        return len(b) > 3
    wrong, right = _word_at(rare, start), _word_at(common, start)
    changed = len(typed) == len(meant) == 1
    # A letter that stands alone or ends a code, as in Oven B and LITHO_FE, tells two machines apart.
    coded = common.isupper() and (changed or "_" in common)
    stem = re.sub(r"(ing|er)$", "", wrong)
    real = wrong in _WORDS or stem in _WORDS and re.sub(r"(ing|er)$", "", right) in _WORDS - {stem}
    return len(right) >= 4 + changed and len(wrong) >= 3 and not (real or coded or changed and not start)


def _word_at(label: str, place: int) -> str:
    """The word at this place or just before it. A capital after a small letter begins a new word."""
    words = re.finditer(r"[^\W\d_](?:(?<![a-zа-я])[^\W\d_]|(?![A-ZА-Я])[^\W\d_])*", label)
    return next((word[0].casefold() for word in reversed([*words]) if word.start() <= place), "")


def _is_choice(label: str, known: set[str]) -> bool:
    plain = label.strip("()[]{}")
    pieces = _MARKED.split(plain)
    return bool(_EITHER.search(plain)) or len(pieces) > 1 and any(key(piece) in known for piece in pieces)


def warn_of_symmetry(instance: Instance, reading: Reading) -> None:
    network = instance.exact_network
    if isinstance(network, TwoLayerNetwork) or instance.machines < 2:
        return
    # A matrix that equals its transpose gives the same product from both sides, which is quick to test.
    rows, columns = network.products(np.arange(network.stations).astype(network.sizes.dtype))
    if (rows[1:] == columns[1:]).all():
        between = network.among(np.arange(1, network.stations))
        if between.sizes.any() and not len(between.net()[0].sizes):
            reading.warn(
                "the flows are symmetric, the same both ways between all machines, so every layout has the "
                "same turnover and is optimal; give the flow in each direction"
            )
