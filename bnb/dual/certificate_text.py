"""The `cycles` lines of a certificate, written by a kernel: they are most of its text."""

import numpy as np
from numpy.typing import NDArray

from .cut_pool import SIZE, START, CutPool
from .graph import Graph, ends
from .jit import inner, kernel, signed

Text = NDArray[np.uint8]
Triangle = tuple[int, int, int]
_KEYWORD = tuple(b"cycles")
_SPACE, _SLASH, _NEWLINE, _ZERO, _SMALL_A, _CAPITAL_A = b" /\n0aA"


@inner
def _put(text: Text, at: int, letter: int, number: int) -> int:
    """Write a space, the letter unless it is 0, and the number. Returns where the text goes on."""
    text[at], text[at + 1] = _SPACE, letter
    end, rest = at + 2 + (letter != 0), number // 10
    while rest:
        end, rest = end + 1, rest // 10
    for k in range(end - 1, at + (letter != 0), -1):
        text[k], number = _ZERO + number % 10, number // 10
    return end


@inner
def _source(graph: Graph, rows: CutPool, at: int) -> int:
    return ends(graph, signed(rows.literals[at]))[0]


@inner
def _put_edit(text: Text, at: int, old: Triangle, new: Triangle) -> tuple[int, Triangle]:
    """Write a triangle as an edit of the one before, if it is one. Returns it as the reader then has it."""
    (a, b, c), (u, v, w) = old, new
    for _ in range(3):
        u, v, w = v, w, u
        for turned in range(2):
            x, y, z = (w, v, u) if turned else (u, v, w)
            if (x != a) + (y != b) + (z != c) == 1:
                place, machine = (0, x) if x != a else (1, y) if y != b else (2, z)
                return _put(text, at, (_CAPITAL_A if turned else _SMALL_A) + place, machine), (u, v, w)
    return at, new


@inner
def _put_cycles(
    graph: Graph, rows: CutPool, names: NDArray[np.int64], first: int, last: int, text: Text, at: int
) -> int:
    """Write the cycles of these literals. Each is listed against its direction, until it closes."""
    start, triangle = first, (0, 0, 0)
    while start < last:
        end, before = start + 3, at
        while _source(graph, rows, end - 1) != ends(graph, signed(rows.literals[start]))[1]:
            end += 1
        if end == start + 3:
            u, v = names[_source(graph, rows, start + 2)], names[_source(graph, rows, start + 1)]
            at, triangle = _put_edit(text, at, triangle, (u, v, names[_source(graph, rows, start)]))
        else:
            triangle = (0, 0, 0)
        if at == before:
            if start > first:
                text[at], text[at + 1], at = _SPACE, _SLASH, at + 2
            for k in range(end - 1, start - 1, -1):
                at = _put(text, at, 0, names[_source(graph, rows, k)])
        start = end
    return at


@kernel
def spell_rows(
    graph: Graph,
    rows: CutPool,
    which: NDArray[np.int64],
    multipliers: NDArray[np.int64],
    names: NDArray[np.int64],
    text: Text,
) -> int:
    """Write a line for each of these rows. Returns the length of the text."""
    at = 0
    for r in which:
        for k in range(len(_KEYWORD)):
            text[at + k] = _KEYWORD[k]
        at = _put(text, at + len(_KEYWORD), 0, multipliers[r])
        start, end = signed(rows.layout[r, START]), signed(rows.layout[r + 1, START])
        halved = start + rows.layout[r, SIZE]
        at = _put_cycles(graph, rows, names, halved if halved < end else start, end, text, at)
        text[at], at = _NEWLINE, at + 1
    return at
