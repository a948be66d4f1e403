"""How a layout fares in each scenario of demand, against that scenario's own best layout."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from .costing import Costing
from .placement import Placement


class ScenarioOptimum(NamedTuple):
    layout: Placement
    lower_bound: Fraction


class Scenario(NamedTuple):
    """One scenario. A regret is a turnover over the scenario's `optimum`, less one.

    Examples
    --------
    >>> from looplayout import advise, read
    >>> parts = [part.name for part in read("article").parts]
    >>> demands = {"even": dict.fromkeys(parts, 1), "rising": {part: k for k, part in enumerate(parts)}}
    >>> [(each.name, each.proven) for each in advise("article", scenarios=demands).scenarios]
    [('even', True), ('rising', True)]
    """

    name: str
    #: Of the advised layout, and of today's.
    turnover: Fraction
    regret: Fraction
    current_turnover: Fraction | None
    current_regret: Fraction | None
    #: The least turnover found under the rules, whatever it moves, and whether there is no less.
    optimum: Fraction
    lower_bound: Fraction
    proven: bool
    #: The layout that has it, and that layout's turnover in each of the scenarios.
    best_order: tuple[str, ...]
    best_turnovers: tuple[Fraction, ...]
    #: Of the advised moves, if costs were given.
    net_benefit: Fraction | None


def scenarios_of(
    layout: Placement, optima: Sequence[ScenarioOptimum], costing: Costing
) -> tuple[Scenario, ...]:
    demands, today, costs, found = layout.floor.scenarios, layout.current, costing.costs, []
    loop = layout.conveyor.length if costing.objective == "distance" else 1
    for (name, loads), (best, bound) in zip(demands, optima, strict=True):
        optimum, turnover = best.turnover_under(loads), layout.turnover_under(loads)
        current = today.turnover_under(loads) if today else None
        benefit = None
        if costs and current is not None:
            benefit = (current - turnover) * loop * costs.worth - costs.investment(layout.moved)
        found.append(
            Scenario(
                name=name,
                turnover=turnover,
                regret=turnover / optimum - 1,
                current_turnover=current,
                current_regret=None if current is None else current / optimum - 1,
                optimum=optimum,
                lower_bound=bound,
                proven=bound == optimum,
                best_order=best.order,
                best_turnovers=tuple(best.turnover_under(demand.loads) for demand in demands),
                net_benefit=benefit,
            )
        )
    return tuple(found)
