"""The neighbourhood: which change to try next. Most involve machines that have moved, as those are free."""

from ....bnb.dual.jit import inner
from ....bnb.dual.rng import randrange
from .state import (
    JUMPED,
    MOVERS,
    TOUCHED,
    Chain,
    Plant,
    at_home,
    end_of,
    exchange,
    free_after,
    free_before,
    put,
    slide,
)

#: Two blocks grow to so many machines together, in search of lengths that match.
MOST_IN_BLOCKS = 12
#: A change that pushes more machines than this from their homes is not worth costing.
MOST_DISPLACED = 8
#: A place nearby is at most so far away.
NEAR = 6
#: Each kind of change is drawn from the end of the one before it, up to its own number. A machine goes home;
#: it does so, and the one that it displaces goes on; two change over; three go round; two change over and
#: push those between; one passes along those that have moved; one slides, if there is free floor.
HOME, HOME_AND_ON, SWAP, ROUND, PUSH, PASS_ALONG, KINDS = 1, 4, 10, 11, 14, 15, 16

#: Two blocks of places: where the earlier begins and ends, and the later.
Blocks = tuple[int, int, int, int]
NO_BLOCKS = (0, 0, 0, 0)


@inner
def _coin(chain: Chain) -> bool:
    return randrange(chain.rng, 2) == 0


@inner
def _mover(chain: Chain) -> int:
    """A machine that has moved, or any if none has."""
    if chain.counts[MOVERS]:
        return chain.movers[randrange(chain.rng, chain.counts[MOVERS])]
    return 1 + randrange(chain.rng, len(chain.order) - 2)


@inner
def _promising(plant: Plant, chain: Chain) -> int:
    """Any machine, but the more often the more it could save."""
    among = len(plant.promising)
    while among > 2 * NEAR and _coin(chain):
        among = (among + 3) // 4
    return plant.promising[randrange(chain.rng, among)]


@inner
def _place_at(chain: Chain, position: int) -> int:
    """The place of the last machine that starts at or before a position, or else the first."""
    low, high = 1, len(chain.order) - 2
    while low < high:
        middle = (low + high + 1) // 2
        if chain.start[chain.order[middle]] <= position:
            low = middle
        else:
            high = middle - 1
    return low


@inner
def _target(plant: Plant, chain: Chain, machine: int) -> int:
    """A place for the machine to go to."""
    rng, kind = chain.rng, randrange(chain.rng, 8)
    first, degree = plant.first[machine], plant.first[machine + 1] - plant.first[machine]
    if kind < 2:
        return chain.place[_mover(chain)]
    if kind < 4:
        return chain.place[_promising(plant, chain)]
    if kind == 4 and len(plant.vacancies):
        if _coin(chain):
            return _place_at(chain, plant.vacancies[randrange(rng, len(plant.vacancies))])
        return _place_at(chain, plant.homes[_mover(chain)])
    beside = chain.place[machine]
    if kind < 6 and degree:
        beside = chain.place[plant.neighbours[first + randrange(rng, degree)]]
    step = 1 + randrange(rng, 1 + randrange(rng, NEAR))
    return min(max(beside + step if _coin(chain) else beside - step, 1), len(chain.order) - 2)


@inner
def _few_at_home(plant: Plant, chain: Chain, first: int, end: int) -> bool:
    found = 0
    for place in range(first, end):
        found += at_home(plant, chain, place)
        if found > MOST_DISPLACED:
            return False
    return True


@inner
def _spare(plant: Plant, chain: Chain, first: int, end: int) -> int:
    """The free floor in and around a block, up to the machines at home on either side."""
    if not len(plant.vacancies):
        return 0
    if first == end:
        free = chain.start[chain.order[first]] - end_of(plant, chain, first - 1)
        if not at_home(plant, chain, first - 1):
            free += free_before(plant, chain, first - 1)
        if not at_home(plant, chain, first):
            free += free_after(plant, chain, first)
        return free
    free = free_before(plant, chain, first) + free_after(plant, chain, end - 1)
    for place in range(first + 1, end):
        free += chain.start[chain.order[place]] - end_of(plant, chain, place - 1)
    return free


@inner
def _grows_back(plant: Plant, chain: Chain, first: int, end: int) -> bool:
    """Whether a block takes the machine before it, and not the one after. It prefers one that has moved."""
    if first == 1 or end == len(chain.order) - 1:
        return first > 1
    before, after = at_home(plant, chain, first - 1), at_home(plant, chain, end)
    if before != after and randrange(chain.rng, 4):
        return after
    return _coin(chain)


