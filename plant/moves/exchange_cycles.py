"""Prove one budget of moves, by branch and bound over the cycles in which machines take each other's sites.

It is for machines of one length, with no empty bay, no free floor and no price on a move.
A machine that goes to a site pays for passing each machine on its way, as if that one stayed. Only pairs
that both move pay otherwise, and a machine has few such partners. So each move has a least cost of its own,
and their sum bounds the layout's. A pair's cost is split between its two machines, so bounds are doubled.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._support import clock
from ..._support.compilation import cached_kernel
from .frontier import Frontier
from .kernel_arrays import Array, breaches, spans
from .move_problem import MoveProblem

SOURCE = "branch and bound"
_FORBIDDEN = 1 << 60
_DONE, _FOUND, _PAUSED = range(3)
#: Nodes between two looks at the clock.
_STRIDE = 1 << 19


class ExchangeTree(NamedTuple):
    #: [a, b]: what the cost grows by if the pair is turned round.
    turn: Array
    #: [machine, site]: the cost of going there if all others stay, and twice the least if they may not.
    alone: Array
    least: Array
    #: [machine]: twice the least cost of any move of it, or 0. Machines are ranked by that.
    cheapest: Array
    rank: Array
    ranked: Array
    #: [r]: the sum of `cheapest` over the ranks below r.
    ranked_sum: Array
    #: [machine]: the sites, by the bound of going there and moving the machine that stood there.
    choices: Array
    spans: Array
    #: [depth]: the machine to place, the first of its cycle, its next choice, and the bound of those above.
    #: A cycle starts with its machine of least rank, and cycles follow in that order.
    hand: Array
    first: Array
    cursor: Array
    above: Array
    #: [depth]: what the moves above add to the cost.
    change: Array
    #: [machine]: its site, and whether it is in hand at some depth.
    site: Array
    taken: Array
    depth: Array


def settle(frontier: Frontier, budget: int, deadline: float) -> bool:
    """Find the best layout within a budget of two moves or more. False if time ran out."""
    problem, table = frontier.problem, frontier.problem.objective.exact
    rounded = table.instance(table.folded(problem.lengths), problem.rules)
    s, today = _root(problem, rounded.flows, budget, deadline), rounded.cost(problem.today)
    while s is not None and clock.now() < deadline:
        # Costs are rounded down if at all, so every better layout costs less than this over them.
        best = frontier.best[budget]
        limit = math.ceil(best.cost / rounded.unit) - today if best else _FORBIDDEN >> 4
        outcome = _advance(s, 2 * limit, _STRIDE)
        if outcome == _FOUND:
            frontier.offer(np.argsort(s.site)[1:].tolist())
        if outcome == _DONE or frontier.proven(budget):
            frontier.settle(budget, SOURCE)
            return True
    return False


def _root(problem: MoveProblem, pairs: Array, budget: int, deadline: float) -> ExchangeTree | None:
    n = problem.machines + 1
    turn = np.triu(pairs - pairs.T)
    turn += turn.T
    alone, least = np.zeros((n, n), np.int64), np.zeros((n, n), np.int64)
    for machine in range(1, n):
        if clock.now() > deadline:
            return None
        _cost_moves(turn[machine], machine, budget - 2, alone[machine], least[machine])
    least[0] = least[:, 0] = _FORBIDDEN
    for machine, kept in problem.rules.fixed:
        least[machine, np.arange(n) != kept] = least[np.arange(n) != machine, kept] = _FORBIDDEN
    np.fill_diagonal(least, _FORBIDDEN)
    cheapest = least.min(axis=1).clip(max=0)
    ranked = np.argsort(cheapest, kind="stable")
    ranked_sum = np.cumsum([0, *cheapest[ranked], *[0] * budget])
    choices = np.argsort(least + cheapest, axis=1, kind="stable")
    hand, first, cursor, above = (np.zeros(budget, np.int64) for _ in range(4))
    change, site, taken = np.zeros(budget + 1, np.int64), np.arange(n), np.zeros(n, np.int64)
    hand[0] = first[0] = ranked[0]
    taken[ranked[0]] = 1
    tables = (turn, alone, least, cheapest, np.argsort(ranked), ranked, ranked_sum, choices, spans(problem))
    return ExchangeTree(*tables, hand, first, cursor, above, change, site, taken, np.zeros(1, np.int64))


@cached_kernel
def _cost_moves(turn: Array, machine: int, partners: int, alone: Array, least: Array) -> None:
    """Cost each move of a machine. Besides the one whose site it takes, `partners` others may move."""
    rebates = np.zeros(partners + 1, np.int64)
    for site in range(1, len(turn)):
        for k in range(partners):
            rebates[k] = 0
        for other in range(1, len(turn)):
            passed = min(machine, site) < other < max(machine, site)
            alone[site] += turn[other] if passed else 0
            # A partner may step out of the way, or into it. `rebates` keeps the largest savings, sorted.
            rebate = 0 if other == site else 2 * turn[other] if passed else -turn[other]
            k = partners
            while k and rebates[k - 1] < rebate:
                rebates[k] = rebates[k - 1]
                k -= 1
            rebates[k] = rebate
        least[site] = 2 * alone[site] + min(0, turn[site])
        for k in range(partners):
            least[site] -= rebates[k]


@partial(cached_kernel, inline="always")
def _added(turn: Array, alone: Array, hand: Array, site: Array, depth: int) -> int:
    """What the move at this depth adds to the cost of those above it, exactly."""
    added = alone[hand[depth], site[hand[depth]]]
    for k in range(depth):
        a, b = min(hand[k], hand[depth]), max(hand[k], hand[depth])
        added += turn[a, b] * (int(site[a] > site[b]) - int(site[a] > b) - int(site[b] < a))
    return added


@cached_kernel
def _advance(s: ExchangeTree, limit: int, nodes: int) -> int:
    """Search on, until `site` holds a layout that keeps the rules, with a doubled change below `limit`."""
    least, cheapest, rank, ranked, sums = s.least, s.cheapest, s.rank, s.ranked, s.ranked_sum
    hand, first, cursor, above, site, taken = s.hand, s.first, s.cursor, s.above, s.site, s.taken
    turn, alone, choices, change = s.turn, s.alone, s.choices, s.change
    n, depth, outcome = len(site), s.depth[0], _PAUSED
    while nodes and outcome == _PAUSED:
        nodes -= 1
        if depth < 0:
            return _DONE
        machine, start, left = hand[depth], first[depth], len(hand) - depth - 1
        after, target = rank[start] + 1, -1
        if not left and not cursor[depth]:
            target, cursor[depth] = start, 1
        while left and target < 0 and cursor[depth] < n:
            choice = choices[machine, cursor[depth]]
            cursor[depth] += 1
            rest = cheapest[choice] + sums[after + left - 1] - sums[after]
            if above[depth] + least[machine, choice] + rest >= limit:
                break
            if choice == start or (rank[choice] >= after and not taken[choice]):
                target = choice

        bound, opens = above[depth], False
        if target < 0:
            site[machine], taken[machine] = machine, 0
            depth, opens = depth - 1, machine == start
        else:
            site[machine] = target
            bound += least[machine, target]
            if left or bound < limit:
                change[depth + 1] = change[depth] + _added(turn, alone, hand, site, depth)
            if target == start:
                if bound < limit and 2 * change[depth + 1] < limit and not breaches(s.spans, site):
                    outcome = _FOUND
                target, opens = -1, left >= 2
        if opens:
            while after < n and taken[ranked[after]]:
                after += 1
            if after < n and bound + sums[after + len(hand) - depth - 1] - sums[after] < limit:
                target = start = ranked[after]
        if target >= 0:
            depth += 1
            hand[depth], first[depth], cursor[depth], above[depth] = target, start, 0, bound
            taken[target] = 1
    s.depth[0] = depth
    return outcome
