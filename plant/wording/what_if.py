"""The sentences and the tables on laps, scenarios, copies, and the changes that a question supposes."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ..._support.formatting import count, listed, percent, readable, readable_column, some
from ..._support.tables import Column, Table
from ..assessment import Assessment
from ..placement import Placement
from .advice_tables import change, in_unit
from .money import horizon, money, money_column

#: So many of the worst parts, or of the best machines to copy, are named.
_MOST_NAMED = 6


def regret_text(regret: Fraction) -> str:
    return percent(float(regret)) if regret else "0%"


def supposed(layout: Placement) -> str:
    """The changes to the real floor, as in `with the belt reversed`. Empty if there are none."""
    floor, changes = layout.floor, []
    if floor.premise.reversed:
        changes.append("the belt reversed")
    if floor.premise.removed:
        changes.append(f"{some([label for label, _ in floor.premise.removed])} taken out")
    if floor.new:
        changes.append(f"{some([floor.instance.labels[machine] for machine in sorted(floor.new)])} added")
    return f"with {' and '.join(changes)}" if changes else ""


def premise_text(layout: Placement) -> str:
    """What "today" means in the rest of the answer, and how the layout compares with the real floor."""
    floor, premise, today = layout.floor, layout.floor.premise, layout.current
    if not supposed(layout):
        return ""
    clauses = [f"this is the floor {supposed(layout)}"]
    if today:
        clauses = [f"today's layout here means today's floor {supposed(layout)}, and no move"]
    if premise.real_turnover is not None and (premise.reversed or floor.new):
        real, against = premise.real_turnover, change(premise.real_turnover, layout.turnover)
        clauses.append(f"the floor as it really is has turnover {readable(real)}, and this layout {against}")
    if premise.reversed:
        clauses.append("orders and places count from the store in the new direction")
    if premise.more_sites:
        sites = count(premise.more_sites, "more site")
        clauses.append(
            f"as no bay is empty, the conveyor is taken to have {sites} before it reaches the store"
        )
    return "; ".join(clauses)


def worst_case_text(advice: Assessment) -> str:
    """The start of a headline, where the worst case is what matters."""
    layout, today = advice.layout, advice.layout.current
    if advice.worst_regret is not None:
        text, now = f"a worst regret of {regret_text(advice.worst_regret)}", advice.current_worst_regret
        return text if now is None or not layout.differs else f"{text} (today {regret_text(now)})"
    if advice.worst_case == "laps" or layout.floor.laps_cap is not None:
        text = f"no part above {count(layout.max_laps or 0, 'lap')}"
        return f"{text} (today {today.max_laps})" if today and today.max_laps != layout.max_laps else text
    return ""


def what_if_facts(advice: Assessment) -> list[tuple[str, str]]:
    lines = {
        "What if": premise_text(advice.layout),
        "Worst regret": _regret(advice),
        "Worst parts": _worst_parts(advice.layout),
        "Copies": _copies(advice),
        "Another copy": _best_copy(advice),
    }
    return [(name, text) for name, text in lines.items() if text]


def _worst_parts(layout: Placement) -> str:
    if layout.max_laps is None:
        return ""
    worst, today = layout.worst_parts, layout.current
    names = listed(worst[:_MOST_NAMED])
    if worst[_MOST_NAMED:]:
        names += f" and {len(worst) - _MOST_NAMED:,} more"
    text = f"{count(layout.max_laps, 'lap')} for {names}"
    if today and today.max_laps != layout.max_laps:
        text += f"; today's worst needs {today.max_laps}"
    return text


def _regret(advice: Assessment) -> str:
    if (worst := advice.worst_regret) is None:
        return ""
    scenarios, layout = advice.scenarios, advice.layout
    text = f"{regret_text(worst)}, in {listed(each.name for each in scenarios if each.regret == worst)}"
    if unproven := [each.name for each in scenarios if not each.proven]:
        text += f"; the optimum of {listed(unproven)} is not proven, so regrets may be higher"
    if advice.current_worst_regret is not None and layout.differs:
        text += f"; today's is {regret_text(advice.current_worst_regret)}"
    return f"{text}; the other figures are for {demand_text(layout)}"


def demand_text(layout: Placement) -> str:
    """The demand that a layout's turnover is for."""
    loads = tuple(part.load for part in layout.instance.parts)
    names = (f"the scenario {demand.name}" for demand in layout.floor.scenarios if demand.loads == loads)
    return next(names, "the quantities of the input")


def _copies(advice: Assessment) -> str:
    if not (advice.layout.floor.copies or advice.copy_savings):
        return ""
    text = "a part stops at the next copy that it reaches; capacity is not modelled"
    if advice.layout.floor.copies and advice.layout.floor.stated_rules:
        text += "; a rule holds only for the copy that it names"
    return text


def _best_copy(advice: Assessment) -> str:
    if not advice.copy_savings:
        return ""
    best, *others = advice.copy_savings
    if best.saving is None:
        return "no place was found for any on today's floor"
    rivals = others if best.saving > 0 else advice.copy_savings
    to_beat = max(best.saving, Fraction())
    limits = (each.most_saving for each in rivals if each.saving is not None)
    certain = (advice.proven or not advice.status) and all(x is not None and x <= to_beat for x in limits)
    if best.saving <= 0:
        all_placed = all(each.saving is not None for each in others)
        return "none saves anything" if certain and all_placed else "none was found that saves anything"
    tied = [each.machine for each in advice.copy_savings if each.saving == best.saving]
    amount = f"{readable(best.saving)} of turnover"
    if advice.costs and advice.status:
        amount = f"{money(best.saving, advice.costs)} {horizon(advice.costs)}"
    text = f"one more {' or '.join(tied[:_MOST_NAMED])} saves the most{'' if certain else ' that was found'}"
    if any(each.saving is None for each in others):
        text += ", of those for which a place was found"
    return f"{text}: {amount}; its price is not counted"


