"""Local search in the insertion neighbourhood: one machine moves, or two change sides of a fixed one."""

import numpy as np

from ..jit import inner, kernel
from ..subproblem import Order, Subproblem, stands_before

#: Where a machine goes, what that saves, and how many fixed machines it passes.
Move = tuple[int, int, int]
NO_MOVE = -(2**62)


@inner
def cost_of(problem: Subproblem, order: Order) -> int:
    cost = 0
    for i in range(len(order)):
        for j in range(i):
            cost += max(problem.gain[order[i], order[np.uint64(j)]], 0)
    return cost


@inner
def _best_site(problem: Subproblem, order: Order, here: int) -> tuple[int, int]:
    """Where the machine at `here` saves most by moving, and how much."""
    gain, best, site = problem.gain[order[here]], 0, here
    saving = 0
    for j in range(here - 1, -1, -1):
        saving += gain[order[np.uint64(j)]]
        if saving >= best:
            best, site = saving, j
    saving = 0
    for j in range(here + 1, len(order)):
        saving -= gain[order[np.uint64(j)]]
        if saving > best:
            best, site = saving, j
    return site, best


@inner
def _best_site_under_rules(problem: Subproblem, order: Order, here: int) -> tuple[int, int]:
    """The same under rules: a move is a run of swaps with the next free machine, over any fixed ones."""
    machine, best, site = order[here], 0, here
    if problem.site[machine]:
        return site, best
    for way in range(-1, 2, 2):
        saving, at, j = 0, here, here + way
        while 0 <= j < len(order) and not _must_keep(problem, machine, order[j], way):
            saving -= way * problem.gain[machine, order[j]]
            if problem.site[order[j]] == 0:
                blocked = False
                for k in range(at + way, j, way):
                    blocked |= _must_keep(problem, order[k], order[j], way)
                    saving -= way * problem.gain[order[k], order[j]]
                if blocked:
                    break
                at = j
                if saving > best:
                    best, site = saving, j
            j += way
    return site, best


@inner
def _must_keep(problem: Subproblem, a: int, b: int, way: int) -> bool:
    return stands_before(problem.ahead, a, b) if way > 0 else stands_before(problem.ahead, b, a)


@inner
def move(problem: Subproblem, order: Order, here: int, there: int) -> None:
    """Move a machine to another site. Those between close up, except those that cannot move."""
    machine, way = order[here], 1 if there > here else -1
    if problem.ruled:
        for j in range(here + way, there + way, way):
            if problem.site[order[j]] == 0:
                order[here], here = order[j], j
        order[there] = machine
    else:
        _shift(order, here, there)


@kernel
def keeps_rules(problem: Subproblem, order: Order) -> bool:
    if not problem.ruled:
        return True
    for i in range(len(order)):
        if problem.site[order[i]] != 0 and problem.site[order[i]] != i + 1:
            return False
        for j in range(i):
            if stands_before(problem.ahead, order[i], order[j]):
                return False
    return True


@inner
def _shift(order: Order, here: int, there: int) -> None:
    """Move a machine to another site. Those between close up."""
    machine = order[here]
    for j in range(here, there):
        order[np.uint64(j)] = order[np.uint64(j + 1)]
    for j in range(here, there, -1):
        order[np.uint64(j)] = order[np.uint64(j - 1)]
    order[there] = machine


@inner
def _best_beyond(problem: Subproblem, order: Order, here: int, way: int, fewest: int, most: int) -> Move:
    """The best move one way that passes from `fewest` to `most` fixed machines, as if those gave way."""
    machine, saving, passed, best = order[here], 0, 0, (here, NO_MOVE, 0)
    j = here + way
    while 0 <= j < len(order) and not _must_keep(problem, machine, order[j], way):
        passed += problem.site[order[j]] > 0
        if passed > most:
            break
        saving -= way * problem.gain[machine, order[j]]
        if passed >= fewest and saving > best[1]:
            best = j, saving, passed
        j += way
    return best


@inner
def _exchange(problem: Subproblem, order: Order, here: int, way: int) -> tuple[int, int]:
    """Take a machine past fixed ones to its best place, and bring back the one that minds least.

    Both moves are made only if together they save. Returns the saving, and the machines tried.
    """
    there, saving, passed = _best_beyond(problem, order, here, way, 1, len(order))
    if saving <= 0:
        return 0, 1
    _shift(order, here, there)
    source, target, best, tried = -1, -1, -saving, 1
    for side in range(-1, 2, 2):
        j = there + side
        while 0 <= j < len(order) and problem.site[order[j]] == 0:
            back, gained, _ = _best_beyond(problem, order, j, -way, passed, passed)
            if gained > best:
                source, target, best = j, back, gained
            j, tried = j + side, tried + 1
    if source < 0:
        _shift(order, there, here)
    else:
        _shift(order, source, target)
    return saving + best, tried


@kernel
def insertion_search(problem: Subproblem, order: Order) -> tuple[int, int]:
    """Move machines until no move saves anything. Returns the cost, and the work done."""
    n, here, idle, tried = len(order), 0, 0, 0
    while idle < n:
        if problem.ruled:
            there, saving = _best_site_under_rules(problem, order, here)
            tried += 3
        else:
            there, saving = _best_site(problem, order, here)
        if there != here:
            move(problem, order, here, there)
        if problem.ruled:
            for way in range(-1, 2, 2):
                if saving == 0 and problem.site[order[here]] == 0:
                    saving, more = _exchange(problem, order, here, way)
                    tried += 2 * more
        idle = 0 if saving > 0 else idle + 1
        here, tried = (here + 1 if here + 1 < n else 0), tried + 1
    return cost_of(problem, order), (tried + n // 2) * (n + 20)
