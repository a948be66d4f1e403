"""Cut routes that are written in one cell into machines, keeping names such as `CNC-1` whole."""

import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import chain, pairwise

from ...._support.errors import InputError
from ...._support.lazy_regex import lazy_regex
from ..grid import listed, shown
from ..options import Choice, Reading, Undecided

Routes = dict[str, list[str]]

ARROW = lazy_regex(r"[-=–—]*>+|-*[→⟶⇒⟹➔➜➝➞➡⇨►▶»≻]\ufe0f?")
#: Marks that part machines, the surest first. The surest one in a column is the column's separator.
_MARKS = (
    ARROW,
    lazy_regex(r";"),
    lazy_regex(r"\|"),
    lazy_regex(r"[,，]"),
    lazy_regex(r"\s[-–—−]+\s"),
    lazy_regex(r"\s*[\n\t]\s*"),
    lazy_regex(r"\s/\s"),
    lazy_regex(r"[–—]|--+"),
)
#: An arrow that points left or both ways. `Oven <200` and `<NA>` have none.
_LEFTWARD = lazy_regex(r"<[->]|\s<\s|\w<[^\W\d][^>]*$|[←↔⇐⇔⟵⟷≺]")
_WEAK = lazy_regex(r"(\s*-\s*|\s+)")
_WEAK_MARKS = {"dash": "-", "space": "space"}
_QUOTED = lazy_regex(r'"([^"]+)"|(\S+)')
_TIME = lazy_regex(r"\s*\(\s*\d[\d.,]*\s*(min|s|sec|h|мин)?\s*\)")
#: Words that only begin a name, and words that only end one.
_OPENERS = lazy_regex(
    r"cold|hot|heat|final|raw|finished|quality|surface|spot|incoming|rough|vertical|horizontal|manual|"
    r"холодный|горячий|окончательный",
    re.IGNORECASE,
)
_HYPHENATED = lazy_regex(r"(pre|de|re|sub|non)-[a-z]{3,}|x-ray|heat-treat\w*", re.IGNORECASE)
_CLOSERS = lazy_regex(r"station|room|cent(er|re)|shop|area|booth|line|cell|bay|machine|bench", re.IGNORECASE)


def split_routes(cells: Iterable[str], reading: Reading, place: Callable[[str], str]) -> Routes:
    """The machines in each different cell. An empty name is a step that is missing."""
    texts = without_times({cell: _unwrapped(cell) for cell in dict.fromkeys(cells)}, reading)
    if stated := reading.options.get("route_separator"):
        mark = re.compile(r"\s+" if stated in (" ", "space") else re.escape(stated))
        return {cell: _cut(text, mark) for cell, text in texts.items()}
    everything = "\0".join(texts.values())
    signed = "<" in everything or not everything.isascii()
    if signed and (cell := next(filter(_LEFTWARD.search, texts), "")):
        cause = "has an arrow that points left or both ways; write it from left to right"
        raise InputError(f"{place(cell)}: {shown(cell)} {cause}")
    usual = next((mark for mark in _MARKS if mark.search(everything)), None)
    if usual is None:
        return _by_dashes_or_spaces(texts, reading, place)
    routes = {cell: _cut(text, usual) for cell, text in texts.items()}
    names = set(chain.from_iterable(route for route in routes.values() if len(route) > 1))
    known = {name.casefold() for name in names}
    for cell, route in routes.items():
        if len(route) == 1 and route[0].casefold() not in known:
            routes[cell] = _otherwise(route[0], known) or route
    if doubtful := sorted(name for name in names if _otherwise(name, known, every=True)):
        reading.warn(
            f"{listed(doubtful)}: each was read as one machine, though made of other machines' names"
        )
    return routes


def without_times(texts: dict[str, str], reading: Reading) -> dict[str, str]:
    """`Saw (5)` is the machine `Saw`, if every text ends in such a time or has one with its unit."""
    found = ((text, _TIME.search(text, 1)) for text in texts.values())
    if not all(time and (time[1] or text.endswith(")")) for text, time in found):
        return texts
    reading.warn("the numbers in brackets after the machines were taken as times, and passed over")
    return {cell: _TIME.sub("", text) for cell, text in texts.items()}


def _unwrapped(cell: str) -> str:
    """Without the brackets of `(0, 4, 2)` or `['A', 'B']`."""
    if cell[:1] + cell[-1:] in ("()", "[]", "{}") and cell[0] not in cell[1:]:
        return re.sub(r"'([^']*)'|\"([^\"]*)\"", r"\1\2", cell[1:-1]).strip()
    return cell


def _cut(text: str, mark: re.Pattern[str]) -> list[str]:
    plain = mark is ARROW and text.isascii() and not ("->" in text or "=>" in text or ">>" in text)
    route = list(map(sys.intern, map(str.strip, text.split(">") if plain else mark.split(text))))
    return route if route[0] and route[-1] else route[not route[0] : len(route) - (not route[-1])]


