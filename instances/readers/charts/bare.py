"""Numbers with no header and no labels: a matrix, or a list of flows."""

from ...instance import Instance
from ..graphs.flow_lists import bare_flows, read_flows
from ..options import Reading
from ..tables.grid import Grid
from ..tables.numerals import DASHES, is_text
from ..tables.search import fits
from ..vocabulary import SURE, roles
from .matrices import numeric_rows, read_matrix


def read_bare(grid: Grid, reading: Reading) -> tuple[Instance, str, str] | None:
    """A bare matrix or a bare list of flows."""
    stated = reading.options.get("format")
    edges = bare_flows(grid, stated == "flows") if fits("flows", reading) else None
    if grid.frame and stated != "flows" and not any(map(is_text, grid.rows[0])):
        edges = None
    rows = numeric_rows(grid) if fits("matrix", reading) else []
    lines = [grid.rows[row] for row in rows[:50] if any(grid.rows[row])]
    if edges and lines and len(lines) <= len(lines[0]) and not any(map(is_text, lines[-1][:1])):
        if all(
            line[k : k + 1] in ([""], ["0"], ["0.0"]) or line[k] in DASHES
            for k, line in enumerate(lines)
            if k < len(line)
        ):
            edges = None
        elif len(lines) == len(lines[0]):
            if grid.delimiter == " ":
                cause = "this may be a matrix or a list of flows; say which with --format matrix or flows"
                raise grid.error(rows[0], 0, cause)
            reading.warn("this square table was read as a matrix; --format flows reads it as a list of flows")
            edges = None
    if edges:
        return read_flows(edges, reading)
    headers = grid.rows[rows[0] - 1] if rows and rows[0] else []
    listing = sum(map(bool, headers)) > 1 and any(
        rank < SURE for cell in headers if len(cell) > 2 for rank in roles(cell).values()
    )
    if (
        lines
        and (stated == "matrix" or not listing)
        and (stated or len(lines) > 1 or not any(map(is_text, lines[0])))
    ):
        return read_matrix(grid, rows, reading)
    return None
