"""Which machine to buy twice: the saving from one more copy of each."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from .._support import clock
from ..compare.results.row import Row
from ..instances import InputError, Rules, Status
from .assessment import Assessment, CopySaving
from .constrained.legs import Legs
from .constrained.search import SharedEffort
from .constrained_advice import ConstrainedRecommender
from .costing import Costing
from .floor import Floor
from .floor_edits import with_another_copy
from .placement import Placement
from .question import Question
from .recommendation import OnSearch

#: Without a time limit, the ranking has so many seconds for each machine.
MACHINE_S = 3.0
#: With one, the answer without a further copy has this share of it.
BASE_SHARE = 0.3


class _Trial(NamedTuple):
    saving: CopySaving
    layout: Placement | None


def candidates(floor: Floor) -> list[int]:
    """The machines that some part visits."""
    return sorted({machine for part in floor.made for machine in floor.instance.parts[part].route} - {0})


def ranked_copies(
    question: Question,
    advice: Assessment,
    row: Row,
    effort: SharedEffort,
    deadline: float,
    on_search: OnSearch | None,
) -> tuple[CopySaving, ...]:
    """Ask the question again with each further copy. Those that stay unproven share the time that is left."""
    machines, began = candidates(question.floor), clock.now()
    effort.deadline = began + MACHINE_S * len(machines) if deadline == math.inf else deadline
    found: dict[int, _Trial] = {}
    for is_first in (True, False):
        for done, machine in enumerate(machines):
            if on_search:
                label = question.floor.instance.labels[machine]
                on_search(clock.now() - began, f"another {label}, {done + 1} of {len(machines)}")
            part = 1 / (len(machines) - done)
            its_effort = replace(effort, deadline=effort.until(part / 2 if is_first else part))
            found[machine] = _with_copy(question, advice, row, its_effort, machine, found.get(machine))
            if its_effort.interrupted:
                effort.interrupted, effort.deadline = True, clock.now()
        machines = [m for m in machines if (each := found[m].saving).saving != each.most_saving]
    return _best_first(saving for saving, _ in found.values())


def _best_first(savings: Iterable[CopySaving]) -> tuple[CopySaving, ...]:
    return tuple(sorted(savings, key=lambda each: (each.saving is None, -(each.saving or 0))))


def _with_copy(
    question: Question,
    advice: Assessment,
    row: Row,
    effort: SharedEffort,
    machine: int,
    earlier: _Trial | None,
) -> _Trial:
    label, costs = question.floor.instance.labels[machine], question.costing.costs
    worth, without, costing = Fraction(1), advice.layout.turnover, Costing()
    if costs:  # The copy comes before the bays, and like them costs nothing to move.
        costing = replace(question.costing, costs=replace(costs, moves=(*costs.moves, Fraction())))
        worth = costs.worth
        without = advice.value(advice.layout) + costs.investment(advice.layout.moved) / worth
    try:
        floor = with_another_copy(question.floor, machine)
        asked = Question(floor, costing, question.max_moves, brief=True)
        blank = replace(row, status=Status.FEASIBLE, lower_bound=None, turnover=None)
        recommender = ConstrainedRecommender(asked, blank, effort, None)
        if earlier and earlier.layout:
            recommender.offer(*asked.seed(earlier.layout))
        for order in _with_copy_anywhere(advice.layout, floor):
            recommender.offer(order)
        cost, bound, layout = recommender.briefly(effort.deadline)
    except InputError:  # The copy has no room, or no layout with it was found that keeps the rules.
        return _Trial(CopySaving(label), None)
    saving, limits = (without - cost) * worth, [earlier and earlier.saving.most_saving]
    if bound is not None:
        limits.append((without - bound) * worth)
    most = min((limit for limit in limits if limit is not None), default=None)
    moves, proven = len(layout.moved) if floor.today else None, advice.proven and saving == most
    return _Trial(CopySaving(label, saving, most, proven, layout.turnover, layout.order, moves), layout)


def _with_copy_anywhere(layout: Placement, floor: Floor) -> Iterator[list[int]]:
    """The layout's order in the problem of moves of the `floor`, whose last machine is the copy.

    If bays keep their size there, the copy may take the place of one.
    """
    copy, numbers = floor.machines, {station: k for k, station in enumerate(floor.standing, 1)}
    bays = sorted(floor.bays - floor.free_bays)
    order = [s if s < copy else 0 for s in layout.numbers if s not in layout.floor.free_bays]
    ways = [[*order[:k], copy, *order[k:]] for k in range(len(order) + 1)]
    ways += [[*order[:k], copy, *order[k + 1 :]] for k, station in enumerate(order) if not station]
    for way in ways:
        if way.count(0) == len(bays):
            spare = iter(bays)
            yield [numbers[station or next(spare)] for station in way]


def copies_in_order(layout: Placement) -> tuple[CopySaving, ...]:
    """What one more copy of each machine saves at its best place in a layout whose order stays as it is."""
    floor, order, found = layout.floor, layout.numbers, []
    bare = replace(floor, today=None, instance=replace(floor.instance, rules=Rules()))
    for machine in candidates(floor):
        more = with_another_copy(bare, machine)
        shifted = [station + (station > floor.machines) for station in order]
        ways = ([*shifted[:k], more.machines, *shifted[k:]] for k in range(len(order) + 1))
        legs = Legs(more.instance, more.copies)
        best = Placement.alone(more, min(ways, key=lambda way: legs.turnover.whole(legs.laps(way))))
        label, saving = floor.instance.labels[machine], layout.turnover - best.turnover
        found.append(CopySaving(label, saving, saving, True, best.turnover, best.order))
    return _best_first(found)
