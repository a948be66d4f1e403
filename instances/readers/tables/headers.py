"""Tables with a header: which column plays which role."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, groupby, takewhile
from typing import Any

from ...._support.lazy_regex import lazy_regex
from ..evidence import Evidence
from ..grid import Extent, Grid, column_index, letters, listed, shown
from ..options import Choice, Options, Reading, Undecided
from ..vocabulary import corner_halves, counted, is_total, key, numbered, plain, roles
from .clues import shape
from .numerals import is_number, is_text

_OF_ROUTES, _OF_FLOWS = ("part", "route", "machine", "sequence", "quantity", "weight"), ("from", "to", "flow")
ROLES = _OF_ROUTES + _OF_FLOWS
#: Several columns of these add up.
ADDED = ("quantity", "flow")
#: A column's letter or number, or a range of them.
POSITION = lazy_regex(r"([A-Za-z]{1,2}|[1-9]\d{0,3})( ?: ?([A-Za-z]{1,2}|[1-9]\d{0,3}))?")


@dataclass
class InputTable:
    """A table whose header is row `top`, or that has none. `form` is a format's name, or `quantities`."""

    grid: Grid
    top: int
    header: list[str]
    span: list[int]
    form: str = ""
    columns: dict[str, int] = field(default_factory=dict)
    #: The columns that hold a route's steps in order, or one for each machine.
    steps: list[int] = field(default_factory=list)
    #: Further columns that the user named for the quantity or the flow.
    added: list[int] = field(default_factory=list)
    evidence: Evidence = Evidence.SHAPE
    #: What speaks against this reading, if anything does.
    doubt: str = ""
    #: This reading in words, and the options that ask for it.
    words: str = ""
    options: Options = field(default_factory=Options)

    def read_as(self, form: str, evidence: Evidence, doubt: str, words: str) -> "InputTable":
        return replace(self, form=form, evidence=evidence, doubt=doubt, words=words, options={"format": form})

    @property
    def used_columns(self) -> range:
        used = [*self.columns.values(), *self.steps]
        return range(min(used), max(used) + 1)

    @property
    def free(self) -> list[int]:
        return [c for c in self.span if c not in self.columns.values() and c not in self.steps + self.added]

    @property
    def stations(self) -> list[int]:
        """The columns that name machines."""
        named = [self.columns[role] for role in ("route", "machine", "from", "to") if role in self.columns]
        return named or self.steps

    @cached_property
    def block(self) -> list[int]:
        """The table's first rows, down to a gap wider than the first, unless names go on as P1, P2 do."""
        rows: list[int] = []
        for row in self.grid.filled(self.top + 1, 1000):
            if any(self.grid.rows[row][self.span[0] : self.span[-1] + 1]):
                if rows and row - rows[-1] > rows[0] - self.top:
                    above, name = self.grid.column(self.span[0], [rows[-1], row])
                    if name == above or not is_text(name) or shape(name) != shape(above):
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

    def captions(self) -> list[str]:
        return self.grid.captions(self.top, self.used_columns)

    def by_part(self, column: int) -> list[list[str]]:
        """The column's cells for each part in the first rows. A blank part is the part above."""
        rows = self.grid.filled(self.top + 1, 3000)
        groups: dict[str, list[str]] = defaultdict(list)
        part = ""
        for name, cell in zip(
            self.grid.column(self.columns["part"], rows), self.grid.column(column, rows), strict=True
        ):
            part = name or part
            groups[part] += [cell] if cell else []
        return list(groups.values())

    def repeats(self, role: str) -> bool:
        """Whether a part has more than one row with this role's cell filled."""
        return {"part", role} <= self.columns.keys() and any(
            len(cells) > 1 for cells in self.by_part(self.columns[role])
        )

    def varies(self, column: int) -> bool:
        """Whether the column changes within a part."""
        return any(len(set(cells)) > 1 for cells in self.by_part(column))

    def mirrors(self, column: int, other: int) -> bool:
        """Whether two columns name the same things, as codes and names do."""
        pairs = {(self.grid.cell(row, column), self.grid.cell(row, other)) for row in self.block}
        return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})

    def pointer(self, column: int) -> str:
        """What a user gives an option to mean this column."""
        names = " ".join(self.heading(column).split()), letters(column), str(column + 1)
        width = max(self.span) + 1
        return next((name for name in names if named_columns(name, self.header, width) == [column]), names[1])

    def heading(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def name(self, column: int) -> str:
        return shown(" ".join(self.heading(column).split())) if self.heading(column) else letters(column)

    def sample(self, column: int) -> list[str]:
        """The column's first cells that are not blank."""
        return [cell for cell in self.grid.column(column, self.grid.filled(self.top + 1, 30)) if cell]

    def numeric(self, column: int) -> bool:
        cells = self.sample(column)
        return 2 * sum(map(is_number, cells)) > len(cells)

    def named(self, role: str, reading: Reading) -> list[int]:
        """The columns that the user named for this role."""
        return named_columns(reading.column(role), self.header, max(len(self.header), self.span[-1] + 1))

    def candidates(self, role: str, reading: Reading) -> list[int]:
        """The free columns that may have this role, the surest first; or the one that the user named."""
        if reading.column(role) is not None:
            if len(found := self.named(role, reading)) > 1 and role not in ADDED:
                cause = f"{self.grid.title}: the {role} takes one column, and {len(found)} are named"
                raise Undecided(cause, [self.choice(role, column) for column in found], doubted=True)
            return found[:1]
        related = _OF_FLOWS if role in _OF_FLOWS else _OF_ROUTES
        taken = {c for other in related for c in self.named(other, reading)}
        found = [c for c in self.free if c not in taken and role in roles(self.heading(c))]
        return sorted(found, key=lambda c: roles(self.heading(c))[role])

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
            rank = {c: roles(self.heading(c))[role] for c in found}
            body = range(self.top + 1, len(self.grid.rows))
            if empty := [c for c in found if not self.sample(c) and not any(self.grid.column(c, body))]:
                reading.warn(f"column {self.name(empty[0])} is empty, and was not used")
            found = [c for c in found if c not in empty]
            found = [c for c in found if self.numeric(c) or rank[c] < 2 or not self.sample(c)] or [
                c for c in found if any(re.search(r"\d", cell) for cell in self.sample(c))
            ]
            tied = [c for c in found if rank[c] == rank[found[0]]]
            if len(tied) > 1 and self.form == "operations":  # What changes along a route is not the part's.
                found = tied = [
                    c for c in tied if not self.varies(c) and set(self.sample(c)) != {"0"}
                ] or tied
            if len(tied) > 1:
                names = listed([self.heading(c) for c in tied])
                question = f"{self.grid.place(self.top, tied[1])}: each of {names} may be the {role}"
                raise Undecided(question, [self.choice(role, column) for column in tied])
        elif not found and not is_none(named):
            known = listed([cell for cell in self.header if cell], 12)
            cause = f"no column is called {named!r}" + (f"; the columns are {known}" if known else "")
            raise self.grid.error(max(self.top, 0), self.span[0], f"--{role}-column: {cause}")
        if found:
            self.columns[role] = found[0]
            self.added += self.named(role, reading)[1:]

    def choice(self, role: str, column: int) -> Choice:
        options: Any = {f"{role}_column": self.pointer(column)}
        return Choice(f"{self.name(column)} as the {role}", options)

    def extent(self, rows: list[int]) -> Extent:
        each = "machine, with the steps' numbers" if self.form == "visits" else "step {}"
        steps = {column: each.format(k) for k, column in enumerate(self.steps, 1)}
        roles = {column: role for role, column in self.columns.items()}
        added = dict.fromkeys(self.added, "added")
        return Extent(self.grid, self.top, self.header, rows, steps | added | roles)

    def used(self) -> str:
        """The columns in use, in words."""
        words = [
            f"{role}={self.name(self.columns[role])}" for role in (*ROLES, "event") if role in self.columns
        ]
        if self.added:
            words.append(f"added={' + '.join(map(self.name, self.added))}")
        if self.steps:
            what = "machines" if self.form == "visits" else "steps"
            words.append(f"{what}={self.name(self.steps[0])} to {self.name(self.steps[-1])}")
        return "columns " + ", ".join(words)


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
    keyed = False
    for filled, group in groupby(range(width), key=lambda c: c < len(header) and bool(header[c])):
        columns = list(group)
        keys = filled and any({"part", "from"} & roles(header[c]).keys() for c in columns)
        machines = filled and roles(header[columns[0]]).get("machine", 2) < 2
        complete = bool(found) and any(
            numbered(header[c]) or {"route", "machine", "to"} & roles(header[c]).keys()
            for c in found[-1]
            if c < len(header)
        )
        if not found or (keyed and keys) or (complete and machines):
            found.append([])
            keyed = False
        found[-1] += columns
        keyed = keyed or keys
    return found


def step_columns(table: InputTable) -> tuple[str, list[int]]:
    """The wording of headers such as `Step 1`, `Step 2`, and their columns in the order of the numbers."""
    groups: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for known in (numbered, counted):
        for column in table.span if not groups else ():
            if step := known(table.heading(column)):
                groups[step[0]].append((step[1], column))
    for column in table.span if not groups else ():  # `Machine`, `Time`, `Machine`, `Time`.
        if roles(heading := table.heading(column)).get("machine") == 0 and table.header.count(heading) > 1:
            groups[plain(heading)].append((column, column))
    if not groups:
        return "", []
    # With `Op 1` beside `Machine 1`, the machines are in the second.
    wording = max(groups, key=lambda w: (len(groups[w]), roles(w.replace("#", "")).get("machine", 2) < 2))
    return wording, [column for _, column in sorted(groups[wording])]
