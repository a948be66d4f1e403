"""What the user says about how to read."""

from dataclasses import dataclass
from typing import Any, TypedDict

from ..errors import InputError

FORMATS = (
    "routes",
    "steps",
    "operations",
    "visits",
    "chart",
    "matrix",
    "flows",
    "lolib",
    "pace",
    "preflib",
    "dimacs",
)
_ALIASES = {"edges": "flows", "flow-list": "flows", "from-to": "chart", "route": "routes", "lop": "lolib"}


class Options(TypedDict, total=False):
    """The keywords of `read`. None means: work it out from the input."""

    format: str | None
    sheet: str | int | None
    table: int | None
    store: str | None
    quantities: Any
    quantities_sheet: str | int | None
    part_column: str | None
    route_column: str | None
    machine_column: str | None
    sequence_column: str | None
    quantity_column: str | None
    weight_column: str | None
    from_column: str | None
    to_column: str | None
    flow_column: str | None
    route_separator: str | None
    rows: str | None
    decimal: str | None
    delimiter: str | None
    encoding: str | None


@dataclass
class Reading:
    """One call of `read`: the input's names, the options, and the warnings so far."""

    source: str
    name: str
    options: Options
    warnings: list[str]
    file: str = ""

    def warn(self, text: str) -> None:
        self.warnings.append(text)

    def column(self, role: str) -> str | None:
        """The column that the user named for this role."""
        named = self.options.get(f"{role}_column")
        return None if named is None else str(named)


def checked(given: Options) -> Options:
    """The options in their plain spelling."""
    if unknown := given.keys() - Options.__annotations__.keys():
        raise TypeError(f"read() got an unexpected keyword argument {min(unknown)!r}")
    options = given.copy()
    if format := options.get("format"):
        options["format"] = _ALIASES.get(format.lower(), format.lower())
    if decimal := options.get("decimal"):
        options["decimal"] = {"point": ".", "dot": ".", "comma": ","}.get(decimal.lower(), decimal)
    if delimiter := options.get("delimiter"):
        options["delimiter"] = {"tab": "\t", "\\t": "\t", "space": " "}.get(delimiter.lower(), delimiter)
        if len(options["delimiter"] or "") != 1 or delimiter in '"\r\n':
            raise InputError(f"--delimiter must be one character, tab or space, not {delimiter!r}")
    for option, choices in (("format", FORMATS), ("decimal", (".", ",")), ("rows", ("from", "to"))):
        if options.get(option) not in (None, *choices):
            listed = ", ".join(map(repr, choices))
            raise InputError(f"--{option} must be one of {listed}, not {given.get(option)!r}")
    return options
