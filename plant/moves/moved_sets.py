"""Prove a small budget of moves by trying each set of machines that could move.

The machines of a set leave holes, which join the free floor beside them, and must fit into the holes again.
This works with lengths, free floor and prices. A set is passed over if its machines cannot save enough.
"""

from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..._support import clock
from ..._support.compilation import cached_kernel
from ...bnb.dual.jit import inner
from ..floor import named_in
from .frontier import Frontier
from .kernel_arrays import Array, breaches, spans
from .move_problem import MoveProblem

SOURCE = "enumeration"
#: Steps between two looks at the clock.
_STRIDE = 1 << 20
_NEVER = 2**62
#: The entries of `Sets.state`.
_DEPTH, _LIMIT, _STEPS = range(3)


class Stations(NamedTuple):
    #: [a, b]: what the cost grows by when a goes behind b, and the sum of that over the stations below b.
    turn: Array
    passed: Array
    lengths: Array
    #: With the end of the floor after the last.
    homes: Array
    prices: Array
    slopes: Array
    #: Whether the next machine must touch it.
    joined: Array
    spans: Array
    #: The stations that have free floor before them, and all that floor.
    after_gaps: Array
    slack: int


class Filling(NamedTuple):
    """The machines in hand, by number, and how they fill the holes from left to right, one in each turn."""

    members: Array
    placed: Array
    #: By turn: the member, its hole, the length that it finds taken there, and the floor wasted before.
    choice: Array
    hole: Array
    taken: Array
    wasted: Array
    #: By hole: the stations that stay on its left and on its right, and its length.
    left: Array
    right: Array
    size: Array
    #: By station: its site in the layout in hand, and in the best one its site and whether it is a member.
    sites: Array
    best_sites: Array
    best_members: Array


class Sets(NamedTuple):
    #: The machines that may move, by falling gain, and the sum of the gains before each.
    ranked: Array
    gain_sums: Array
    #: The bays that move, and the ranks of the machines in hand.
    bays: Array
    ranks: Array
    #: The search seeks a change of cost below the limit.
    state: Array


def settle(frontier: Frontier, budget: int, deadline: float) -> bool:
    """Find the best layout within a budget. False if time ran out, or if the numbers are too long."""
    problem, table = frontier.problem, frontier.problem.objective.exact
    if max(table.total(problem.room) * (budget + len(problem.bays) + 2), problem.room) >= _NEVER // 2:
        return False
    gain = [int(most / table.unit) for most in problem.gains]
    ranked = sorted(set(problem.today) - problem.bays - problem.kept, key=lambda machine: -gain[machine])
    stations = _stations(problem)
    ranking = np.array(ranked, np.int64), np.cumsum([0, *(gain[machine] for machine in ranked)])
    for moves in range(min(budget, len(ranked)) + 1):
        if frontier.proven(moves):
            continue
        for number in range(_most_bays(problem, moves) + 1):
            for bays in combinations(sorted(problem.bays), number):
                best = frontier.best[moves]
                limit = int((best.cost - problem.cost_today) / table.unit) if best else _NEVER
                sets = Sets(*ranking, np.array(bays, np.int64), np.full(moves, -1), np.array([0, limit, 0]))
                if not _search(frontier, stations, sets, deadline):
                    return False
        frontier.settle(moves, SOURCE)
    frontier.settle(budget, SOURCE)
    return True


def _stations(problem: MoveProblem) -> Stations:
    table, firsts = problem.objective.exact, {first for first, _ in problem.rules.together}
    turn, joined = table.passing().astype(np.int64), [s in firsts for s in range(len(problem.lengths))]
    columns = problem.lengths, [*problem.homes, problem.room], table.prices, table.slopes, joined
    by_station: Any = (np.array(column, np.int64) for column in columns)
    passed, after_gaps = np.pad(turn.cumsum(axis=1), ((0, 0), (1, 0))), np.flatnonzero(problem.gaps) + 1
    fields: Any = (turn, passed, *by_station, spans(problem), after_gaps, problem.slack)
    return Stations(*fields)


