"""Gather every way to read the input, have them weighed, and see that the best accounts for the file."""

from functools import partial

from ..._support.errors import InputError
from .accounting import check_other_rows, later_tables, unexplained
from .charts.bare import bare_candidates
from .charts.chart_finder import Chart, find_charts, unconvincing_charts
from .charts.labelled import read_chart
from .charts.repairs import add_corner, join_levels, spell_out
from .declared import DECLARED, declared_format
from .graphs.flow_lists import is_measured, read_flows
from .graphs.networkx_lists import check_not_adjacency_list, is_edge_list
from .graphs.objects import LabelledGraph, read_graph
from .grid import SEARCHED, Grid, listed
from .options import Choice, Evidence, Options, Reading, Undecided, Unrecognised
from .routes.parts import read_routes
from .routes.quantities import offer_demand
from .sources import Content, grids
from .stations import Found
from .tables.clues import counts_steps, visit_numbers
from .tables.guesses import guesses
from .tables.headers import FORMS, InputTable
from .tables.long_lists import long_list_grid
from .tables.table_finder import bare_routes, find_tables, first_wide_row, fits, turned_visits
from .vocabulary import corner_halves, roles
from .weighing import Candidate, read_best

#: A chart is looked for in this many rows under a sure table's header.
_BELOW = 200
#: What a doubt of each form leads to.
_DOUBTS = {"flows": "found no flows", "operations": "there is no machine column", "visits": "found no routes"}
_BY_SUFFIX = {"edges": "flows", "adjlist": "adjlist"}


def understand(content: Content, reading: Reading) -> Found:
    if isinstance(content, LabelledGraph):
        return read_graph(content, reading)
    if isinstance(content, str):
        suffix = reading.source.lower().removesuffix(".gz").rpartition(".")[2]
        if suffix in _BY_SUFFIX and not reading.options.get("format") and not is_edge_list(content):
            reading.options["format"] = _BY_SUFFIX[suffix]
        tabular = reading.named_stations() or reading.options.get("header_row") is not None
        name = reading.options.get("format") or (None if tabular else declared_format(content))
        if name in DECLARED:
            return DECLARED[name].read(content, reading)
        if not (name or tabular):
            check_not_adjacency_list(content, reading)
        if reading.options.get("header_row") is None and (head := long_list_grid(content, reading)):
            found = _all_candidates([head], reading)
            if [(c.choice.options, c.doubt) for c in found] == [
                ({"format": "flows"}, "")
            ] and not reading.column("flow"):
                return read_best(found, reading)
    sheets = [grid for grid in grids(content, reading) if grid.filled(0, 1)]
    if not sheets:
        raise InputError(f"{reading.source}, row 1, column 1: every cell is empty")
    candidates = _all_candidates(sheets, reading)
    if all(candidate.doubt for candidate in candidates):
        raise _nothing(sheets, candidates, reading)
    read = read_best(candidates, reading)
    return check_other_rows(read, sheets, candidates, partial(understand, content), reading)


def _all_candidates(sheets: list[Grid], reading: Reading) -> list[Candidate]:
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

    if doubt := table.doubt or unexplained(table, reading):
        place = grid.place(table.top, min(table.steps, default=columns.start))
        doubt = f"{place}: {_DOUBTS.get(table.form, 'these are not routes')}: {doubt}"
    options: Options = {"format": table.form}
    if table.form == "operations":
        order = table.pointer(table.columns["sequence"]) if "sequence" in table.columns else "none"
        options = {"machine_column": table.pointer(table.columns["machine"]), "sequence_column": order}
    choice = Choice(f"the {table.described()}", {} if doubt and not table.plausible else options)
    summary = f"a {'route table' if routes else 'flow list'} at row {max(table.top, 0) + grid.first_row}"
    rows = range(table.top, table.bottom + 1)
    measures = not routes and is_measured(table, reading)
    return Candidate(grid, rows, columns, summary, choice, table.evidence, read, routes, measures, doubt)


def _chart(chart: Chart, reading: Reading) -> Candidate:
    grid, choice, stated = (
        chart.grid,
        Choice("a from-to chart", {"format": "chart"}),
        reading.options.get("format"),
    )
    place, doubtful = grid.place(chart.top, chart.left), _may_be_routes(chart) and not stated

    def read(reading: Reading) -> Found:
        if doubtful and grid.cell(chart.top, chart.columns[-1]).isdecimal():
            others = [Choice(f"a {FORMS[form][0]}", {"format": form}) for form in ("steps", "visits")]
            raise Undecided(f"{place}: these may be numbered parts, not a chart", [choice, *others], True)
        return read_chart(chart, reading)

    rows, summary = range(chart.top, chart.rows[-1] + 1), f"a chart at row {chart.top + grid.first_row}"
    evidence = Evidence.SHAPE if doubtful else Evidence.CROSSED
    candidate = Candidate(grid, rows, chart.span, summary, choice, evidence, read, measures=chart.measures)
    if not stated and (doubt := chart.doubt()):
        candidate.doubt = f"{place}: {doubt}"
        candidate.choice = Choice("", {}) if chart.goes_on() else choice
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


def _nothing(sheets: list[Grid], doubted: list[Candidate], reading: Reading) -> InputError:
    """Say what was found, and what the user could have it read as."""
    doubted = sorted(doubted, key=lambda candidate: not candidate.choice.options)
    grid = doubted[0].grid if doubted else max(sheets, key=lambda grid: (not grid.hidden, len(grid.rows)))
    top = doubted[0].rows.start if doubted else first_wide_row(grid)
    reading.view = grid, top
    choices, sure = guesses(grid, reading)
    if not sure:
        choices = [c.choice for c in doubted if c.choice.options] or choices or later_tables(grid)
    if len(sheets) > 1:
        choices = [Choice(words, {"sheet": grid.sheet, **options}) for words, options in choices]
    given = {k: v for k, v in reading.options.items() if k.endswith(("_column", "format")) and v}
    if given:
        flags = " and ".join(f"--{name.replace('_', '-')} {value!r}" for name, value in given.items())
        choices = [c for c in choices if all(c.options.get(name, v) == v for name, v in given.items())]
        return Undecided(f"{grid.title}: no table fits {flags}", choices, doubted=not sure or len(given) > 1)
    cells = list(filter(None, grid.rows[top]))
    cause = (
        f"{grid.title}: found no routes, from-to chart, flow list or matrix; row {top + grid.first_row} has "
    )
    cause += listed(cells, 10)
    known = {role for cell in cells for role, rank in roles(cell).items() if rank < 2}
    if "part" in known and not known & {"machine", "route"}:
        cause += ", and there is no machine column or route column"
    if sure:
        return Undecided(f"{grid.place(top, 0)}: this can be read in more than one way", choices)
    return Unrecognised(doubted[0].doubt if doubted else cause, choices)
