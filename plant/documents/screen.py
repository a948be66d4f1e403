"""Advice as text for a terminal."""

from ..._support.formatting import readable
from ..._support.tables import Column, Table
from ..._support.terminal import paragraph
from ..assessment import Assessment
from ..curve import thinned
from ..wording import advice_tables, sentences
from ..wording.sentences import Facts

MOST_SITES, MOST_POINTS, MOST_LINES, MOST_GAINS = 120, 30, 20, 10
#: The letters of a bar that stands for the whole saving.
_BAR = 25


def facts_text(facts: Facts) -> str:
    width = max(len(name) for name, _ in facts) + 2
    return "\n".join(f"{name + ':':{width}}{text}" for name, text in facts)


def answer_text(
    advice: Assessment, everything: bool, status_name: str = "Status", forward: bool = False
) -> str:
    layout = advice.layout
    sites, lines, gains = (None, None, None) if everything else (MOST_SITES, MOST_LINES, MOST_GAINS)
    plant = _is_plant(advice)
    facts = sentences.facts(advice, None if everything else sentences.MOST_NAMED, conveyor=plant)
    if forward:
        facts.insert(2, ("Forward flow", readable(layout.instance.total_flow - layout.turnover)))
    backward = advice_tables.backward_table(layout, lines, conveyor=plant)
    sections = [
        facts_text([(status_name if name == "Status" else name, text) for name, text in facts]),
        _table_text(advice_tables.layout_table(layout, sites, conveyor=plant)),
        _table_text(advice_tables.moves_table(advice, sites)),
        _table_text(advice_tables.optima_table(advice)),
        _table_text(advice_tables.site_ranges_table(advice, sites, conveyor=plant)),
        _curve_text(advice, everything),
        *map(_table_text, advice_tables.gains_tables(layout, gains)),
        _table_text(backward) or f"{backward.title}.",
        _table_text(advice_tables.laps_table(layout, lines)),
    ]
    return "\n\n".join(filter(None, sections))


def _is_plant(advice: Assessment) -> bool:
    """A graph or a ranking has no conveyor, unless the question gives it one."""
    layout, origin = advice.layout, advice.layout.instance.origin
    on_a_floor = layout.current is not None or layout.length is not None or advice.objective != "turnover"
    return on_a_floor or origin is None or origin.plant


def _table_text(shown: Table) -> str:
    if not shown.rows:
        return ""
    lines = [*paragraph(shown.title + ":"), *shown.lines()]
    if shown.omitted:
        lines.append(f"  ... and {shown.omitted:,} more; --all lists them")
    return "\n".join(lines)


def _curve_text(advice: Assessment, everything: bool) -> str:
    """The table, with bars that make the curve."""
    marked = advice.marked_point
    points = advice.curve if everything else thinned(advice.curve, marked, MOST_POINTS)
    shown, bars = advice_tables.curve_table(advice, points), []
    for point in points:
        bars.append("#" * round(_BAR * (point.share or 0)))
        if point is marked and advice.max_moves is not None and point.order == advice.layout.order:
            bars[-1] += " <- this layout"
    shown.columns.append(Column("", bars, numeric=False))
    return _table_text(shown)
