"""The options that say how to read INPUT, shared by every command that takes one."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

#: Each is an option of the commands and a keyword of `read`: its type, its placeholder and its help.
READING_OPTIONS: dict[str, tuple[type, str, str]] = {
    "format": (
        str,
        "FORM",
        "routes, steps, operations, visits, chart, matrix, flows, ballots, matches, lolib, jobshop, mtx, "
        "dimacs, gml, graphml, edgelist, adjlist, pace or preflib.",
    ),
    "sheet": (str, "NAME", "The workbook's sheet, by name or number."),
    "table": (int, "N", "Which table to read, where the input has several."),
    "header_row": (int, "N", "The row of the header, or 0 for none. The rows above it are left out."),
    "store": (str, "LABEL", "The station that is the store; '' adds an empty one."),
    "quantities": (Path, "FILE", "A table of demand, joined to the routes by part."),
    "quantities_sheet": (str, "NAME", "The sheet of the --quantities workbook."),
    "part_column": (str, "COLUMN", "The parts' names. A column is a header, a letter or a number."),
    "route_column": (str, "COLUMN", "The routes, or columns such as C:H or C,E,G with one step in each."),
    "machine_column": (str, "COLUMN", "The machine, where each row is an operation."),
    "sequence_column": (
        str,
        "COLUMN",
        "The operation's number or time, none for the rows' order, or one column for each machine.",
    ),
    "quantity_column": (str, "COLUMN", "The quantities, or none. Several columns add up."),
    "weight_column": (str, "COLUMN", "The unit weights, or none."),
    "from_column": (str, "COLUMN", "Where each flow of a list starts."),
    "to_column": (str, "COLUMN", "Where each flow of a list ends."),
    "flow_column": (str, "COLUMN", "Each flow's size: a list's column, an edge's attribute, or none."),
    "return_column": (str, "COLUMN", "The flow the other way, where a row has both directions, or none."),
    "score_column": (str, "COLUMN", "The result of each match, or two columns with the two sides' scores."),
    "route_separator": (str, "MARK", "What stands between a route's machines, or space."),
    "rows": (str, "from|to", "What a chart's rows are."),
    "transpose": (
        bool,
        "",
        "Read the table's columns as its rows, as where each column is a route or a ballot.",
    ),
    "decimal": (str, "point|comma", "The decimal mark."),
    "date_order": (str, "dmy|mdy|ymd", "The order of day, month and year in dates such as 03/04/2024."),
    "comments": (str, "skip|read", "What to do with a line that starts with #, % or // and looks like data."),
    "delimiter": (str, "MARK", "What separates the cells of a text file: a character, tab or space."),
    "encoding": (str, "NAME", "A text file's encoding, such as cp1251."),
}


def _parameter(name: str) -> inspect.Parameter:
    kind, metavar, text = READING_OPTIONS[name]
    flag = "--" + name.replace("_", "-")
    option = typer.Option(flag, metavar=metavar, help=text)
    annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Put the reading options in place of the command's `reading` parameter, which gets them as a dict.

    Where the command has an option of the same name, that one stands, and the reading option is left out.
    """
    own = {name: p for name, p in inspect.signature(command).parameters.items() if name != "reading"}
    shared = [_parameter(name) for name in READING_OPTIONS if name not in own]

    @wraps(command)
    def with_options(**given: Any) -> None:
        reading = {p.name: given.pop(p.name) for p in shared}
        command(reading=reading, **given)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own.values(), *shared)]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {p.name: p.annotation for p in parameters}
    with_options.reading_options = [p.name for p in shared]  # type: ignore[attr-defined]
    return with_options
