"""Separation of zero-half cuts, such as Möbius ladders: half the sum of an odd number of cycles, rounded up.

Take a tight cycle in which all literals but two are near 0. It links the two variables of those. Along
a closed walk of links each variable is counted twice, so halving costs only the literals near 0, and
where the walk is odd, rounding up the right-hand side gains a half.

In a complete graph the links are triangles. In a sparse one they are the cycles of the cut pool.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cut_pool import SIZE, START, CutPool, append, level, next_start
from ..graph import Graph, ends
from ..jit import hot_kernel, inner, signed
from ..node import NodeState
from ..rng import Rng, randrange
from ..simd import below, first_lane, least, load, new_table, plus, short_loop, store

#: The length of a walk whose cut is exactly kept, and the distance of what is out of reach.
UNIT, FAR = 200, 255
#: What each link adds, so that short walks come first; the longest link worth having; the longest walk.
HOP, LONGEST_LINK, BROKEN = 3, 57, 190
#: A cut that the point breaks by less than this would hardly move it.
LEAST_VIOLATION = 0.01
#: A variable is a stop if it is this far from 0 and from 1.
FRACTIONAL = 30
#: The halves of a walk meet in the middle, so two passes find nearly all.
PASSES = 2
SOURCES = 64
ALL, OUT, INTO = 0, 1, 2
MOST_STOPS, MOST_LINKS, MOST_STEPS = 4096, 96, 64


class Walks(NamedTuple):
    """The fractional variables, called stops, and their links. State 2s + q is stop s at parity q."""

    variable: NDArray[np.uint32]
    stop: NDArray[np.int32]
    degree: NDArray[np.uint32]
    #: For each link of a stop: where its even state leads, its length, and its own literal's sign.
    target: NDArray[np.uint16]
    length: NDArray[np.uint8]
    sign: NDArray[np.uint8]
    #: In a sparse graph, the row that makes each link.
    row: NDArray[np.int32]
    distance: NDArray[np.uint8]
    #: One row, from which each source's shortest odd walk starts out as BROKEN.
    shortest: NDArray[np.uint8]
    #: For each source, the stop at which the two halves of that walk meet.
    meeting: NDArray[np.int64]
    trail: NDArray[np.int64]
    #: Each ordered pair's literal as a length: of ALL pairs, of the stops (FAR for the others) as OUT of
    #: a machine, and the same as INTO one. Rows are padded to whole sets of lanes. Empty if sparse.
    span: NDArray[np.uint8]
    #: The literals of the cycles being summed, and their sum by variable, which is zero between cuts.
    summed: NDArray[np.uint32]
    net: NDArray[np.int32]


def new_walks(n: int, m: int, sparse: bool) -> Walks:
    """Workspace for `n` machines and `m` variables."""
    stops, sets = min(m, MOST_STOPS), 0 if sparse else -(-n // SOURCES)
    span = new_table(3 * n * sets, np.uint8).reshape(3, n, sets * SOURCES)
    span[:] = FAR
    return Walks(
        np.empty(stops + 1, np.uint32),
        np.empty(m, np.int32),
        np.empty(stops, np.uint32),
        np.empty((stops, MOST_LINKS), np.uint16),
        np.empty((stops, MOST_LINKS), np.uint8),
        np.empty((stops, MOST_LINKS), np.uint8),
        np.empty((stops if sparse else 0, MOST_LINKS), np.int32),
        new_table(2 * stops, np.uint8),
        np.empty((1, SOURCES), np.uint8),
        np.empty(SOURCES, np.int64),
        np.empty((2, MOST_STEPS), np.int64),
        span,
        np.empty(6 * MOST_STEPS + 2 * n, np.uint32),
        np.zeros(m, np.int32),
    )


@inner
def _choose_stops(graph: Graph, node: NodeState, walks: Walks, rng: Rng, sources: int) -> int:
    """Number the fractional variables, with a random choice of them first, as the sources."""
    stops, span = 0, walks.span
    for p in range(len(node.point)):
        a, b, length = graph.tail[p], graph.head[p], signed(UNIT * node.point[p] + 0.5)
        is_stop = (length >= FRACTIONAL) & (length <= UNIT - FRACTIONAL) & (stops < MOST_STOPS)
        if span.size:
            span[ALL, a, b], span[ALL, b, a] = length, UNIT - length
            span[OUT, a, b] = span[INTO, b, a] = length if is_stop else FAR
            span[OUT, b, a] = span[INTO, a, b] = UNIT - length if is_stop else FAR
        walks.variable[stops], walks.stop[p] = p, -1
        stops += 1 if is_stop else 0
    for s in range(min(stops, sources)):
        other = s + randrange(rng, stops - s)
        walks.variable[s], walks.variable[other] = walks.variable[other], walks.variable[s]
    for s in range(stops):
        walks.stop[walks.variable[s]], walks.degree[s] = s, 0
    return stops


@inner
def _link(walks: Walks, own: int, other: int, length: int) -> tuple[Any, Any]:
    s = np.uint64(walks.stop[np.uint64(own >> 1)])
    k = min(walks.degree[s], np.uint32(MOST_LINKS - 1))
    walks.target[s, k] = 2 * walks.stop[np.uint64(other >> 1)] + ((own ^ other ^ 1) & 1)
    walks.length[s, k], walks.sign[s, k], walks.degree[s] = length, own & 1, k + 1
    return s, k


@inner
def _link_across(graph: Graph, walks: Walks, c: int, a: int) -> None:
    """Link (a, b) with (b, c) for each b where the cycle a, b, c is nearly tight. (c, a) is near 0."""
    span, n, sets = walks.span, len(graph.literal), walks.span.shape[2] // SOURCES
    weak = signed(span[ALL, c, a])
    for k in range(sets):
        both = plus(load(span, (OUT * n + a) * sets + k), load(span, (INTO * n + c) * sets + k))
        tight = below(both, min(UNIT + LONGEST_LINK - HOP - 2 * weak + 1, FAR))
        while tight:
            b, tight = np.uint64(k * SOURCES + first_lane(tight)), tight & tight - 1
            length = max(signed(span[OUT, a, b] + span[INTO, c, b]) + weak - UNIT, 0) + weak + HOP
            first, second = signed(graph.literal[a, b]), signed(graph.literal[b, c])
            _link(walks, first, second, length)
            _link(walks, second, first, length)


@inner
def _link_triangles(graph: Graph, walks: Walks) -> None:
    sets = walks.span.shape[2] // SOURCES
    for c in range(len(graph.literal)):
        for k in range(sets):
            near = below(load(walks.span, c * sets + k), LONGEST_LINK - HOP + 1)
            while near:
                _link_across(graph, walks, c, k * SOURCES + first_lane(near))
                near &= near - 1


@inner
def _link_cycles(rows: CutPool, node: NodeState, walks: Walks) -> None:
    for r in range(rows.used[1], rows.used[0]):
        start, end = rows.layout[r, START], rows.layout[r + 1, START]
        first = second = -1
        weak = total = 0.0
        for k in range(start, end if end - start == rows.layout[r, SIZE] else start):
            short_loop()
            literal = signed(rows.literals[k])
            total += level(node.point, literal)
            if walks.stop[literal >> 1] >= 0 and second < 0:
                first, second = literal, first
            else:
                weak += level(node.point, literal)
        length = signed(UNIT * (max(total - 1, 0.0) + weak)) + HOP
        if second >= 0 and length <= LONGEST_LINK:
            walks.row[_link(walks, first, second, length)] = r
            walks.row[_link(walks, second, first, length)] = r


@inner
def _spread(walks: Walks, stops: int, batch: int) -> None:
    """Walk out from the stops `batch` onward, and find where each meets itself at the other parity."""
    distance = walks.distance
    for lane in range(SOURCES):
        walks.shortest[0, lane], walks.meeting[lane] = BROKEN, -1
    shortest = load(walks.shortest, 0)
    for state in range(2 * stops):
        store(distance, state, plus(shortest, FAR))
    for s in range(batch, min(stops, batch + SOURCES)):
        distance[2 * s, s - batch] = 0
    for _ in range(PASSES):
        for s in range(stops):
            even, odd = load(distance, 2 * s), load(distance, 2 * s + 1)
            for k in range(walks.degree[s]):
                short_loop()
                target, length = signed(walks.target[s, k]), walks.length[s, k]
                even = least(even, plus(load(distance, target), length))
                odd = least(odd, plus(load(distance, target ^ 1), length))
            store(distance, 2 * s, even)
            store(distance, 2 * s + 1, odd)
    for s in range(stops):
        around = plus(load(distance, 2 * s), load(distance, 2 * s + 1))
        better, shortest = below(around, shortest), least(around, shortest)
        while better:
            walks.meeting[first_lane(better)] = s
            better &= better - 1


@inner
def _trace(walks: Walks, side: int, state: int, lane: int) -> int:
    """Write the links from a state back to the source into `trail[side]`. Counts them; -1 if too many."""
    steps = 0
    while walks.distance[state, lane] != 0:
        if steps == MOST_STEPS:
            return -1
        s, k, reached = np.uint64(state >> 1), np.uint64(0), walks.distance[state, lane]
        while (
            walks.distance[np.uint64(walks.target[s, k] ^ (state & 1)), lane] + walks.length[s, k] > reached
        ):
            k += np.uint64(1)
        walks.trail[side, steps] = (state >> 1) * MOST_LINKS + signed(k)
        state, steps = walks.target[s, k] ^ (state & 1), steps + 1
    return steps


@inner
def _write_triangle(graph: Graph, walks: Walks, link: int, at: int) -> None:
    s, k = link // MOST_LINKS, link % MOST_LINKS
    sign, target = signed(walks.sign[s, k]), signed(walks.target[s, k])
    own, other = 2 * walks.variable[s] + sign, 2 * walks.variable[target >> 1] + ((sign ^ target ^ 1) & 1)
    (a, b), (c, d) = ends(graph, own), ends(graph, other)
    walks.summed[at], walks.summed[at + 1] = (other, own) if b == c else (own, other)
    walks.summed[at + 2] = graph.literal[d, a] if b == c else graph.literal[b, c]


@inner
def _write_cycle(graph: Graph, rows: CutPool, walks: Walks, link: int, at: int) -> int:
    """Put a link's cycle in `summed` at `at`. Returns where it ends, or -1 if there is no room."""
    if walks.span.size:
        _write_triangle(graph, walks, link, at)
        return at + 3
    r = walks.row[link // MOST_LINKS, link % MOST_LINKS]
    start, size = rows.layout[r, START], rows.layout[r, SIZE]
    if at < 0 or at + size > len(walks.summed):
        return -1
    for k in range(size):
        walks.summed[at + k] = rows.literals[start + k]
    return at + size


@inner
def _add_half_sum(rows: CutPool, node: NodeState, walks: Walks, cycles: int, length: int) -> bool:
    """Add half the sum of the cycles in `summed[:length]`, rounded up, if the point breaks it."""
    start = next_start(rows, 2 * length)
    if start < 0:
        return False
    for k in range(length):
        short_loop()
        walks.net[walks.summed[k] >> 1] += 1 - 2 * signed(walks.summed[k] & 1)
    size, left, total = 0, 0, 0.0
    for k in range(length):
        short_loop()
        p = signed(walks.summed[k] >> 1)
        net, walks.net[p] = walks.net[p], 0
        left += abs(net)
        for _ in range((abs(net) + 1) // 2):
            short_loop()
            rows.literals[start + size] = 2 * p + (net < 0)
            size, total = size + 1, total + level(node.point, 2 * p + (net < 0))
    # A literal and its opposite add up to 1, so each pair that cancels takes 1 off the right-hand side.
    need = (cycles - (length - left) // 2 + 1) // 2
    if total > need - LEAST_VIOLATION:
        return False
    for k in range(length):
        short_loop()
        rows.literals[start + size + k] = walks.summed[k]
    return append(rows, size, need, size + length)


@hot_kernel
def separate_zero_half(
    graph: Graph, rows: CutPool, node: NodeState, walks: Walks, rng: Rng, batches: int
) -> int:
    """Add the cut of the shortest odd walk from each source, where it is broken. Returns the work done."""
    stops = _choose_stops(graph, node, walks, rng, batches * SOURCES)
    if walks.span.size:
        _link_triangles(graph, walks)
    else:
        _link_cycles(rows, node, walks)
    links = 0
    for s in range(stops):
        links += walks.degree[s]
    work = 10 * len(node.point) + 4 * links
    for batch in range(0, min(stops, batches * SOURCES), SOURCES):
        _spread(walks, stops, batch)
        work += 2 * PASSES * links + 300 * SOURCES
        for lane in range(SOURCES):
            if walks.meeting[lane] < 0:
                continue
            out, back = (
                _trace(walks, 0, 2 * walks.meeting[lane], lane),
                _trace(walks, 1, 2 * walks.meeting[lane] + 1, lane),
            )
            if out < 0 or back < 0:
                continue
            while out and back and walks.trail[0, out - 1] == walks.trail[1, back - 1]:
                out, back = out - 1, back - 1
            length = 0
            for k in range(out + back):
                link = walks.trail[0, k] if k < out else walks.trail[1, out + back - 1 - k]
                length = _write_cycle(graph, rows, walks, link, length)
            if length > 0:
                _add_half_sum(rows, node, walks, out + back, length)
    return work
