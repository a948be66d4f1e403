"""Prove a small budget of moves by trying each set of machines that could move.

The machines of a set leave holes, and must fill them again exactly, each in another place than before. This
works with lengths, empty bays and prices. A set is passed over if its machines cannot save enough.
"""

from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..._support import clock
from ..._support.compilation import cached_kernel
from .frontier import Frontier
from .kernel_arrays import Array, breaches, spans

SOURCE = "enumeration"
#: Steps between two looks at the clock.
_STRIDE = 1 << 20
#: The rows of `Sets.work`: the members by number, the member of each turn, whether each is placed, and
#: for each turn where its member starts and which member's old place that lies in.
_MEMBERS, _CHOICE, _USED, _AT, _HOLE = range(5)
#: The entries of `Sets.state`.
_DEPTH, _LIMIT, _STEPS = range(3)


class Sets(NamedTuple):
    #: [a, b]: what the cost grows by when a goes behind b, and the sum of that over the stations below b.
    turn: Array
    passed: Array
    lengths: Array
    starts: Array
    prices: Array
    spans: Array
    #: The machines that may move, by falling gain, and the sum of the gains before each.
    ranked: Array
    gain_sums: Array
    #: The bays that move, and the most that those can save.
    bays: Array
    bay_gain: int
    #: The ranks of the machines in hand.
    ranks: Array
    work: Array
    #: The sites of the layout in hand, and those of the best one.
    sites: Array
    #: The search seeks a change of cost below the limit.
    state: Array


def settle(frontier: Frontier, budget: int, deadline: float) -> bool:
    """Find the best layout within a budget. False if time ran out, or if the numbers are too long."""
    problem, table = frontier.problem, frontier.problem.objective.exact
    if max(table.total * (budget + len(problem.bays) + 2), sum(problem.lengths)) >= 2**61:
        return False
    gain = [int(most / table.unit) for most in problem.objective.gains]
    ranked = sorted(set(problem.today) - problem.bays - problem.kept, key=lambda machine: -gain[machine])
    turn = table.passing()
    by_station = (np.array(values, np.int64) for values in (problem.lengths, problem.starts, table.prices))
    tables: Any = (turn, turn.cumsum(axis=1) - turn, *by_station, spans(problem))
    ranking = np.array(ranked, np.int64), np.cumsum([0, *(gain[machine] for machine in ranked)])
    for moves in range(min(budget, len(ranked)) + 1):
        if frontier.proven(moves):
            continue
        # Bays of one length are alike, so only those that a machine takes need move.
        for number in range((min(moves, len(problem.bays)) if problem.even else len(problem.bays)) + 1):
            for bays in combinations(sorted(problem.bays), number):
                best = frontier.best[moves]
                limit = int((best.cost - problem.cost_today) / table.unit) if best else 2**62
                work, sites = np.zeros((5, moves + number + 1), np.int64), np.zeros((2, len(turn)), np.int64)
                in_hand = np.array(bays, np.int64), sum(gain[bay] for bay in bays), np.full(moves, -1)
                fields: Any = (*tables, *ranking, *in_hand, work, sites, np.array([0, limit, 0]))
                sets = Sets(*fields)
                if not _search(frontier, sets, deadline):
                    return False
        frontier.settle(moves, SOURCE)
    frontier.settle(budget, SOURCE)
    return True


def _search(frontier: Frontier, sets: Sets, deadline: float) -> bool:
    done = False
    while not done and clock.now() < deadline:
        done = _advance(sets, _STRIDE)
    if sets.sites[1].any():
        frontier.offer(sets.sites[1].argsort()[1:].tolist())
    return done


@cached_kernel
def _advance(s: Sets, steps: int) -> bool:
    """Go through the sets in the order of their ranks. False if the steps are spent first."""
    ranks, sums, size = s.ranks, s.gain_sums, len(s.ranks)
    s.state[_STEPS] = 0
    if size == 0:
        _fill_holes(s)
    while size and s.state[_DEPTH] >= 0:
        if s.state[_STEPS] > steps:
            return False
        depth = s.state[_DEPTH]
        ranks[depth] += 1
        s.state[_STEPS] += 1
        most, end = s.bay_gain, ranks[depth] + size - depth
        for k in range(depth):
            most += sums[ranks[k] + 1] - sums[ranks[k]]
        if end > len(s.ranked) or -(most + sums[end] - sums[ranks[depth]]) >= s.state[_LIMIT]:
            s.state[_DEPTH] -= 1
        elif depth + 1 < size:
            ranks[depth + 1], s.state[_DEPTH] = ranks[depth], depth + 1
        else:
            _fill_holes(s)
    return True


@cached_kernel
def _fill_holes(s: Sets) -> None:
    """Try each order in which the members fill their holes from left to right."""
    members, choice, used, at, hole = (
        s.work[_MEMBERS],
        s.work[_CHOICE],
        s.work[_USED],
        s.work[_AT],
        s.work[_HOLE],
    )
    size = len(members) - 1
    for k in range(size):
        member, place = s.ranked[s.ranks[k]] if k < len(s.ranks) else s.bays[k - len(s.ranks)], k
        while place and members[place - 1] > member:
            members[place], place = members[place - 1], place - 1
        members[place], used[k] = member, 0
    turn, choice[0], at[0], hole[0] = 0 if size else -1, -1, s.starts[members[0]], 0
    while turn >= 0:
        s.state[_STEPS] += 1
        if choice[turn] >= 0:
            used[choice[turn]] = 0
        last = hole[turn]
        while last + 1 < size and members[last + 1] == members[last] + 1:
            last += 1
        room, k = s.starts[members[last]] + s.lengths[members[last]] - at[turn], choice[turn] + 1
        while k < size and (used[k] or s.lengths[members[k]] > room or s.starts[members[k]] == at[turn]):
            k += 1
        if k == size:
            turn -= 1
            continue
        choice[turn], used[k] = k, 1
        if turn + 1 == size:
            _judge(s)
            continue
        full = s.lengths[members[k]] == room
        hole[turn + 1] = last + 1 if full else hole[turn]
        at[turn + 1] = s.starts[members[last + 1]] if full else at[turn] + s.lengths[members[k]]
        choice[turn + 1], turn = -1, turn + 1


@partial(cached_kernel, inline="always")
def _judge(s: Sets) -> None:
    """Cost the filled holes, and keep the layout if it is the best so far that keeps the rules."""
    members, choice, hole, size = s.work[_MEMBERS], s.work[_CHOICE], s.work[_HOLE], s.work.shape[1] - 1
    change = 0
    for turn in range(size):
        machine, there = members[choice[turn]], members[hole[turn]]
        change += s.prices[machine] + s.passed[machine, there] - s.passed[machine, machine]
        for earlier in range(size):
            other = members[choice[earlier]]
            # `passed` has counted the members as if they stayed. Only a pair that is turned round counts.
            change -= s.turn[machine, other] * (int(other < there) - int(other < machine))
            change += s.turn[machine, other] * int(earlier < turn and other > machine)
    s.state[_STEPS] += size * size
    if change >= s.state[_LIMIT]:
        return
    site, turn, k = 0, 0, 0
    for station in range(s.sites.shape[1]):
        if k < size and station == members[k]:
            while turn < size and hole[turn] == k:
                s.sites[0, members[choice[turn]]], site, turn = site, site + 1, turn + 1
            k += 1
        else:
            s.sites[0, station], site = site, site + 1
    if not breaches(s.spans, s.sites[0]):
        s.state[_LIMIT] = change
        for station in range(s.sites.shape[1]):
            s.sites[1, station] = s.sites[0, station]
