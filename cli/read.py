"""`looplayout read`."""

import json
from itertools import groupby
from typing import Annotated, Any

import numpy as np
import typer

from .._support.formatting import count, listed, number, printable, shortened
from .._support.garbage_collection import collector_paused
from .._support.limits import MAX_DENSE_MACHINES
from .._support.terminal import paragraph, table
from ..instances import Instance
from ..instances.networks.two_layer import TwoLayerNetwork
from ..instances.readers import understood
from ..instances.readers.grid import Extent
from ..instances.readers.stations import Found
from .printing import say
from .reading_options import reading_options

EXAMPLES = """
looplayout read article
looplayout read plant.xlsx --sheet Routes --quantity-column D
"""

#: Without --all, this many routes, flows and stretches of rows are shown, and this many machines and columns.
_FEW, _MANY = 10, 40
_CELL_WIDTH = 60


@reading_options
def command(
    reading: Any,
    source: Annotated[str, typer.Argument(metavar="INPUT", help="A file, a bundled name, or - for stdin.")],
    everything: Annotated[bool, typer.Option("--all", help="Cut no list short.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show what is understood of a file: its form, its columns, what is left out, and its routes or flows."""
    with collector_paused():
        found = understood(source, reading)
    facts = _facts(found, None if everything else _FEW)
    if as_json:
        say(json.dumps(facts, indent=2, ensure_ascii=False))
    else:
        say("\n".join(_lines(facts, found, everything)))


def _facts(found: Found, most: int | None) -> dict[str, Any]:
    instance, extent = found.instance, found.extent
    routes = [
        {
            "part": part.name,
            "quantity": number(part.quantity),
            "weight": number(part.weight),
            "route": [instance.labels[station] for station in part.route],
        }
        for part in instance.parts[:most]
    ]
    return {
        "form": found.words,
        "sheet": extent and extent.grid.sheet,
        "other_sheets": [*found.other_sheets],
        "transposed": bool(extent and extent.grid.turned),
        "columns": _columns(extent) if extent else [],
        "rows_left_out": _rows_left_out(extent) if extent else [],
        "store": found.store,
        "machines": instance.labels[1:],
        "first_routes": routes,
        "largest_flows": [] if routes else _largest_flows(instance, most),
        "warnings": instance.warnings,
    }


def _columns(extent: Extent) -> list[dict[str, Any]]:
    """Each column that has a header or a cell in the table's rows. One that is not used has no role."""
    grid, found = extent.grid, []
    lines = [grid.rows[row] for row in extent.rows]
    for column in range(max(len(extent.header), *map(len, lines))):
        header = "".join(extent.header[column : column + 1])
        first = next((cells[column] for cells in lines if column < len(cells) and cells[column]), "")
        if header or first:
            name = grid.column_name(column)
            found.append({"column": name, "header": header, "first": first, "role": extent.roles.get(column)})
    return found


def _rows_left_out(extent: Extent) -> list[dict[str, Any]]:
    """Each stretch of filled rows that are neither the header nor read, with the text of its first."""
    grid, used = extent.grid, set(extent.rows)
    if extent.header:
        used.add(extent.top)
    if grid.turned:
        grid, used = grid.turned, set(extent.roles)
    stretches = []
    texts = {row: text for row, cells in enumerate(grid.rows) if row not in used and (text := _joined(cells))}
    texts |= grid.comments
    for left_out, run in groupby(range(len(grid.rows)), texts.__contains__):
        if left_out:
            rows = list(run)
            first, last = rows[0] + grid.first_row, rows[-1] + grid.first_row
            stretches.append({"first": first, "last": last, "text": texts[rows[0]]})
    return stretches


def _joined(cells: list[str]) -> str:
    return " | ".join(filter(None, cells))


def _largest_flows(instance: Instance, most: int | None) -> list[dict[str, str]]:
    network = instance.exact_network
    if isinstance(network, TwoLayerNetwork) and instance.machines > MAX_DENSE_MACHINES:
        return []  # Its flows are not held, and listing them would take gigabytes.
    arcs = network.arcs()
    tails, heads, sizes = arcs.where(np.argsort(-arcs.sizes, kind="stable")[:most])
    return [
        {"from": instance.labels[a], "to": instance.labels[b], "flow": number(size * instance.exact_unit)}
        for a, b, size in zip(tails.tolist(), heads.tolist(), sizes.tolist(), strict=True)
    ]


def _lines(facts: dict[str, Any], found: Found, everything: bool) -> list[str]:
    few, many = (None, None) if everything else (_FEW, _MANY)
    instance, form = found.instance, found.words
    if found.extent:  # The table of columns takes the place of the clause.
        form = form.replace(found.extent.clause, "", 1)
    lines = paragraph(f"Form: {form}")
    if facts["sheet"] is not None:
        lines.append(f"Sheet: {printable(facts['sheet'])}")
    columns = [
        (c["column"], _short(c["header"]), _short(c["first"]), c["role"] or "not used")
        for c in facts["columns"]
    ]
    kind = "row" if facts["transposed"] else "column"
    lines += _section(f"{kind.title()}s", (kind, "header", "first cell", "role"), columns, many, "<<<<")
    outside = [(_rows(s["first"], s["last"]), _short(s["text"])) for s in facts["rows_left_out"]]
    lines += _section("Left out", ("rows", "begins with"), outside, few, "<<")
    if facts["other_sheets"]:
        lines += ["", *paragraph(f"Sheets left out: {listed(facts['other_sheets'])}")]
    machines = listed(facts["machines"][:many])
    if many and instance.machines > many:
        machines += f", and {instance.machines - many:,} more"
    lines += ["", *paragraph(f"{count(instance.machines, 'machine')}, {facts['store']}: {machines}")]
    routes = [(r["part"], r["quantity"], r["weight"], " > ".join(r["route"])) for r in facts["first_routes"]]
    title = "Routes" if len(routes) == len(instance.parts) else f"The first of {len(instance.parts):,} routes"
    lines += _section(title, ("part", "quantity", "weight", "route"), routes, None, "<>><")
    flows = [tuple(flow.values()) for flow in facts["largest_flows"]]
    lines += _section("The largest flows", ("from", "to", "flow"), flows, None, "<<>")
    if instance.warnings:
        lines += ["", *(f"warning: {warning}" for warning in instance.warnings)]
    return lines


def _section(title: str, header: tuple[str, ...], rows: list[Any], most: int | None, align: str) -> list[str]:
    if not rows:
        return []
    lines = ["", f"{title}:", *table([header, *rows[:most]], align)]
    if most and len(rows) > most:
        lines.append(f"  and {len(rows) - most:,} more, which --all shows")
    return lines


def _rows(first: int, last: int) -> str:
    return str(first) if first == last else f"{first} to {last}"


def _short(text: str) -> str:
    return shortened(text, _CELL_WIDTH)
