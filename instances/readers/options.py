"""What the user says about how to read, and what the reader asks the user to say."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple, TypedDict

from ..._support.errors import InputError
from .grid import Grid

#: The formats that a refusal may offer, with words for each.
_OFFERED = {
    "routes": "routes, where only neighbours count",
    "steps": "the columns as steps, and the cells as machines",
    "visits": "the columns as machines, and the cells as the steps' numbers",
    "chart": "a from-to chart",
    "matrix": "a matrix",
    "flows": "a list of flows",
    "ballots": "ballots, where every pair counts",
    "matches": "the results of matches",
    "lolib": "a LOLIB matrix",
    "adjlist": "each line as a node and its successors",
}
FORMATS = (*_OFFERED, "operations", "jobshop", "mtx", "dimacs", "gml", "graphml", "edgelist")
FORMATS += ("pace", "preflib")
AMBIGUOUS = "this can be read in more than one way"
_ALLOWED = {
    "format": FORMATS,
    "decimal": ("point", "comma"),
    "rows": ("from", "to"),
    "date_order": ("dmy", "mdy", "ymd"),
    "comments": ("skip", "read"),
}
_ROUTE_OPTIONS = ("quantities", "quantity_column", "weight_column", "part_column", "route_separator")
IF_EDGES = 'if the rows are edges, give read(rows, format="flows")'
_ALIASES = {"edges": "flows", "flow-list": "flows", "from-to": "chart", "route": "routes", "lop": "lolib"}
_ALIASES |= {"job-shop": "jobshop", "matrix-market": "mtx", "rankings": "ballots", "results": "matches"}
_ALIASES |= {".": "point", "dot": "point", ",": "comma"}


class Options(TypedDict, total=False):
    """The keywords of `read`. None means: work it out from the input."""

    format: str | None
    sheet: str | int | None
    table: int | None
    header_row: int | None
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
    return_column: str | None
    score_column: str | None
    route_separator: str | None
    rows: str | None
    transpose: bool | None
    decimal: str | None
    date_order: str | None
    comments: str | None
    delimiter: str | None
    encoding: str | None


class Evidence(IntEnum):
    """How well the input bears a reading out."""

    #: The cells have the form's shape, and no header says what they are.
    SHAPE = 0
    #: The headers may mean the form, and the cells agree.
    HINTS = 1
    #: The headers name the form, and the cells agree.
    HEADERS = 2
    #: The same names stand at both ends of the flows.
    CROSSED = 3


class Choice(NamedTuple):
    """A way to read the input, in words that follow "reads", and the options that ask for it."""

    words: str
    options: Options

    def on(self, grid: Grid) -> "Choice":
        """The same choice, which also names the grid's sheet if it is one."""
        return self if grid.sheet is None else Choice(self.words, {"sheet": grid.sheet, **self.options})

    @property
    def flags(self) -> str:
        """The options as they are typed in a shell."""
        flags = {f"--{name.replace('_', '-')}": value for name, value in self.options.items()}
        return " ".join(flag if value is True else f"{flag} {typed(value)}" for flag, value in flags.items())


def formats(*names: str) -> list[Choice]:
    return [Choice(_OFFERED[name], {"format": name}) for name in names]


def typed(value: object) -> str:
    text = " ".join(str(value).split())
    if re.fullmatch(r"[\w./:+-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'


class Undecided(InputError):
    """The input can be read in each of these ways. If `doubted`, none is taken without the user's word."""

    def __init__(self, question: str, choices: Sequence[Choice] = (), doubted: bool = False) -> None:
        super().__init__(question)
        self.choices, self.doubted = choices, doubted


class Unrecognised(Undecided):
    """Nothing in the input is plausibly an instance, though the user may know better."""

    def __init__(self, finding: str, choices: Sequence[Choice] = ()) -> None:
        super().__init__(finding, choices, doubted=True)


@dataclass
class Reading:
    """One call of `read`: the input's names, the options, and the warnings so far."""

    source: str
    name: str
    options: Options
    warnings: list[str]
    file: str = ""
    #: Warnings that name other readings, which are tried before they are named.
    offers: list[tuple[str, Sequence[Choice], bool]] = field(default_factory=list)
    #: Other sources that have been loaded, since a stream cannot be read again for another trial.
    loaded: dict[str, Any] = field(default_factory=dict)
    #: For each name that may be misspelt, words that say where it stands.
    slips: dict[str, str] = field(default_factory=dict)
    #: The grid and the row from which a refusal shows the input.
    view: tuple[Grid, int] | None = None

    def warn(self, text: str) -> None:
        self.warnings.append(text)

    def offer(self, text: str, choices: Sequence[Choice], regardless: bool = True) -> None:
        """Warn, and name those of the choices that work. If none does, warn only if `regardless`."""
        self.offers.append((text, choices, regardless))

    @property
    def stated(self) -> bool:
        """Whether the user has said what the table is. That is never second-guessed."""
        return bool(self.options.get("format") or self.named_stations())

    def route_options(self) -> list[str]:
        """Those of the given options that only a table of routes has a use for."""
        return [option for option in _ROUTE_OPTIONS if self.options.get(option) is not None]

    def named_stations(self) -> str | None:
        """The user's name for a column with machines, or for columns that are one for each machine."""
        named = self.column("route") or self.column("machine") or self.column("from") or self.column("to")
        several = self.column("sequence") if re.search("[:,]", self.column("sequence") or "") else None
        return named or several

    def column(self, role: str) -> str | None:
        """The column that the user named for this role."""
        named = self.options.get(f"{role}_column")
        return None if named is None else str(named)


def checked(given: Options) -> Options:
    """The options in their plain spelling."""
    if unknown := given.keys() - Options.__annotations__.keys():
        raise TypeError(f"read() got an unexpected keyword argument {min(unknown)!r}")
    options = given.copy()
    if options.get("score_column") and not options.get("format"):
        options["format"] = "matches"
    for option, allowed in _ALLOWED.items():
        if word := str(options.get(option) or "").lower():
            options[option] = _ALIASES.get(word, word)  # type: ignore[literal-required]
        if options.get(option) not in (None, *allowed):
            flag, choices = option.replace("_", "-"), ", ".join(map(repr, allowed))
            raise InputError(f"--{flag} must be one of {choices}, not {given.get(option)!r}")
    if not str(options.get("header_row") or 0).isdecimal():
        raise InputError(f"--header-row must be a row's number, or 0 for none, not {given['header_row']!r}")
    if delimiter := options.get("delimiter"):
        options["delimiter"] = {"tab": "\t", "\\t": "\t", "space": " "}.get(delimiter.lower(), delimiter)
        if len(options["delimiter"] or "") != 1 or delimiter in '"\r\n':
            raise InputError(f"--delimiter must be one character, tab or space, not {delimiter!r}")
    return options