def scenarios_table(advice: Assessment, most: int | None = None) -> Table:
    """This layout, today's and each scenario's best, under every scenario."""
    scenarios, today = advice.scenarios, advice.layout.current
    rows: list[tuple[str, list[Any]]] = [("this layout", [each.turnover for each in scenarios])]
    if today:
        rows.append(("today's", [each.current_turnover for each in scenarios]))
    for each in scenarios:
        rows.append((f"best {'' if each.proven else 'found '}for {each.name}", list(each.best_turnovers)))
    shown = rows[:most] if scenarios else []
    regrets = [[x / each.optimum - 1 for x, each in zip(row, scenarios, strict=True)] for _, row in shown]
    turnovers = [x for _, row in shown for x in row]
    texts = dict(zip(turnovers, readable_column(turnovers), strict=True))
    columns = [Column("layout", [name for name, _ in shown], numeric=False)]
    for k, each in enumerate(scenarios):
        cells = [row[k] for _, row in shown]
        columns.append(Column(each.name, cells, written=lambda amounts: [texts[x] for x in amounts]))
        columns.append(_regrets("regret", [row[k] for row in regrets]))
    columns.append(_regrets("worst regret", list(map(max, regrets))))
    return Table("Turnover and regret in each scenario", columns, omitted=len(rows) - len(shown))


def _regrets(heading: str, regrets: list[Fraction]) -> Column:
    return Column(heading, list(map(float, regrets)), share=lambda x: regret_text(Fraction(x)))


def scenario_layouts_table(advice: Assessment, most: int | None = None) -> Table:
    scenarios = advice.scenarios[:most]
    columns = [
        Column("scenario", [each.name for each in scenarios], numeric=False),
        Column("least turnover", [each.optimum for each in scenarios]),
        Column("best?", [_proven(each.proven) for each in scenarios], numeric=False),
        Column("layout", [listed(each.best_order) for each in scenarios], numeric=False),
    ]
    title = "Each scenario's best layout"
    if advice.layout.current:
        title += ", whatever it moves"
    return Table(title, columns, omitted=len(advice.scenarios) - len(scenarios))


def scenario_money_table(advice: Assessment, most: int | None = None) -> Table:
    title, costs, scenarios = "What these moves bring in each scenario", advice.costs, advice.scenarios[:most]
    if costs is None or not advice.layout.moved:
        return Table(title, [])
    columns = [
        Column("scenario", [each.name for each in scenarios], numeric=False),
        money_column("net benefit", (each.net_benefit for each in scenarios), costs),
    ]
    return Table(title, columns, omitted=len(advice.scenarios) - len(scenarios))


def _proven(proven: bool) -> str:
    return "proven" if proven else "not proven"


def copies_table(advice: Assessment, most: int | None = None) -> Table:
    layout = advice.layout
    in_metres = layout.floor.in_metres
    rows = [[x.copy, layout.stops[x.copy] if in_metres else x.site, x.visits, x.share] for x in layout.copies]
    head = ["copy", in_unit(layout, "stop at") if in_metres else "site", "visits", "share"]
    return Table.of_rows("Each copy's share of its machine's visits", head, rows[:most], len(rows))


def copy_savings_table(advice: Assessment, most: int | None = None) -> Table:
    shown, costs = advice.copy_savings[:most], advice.costs if advice.status else None
    amounts = {"saving": [each.saving for each in shown]}
    if any(each.saving != each.most_saving for each in shown):
        amounts["at most"] = [each.most_saving for each in shown]
    columns = [
        Column("machine", [each.machine for each in shown], numeric=False),
        Column("turnover", [each.turnover for each in shown]),
        *(money_column(name, x, costs) if costs else Column(name, x) for name, x in amounts.items()),
    ]
    if any(each.moves is not None for each in shown):
        columns.append(Column("moves", [each.moves for each in shown]))
    title = "What one more copy saves, at its best place in this order"
    if advice.status:
        title = "What one more copy saves against this layout"
        notes = ["no place found" if each.saving is None else _proven(each.proven) for each in shown]
        columns.append(Column("best?", notes, numeric=False))
    return Table(title, columns, omitted=len(advice.copy_savings) - len(shown))


#: By the name of each one's sheet. A table has no rows unless its question was asked.
TABLES: dict[str, Callable[[Assessment, int | None], Table]] = {
    "Scenarios": scenarios_table,
    "Scenario benefits": scenario_money_table,
    "Copies": copies_table,
    "Copy ranking": copy_savings_table,
}
#: Those that matter less than the plan.
DETAILS: dict[str, Callable[[Assessment, int | None], Table]] = {"Scenario layouts": scenario_layouts_table}


def all_tables(advice: Assessment) -> dict[str, Table]:
    return {name: table(advice, None) for name, table in (TABLES | DETAILS).items()}