@inner
def _matched(plant: Plant, chain: Chain, blocks: Blocks) -> Blocks:
    """Let the shorter block grow until each fits where the other is, or until they meet."""
    (early, early_end, late, late_end), order, excess = blocks, chain.order, 0
    for place in range(early, early_end):
        excess += plant.lengths[order[place]]
    for place in range(late, late_end):
        excess -= plant.lengths[order[place]]
    while excess and early_end < late:
        first, end = (late, late_end) if excess > 0 else (early, early_end)
        if abs(excess) <= _spare(plant, chain, first, end):
            break
        if early_end - early + late_end - late >= MOST_IN_BLOCKS:
            return NO_BLOCKS
        if _grows_back(plant, chain, first, end):
            first -= 1
            added = plant.lengths[order[first]]
        else:
            added = plant.lengths[order[end]]
            end += 1
        if excess > 0:
            late, late_end, excess = first, end, excess - added
        else:
            early, early_end, excess = first, end, excess + added
    return early, early_end, late, late_end


@inner
def _swap(plant: Plant, chain: Chain, here: int, there: int, pushing: bool) -> bool:
    """A machine, at times with its neighbour, changes over with none, one or two others.

    If their lengths differ, either those between are pushed, or the blocks grow until they match.
    """
    here_end, there_end, kind = here + 1, there + 1, randrange(chain.rng, 16)
    if kind == 0:
        here_end += 1
    elif kind == 1:
        here -= 1
    if kind < 3:
        there_end += randrange(chain.rng, 2)
    if (pushing and kind >= 4) or (len(plant.vacancies) and kind >= 12):
        there += randrange(chain.rng, 2)
        there_end = there
    blocks = (here, here_end, there, there_end) if here <= there else (there, there_end, here, here_end)
    if blocks[0] < 1 or blocks[1] > blocks[2] or blocks[3] >= len(chain.order):
        return False
    if not pushing:
        blocks = _matched(plant, chain, blocks)
    elif not _few_at_home(plant, chain, blocks[1], blocks[2]):
        return False
    if blocks[0]:
        exchange(plant, chain, blocks[0], blocks[1], blocks[2], blocks[3])
    return blocks[0] > 0


@inner
def _pass_along(plant: Plant, chain: Chain, here: int, there: int) -> bool:
    """A machine goes on its way by changing over with each one of its length that has moved."""
    machine, step, passed = chain.order[here], 1 if there > here else -1, 0
    for place in range(here + step, there + step, step):
        other = chain.order[place]
        if plant.lengths[other] == plant.lengths[machine] and (
            place == there or not at_home(plant, chain, place)
        ):
            put(chain, other, chain.place[machine], JUMPED)
            put(chain, machine, place, JUMPED)
            chain.start[machine], chain.start[other] = chain.start[other], chain.start[machine]
            passed += 1
            if passed == NEAR:
                break
    return passed > 0


@inner
def _slid(plant: Plant, chain: Chain, machine: int, homeward: bool) -> int:
    """A start that the machine can slide to without pushing any from its home: its own, or the furthest."""
    place, start, home = chain.place[machine], chain.start[machine], plant.homes[machine]
    earliest, latest = start - free_before(plant, chain, place), start + free_after(plant, chain, place)
    if homeward:
        return home if earliest <= home <= latest else start
    return earliest if _coin(chain) else latest


@inner
def propose(plant: Plant, chain: Chain) -> bool:
    """Make a change on trial. If this returns False, it must be taken back."""
    kind = randrange(chain.rng, KINDS)
    homeward = kind < HOME_AND_ON
    machine = _mover(chain) if homeward or _coin(chain) else _promising(plant, chain)
    first, swaps = machine, 1
    if HOME <= kind < HOME_AND_ON or SWAP <= kind < ROUND:
        swaps = 2
    slides = kind >= PASS_ALONG and len(plant.vacancies) > 0
    for turn in range(0 if slides else swaps):
        here = chain.place[machine]
        if homeward and not turn:
            there = _place_at(chain, plant.homes[machine] + plant.lengths[machine] // 2)
        else:
            there = _target(plant, chain, machine)
        displaced = chain.order[there]
        if kind >= PUSH:
            return here != there and _pass_along(plant, chain, here, there)
        if here != there and not _swap(plant, chain, here, there, kind >= ROUND):
            return False
        machine = displaced
    if slides or (homeward and len(plant.vacancies) > 0):
        start = _slid(plant, chain, first, homeward)
        if start != chain.start[first]:
            slide(plant, chain, first, start)
    return chain.counts[TOUCHED] > 0
