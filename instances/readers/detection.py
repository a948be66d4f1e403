"""Gather every way to read the input, and have them weighed."""

from functools import partial

from ..._support.errors import InputError
from .charts.bare import bare_candidates
from .charts.chart_finder import Chart, find_charts, unconvincing_charts
from .charts.labelled import read_chart
from .charts.repairs import add_corner, spell_out
from .declared import DECLARED, declared_format
from .evidence import Evidence
from .graphs.flow_lists import is_measured, read_flows
from .graphs.networkx_lists import is_edge_list
from .graphs.objects import LabelledGraph, read_graph
from .grid import Grid, listed
from .options import Choice, Reading, Undecided, Unrecognised
from .routes.parts import read_routes
from .routes.quantities import demand_tables
from .sources import Content, grids
from .stations import Found
from .tables.clues import counts_steps, visit_numbers
from .tables.forms import ACROSS
from .tables.guesses import guesses
from .tables.headers import ROLES, InputTable, is_none
from .tables.leftovers import unexplained
from .tables.long_lists import long_list_grid
from .tables.table_finder import SEARCHED, bare_routes, find_tables, first_wide_row, fits, turned_visits
from .vocabulary import corner_halves, roles
from .weighing import Candidate, read_best

#: A chart is looked for in this many rows under a sure table's header.
_BELOW = 200
_BY_SUFFIX = {"edges": "flows", "adjlist": "adjlist"}


def understand(content: Content, reading: Reading) -> Found:
    if isinstance(content, LabelledGraph):
        return read_graph(content, reading)
    if isinstance(content, str):
        suffix = reading.source.lower().removesuffix(".gz").rpartition(".")[2]
        if suffix in _BY_SUFFIX and not reading.options.get("format") and not is_edge_list(content):
            reading.options["format"] = _BY_SUFFIX[suffix]
        name = reading.options.get("format") or declared_format(content)
        if name in DECLARED:
            return DECLARED[name].read(content, reading)
    if (
        isinstance(content, str)
        and reading.options.get("header_row") is None
        and (head := long_list_grid(content, reading))
    ):
        found = _all_candidates([head], reading)
        if len(found) == 1 and found[0].choice.options == {"format": "flows"} and not found[0].doubt:
            return read_best(found, reading)
    sheets = [grid for grid in grids(content, reading) if grid.filled(0, 1)]
    if not sheets:
        raise InputError(f"{reading.source}, row 1, column 1: every cell is empty")
    if not (candidates := _all_candidates(sheets, reading)):
        raise _nothing(sheets, reading)
    if all(candidate.doubt for candidate in candidates):
        reading.view = candidates[0].grid, candidates[0].rows.start
        raise Unrecognised(candidates[0].doubt, [c.choice for c in candidates if c.choice.options])
    found = read_best(candidates, reading)
    read = found.extent and found.extent.grid.sheet
    return found._replace(other_sheets=[grid.sheet for grid in sheets if grid.sheet and grid.sheet != read])


def _all_candidates(sheets: list[Grid], reading: Reading) -> list[Candidate]:
    headed = [grid for grid in sheets if not grid.numeric or reading.options]
    candidates = [candidate for grid in headed for candidate in _candidates(grid, sheets, reading)]
    if candidates or reading.named_stations():
        return candidates
    return [candidate for grid in sheets for candidate in bare_candidates(grid, reading)]


def _candidates(grid: Grid, sheets: list[Grid], reading: Reading) -> list[Candidate]:
    """The readings of one sheet's tables and charts, from the top."""
    rows = grid.filled(0, SEARCHED)
    add_corner(grid, rows)
    spell_out(grid, rows)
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
    grid, columns = table.grid, table.used_columns
    kind, read, measures = "route table", partial(_read_routes, table, sheets), False
    if table.form == "flows":
        kind, read, measures = "flow list", partial(read_flows, table), is_measured(table, reading)
    doubt = table.doubt
    if not (doubt or reading.column("route") or reading.options.get("format")) and (
        left := unexplained(table)
    ):
        doubt = f"read as {table.words}, this leaves {' and '.join(left)} unexplained"
    if doubt:
        doubt = f"{grid.place(table.top, min(table.steps, default=columns.start))}: {doubt}"
    rows, summary = (
        range(table.top, table.bottom + 1),
        f"a {kind} at row {max(table.top, 0) + grid.first_row}",
    )
    choice = Choice(table.words, table.options)
    return Candidate(
        grid, rows, columns, summary, choice, table.evidence, read, table.form != "flows", measures, doubt
    )


