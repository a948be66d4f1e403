"""Advice as text for a terminal. For a plant it is the decision, in about a screenful."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..._support.formatting import readable
from ..._support.tables import Column, Table
from ..._support.terminal import paragraph
from ..assessment import Assessment
from ..curve import thinned
from ..wording import advice_tables, money, plan_tables, ring_facts, sentences, what_if
from ..wording.sentences import Facts

#: The lines of a plant's answer. A table takes so many beside its rows, and is not cut to fewer rows than so.
MOST_LINES, FRAME_LINES, LEAST_ROWS = 40, 4, 4
#: The most rows of the stages, of a trade-off, of an order and of any other table.
MOST_STAGES, MOST_POINTS, MOST_SITES, MOST_ROWS = 5, 9, 120, 20
#: The letters of a bar that stands for the whole saving.
_BAR = 25


class _Section(NamedTuple):
    """`table` is given the most rows to have. `later` lines are held back for the tables after it."""

    name: str
    table: Callable[[int | None], Table]
    most: int
    later: int = 0


def facts_text(facts: Facts) -> str:
    width = max(len(name) for name, _ in facts) + 2
    return "\n".join(f"{name + ':':{width}}{text}" for name, text in facts)


def answer_text(
    advice: Assessment, everything: bool, status_name: str = "Status", forward: bool = False
) -> str:
    layout, plant = advice.layout, _is_plant(advice)
    facts = sentences.facts(advice, None if everything else sentences.MOST_NAMED, conveyor=plant)
    if forward:
        facts.insert(2, ("Forward flow", readable(layout.instance.total_flow - layout.turnover)))
    texts = [facts_text([(status_name if name == "Status" else name, text) for name, text in facts])]
    left, skipped = MOST_LINES - len(facts) if plant and not everything else math.inf, []
    # The optima were asked for by number, so they are all shown.
    texts += filter(None, [_table_text(advice_tables.optima_table(advice))])
    for section in _sections(advice, plant):
        room = left - FRAME_LINES
        rows = int(min(section.most, room, max(room - section.later, LEAST_ROWS)))
        table = section.table(None if everything else max(rows, 1))
        if not everything and table.rows and rows < min(LEAST_ROWS, len(table.rows) + table.omitted):
            skipped.append(section.name)
        elif text := _table_text(table):
            texts.append(text)
            left -= text.count("\n") + 2
    if skipped:
        texts.append("\n".join(paragraph(f"--all adds {', '.join(dict.fromkeys(skipped))}.")))
    return "\n\n".join(texts)


def _sections(advice: Assessment, plant: bool) -> list[_Section]:
    """Those that matter most to the decision come first."""
    layout = advice.layout
    trade_off = partial(money.investment_table if advice.costs else _curve_table, advice)
    held = 0 if advice.max_moves is None else FRAME_LINES + min(len(trade_off(None).rows), MOST_POINTS)
    gains = [
        _Section("the parts that gain and lose", partial(_gains, advice, k), MOST_ROWS // 2) for k in (0, 1)
    ]
    order = partial(advice_tables.layout_table, layout, conveyor=plant)
    asked, details = (
        [_Section(f"the {name.lower()}", partial(x, advice), MOST_ROWS // 2) for name, x in tables.items()]
        for tables in (what_if.TABLES, what_if.DETAILS)
    )
    sections = [
        *asked,
        _Section("the stages", partial(plan_tables.stages_table, advice), MOST_STAGES),
        _Section("the steps", partial(plan_tables.steps_table, advice), MOST_SITES, held),
        _Section("the trade-off", trade_off, MOST_POINTS),
        *details,
        _Section(
            "the optima's ranges",
            partial(advice_tables.site_ranges_table, advice, conveyor=plant),
            MOST_SITES,
        ),
    ]
    flows = _Section(
        "the backward flows", partial(advice_tables.backward_table, layout, conveyor=plant), MOST_ROWS
    )
    if layout.moves:
        sections += [
            flows._replace(most=MOST_POINTS),
            *gains,
            _Section("the layout as a table", order, MOST_SITES),
        ]
    else:
        sections += [_Section("the layout as a table", order, MOST_SITES, FRAME_LINES + MOST_POINTS), flows]
    sections.append(_Section("the laps", partial(advice_tables.laps_table, layout), MOST_ROWS))
    if layout.current and not layout.balanced:
        sections.append(_Section("the loads", partial(ring_facts.load_table, layout), MOST_SITES))
    return sections


def _gains(advice: Assessment, side: int, most: int | None) -> Table:
    return advice_tables.gains_tables(advice.layout, most)[side]


def _is_plant(advice: Assessment) -> bool:
    """A graph or a ranking has no conveyor, unless the question gives it one."""
    layout, origin = advice.layout, advice.layout.instance.origin
    on_a_floor = layout.current is not None or layout.length is not None or advice.objective != "turnover"
    return on_a_floor or origin is None or origin.plant


def _table_text(shown: Table) -> str:
    """A table without rows may have a note to stand in its place."""
    if not shown.rows:
        return shown.note
    lines = [*paragraph(shown.title + ":"), *shown.lines()]
    if shown.omitted:
        lines.append(f"  ... and {shown.omitted:,} more; --all lists them")
    return "\n".join(lines)


def _curve_table(advice: Assessment, most: int | None) -> Table:
    """The table, with bars that make the curve."""
    marked = advice.marked_point
    points = thinned(advice.curve, marked, most or len(advice.curve))
    shown, bars = advice_tables.curve_table(advice, points), []
    for point in points:
        bars.append("#" * round(_BAR * (point.share or 0)))
        if point is marked and advice.max_moves is not None and point.order == advice.layout.order:
            bars[-1] += " <- this layout"
    shown.columns.append(Column("", bars, numeric=False))
    return shown