def _most_bays(problem: MoveProblem, moves: int) -> int:
    """Bays of one length are alike, so only those move that a machine takes, or that a rule names."""
    if not problem.even:
        return len(problem.bays)
    rules = problem.rules
    named = problem.bays & named_in(rules)
    return min(moves + 2 * len(named), len(problem.bays))


def _search(frontier: Frontier, stations: Stations, sets: Sets, deadline: float) -> bool:
    size, done = len(sets.ranks) + len(sets.bays), False
    widths = [size] * 2 + [size + 1] * 4 + [size + len(stations.after_gaps)] * 3 + [len(stations.lengths)] * 3
    filling = Filling(*(np.zeros(width, np.int64) for width in widths))
    while not done and clock.now() < deadline:
        done = _advance(stations, sets, filling, _STRIDE)
    if filling.best_sites.any():
        staying = np.flatnonzero(filling.best_members == 0).tolist()
        frontier.offer(filling.best_sites.argsort()[1:].tolist(), set(staying))
    return done


@partial(cached_kernel, hints=("allocates_nothing",))
def _advance(stations: Stations, s: Sets, filling: Filling, steps: int) -> bool:
    """Go through the sets in the order of their ranks. False if the steps are spent first."""
    ranks, sums, size = s.ranks, s.gain_sums, len(s.ranks)
    s.state[_STEPS] = 0
    while s.state[_DEPTH] >= 0:
        if s.state[_STEPS] > steps:
            return False
        depth = s.state[_DEPTH]
        s.state[_STEPS] += 1
        if size == 0:
            s.state[_DEPTH] = -1
        else:
            ranks[depth] += 1
            most, end = 0, ranks[depth] + size - depth
            for k in range(depth):
                most += sums[ranks[k] + 1] - sums[ranks[k]]
            if end > len(s.ranked) or -(most + sums[end] - sums[ranks[depth]]) >= s.state[_LIMIT]:
                s.state[_DEPTH] -= 1
                continue
            if depth + 1 < size:
                ranks[depth + 1], s.state[_DEPTH] = ranks[depth], depth + 1
                continue
        _take_members(s, filling)
        holes = _find_holes(stations, filling)
        s.state[_STEPS] += holes * size
        if not stations.slack or _least_change(stations, filling, holes) < s.state[_LIMIT]:
            _fill_holes(stations, filling, holes, s.state)
    return True


@inner
def _take_members(s: Sets, filling: Filling) -> None:
    members = filling.members
    for k in range(len(members)):
        member, place = s.ranked[s.ranks[k]] if k < len(s.ranks) else s.bays[k - len(s.ranks)], k
        while place and members[place - 1] > member:
            members[place], place = members[place - 1], place - 1
        members[place], filling.placed[k] = member, 0


@inner
def _find_holes(stations: Stations, filling: Filling) -> int:
    """Each run of members is a hole, and so is the free floor between two stations that stay."""
    members, after_gaps, holes, k, gap = filling.members, stations.after_gaps, 0, 0, 0
    while k < len(members) or gap < len(after_gaps):
        if k == len(members) or (gap < len(after_gaps) and after_gaps[gap] < members[k]):
            left, right = after_gaps[gap] - 1, after_gaps[gap]
        else:
            left, right = members[k] - 1, members[k]
            while k < len(members) and members[k] == right:
                k, right = k + 1, right + 1
        while gap < len(after_gaps) and after_gaps[gap] <= right:
            gap += 1
        filling.left[holes], filling.right[holes] = left, right
        filling.size[holes] = stations.homes[right] - stations.homes[left] - stations.lengths[left]
        holes += 1
    return holes


@inner
def _least_change(stations: Stations, filling: Filling, holes: int) -> int:
    """Each member takes the best hole that it fits, and each pair of them turns out as well as it could."""
    members, total = filling.members, 0
    for k in range(len(members)):
        machine, least = members[k], _NEVER
        length, slope = stations.lengths[machine], stations.slopes[machine]
        for hole in range(holes):
            right, spare = filling.right[hole], filling.size[hole] - length
            if spare >= 0:
                furthest = slope * (stations.homes[right] - length - stations.homes[machine])
                least = min(least, stations.passed[machine, right] + furthest - max(slope * spare, 0))
        total += least - stations.passed[machine, machine] + stations.prices[machine]
        for earlier in range(k):
            turn = stations.turn[members[earlier], machine]
            total += min(turn, -2 * turn)
    return total