def _otherwise(text: str, known: set[str], every: bool = False) -> list[str] | None:
    """A route that someone typed with another separator than the rest."""
    for mark in (*_MARKS, re.compile(r"\s+"), re.compile("-"), re.compile("/")):
        route = _cut(text, mark)
        hits = sum(name.casefold() in known for name in route)
        if len(route) > 1 and hits >= (len(route) if every else 1 if mark in _MARKS[:4] else 2):
            return route
    return None


def _by_dashes_or_spaces(texts: dict[str, str], reading: Reading, place: Callable[[str], str]) -> Routes:
    """Dashes and spaces part machines, and they also stand inside names."""
    if any('"' in text for text in texts.values()):
        return {cell: [a or b for a, b in _QUOTED.findall(text)] for cell, text in texts.items()}
    pieces = {cell: list(map(sys.intern, _WEAK.split(text.strip("- ")))) for cell, text in texts.items()}
    if all(len(p) == 1 for p in pieces.values()):
        return {cell: _cut(text, re.compile("/")) for cell, text in texts.items()}
    joints = {joint for p in pieces.values() for joint in zip(p[::2], p[1::2], p[2::2], strict=False)}
    inner = _inside_names(joints, {p[0] for p in pieces.values()}, {p[-1] for p in pieces.values()})
    marks = {mark.strip() for _, mark, _ in joints - inner}
    if len(marks) == 1 and not inner:
        readings = [{cell: p[::2] for cell, p in pieces.items()}]
    else:
        readings = [
            {cell: _joined(p, inner, mark) for cell, p in pieces.items()} for mark in sorted(marks) or ["-"]
        ]
    if len(readings) == 2:
        # The right separator gives names that come again, and the wrong one gives pieces that do not.
        readings.sort(key=lambda routes: novelty(routes.values()))
        if novelty(readings[0].values()) > 0.75 * novelty(readings[1].values()):
            cell = max(texts, key=lambda cell: min(len(routes[cell]) for routes in readings))
            raise Undecided(
                f"{place(cell)}: either dashes or spaces may part the machines in {shown(cell)}",
                [Choice(f"each {m} as a cut", {"route_separator": mark}) for m, mark in _WEAK_MARKS.items()],
            )
    routes = readings[0]
    names = set(chain.from_iterable(routes.values()))
    if kept := sorted(n for n in names if any((m.strip() or " ") in n for m in marks or ("-", " "))):
        cuts = [Choice("each such mark as a cut", {"route_separator": m or "space"}) for m in sorted(marks)]
        reading.offer(f"{listed(kept)}: each was read as one machine", cuts)
    if marks == {""} and (pairs := _always_together(routes)):
        reading.warn(
            f"{listed(pairs)}: each was read as two machines; put a name of two words in double quotes"
        )
    return routes


def _inside_names(
    joints: set[tuple[str, str, str]], firsts: set[str], lasts: set[str]
) -> set[tuple[str, str, str]]:
    """The joints (word, mark, word) that are inside a name."""
    numbers_alone = any(map(str.isdecimal, firsts)) or any(
        a[-1:].isdecimal() and b.isdecimal() for a, _, b in joints
    )
    capitals = all(word[:1].isupper() for word in firsts)
    titled = {word.casefold() for a, _, b in joints for word in (a, b) if word.istitle()}

    def inside(a: str, mark: str, b: str) -> bool:
        if b.isdecimal() and a[-1:].isalpha():
            return not numbers_alone
        if capitals and a.istitle() and len(b) > 2 and b.isalpha() and b.islower() and b not in titled:
            return True
        if "-" in mark:
            return bool(_HYPHENATED.fullmatch(f"{a}-{b}"))
        closes = _CLOSERS.fullmatch(b) and b not in firsts and b not in numbered
        return bool(closes or (_OPENERS.fullmatch(a) and a not in lasts and (len(a) > 3 or not a.isupper())))

    numbered = {a for a, _, b in joints if b.isdecimal()}
    return {joint for joint in joints if inside(*joint)}


def _joined(pieces: list[str], inner: set[tuple[str, str, str]], separator: str) -> list[str]:
    route = [pieces[0]]
    for joint in zip(pieces[::2], pieces[1::2], pieces[2::2], strict=False):
        if joint[1].strip() == separator and joint not in inner:
            route.append(joint[2])
        else:
            route[-1] += joint[1] + joint[2]
    return route


def novelty(lists: Iterable[list[str]]) -> float:
    """The share of the names that have not come before."""
    names = list(chain.from_iterable(lists))
    return len(set(names)) / len(names)


def _always_together(routes: Routes) -> list[str]:
    names = Counter(chain.from_iterable(routes.values()))
    pairs = Counter(chain.from_iterable(map(pairwise, routes.values())))
    return [
        f"{a} {b}"
        for (a, b), count in pairs.items()
        if 1 < count == names[a] == names[b] and (a + b).isalpha() and min(len(a), len(b)) > 2
    ]
