"""Advice as the keys that `--json` holds beside the columns of a result row."""

from typing import Any

from ...instances import TooLarge
from ..assessment import Assessment
from ..costing import Costs
from ..placement import Placement
from ..wording.advice_tables import has_stops, site_ranges
from ..wording.ring_facts import store_warning, stretches
from ..wording.sentences import no_flow
from ..wording.what_if import supposed

MOST_FLOWS = 1000


def answer_keys(advice: Assessment, everything: bool) -> dict[str, Any]:
    layout = advice.layout
    parts = zip(layout.instance.parts, layout.laps, strict=True)
    keys: dict[str, Any] = {
        "store": layout.instance.labels[0],
        "parts": [{"part": part.name, "laps": laps, "turnover": part.load * laps} for part, laps in parts],
        **_backward_keys(layout, None if everything else MOST_FLOWS),
        "broken_rules": layout.broken_rules,
        "no_flow": no_flow(layout),
        "balanced": layout.balanced,
        "objective": advice.objective,
        "warnings": [*layout.instance.warnings, *filter(None, [store_warning(layout)])],
    }
    keys |= _what_if_keys(advice)
    if advice.status:
        keys["objective_bound"] = advice.worst_case_bound if advice.worst_case else advice.lower_bound
    if layout.length is not None:
        keys |= {"length": layout.length, "length_unit": layout.conveyor.unit, "transport_work": layout.work}
    if layout.floor.in_metres:
        keys["stops"] = layout.stops
    if layout.current:
        keys |= _saving_keys(layout, layout.current) | {"fewest_moves_proven": advice.fewest_proven}
        keys |= _plan_keys(advice)
    if advice.curve:
        keys |= {"max_moves": advice.max_moves, "curve": [point._asdict() for point in advice.curve]}
        keys["best_saving_proven"] = advice.best_saving_proven
    if advice.costs:
        keys |= _money_keys(advice, advice.costs)
    if advice.optima_complete is not None:
        keys |= {
            "optima": [each.order for each in advice.optima],
            "optima_complete": advice.optima_complete,
            "unique": advice.unique,
            "site_ranges": site_ranges(advice, not layout.floor.in_metres) or None,
        }
    return keys


def _what_if_keys(advice: Assessment) -> dict[str, Any]:
    layout, floor, today = advice.layout, advice.layout.floor, advice.layout.current
    keys: dict[str, Any] = {}
    if layout.max_laps is not None:
        keys |= {"max_laps": layout.max_laps, "worst_parts": layout.worst_parts, "laps_cap": floor.laps_cap}
    if today and today.max_laps is not None:
        keys["current_max_laps"] = today.max_laps
    if advice.scenarios:
        keys |= {"worst_regret": advice.worst_regret, "current_worst_regret": advice.current_worst_regret}
        keys["scenarios"] = [each._asdict() for each in advice.scenarios]
    if layout.copies:
        keys["copies"] = [each._asdict() for each in layout.copies]
    if advice.copy_savings:
        keys["copy_savings"] = [each._asdict() for each in advice.copy_savings]
    if supposed(layout):
        keys |= {"reversed": floor.premise.reversed, "real_turnover": floor.premise.real_turnover}
        keys["added"] = [floor.instance.labels[machine] for machine in sorted(floor.new)]
        keys["removed"] = [label for label, _ in floor.premise.removed]
    return keys


def _plan_keys(advice: Assessment) -> dict[str, Any]:
    plan = [{"machine": machine, "from": source, "to": target} for machine, source, target in advice.plan]
    stages = [stage._asdict() | {"steps": len(stage.steps)} for stage in advice.stages]
    return {"plan": plan, "stages": stages, "fewest_parked_proven": advice.schedule.fewest_parked}


def _money_keys(advice: Assessment, costs: Costs) -> dict[str, Any]:
    names = ("investment", "saving_per_period", "net_benefit", "net_benefit_bound", "break_even_unit_cost")
    keys = {name: getattr(advice, name) for name in (*names, "payback_periods", "discounted_payback_periods")}
    keys |= {"periods": costs.periods, "period": costs.period, "currency": costs.currency or None}
    keys |= {"shutdown_cost": costs.shutdown, "discount_rate": costs.discount_rate}
    if advice.alternatives:
        keys["alternatives"] = [each._asdict() for each in advice.alternatives]
    return keys


def _loads(layout: Placement) -> list[dict[str, Any]]:
    return [{"from": source, "to": target, "load": load} for source, target, load in stretches(layout)]


def _backward_keys(layout: Placement, most: int | None) -> dict[str, Any]:
    try:
        flows = [
            {"from": source, "to": target, "flow": flow}
            for source, target, flow in layout.backward_flows(most)
        ]
    except TooLarge:
        return {"backward_flows": None, "backward_flow_count": None}
    return {"backward_flows": flows, "backward_flow_count": len(layout.backward.sizes)}


def _saving_keys(layout: Placement, today: Placement) -> dict[str, Any]:
    moves = [move._asdict() for move in layout.moves]
    for move in moves if has_stops(layout) else ():
        move |= {"from_stop": today.stops[move["machine"]], "to_stop": layout.stops[move["machine"]]}
    keys = {
        "current_order": today.order,
        "current_turnover": today.turnover,
        "current_broken_rules": today.broken_rules,
        "saving": layout.saving,
        "saving_percent": layout.saving_percent,
        "gains": [gain._asdict() for gain in layout.gains],
        "moves": moves,
        "loads": _loads(layout),
        "current_loads": _loads(today),
    }
    if layout.floor.in_metres:
        keys["current_stops"] = today.stops
    if layout.length is not None:
        keys |= {"current_transport_work": today.work, "transport_work_saving": today.work - layout.work}
    return keys
