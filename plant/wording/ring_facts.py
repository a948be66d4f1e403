"""What holds of the ring itself: where its store is, and the load on each stretch of the conveyor."""

from fractions import Fraction

from ..._support.formatting import readable
from ..._support.tables import Column, Table
from ..placement import Placement


def assumed_store(layout: Placement) -> str:
    """Where the store is taken to be, if the data have none and the saving depends on that."""
    today = layout.current
    if today is None or not layout.moved or 0 not in layout.idle or layout.balanced:
        return ""
    labels = today.instance.labels
    return f"between {labels[today.machines[-1]]} and {labels[today.machines[0]]}"


def store_warning(layout: Placement) -> str:
    if not (where := assumed_store(layout)) or layout.current is None:
        return ""
    text = f"the data have no store, so one is assumed where today's layout starts, {where}"
    text += "; the saving depends on it"
    old, new = layout.current.machines, layout.machines
    turn = old.index(new[0])
    if turn and old[turn:] + old[:turn] == new:
        text += ", as this layout is only today's, turned round the ring"
    return text


def stretches(layout: Placement) -> list[tuple[str, str, Fraction]]:
    """From each stop to the next, with the flow that passes. A store without flow is no stop."""
    loads = layout.loads[1:] if 0 in layout.idle else layout.loads
    labels = [layout.instance.labels[station] for station, _ in loads]
    return list(zip(labels, [*labels[1:], labels[0]], (load for _, load in loads), strict=True))


def load_text(layout: Placement) -> str:
    today = layout.current if layout.moved else None
    if layout.balanced:
        text = f"every stretch of the conveyor carries {readable(layout.turnover)}"
        return f"{text}, and today {readable(today.turnover)}" if today else text

    def busiest(each: Placement) -> str:
        source, target, load = max(stretches(each), key=lambda stretch: stretch[2])
        return f"{readable(load)} ({source} to {target})"

    text = f"the busiest stretch of the conveyor carries {busiest(layout)}"
    return f"{text}, and today's {busiest(today)}" if today else text


def load_table(layout: Placement, most: int | None = None) -> Table:
    """Row by row from the store, today's stretch stands beside the new one."""
    shown = {"": layout}
    if layout.current and layout.moved:
        shown = {" today": layout.current} | shown
    columns, total = [], 0
    for when, each in shown.items():
        rows = stretches(each)
        total, rows = len(rows), rows[:most]
        columns.append(Column(f"stretch{when}", [f"{a} to {b}" for a, b, _ in rows], numeric=False))
        columns.append(Column(f"load{when}", [load for _, _, load in rows]))
    return Table("The load on each stretch of the conveyor", columns, omitted=total - len(columns[0].cells))
