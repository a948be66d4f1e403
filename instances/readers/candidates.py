"""Every way to read the tables, charts and bare numbers of some sheets."""

from functools import partial

from .charts.bare import bare_candidates
from .charts.chart_finder import Chart, find_charts, unconvincing_charts
from .charts.labelled import read_chart
from .charts.repairs import add_corner, join_levels, spell_out
from .graphs.flow_lists import read_flows
from .grid import SEARCHED, Grid
from .options import Choice, Evidence, Options, Reading, Undecided, formats
from .rankings.cross_tables import cross_table, read_cross_table
from .routes.parts import read_routes
from .routes.quantities import offer_demand
from .stations import Found
from .tables.clues import counts_steps, visit_numbers
from .tables.headers import InputTable
from .tables.table_finder import bare_routes, find_tables, fits
from .tables.transposition import turned_visits
from .tables.unused_columns import unexplained, unknown_amounts
from .vocabulary import corner_halves, roles
from .weighing import Candidate

#: A chart is looked for in this many rows under a sure table's header.
_BELOW = 200
#: Rows that outnumber the columns so many times are a list's.
_LIST_SHAPE = 5
#: What a doubt of each form leads to.
_DOUBTS = {"flows": "found no flows", "operations": "there is no machine column", "visits": "found no routes"}


def all_candidates(sheets: list[Grid], reading: Reading) -> list[Candidate]:
    headed = [grid for grid in sheets if not grid.numeric or reading.options]
    candidates = [candidate for grid in headed for candidate in _candidates(grid, sheets, reading)]
    if candidates or reading.named_stations():
        return candidates
    return [candidate for grid in sheets for candidate in bare_candidates(grid, reading)]


def _candidates(grid: Grid, sheets: list[Grid], reading: Reading) -> list[Candidate]:
    """The readings of one sheet's tables and charts, from the top."""
    for repair in (add_corner, spell_out, join_levels):
        repair(grid, grid.filled(0, SEARCHED))
    rows = [row for row in grid.filled(0, SEARCHED) if grid.header_row in (None, row)]
    tables = list(find_tables(grid, rows, reading))
    charts: list[Chart] = []
    if not reading.named_stations():
        if fits("chart", reading):
            routes = [t for t in tables if t.evidence >= Evidence.HINTS and t.form != "flows" and not t.doubt]
            sure = [t.top for t in routes if t.evidence >= Evidence.HEADERS or "sequence" in t.columns]
            found = find_charts(grid, [row for row in rows if not sure or row < min(sure) + _BELOW], False)
            charts = [chart for chart in found if not any(_by_chance(chart, table) for table in tables)]
        if not charts and reading.options.get("format") == "chart":
            charts = unconvincing_charts(grid, rows)
        if not charts and all(table.doubt for table in tables):
            tables += [*turned_visits(grid, reading), *bare_routes(grid, reading)]
    candidates = [_table(table, sheets, reading) for table in tables] + [_chart(c, reading) for c in charts]
    unread = all(candidate.doubt for candidate in candidates) and not reading.named_stations()
    if unread and fits("matches", reading) and (league := cross_table(grid)):
        return [_league(league, reading)]
    return sorted(candidates, key=lambda candidate: candidate.rows.start)


def _by_chance(chart: Chart, table: InputTable) -> bool:
    """Whether the chart starts among these routes, whose machines merely come again further down."""
    inside = table.top <= chart.top <= table.bottom and chart.columns[0] in table.used_columns
    if table.doubt or table.form == "flows" or table.evidence < Evidence.HINTS:
        return inside and chart.left in table.steps and chart.top > table.top
    return inside and (chart.left in table.steps or chart.rows[-1] > table.bottom + 1)


def _table(table: InputTable, sheets: list[Grid], reading: Reading) -> Candidate:
    grid, columns, routes = table.grid, table.used_columns, table.form not in ("flows", "matches")

    def read(reading: Reading) -> Found:
        if not routes:
            return read_flows(table, reading)
        found = read_routes(table, reading)
        offer_demand(found, sheets, reading)
        return found

    if table.doubt:
        doubt = f"{_DOUBTS.get(table.form, 'these are not routes')}: {table.doubt}"
    else:
        doubt = unexplained(table, reading)
    if doubt:
        doubt = f"{grid.place(max(table.top, 0), min(table.steps, default=columns.start))}: {doubt}"
    options: Options = {"format": table.form}
    if table.form == "operations":
        order = table.pointer(table.columns["sequence"]) if "sequence" in table.columns else "none"
        options = {"machine_column": table.pointer(table.columns["machine"]), "sequence_column": order}
    if doubt and (not table.plausible or (table.steps and unknown_amounts(table, reading))):
        options = {}  # The guesses offer what the cells bear out, with any quantities.
    choice = Choice(f"the {table.described()}", options)
    summary = f"a {'route table' if routes else 'flow list'} at row {max(table.top, 0) + grid.first_row}"
    rows = range(table.top, table.bottom + 1)
    measured = not routes and any(map(table.is_measure, table.free))
    measures = measured and not table.candidates("flow", reading)
    return Candidate(grid, rows, columns, summary, choice, table.evidence, read, routes, measures, doubt)


def _league(table: InputTable, reading: Reading) -> Candidate:
    """Cells such as `2:30` may as well be times, so they are results only on the user's word."""
    doubt = "" if reading.stated else f"{table.grid.place(table.top, 0)}: the cells hold pairs of numbers"
    area, read = (range(table.top, table.bottom + 1), table.used_columns), partial(read_cross_table, table)
    return Candidate(
        table.grid, *area, "a cross table", formats("matches")[0], table.evidence, read, doubt=doubt
    )


def _chart(chart: Chart, reading: Reading) -> Candidate:
    grid, place = chart.grid, chart.grid.place(chart.top, chart.left)
    doubtful, (choice,) = _may_be_routes(chart) and not reading.stated, formats("chart")

    def read(reading: Reading) -> Found:
        if doubtful and grid.cell(chart.top, chart.columns[-1]).isdecimal():
            question = f"{place}: these may be numbered parts, not a chart"
            raise Undecided(question, formats("chart", "steps", "visits"), doubted=True)
        return read_chart(chart, reading)

    rows, summary = range(chart.top, chart.rows[-1] + 1), f"a chart at row {chart.top + grid.first_row}"
    evidence = Evidence.SHAPE if doubtful else Evidence.CROSSED
    candidate = Candidate(grid, rows, chart.span, summary, choice, evidence, read, measures=chart.measures)
    if not reading.stated and (doubt := chart.doubt()):
        candidate.doubt = f"{place}: {doubt}"
        if chart.goes_on() or len(chart.rows) > _LIST_SHAPE * len(chart.columns):
            candidate.choice = Choice("", {})
    return candidate


def _may_be_routes(chart: Chart) -> bool:
    """Whether the corner names parts on one side, or the cells count 1, 2, 3, on the diagonal too."""
    grid, corner = chart.grid, chart.grid.cell(chart.top, chart.left)
    long = len(chart.rows) > len(chart.columns) or "quantity" in roles(grid.cell(chart.top, chart.columns[0]))
    parts = [roles(half).get("part", 9) < (9 if long else 2) for half in corner_halves(corner)]
    lines = [[grid.cell(row, c) for c in chart.columns[:200]] for row in chart.rows[:200]]
    looped = any(visit_numbers(line[k]) for k, line in enumerate(lines[: len(lines[0])]))
    counting = all(map(counts_steps, lines)) or all(map(counts_steps, zip(*lines, strict=True)))
    return sum(parts) == 1 or (looped and counting and len(lines) > 2)
