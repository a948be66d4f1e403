"""What a reading of a table leaves unexplained."""

from collections import defaultdict

from ..vocabulary import roles
from .clues import unlike_machines
from .headers import Table
from .route_cells import ARROW


def unexplained(table: Table) -> tuple[str, ...]:
    """The columns of machines that tell apart rows which the reading takes for one and the same route."""
    route = table.columns.get("route")
    if route is None or any(map(ARROW.search, table.sample(route))):
        return ()
    keys = [route, *([table.columns["part"]] if "part" in table.columns else [])]
    unused = (column for column in table.span if column not in table.columns.values())
    machines = [column for column in unused if roles(table.heading(column)).get("machine", 2) < 2]
    return tuple(f"the column {table.name(c)}" for c in machines if _tells_apart(table, c, keys))


def _tells_apart(table: Table, column: int, keys: list[int]) -> bool:
    cells: dict[tuple[str, ...], set[str]] = defaultdict(set)
    above = ("",) * len(keys)
    for row in table.block:  # A blank stands for the cell above, as in merged cells.
        above = tuple(table.grid.cell(row, c) or earlier for c, earlier in zip(keys, above, strict=True))
        cells[above].add(table.grid.cell(row, column))
    return any(len(found - {""}) > 1 for found in cells.values()) and not unlike_machines(
        table.sample(column)
    )