@inner
def _fill_holes(stations: Stations, filling: Filling, holes: int, state: Array) -> None:
    """Each turn tries every member in one hole after another, while the floor passed over can be spared."""
    members, placed, choice, hole, taken, wasted = filling[:6]
    size = len(members)
    turn, choice[0], hole[0], taken[0], wasted[0] = 0 if size else -1, -1, 0, 0, 0
    while turn >= 0:
        state[_STEPS] += 1
        if choice[turn] >= 0:
            placed[choice[turn]] = 0
        left, room, k = filling.left[hole[turn]], filling.size[hole[turn]] - taken[turn], choice[turn] + 1
        # Without free floor, a member that starts where it did has not moved.
        start = -1 if stations.slack else stations.homes[left] + stations.lengths[left] + taken[turn]
        while k < size and (
            placed[k] or stations.lengths[members[k]] > room or stations.homes[members[k]] == start
        ):
            k += 1
        if k < size:
            choice[turn], placed[k] = k, 1
            choice[turn + 1], hole[turn + 1], wasted[turn + 1] = -1, hole[turn], wasted[turn]
            taken[turn + 1] = taken[turn] + stations.lengths[members[k]]
            if turn + 1 < size:
                turn += 1
            else:
                _judge(stations, filling, holes, state)
        elif hole[turn] + 1 < holes and wasted[turn] + room <= stations.slack:
            choice[turn], hole[turn], taken[turn], wasted[turn] = -1, hole[turn] + 1, 0, wasted[turn] + room
        else:
            turn -= 1


@inner
def _placing(stations: Stations, filling: Filling, holes: int) -> int:
    """What the slopes add, with each hole's spare floor at its cheapest cut. `_NEVER` if one has no cut."""
    change, turn = 0, 0
    for hole in range(holes):
        left, spare = filling.left[hole], filling.size[hole]
        start, before = stations.homes[left] + stations.lengths[left], 0
        steepest = -_NEVER if stations.joined[left] else 0
        while turn < len(filling.members) and filling.hole[turn] == hole:
            machine = filling.members[filling.choice[turn]]
            change += stations.slopes[machine] * (start - stations.homes[machine])
            start, spare = start + stations.lengths[machine], spare - stations.lengths[machine]
            before += stations.slopes[machine]
            if not stations.joined[machine]:
                steepest = max(steepest, before)
            turn += 1
        if spare and steepest == -_NEVER:
            return _NEVER
        if spare:
            change += spare * (before - steepest)
    return change


@inner
def _judge(stations: Stations, filling: Filling, holes: int, state: Array) -> None:
    """Cost the filled holes, and keep the layout if it is the best so far that keeps the rules."""
    members, choice, size = filling.members, filling.choice, len(filling.members)
    change = _placing(stations, filling, holes)
    state[_STEPS] += size * size
    if change == _NEVER:
        return
    for turn in range(size):
        machine, there = members[choice[turn]], filling.right[filling.hole[turn]]
        change += (
            stations.prices[machine] + stations.passed[machine, there] - stations.passed[machine, machine]
        )
        for earlier in range(size):
            other = members[choice[earlier]]
            # `passed` has counted the members as if they stayed. Only a pair that is turned round counts.
            change -= stations.turn[machine, other] * (int(other < there) - int(other < machine))
            change += stations.turn[machine, other] * int(earlier < turn and other > machine)
    if change >= state[_LIMIT]:
        return
    site, turn, k, sites = 0, 0, 0, filling.sites
    for station in range(len(sites)):
        if k < size and station == members[k]:
            k += 1
            continue
        sites[station], site = site, site + 1
        while turn < size and filling.left[filling.hole[turn]] == station:
            sites[members[choice[turn]]], site, turn = site, site + 1, turn + 1
    if not breaches(stations.spans, sites):
        state[_LIMIT] = change
        for station in range(len(sites)):
            filling.best_sites[station], filling.best_members[station] = sites[station], 0
        for k in range(size):
            filling.best_members[members[k]] = 1
