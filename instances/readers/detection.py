"""Find what the input holds, have its readings weighed, and see that the best accounts for the file."""

from functools import partial

from ..._support.errors import InputError
from .accounting import check_other_rows, later_tables
from .candidates import all_candidates
from .declared import DECLARED, declared_format
from .graphs.networkx_lists import check_not_adjacency_list, is_edge_list
from .graphs.objects import LabelledGraph, read_graph
from .grid import Grid, listed
from .options import AMBIGUOUS, Choice, Reading, Undecided, Unrecognised
from .sources import Content, grids
from .stations import Found
from .tables.guesses import guesses
from .tables.long_lists import long_list_grid
from .tables.table_finder import first_wide_row
from .vocabulary import roles
from .weighing import Candidate, read_best

_BY_SUFFIX = {"edges": "flows", "adjlist": "adjlist"}


def understand(content: Content, reading: Reading) -> Found:
    if isinstance(content, LabelledGraph):
        return read_graph(content, reading)
    if isinstance(content, str) and (found := _without_cells(content, reading)):
        return found
    sheets = [grid for grid in grids(content, reading) if grid.filled(0, 1)]
    if not sheets:
        raise InputError(f"{reading.source}, row 1, column 1: every cell is empty")
    if reading.options.get("transpose"):
        sheets = [grid.transposed(first_wide_row(grid)) for grid in sheets]
    candidates = all_candidates(sheets, reading)
    if all(candidate.doubt for candidate in candidates):
        raise _nothing(sheets, candidates, reading)
    try:
        found = read_best(candidates, reading)
    except InputError as error:
        if isinstance(error, Undecided) or not candidates[0].bare or reading.stated or sheets[0].frame:
            raise
        choices, sure = _guessed(sheets, reading)[1:]
        raise Undecided(str(error), choices, doubted=not sure) from None
    return check_other_rows(found, sheets, candidates, partial(understand, content), reading)


def _without_cells(text: str, reading: Reading) -> Found | None:
    """A format with a grammar, or a list of flows that is too long to cut into cells."""
    suffix = reading.source.lower().removesuffix(".gz").rpartition(".")[2]
    if suffix in _BY_SUFFIX and not reading.options.get("format") and not is_edge_list(text):
        reading.options["format"] = _BY_SUFFIX[suffix]
    name = reading.options.get("format")
    whole = reading.options.get("header_row") is None and not reading.options.get("transpose")
    if whole and not reading.stated and not (name := declared_format(text)):
        check_not_adjacency_list(text, reading)
    if name in DECLARED:
        return DECLARED[name].read(text, reading)
    if whole and (head := long_list_grid(text, reading)):
        found = all_candidates([head], reading)
        if len(found) == 1 and found[0].choice.options == {"format": "flows"} and not found[0].doubt:
            return read_best(found, reading)
    return None


def _guessed(sheets: list[Grid], reading: Reading) -> tuple[Grid, list[Choice], bool]:
    """The largest sheet whose cells suggest some readings, these, and whether to take them if they agree."""
    likely = sorted(sheets, key=lambda grid: (grid.hidden, -len(grid.rows)))
    for grid in likely:
        choices, sure = guesses(grid, reading)
        if choices:
            return grid, [choice.on(grid) for choice in choices], sure
    return likely[0], [], False


def _nothing(sheets: list[Grid], doubted: list[Candidate], reading: Reading) -> InputError:
    """Say what was found, and what the user could have it read as."""
    doubted = sorted(doubted, key=lambda candidate: not candidate.choice.options)
    grid, choices, sure = _guessed([c.grid for c in doubted[:1]] or sheets, reading)
    top = doubted[0].rows.start if doubted else first_wide_row(grid)
    reading.view = grid, top
    if not sure:
        choices = [c.choice.on(c.grid) for c in doubted if c.choice.options] or choices or later_tables(grid)
    if given := {k: v for k, v in reading.options.items() if k.endswith(("_column", "format")) and v}:
        named = {name: value if name == "format" else repr(value) for name, value in given.items()}
        flags = " and ".join(f"--{name.replace('_', '-')} {value}" for name, value in named.items())
        return Undecided(f"{grid.title}: no table fits {flags}", choices, not sure or [*given] != ["format"])
    if sure:
        cause = AMBIGUOUS if len(choices) > 1 else "the headers do not say enough"
        return Undecided(f"{grid.place(top, 0)}: {cause}", choices)
    cells = list(filter(None, grid.rows[top]))
    start = f"row {top + grid.first_row} has {listed(cells, 10)}"
    known = {role for cell in cells for role, rank in roles(cell).items() if rank < 2}
    if "part" in known and not known & {"machine", "route"}:
        start += ", and there is no machine column or route column"
    cause = f"{grid.title}: found no routes, from-to chart, flow list or matrix; {start}"
    return Unrecognised(doubted[0].doubt if doubted else cause, choices)
