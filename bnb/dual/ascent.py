"""Finding multipliers: proximal steps on the point, with coordinate ascent on the rows.

With an anchor x, the cheapest point under the multipliers and a pull towards x is clip(z), where
z = x - step size * reduced cost. A sweep raises the multiplier of each row that clip(z) breaks and lowers
that of each row that it more than keeps. After a few sweeps the anchor moves to clip(z).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cut_pool import NEED, SIZE, START, CutPool
from .graph import Graph
from .jit import inner, part, signed
from .node import FREE, NodeState
from .rng import Rng, randrange
from .simd import short_loop

#: Rows are grouped by their number of free variables; from this length on they share the last group.
LONG = 32
#: The two rows of a fixed machine are one equation, whose multiplier has either sign. Those come last.
EQUATIONS = LONG + 1
#: Sweeps between two moves of the anchor. With one, the point swings and does not settle.
SWEEPS = 2
#: A multiplier moves this many times as far as would mend its row if nothing were clipped.
OVERSTEP = 1.4
#: What a clipped variable counts for in the step of an equation.
CLIPPED = 0.2
#: At a step scale of 1, a variable's step size is GAP_STEP / gap + WEIGHT_STEP / (weight + LIGHT * typical).
GAP_STEP, WEIGHT_STEP, LIGHT = 0.2, 1.7, 0.7
#: Past this step scale, the multipliers no longer keep up with the point.
LARGEST_STEP_SCALE = 32.0
#: More rounds of ascent than this gain less than new rows would.
MOST_ROUNDS = 16


class StepSize(NamedTuple):
    """A variable's step size is `least + factor / (weight + light)`: heavy arcs move slowly."""

    least: float
    factor: float
    light: float

    @classmethod
    def of(cls, scale: float, gap: float, typical_weight: float) -> "StepSize":
        """`scale` favours the point over the multipliers. Once the gap is small, only differences of its size
        matter, however heavy the arcs."""
        return cls(GAP_STEP * scale / gap, WEIGHT_STEP * scale, LIGHT * typical_weight)


def next_step_scale(scale: float, shortfall: float, gap: float) -> float:
    """Longer steps while the point's shortfall is most of the gap, and else back towards the shortest."""
    return min(2 * scale, LARGEST_STEP_SCALE) if 2 * shortfall > gap else max(scale / 2, 1.0)


class Sweep(NamedTuple):
    """The rows over free variables only, packed in the order in which they are swept."""

    z: NDArray[np.float64]
    step_size: NDArray[np.float64]
    #: For each group, where its rows end and where its entries end.
    group: NDArray[np.int64]
    #: For each row of the pool, its number of free variables; then for each packed row, its row of the pool.
    length: NDArray[np.int32]
    origin: NDArray[np.uint32]
    multiplier: NDArray[np.float64]
    target: NDArray[np.float64]
    step: NDArray[np.float64]
    #: For each entry of a packed row: its variable, its sign, and how far a unit of multiplier moves z.
    variable: NDArray[np.uint32]
    sign: NDArray[np.float64]
    push: NDArray[np.float64]


def new_sweep(variables: int, rows: CutPool) -> Sweep:
    capacity, entries = len(rows.key), len(rows.literals) + 1
    return Sweep(
        np.empty(variables),
        np.empty(variables),
        np.empty((EQUATIONS + 1, 2), np.int64),
        np.empty(capacity, np.int32),
        np.empty(capacity, np.uint32),
        np.empty(capacity),
        np.empty(capacity),
        np.empty(capacity),
        np.empty(entries, np.uint32),
        np.empty(entries),
        np.empty(entries),
    )


@inner
def _clip(z: float) -> float:
    return min(max(z, 0.0), 1.0)


@inner
def _plan_groups(rows: CutPool, node: NodeState, sweep: Sweep) -> None:
    """Count the free variables of each row, and set each group's ends to its beginnings."""
    for g in range(EQUATIONS + 1):
        sweep.group[g, 0] = sweep.group[g, 1] = 0
    for r in range(rows.used[0]):
        start, free, need = rows.layout[r, START], 0, signed(rows.layout[r, NEED])
        for k in range(rows.layout[r, SIZE]):
            short_loop()
            literal = signed(rows.literals[np.uint64(start + k)])
            value = node.value[np.uint64(literal >> 1)]
            free += value == FREE
            need -= value == 1 - (literal & 1)
        if r < rows.used[1]:
            if r % 2:  # The second row of an equation is swept with the first.
                free = 0
            elif free:
                rows.multiplier[r] -= rows.multiplier[r + 1]
                rows.multiplier[r + 1] = 0.0
        elif need <= 0:  # What is settled keeps the row, so a multiplier could only lower the bound.
            free, rows.multiplier[r] = 0, 0.0
        sweep.length[r] = free
        g = EQUATIONS if r < rows.used[1] else min(free, LONG)
        sweep.group[g, 0] += free > 0
        sweep.group[g, 1] += free
    row, entry = 0, 0
    for g in range(EQUATIONS + 1):
        held, entries = sweep.group[g, 0], sweep.group[g, 1]
        sweep.group[g, 0], sweep.group[g, 1] = row, entry
        row, entry = row + held, entry + entries


@inner
def _aim(graph: Graph, node: NodeState, sweep: Sweep, step_size: StepSize) -> None:
    """Set each variable's step size, and its z as it would be without multipliers."""
    for p in range(len(node.point)):
        sweep.step_size[p] = step_size.least + step_size.factor / (abs(graph.weight[p]) + step_size.light)
        moved = node.point[p] - sweep.step_size[p] * graph.weight[p]
        sweep.z[p] = moved if node.value[p] == FREE else node.point[p]


