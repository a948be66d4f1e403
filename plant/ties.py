"""The other layouts that are as good as the advised one. Two that look alike on the floor count once."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from .._support.limits import MAX_DENSE_MACHINES
from ..compare.all_optima import Optima, tied_neighbour
from ..instances import Instance
from .advice import Advice
from .floor import Arrangement
from .layout import Layout
from .question import Question

#: Writing out an optimal layout takes about so many seconds for each of its machines.
_WRITING_S = 1e-6


class _Ordering(NamedTuple):
    """An instance whose optimal orders are the optimal layouts, and the advised one among them."""

    instance: Instance
    best: tuple[int, ...]
    #: What tells one layout from another, and the layout of an order.
    look: Callable[[Sequence[int]], Hashable]
    layout: Callable[[Sequence[int]], Arrangement]


def with_ties(question: Question, advice: Advice, deadline: float) -> tuple[Advice, bool]:
    """Add the optimal layouts that were asked for, or else a quick look for a tie. Says if Ctrl-C came."""
    floor = question.floor
    if not advice.proven or question.beyond_solver or floor.instance.machines > MAX_DENSE_MACHINES:
        return replace(advice, optima_complete=False if question.optima else None), False
    instance, best, look, arranged = (_in_metres if floor.splits else _in_sites)(question, advice.layout)
    if not question.optima:
        other = tied_neighbour(instance, best)
        return replace(advice, unique=False if other and look(other) != look(best) else None), False
    listing, interrupted, found = Optima(instance, best), False, {look(best): advice.layout}
    try:
        while len(found) <= question.optima:
            order = listing.next_order(until=deadline - _WRITING_S * len(found) * len(best))
            if look(order) not in found:
                found[look(order)] = Layout.on(*arranged(order))
    except StopIteration:
        pass
    except KeyboardInterrupt:
        interrupted = True
    layouts = sorted(found.values(), key=lambda layout: len(layout.moved))
    unique = False if len(layouts) > 1 else listing.complete or None
    listed = tuple(layouts[: question.optima])
    return replace(advice, optima=listed, optima_complete=listing.complete, unique=unique), interrupted


def _in_sites(question: Question, advised: Layout) -> _Ordering:
    """Bays of one length are alike. Those that no rule names keep one order, to spare the search."""
    floor, instance, best = question.floor, question.minimised, advised.numbers
    lengths = floor.spacing.lengths
    bays = sorted((bay for bay in best if bay in floor.bays - floor.named_bays), key=lengths.__getitem__)
    alike = [(a, b) for a, b in pairwise(bays) if lengths[a] == lengths[b]]
    instance = replace(instance, rules=replace(instance.rules, before=(*instance.rules.before, *alike)))

    def look(order: Sequence[int]) -> Hashable:
        if floor.in_metres:
            return tuple(station for station in order if station not in floor.bays)
        return tuple(0 if station in floor.bays else station for station in order)

    return _Ordering(instance, best, look, lambda order: Arrangement(floor, tuple(order)))


def _in_metres(question: Question, advised: Layout) -> _Ordering:
    """Free floor can lie in endless ways, so only the order of the machines counts."""
    floor, problem = question.floor, question.move_problem(priced=False)
    best = question.renumbered(Arrangement(advised.floor, advised.numbers))
    free = [problem.slack] if problem.objective.slopes else []
    if free:
        best.insert(
            next(k for k, gap in enumerate(advised.floor.gaps(advised.numbers)) if gap), len(best) + 1
        )
    table = problem.objective.exact
    instance = table.instance(table.folded(problem.lengths, free), problem.rules)

    def look(order: Sequence[int]) -> Hashable:
        return tuple(number for number in order if number <= problem.machines and number not in problem.bays)

    def layout(order: Sequence[int]) -> Arrangement:
        standing = [number for number in order if number <= problem.machines]
        return question.arrangement(problem, standing, problem.starts(standing) or ())

    return _Ordering(replace(instance, name=floor.instance.name), tuple(best), look, layout)
