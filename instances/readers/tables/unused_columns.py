"""A reading must account for its table's other columns, which may hold amounts, steps or further routes."""

from itertools import chain

from ...._support.lazy_regex import lazy_regex
from ..options import Evidence, Reading
from ..vocabulary import roles
from .clues import are_codes, is_serial, may_be_counts, unlike_machines
from .headers import InputTable
from .route_cells import ARROW

_ALTERNATIVE = lazy_regex(r"alt(ernat\w+)? (machines?|work ?cent(er|re)s?|resources?|stations?|wc)( \w+)?")
#: A number with a sign, a unit other than one of time, or brackets: `30%`, `$30`, `30 pcs`, `x3` and `(5)`.
_MARKED_AMOUNT = lazy_regex(
    r"[$€£¥x×] ?\d[\d., ]*|\d[\d., ]*([%$€£x×]|kg|pcs| (?!min|sec|h|s$)[^\W\d]{1,8}\.?)|[(\[]\d[\d., ]*[)\]]"
)


def unexplained(table: InputTable, reading: Reading) -> str:
    """Words on a column beside routes that may hold their quantities, or tells their rows apart as steps."""
    route = table.columns.get("route")
    if route is None or reading.stated:
        return ""
    if table.evidence == Evidence.SHAPE and (table.header or "part" not in table.columns):
        for column in unknown_amounts(table, reading):
            if table.header or column > table.span[0] or may_be_counts(table.sample(column)):
                return f"nothing says whether {table.name(column)} holds the quantities"
    if any(map(ARROW.search, table.sample(route))):
        return ""
    for column in table.free:
        cells = table.sample(column)
        steps = table.rank("sequence", column) < 2 and table.numeric(column) and len(set(cells)) < len(cells)
        machines = table.rank("machine", column) < 2 and not unlike_machines(cells)
        keys = {route, table.columns.get("part", route)}
        if (steps or machines) and all(table.read_as("routes", part=key).varies(column) for key in keys):
            return f"routes in {table.name(route)} leave the column {table.name(column)} unexplained"
    return ""


def unknown_amounts(table: InputTable, reading: Reading) -> list[int]:
    """The columns that may hold the quantities, where none is known to."""
    given = reading.column("quantity") or reading.options.get("quantities") is not None
    if given or table.candidates("quantity", reading):
        return []
    found = [c for c in table.free if roles(table.heading(c)).keys() <= {"flow"}]
    coded = are_codes([*chain(*table.lines([0]))])
    found = [c for c in found if not table.is_measure(c) and not (c == 0 and coded)]
    found = [c for c in found if table.numeric(c) and not is_serial(table.sample(c))]
    return [c for c in found if table.form != "operations" or not table.varies(c)]


def warn_unused(table: InputTable, role: str, reading: Reading) -> None:
    """Name the numeric columns that might have been meant as the quantity or the flow."""
    if reading.column(role) is not None:
        return
    unused = [c for c in table.free if table.numeric(c) and not is_serial(table.sample(c))]
    if role in table.columns:
        unused = [c for c in unused if not {"part", "sequence"} & roles(table.heading(c)).keys()]
        state = f"the {role} is {table.name(table.columns[role])}"
    else:
        unused += [c for c in table.free if all(map(_MARKED_AMOUNT.fullmatch, table.sample(c) or [""]))]
        state = f"each {role} is 1"
    if role in table.columns or role != "flow":  # The weight of an arc may be called its cost.
        unused = [c for c in unused if not table.is_measure(c)]
    if unused:
        names = ", ".join(map(table.name, unused[:8]))
        choices = [table.choice(role, column) for column in unused[:3]]
        reading.offer(f"numeric column not used: {names}; {state}", choices)


def warn_of_other_machines(table: InputTable, routes: list[list[str]], reading: Reading) -> None:
    """Name a column of alternative machines, and one with further routes between the same machines."""
    machines = {name for route in routes[:100] for name in route}
    unasked = table.form == "routes" and not reading.column("route")
    for column in filter(table.sample, table.free):
        lists = (ARROW.split(cell) for cell in table.sample(column))
        if _ALTERNATIVE.fullmatch(table.words(column)):
            reading.warn(f"column {table.name(column)} offers a choice of machines, and was not used")
        elif unasked and any(sum(name.strip() in machines for name in names) > 1 for names in lists):
            warning = f"column {table.name(column)} has routes too, and was not used"
            reading.offer(warning, [table.choice("route", column)])