@inner
def _pack(graph: Graph, rows: CutPool, node: NodeState, sweep: Sweep, step_size: StepSize, rng: Rng) -> None:
    _aim(graph, node, sweep, step_size)
    _plan_groups(rows, node, sweep)
    # Neighbouring rows share variables and would wait for each other, so take them in prime strides.
    count = rows.used[0]
    stride = (2654435761 if randrange(rng, 2) else 2246822519) % max(count, 1)
    r = randrange(rng, count)
    for _ in range(count):
        r += stride - (count if r + stride >= count else 0)
        if sweep.length[r] == 0:
            continue
        g = EQUATIONS if r < rows.used[1] else min(sweep.length[r], LONG)
        row, entry = sweep.group[g, 0], np.uint64(sweep.group[g, 1])
        start, target, norm = rows.layout[r, START], signed(rows.layout[r, NEED]), 0.0
        for k in range(rows.layout[r, SIZE]):
            short_loop()
            literal = signed(rows.literals[np.uint64(start + k)])
            p = np.uint64(literal >> 1)
            if node.value[p] == FREE:
                sign, speed = 1.0 - 2.0 * (literal & 1), sweep.step_size[p]
                sweep.variable[entry], sweep.sign[entry], sweep.push[entry] = p, sign, sign * speed
                sweep.z[p] += sign * speed * rows.multiplier[r]
                target, norm, entry = target - (literal & 1), norm + speed, entry + np.uint64(1)
            else:
                target -= node.value[p] ^ (literal & 1)
        sweep.origin[row] = r
        sweep.multiplier[row], sweep.target[row] = rows.multiplier[r], target
        sweep.step[row] = OVERSTEP / norm
        sweep.group[g, 0], sweep.group[g, 1] = row + 1, entry


@inner
def _level(sweep: Sweep, entry: int) -> float:
    at = np.uint64(entry)
    return sweep.sign[at] * _clip(sweep.z[sweep.variable[at]])


@inner
def _mend(sweep: Sweep, row: int, total: float) -> float:
    """Move a row's multiplier by what its entries' total lacks, but not below 0. Returns the change."""
    at = np.uint64(row)
    change = max((sweep.target[at] - total) * sweep.step[at], -sweep.multiplier[at])
    sweep.multiplier[at] += change
    return change


@inner
def _push(sweep: Sweep, entry: int, change: float) -> None:
    at = np.uint64(entry)
    sweep.z[sweep.variable[at]] += sweep.push[at] * change


@inner
def _solve_equation(sweep: Sweep, row: int, entry: int, end: int) -> None:
    """Most of a long row's variables are clipped, so only those in between count fully for the step."""
    total = slope = 0.0
    for at in range(entry, end):
        short_loop()
        level = _level(sweep, at)
        total += level
        slope += abs(sweep.push[np.uint64(at)]) * (CLIPPED + ((level != 0) & (abs(level) != 1)))
    change = (sweep.target[row] - total) / slope
    sweep.multiplier[row] += change
    for at in range(entry, end):
        short_loop()
        _push(sweep, at, change)


@inner
def _sweep_all(sweep: Sweep) -> None:
    """Take one step of ascent on each row."""
    row = entry = 0
    for length in range(1, LONG + 1):
        last = sweep.group[length, 0]
        while length == 3 and row < last:  # The commonest rows need no inner loop.
            short_loop()
            change = _mend(
                sweep, row, _level(sweep, entry) + _level(sweep, entry + 1) + _level(sweep, entry + 2)
            )
            _push(sweep, entry, change)
            _push(sweep, entry + 1, change)
            _push(sweep, entry + 2, change)
            row, entry = row + 1, entry + 3
        while length < LONG and row + 1 < last:  # Two rows at once fill the waits in each other's sums.
            first = second = 0.0
            for at in range(entry, entry + length):
                short_loop()
                first, second = first + _level(sweep, at), second + _level(sweep, at + length)
            first, second = _mend(sweep, row, first), _mend(sweep, row + 1, second)
            for at in range(entry, entry + length):
                short_loop()
                _push(sweep, at, first)
                _push(sweep, at + length, second)
            row, entry = row + 2, entry + 2 * length
        while row < last:
            end, total = entry + sweep.length[sweep.origin[np.uint64(row)]], 0.0
            for at in range(entry, end):
                short_loop()
                total += _level(sweep, at)
            change = _mend(sweep, row, total)
            for at in range(entry, end):
                short_loop()
                _push(sweep, at, change)
            row, entry = row + 1, end
    while row < sweep.group[EQUATIONS, 0]:
        end = entry + sweep.length[sweep.origin[np.uint64(row)]]
        _solve_equation(sweep, row, entry, end)
        row, entry = row + 1, end


@part
def ascend(
    graph: Graph, rows: CutPool, node: NodeState, sweep: Sweep, rng: Rng, step_size: StepSize, rounds: int
) -> int:
    """Improve the multipliers and the point. Returns the work done."""
    _pack(graph, rows, node, sweep, step_size, rng)
    z, point = sweep.z, node.point
    for turn in range(rounds * SWEEPS):
        _sweep_all(sweep)
        if turn % SWEEPS == SWEEPS - 1:
            for p in range(len(point)):
                moved = _clip(z[p])
                z[p] += moved - point[p]
                point[p] = moved
    for row in range(sweep.group[EQUATIONS, 0]):
        r, multiplier = sweep.origin[row], sweep.multiplier[row]
        rows.multiplier[r] = 0.0
        rows.multiplier[r + (multiplier < 0)] = abs(multiplier)
    return (rounds * SWEEPS + 14) * sweep.group[EQUATIONS, 1] + (rounds + 16) * len(point) // 2
