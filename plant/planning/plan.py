"""A plan of moves: steps that can be carried out in turn, in stages that each leave a working floor."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..costing import Costing
from ..placement import Placement
from .change import Change, RoutedChange
from .parking import Parking, Waits, circles

#: Stages are chosen one by one, by their returns, if that takes no more looks at a flow or a machine.
MOST_LOOKS = 60_000_000
#: Trying a stage takes at least as long as so many looks.
_TRIAL_LOOKS = 3_000

#: Machines that wait for each other, and so must move in one stage.
Circle = list[int]


class Step(NamedTuple):
    """Take a `machine` from one place to another: sites, or with lengths stops. None is the parking place.

    A machine that is added comes from there, and one that is taken out stays there.

    Examples
    --------
    >>> from looplayout import advise
    >>> advise("article", current="3,6,2,1,4,5").plan[0]
    Step(machine='5', source=6, target=None)
    """

    machine: str
    source: int | Fraction | None
    target: int | Fraction | None


class Stage(NamedTuple):
    """Steps after which nothing is parked and the rules hold, so that the work may end there.

    Examples
    --------
    >>> from looplayout import advise
    >>> stage = advise("article", current="3,6,2,1,4,5").stages[0]
    >>> stage.moves, len(stage.steps)
    (2, 3)
    """

    steps: tuple[Step, ...]
    moves: int
    #: In what was minimised, once the earlier stages are done.
    saving: Fraction
    #: Of its moves, without the shutdown. None unless costs were given.
    cost: Fraction | None


class MovePlan(NamedTuple):
    stages: tuple[Stage, ...] = ()
    #: Whether it is proven that no plan for this layout parks fewer machines.
    fewest_parked: bool = True


def plan_moves(layout: Placement, costing: Costing) -> MovePlan:
    """No stage has a better return than the one before. Without costs, that is the saving for each move."""
    today, floor = layout.current, layout.floor
    if today is None or not (layout.moved or floor.new or floor.premise.removed):
        return MovePlan()
    change, costs = (RoutedChange if floor.copies else Change)(layout, today, costing), costing.costs

    def price(machines: Sequence[int]) -> Fraction:
        return sum((costs.moves[m] for m in machines), Fraction()) if costs else Fraction(len(machines))

    parts = list(circles(change.waits))
    if floor.new or costing.worst_case(floor) or not parts:  # No part of the work stands alone.
        pools = [(parts, costing.value(today) - costing.value(layout))]
    elif len(parts) ** 2 * (_TRIAL_LOOKS + change.looks) <= MOST_LOOKS:
        pools = _pooled(change, _best_first(change, parts, price), price)
    else:
        pools = _pooled(change, _roughly(change, parts, price), price)
    parking, stages = Parking(change.waits), []
    for group, saving in pools:
        moved = _machines(group)
        if costs:  # The cheapest machine of a simple circle is the one to lift twice.
            group = [sorted(circle, key=costs.moves.__getitem__) for circle in group]
        steps = (step for circle in group for step in _steps(change, circle, parking.fewest(circle)))
        stages.append(Stage(tuple(steps), len(moved), saving, price(moved) if costs else None))
    taken_out = (Step(label, place, None) for label, place in floor.premise.removed)
    put_in = (
        Step(layout.instance.labels[m], None, layout.place(m)) for m in layout.machines if m in floor.new
    )
    stages[0] = stages[0]._replace(steps=(*taken_out, *stages[0].steps, *put_in))
    return MovePlan(tuple(stages), parking.proven)


Price = Callable[[Sequence[int]], Fraction]


def _machines(group: Sequence[Circle]) -> list[int]:
    return [machine for circle in group for machine in circle]


def _return(saving: Fraction | float, price: Fraction | float) -> Fraction | float:
    if price:
        return saving / price
    return math.copysign(math.inf, saving) if saving else 0


def _best_first(change: Change, parts: list[Circle], price: Price) -> list[list[Circle]]:
    """Take the circle with the best return, with all that it waits for, and go on from there."""
    part_of = {machine: k for k, circle in enumerate(parts) for machine in circle}
    needs = np.zeros((len(parts), change.stations), bool)
    for k, circle in enumerate(parts):
        needs[k, circle] = True
        for machine in circle:
            for other in change.waits[machine]:
                needs[k] |= needs[part_of[other]]
    prices, done = np.zeros(change.stations), np.zeros(change.stations, bool)
    prices[list(part_of)] = [float(price([machine])) for machine in part_of]
    groups, left = [], list(range(len(parts)))
    while left:
        now = change.rough_cost(done)
        returns = {
            k: _return(now - change.rough_cost(done | needs[k]), prices @ (needs[k] & ~done)) for k in left
        }
        ranked = sorted(left, key=returns.__getitem__, reverse=True)
        done |= needs[next((k for k in ranked if change.is_stop(done | needs[k])), ranked[0])]
        groups.append([parts[k] for k in left if done[parts[k][0]]])
        left = [k for k in left if not done[parts[k][0]]]
    return groups


def _roughly(change: Change, parts: list[Circle], price: Price) -> list[list[Circle]]:
    """Group the circles that have to do with each other, and rank the groups once."""
    leader = {machine: circle[0] for circle in parts for machine in circle}

    def found(machine: int) -> int:
        while leader[machine] != machine:
            leader[machine] = leader[leader[machine]]
            machine = leader[machine]
        return machine

    for machine, others in change.waits.items():
        for other in others:
            leader[found(other)] = found(machine)
    linked = defaultdict(list)
    for circle in parts:
        linked[found(circle[0])].append(circle)
    groups = list(linked.values())
    moved = list(map(_machines, groups))
    returns = list(map(_return, change.savings(moved), map(price, moved)))
    return [groups[k] for k in sorted(range(len(groups)), key=returns.__getitem__, reverse=True)]


def _pooled(change: Change, groups: list[list[Circle]], price: Price) -> list[tuple[list[Circle], Fraction]]:
    """A group joins the one before if that leaves a rule broken, or if it only makes way for this one."""
    pools: list[tuple[list[Circle], Fraction, Fraction]] = []
    done, may_stop = np.zeros(change.stations, bool), True
    for group, saving in zip(groups, change.savings(list(map(_machines, groups))), strict=True):
        done[_machines(group)], cost = True, price(_machines(group))
        while pools and (not may_stop or _return(saving, cost) > _return(*pools[-1][1:])):
            earlier, may_stop = pools.pop(), True
            earlier[0].extend(group)
            group, saving, cost = earlier[0], earlier[1] + saving, earlier[2] + cost
        pools.append((group, saving, cost))
        may_stop = change.is_stop(done)
    return [(group, saving) for group, saving, _ in pools]


def _steps(change: Change, circle: Circle, to_park: set[int]) -> Iterator[Step]:
    """A machine is parked only when no other can move, and comes back as soon as its place is free."""
    layout, today, members = change.layout, change.today, set(circle)
    waits: Waits = {machine: [m for m in change.waits[machine] if m in members] for machine in circle}
    blockers, waiting = {machine: len(others) for machine, others in waits.items()}, defaultdict(list)
    for machine, others in waits.items():
        for other in others:
            waiting[other].append(machine)
    ready, lifted = [machine for machine in circle if not blockers[machine]], set()
    candidates = (machine for machine in circle if machine in to_park and machine not in lifted)
    while machine := ready.pop() if ready else next(candidates, 0):
        source = None if machine in lifted else today.place(machine)
        yield Step(
            layout.instance.labels[machine], source, None if blockers[machine] else layout.place(machine)
        )
        lifted.add(machine)
        for other in waiting.pop(machine, ()):
            blockers[other] -= 1
            if not blockers[other]:
                ready.append(other)
        ready.sort(key=lifted.__contains__)