def _chart(chart: Chart, reading: Reading) -> Candidate:
    grid, choice = chart.grid, Choice("a from-to chart", {"format": "chart"})
    doubtful = _may_be_routes(chart) and not reading.options.get("format")

    def read(reading: Reading) -> Found:
        if doubtful and grid.cell(chart.top, chart.columns[-1]).isdecimal():
            question = f"{grid.place(chart.top, chart.left)}: these may be numbered parts, not a chart"
            others = [Choice(words, {"format": form}) for form, words in ACROSS.items()]
            raise Undecided(question, [choice, *others], doubted=True)
        return read_chart(chart, reading)

    rows, summary = range(chart.top, chart.rows[-1] + 1), f"a chart at row {chart.top + grid.first_row}"
    evidence = Evidence.SHAPE if doubtful else Evidence.CROSSED
    return Candidate(grid, rows, chart.span, summary, choice, evidence, read, measures=chart.measures)


def _may_be_routes(chart: Chart) -> bool:
    """Whether the corner names parts on one side, or the cells count 1, 2, 3, on the diagonal too."""
    grid, corner = chart.grid, chart.grid.cell(chart.top, chart.left)
    long = len(chart.rows) > len(chart.columns) or "quantity" in roles(grid.cell(chart.top, chart.columns[0]))
    parts = [roles(half).get("part", 9) < (9 if long else 2) for half in corner_halves(corner)]
    lines = [[grid.cell(row, c) for c in chart.columns[:200]] for row in chart.rows[:200]]
    looped = any(visit_numbers(line[k]) for k, line in enumerate(lines[: len(lines[0])]))
    counting = all(map(counts_steps, lines)) or all(map(counts_steps, zip(*lines, strict=True)))
    return sum(parts) == 1 or (looped and counting and len(lines) > 2)


def _read_routes(table: InputTable, sheets: list[Grid], reading: Reading) -> Found:
    """The routes, with a word on any demand that stands elsewhere in the file."""
    found = read_routes(table, reading)
    given = reading.options.get("quantities") is not None or reading.column("quantity")
    for grid in sheets if "quantity" not in table.columns and not given else ():
        if any(
            rank == 0 and (grid is not table.grid or other.top != table.top)
            for rank, other in demand_tables(grid, reading)
        ):
            where = "another table" if grid is table.grid else f"sheet {grid.sheet!r}"
            join = [Choice("them", {"quantities": reading.file})] if reading.file else []
            reading.offer(f"each quantity is 1, though {where} has some", join)
            break
    return found


def _nothing(sheets: list[Grid], reading: Reading) -> InputError:
    """Say what was found, and what the user could have it read as."""
    grid = max(sheets, key=lambda grid: (not grid.hidden, len(grid.rows)))
    top = first_wide_row(grid)
    reading.view = grid, top
    cells = [cell for cell in grid.rows[top] if cell]
    start = f"row {top + grid.first_row} has {listed(cells, 10)}"
    start += "" if grid.sheet is None else f" in sheet {grid.sheet!r}"
    choices = guesses(grid, reading)
    if len(sheets) > 1:
        choices = [Choice(words, {"sheet": grid.sheet, **options}) for words, options in choices]
    named = [
        f"--{r}-column {reading.column(r)!r}"
        for r in ROLES
        if reading.column(r) and not is_none(reading.column(r))
    ]
    if stated := reading.options.get("format"):
        named.append(f"--format {stated}")
    if named:
        return Undecided(
            f"{reading.source}: no table fits {' and '.join(named)}; {start}", choices, doubted=True
        )
    known = {role for cell in cells for role, rank in roles(cell).items() if rank < 2}
    if "part" in known and not known & {"machine", "route"}:
        start += ", and there is no machine column or route column"
    return Unrecognised(
        f"{reading.source}: found no routes, from-to chart, flow list or matrix; {start}", choices
    )
