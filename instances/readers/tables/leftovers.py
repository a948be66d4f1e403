"""What a reading of a table leaves unexplained."""

from collections import defaultdict

from ..vocabulary import roles
from .clues import unlike_machines
from .headers import InputTable
from .route_cells import ARROW


def unexplained(table: InputTable) -> tuple[str, ...]:
    """The columns of machines or steps that tell apart rows which the reading takes for the same route."""
    route = table.columns.get("route")
    if route is None or any(map(ARROW.search, table.sample(route))):
        return ()
    keys = [route, *([table.columns["part"]] if "part" in table.columns else [])]
    unused = (c for c in table.span if c not in table.columns.values() and _lists_operations(table, c))
    return tuple(f"the column {table.name(c)}" for c in unused if _tells_apart(table, c, keys))


def _lists_operations(table: InputTable, column: int) -> bool:
    """Whether it names machines, or numbers steps and starts again for each route."""
    known, cells = roles(table.heading(column)), table.sample(column)
    steps = known.get("sequence", 2) < 2 and table.numeric(column) and len(set(cells)) < len(cells)
    return steps or (known.get("machine", 2) < 2 and not unlike_machines(cells))


def _tells_apart(table: InputTable, column: int, keys: list[int]) -> bool:
    cells: dict[tuple[str, ...], set[str]] = defaultdict(set)
    above = ("",) * len(keys)
    for row in table.block:  # A blank stands for the cell above, as in merged cells.
        above = tuple(table.grid.cell(row, c) or earlier for c, earlier in zip(keys, above, strict=True))
        cells[above].add(table.grid.cell(row, column))
    return any(len(found - {""}) > 1 for found in cells.values())
