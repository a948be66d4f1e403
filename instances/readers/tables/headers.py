"""Tables with a header: which column plays which role."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, groupby, product, takewhile
from typing import Any

from ...._support.lazy_regex import lazy_regex
from ..grid import SEARCHED, Extent, Grid, column_index, letters, listed, shown
from ..options import Choice, Evidence, Reading, Undecided
from ..vocabulary import MEASURE, corner_halves, is_total, key, numbered, plain, roles
from .clues import shape
from .numerals import DASHES, is_number, is_text

_OF_ROUTES = ("part", "route", "machine", "sequence", "quantity", "weight")
_OF_FLOWS = ("from", "to", "flow", "return")
#: For each form: its words, and what its `steps` hold and which option names them.
FORMS = {
    "routes": ("route table", "", ""),
    "steps": ("route table, one column a step", "step", "route"),
    "operations": ("route table, one row an operation", "", ""),
    "visits": ("route table, one column a machine", "machine", "sequence"),
    "flows": ("flow list", "", ""),
    "matches": ("matches", "score", "score"),
}
#: A column's letter or number, or a range of them.
POSITION = lazy_regex(r"([A-Za-z]{1,2}|[1-9]\d{0,3})( ?: ?([A-Za-z]{1,2}|[1-9]\d{0,3}))?")


@dataclass
class InputTable:
    """A table whose header is row `top`, or that has none, and one way to read it."""

    grid: Grid
    top: int
    header: list[str]
    span: list[int]
    form: str = ""
    columns: dict[str, int] = field(default_factory=dict)
    #: The columns that hold a route's steps in order, or one for each machine, or the scores of a match.
    steps: list[int] = field(default_factory=list)
    #: Further columns that the user named for the quantity or the flow.
    added: list[int] = field(default_factory=list)
    evidence: Evidence = Evidence.SHAPE
    #: What speaks against this reading, if anything does, and whether it is still plausible.
    doubt: str = ""
    plausible: bool = False
    #: Other words for the form and the roles, as ballots have.
    words_for: Mapping[str, str] = field(default_factory=dict)

    def read_as(
        self, form: str, evidence: Evidence = Evidence.SHAPE, doubt: str = "", **more: int
    ) -> "InputTable":
        """A copy in this form, with the roles of `more` columns."""
        return replace(self, form=form, evidence=evidence, doubt=doubt, columns=self.columns | more, added=[])

    @property
    def used_columns(self) -> range:
        used = [*self.columns.values(), *self.steps]
        return range(min(used), max(used) + 1)

    @property
    def free(self) -> list[int]:
        taken = {*self.columns.values(), *self.steps, *self.added}
        return [c for c in self.span if c not in taken]

    @property
    def stations(self) -> list[int]:
        """The columns that name machines."""
        named = [self.columns[role] for role in ("route", "machine", "from", "to") if role in self.columns]
        return named or self.steps

    @cached_property
    def block(self) -> list[int]:
        """The table's first rows, down to a gap wider than the first, unless rows of their kind go on."""
        rows: list[int] = []
        for row in self.grid.filled(self.top + 1, SEARCHED):
            if any(self.grid.rows[row][self.span[0] : self.span[-1] + 1]):
                if rows and row - rows[-1] > rows[0] - self.top:
                    above, cells = self.grid.rows[rows[-1]], self.grid.rows[row]
                    last, name = self.grid.column(self.span[0], [rows[-1], row])
                    serial = name != last and is_text(name) and shape(name) == shape(last)
                    numbers = [list(map(is_number, line)) for line in (above, cells)]
                    if not serial and not (numbers[0] == numbers[1] and any(numbers[0])):
                        break
                rows.append(row)
        return rows

    @property
    def bottom(self) -> int:
        """The last row of the block before one that is blank in all the columns that are used."""
        used = self.used_columns
        rows = takewhile(lambda row: any(self.grid.rows[row][used.start : used.stop]), self.block)
        return max(rows, default=self.top)

    def lines(self, columns: list[int]) -> list[list[str]]:
        """These columns' cells in the first rows, blank rows and totals apart."""
        rows = [row for row in self.block[:30] if not any(map(is_total, self.grid.rows[row][:2]))]
        return [line for row in rows if any(line := [self.grid.cell(row, c) for c in columns])]

    def sample(self, column: int) -> list[str]:
        """The column's first cells that are not blank."""
        return [cell for cell in self.grid.column(column, self._sampled_rows) if cell]

    @cached_property
    def _sampled_rows(self) -> list[int]:
        return self.grid.filled(self.top + 1, 30)

    def numeric(self, column: int) -> bool:
        cells = [cell for cell in self.sample(column) if cell not in DASHES]
        return 2 * sum(map(is_number, cells)) > len(cells)

    def captions(self) -> list[str]:
        return self.grid.captions(self.top + (not self.header), range(self.span[0], self.span[-1] + 1))

    def by_part(self, column: int) -> list[list[str]]:
        """The column's cells for each part in the first rows. A blank part is the part above."""
        rows, groups, part = self.grid.filled(self.top + 1, 3000), defaultdict(list), ""
        names, cells = self.grid.column(self.columns["part"], rows), self.grid.column(column, rows)
        for name, cell in zip(names, cells, strict=True):
            groups[part := name or part].append(cell)
        return [list(filter(None, cells)) for cells in groups.values()]

    def repeats(self, column: int) -> bool:
        """Whether a part has more than one row with this column filled."""
        return "part" in self.columns and any(len(cells) > 1 for cells in self.by_part(column))

    def varies(self, column: int) -> bool:
        """Whether the column changes within a part."""
        return any(len(set(cells)) > 1 for cells in self.by_part(column))

    def fixes(self, column: int, other: int) -> bool:
        """Whether a column's cell tells the other's, as a machine tells its department."""
        pairs = {(self.grid.cell(row, column), self.grid.cell(row, other)) for row in self.block}
        return len(pairs) == len(dict(pairs))

    def find(self, name: str) -> str:
        """The first cell that names this machine, in words."""
        whole = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)")
        cells = product(range(max(self.top, 0), len(self.grid.rows)), self.stations)
        found = next((cell for cell in cells if whole.search(self.grid.cell(*cell))), None)
        return self.grid.place(*found).removeprefix(f"{self.grid.source}, ") if found else "the table"

    def heading(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def words(self, column: int) -> str:
        """The column's header in plain words."""
        return plain(self.heading(column))

    def is_measure(self, column: int) -> bool:
        """Whether the header speaks of times, costs or distances."""
        return bool(MEASURE.search(self.words(column)))

    def rank(self, role: str, column: int) -> int:
        """How surely the header gives the column this role: 0 is the surest, and 9 is not at all."""
        return roles(self.heading(column)).get(role, 9)

    def name(self, column: int) -> str:
        return (
            shown(" ".join(self.heading(column).split()))
            if self.heading(column)
            else self.grid.column_name(column)
        )

    def pointer(self, *columns: int) -> str:
        """What a user gives an option to mean these columns."""
        first, last = columns[0], columns[-1]
        places, heads = list(map(self.grid.column_name, columns)), [self.heading(first), self.heading(last)]
        names = [" ".join(heads[0].split()), places[0]]
        if len(columns) > 1:
            names = [f"{places[0]}:{places[-1]}", ",".join(places), ":".join(heads)]
        names.append(",".join(str(column + 1) for column in columns))
        # A header may be spelt like a letter or a number, but not like a range of letters.
        ranges = ",".join(f"{letters(column)}:{letters(column)}" for column in columns)
        return next((name for name in names if self._meant(name) == [*columns]), ranges)

    def _meant(self, name: str | None) -> list[int]:
        return named_columns(name, self.header, max(len(self.header), self.span[-1] + 1))

    def named(self, role: str, reading: Reading) -> list[int]:
        """The columns that the user named for this role."""
        return self._meant(reading.column(role))

    def candidates(self, role: str, reading: Reading) -> list[int]:
        """The free columns that may have this role, the surest first; or the one that the user named."""
        if reading.column(role) is not None:
            if len(found := self.named(role, reading)) > 1 and role not in ("quantity", "flow"):
                cause = f"{self.grid.title}: the {role} takes one column, and {len(found)} are named"
                raise Undecided(cause, [self.choice(role, column) for column in found], doubted=True)
            return found[:1]
        related = _OF_FLOWS if role in _OF_FLOWS else _OF_ROUTES
        taken = {c for other in related for c in self.named(other, reading)}
        found = [c for c in self.free if c not in taken and role in roles(self.heading(c))]
        return sorted(found, key=lambda c: self.rank(role, c))

    def take(self, role: str, reading: Reading) -> None:
        if found := self.candidates(role, reading):
            self.columns[role] = found[0]

    def take_first_as_part(self) -> bool:
        """Whether a column names the parts, if only a first one under a blank corner or `Part \\ Machine`."""
        if "part" not in self.columns:
            first = next((c for c in self.span if self.sample(c)), self.span[0])
            corner = corner_halves(self.heading(first))[0]
            if "part" in roles(corner) or (not corner and all(map(is_text, self.sample(first)))):
                self.columns["part"] = first
        return "part" in self.columns

    def take_number(self, role: str, reading: Reading) -> None:
        """Choose the column of a quantity, a weight or a flow. A tie is the user's to settle."""
        named, found = reading.column(role), self.candidates(role, reading)
        if named is None:
            body = range(self.top + 1, len(self.grid.rows))
            if empty := [c for c in found if not self.sample(c) and not any(self.grid.column(c, body))]:
                reading.warn(f"column {self.name(empty[0])} is empty, and was not used")
            filled = [c for c in found if c not in empty]
            found = [c for c in filled if self.numeric(c) or self.rank(role, c) < 2 or not self.sample(c)]
            found = found or [c for c in filled if re.search(r"\d", "".join(self.sample(c)))]
            found = [c for c in found if self.rank(role, c) == self.rank(role, found[0])]
            if len(found) > 1 and self.form == "operations":  # What changes along a route is not the part's.
                found = [c for c in found if not self.varies(c) and set(self.sample(c)) != {"0"}] or found
            if len(found) > 1:
                question = f"each of {listed([self.heading(c) for c in found])} may be the {role}"
                choices = [self.choice(role, column) for column in found]
                raise Undecided(f"{self.grid.place(self.top, found[1])}: {question}", choices)
        elif not found and not is_none(named):
            known = listed([cell for cell in self.header if cell], 12)
            cause = f"no column is called {named!r}" + (f"; the columns are {known}" if known else "")
            raise self.grid.error(max(self.top, 0), self.span[0], f"--{role}-column: {cause}")
        if found:
            self.columns[role] = found[0]
            self.added += self.named(role, reading)[1:]

    def choice(self, role: str, column: int | None = None) -> Choice:
        """To give this role to a column, or to none."""
        words = f"each {role} as 1" if column is None else f"{self.name(column)} as the {role}"
        options: Any = {f"{role}_column": "none" if column is None else self.pointer(column)}
        return Choice(words, options)

    def extent(self, rows: list[int]) -> Extent:
        used = {column: self.words_for.get(role, role) for role, column in self.columns.items()}
        used |= {column: f"{self._step} {k}" for k, column in enumerate(self.steps, 1)}
        used |= dict.fromkeys(self.added, "added")
        return Extent(self.grid, self.top, self.header, rows, used, f", {self.used()}")

    @property
    def _step(self) -> str:
        return self.words_for.get(self.form, FORMS[self.form][1])

    def used(self) -> str:
        """The columns in use, in words."""
        taken = (role for role in (*_OF_ROUTES, *_OF_FLOWS, "event") if role in self.columns)
        words = [f"{self.words_for.get(role, role)}={self.name(self.columns[role])}" for role in taken]
        if self.added:
            words.append(f"added={' + '.join(map(self.name, self.added))}")
        if self.steps:
            ends = dict.fromkeys(map(self.name, (self.steps[0], self.steps[-1])))
            words.append(f"{self._step}s={' to '.join(ends)}")
        return "columns " + ", ".join(words)

    def described(self) -> str:
        return f"{self.words_for.get('table', FORMS[self.form][0])}, {self.used()}"


def is_none(named: str | None) -> bool:
    return named is not None and named.strip().lower() in ("", "none")


def named_columns(named: str | None, header: list[str], width: int) -> list[int]:
    """The columns that a user means by a header, a letter or a number, or by C:H or C,E,G."""
    if named is None or is_none(named):
        return []
    if (ends := re.fullmatch(r"([A-Z]{1,2}):([A-Z]{1,2})", named)) and width:
        return list(range(column_index(ends[1]), min(column_index(ends[2]) + 1, width)))
    for spelling in (key, lambda text: plain(text).replace(" ", "")):
        if found := [c for c, cell in enumerate(header) if cell and spelling(cell) == spelling(named)]:
            return found[:1]
    if "," in named:
        several = [named_columns(name.strip(), header, width) for name in named.split(",")]
        return list(dict.fromkeys(chain(*several))) if all(several) else []
    if ":" in named:
        first, last = (named_columns(end.strip(), header, width) for end in named.rsplit(":", 1))
        return list(range(first[0], last[0] + 1)) if first and last else []
    if POSITION.fullmatch(named):
        column = int(named) - 1 if named.isdecimal() else column_index(named)
        return [column] if column < width else []
    return []


def spans(header: list[str], width: int) -> list[list[int]]:
    """The columns of each table in a header row. A blank header parts two that each name their rows."""
    found: list[list[int]] = []
    keyed = complete = False
    for _, group in groupby(range(width), key=lambda c: c < len(header) and bool(header[c])):
        cells = header[(columns := list(group))[0] : columns[-1] + 1] or [""]
        known = {role for cell in cells for role in roles(cell)}
        keys = bool(known & {"part", "from"})
        if not found or (keyed and keys) or (complete and roles(cells[0]).get("machine", 2) < 2):
            found.append([])
            keyed = complete = False
        found[-1] += columns
        keyed = keyed or keys
        complete = complete or any(map(numbered, cells)) or bool(known & {"route", "machine", "to"})
    return found
