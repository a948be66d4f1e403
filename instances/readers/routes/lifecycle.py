"""Logs with several events for one operation, such as its start and its end."""

from collections import Counter
from collections.abc import Sequence

from ..tables.headers import InputTable
from ..vocabulary import ENDS, STARTS, key, plain

#: An event starts an operation, ends one, or does neither, as `schedule` and `suspend` do.
START, END, OTHER = range(3)


def lifecycle(table: InputTable, rows: list[int]) -> tuple[int, list[int]] | None:
    """The column that tells starts from ends, and each row's kind of event."""
    for column in (c for c in table.span if c not in table.columns.values()):
        if not any(_kind(cell) != OTHER for cell in set(table.sample(column))):
            continue
        cells = table.grid.column(column, rows)
        kind = {cell: _kind(cell) for cell in set(cells)}
        if {START, END} <= set(kind.values()) and len(kind) < 20:
            return column, list(map(kind.__getitem__, cells))
    return None


def _kind(cell: str) -> int:
    last = plain(cell).removeprefix("operation ").removeprefix("op ").removeprefix("job ")
    return START if STARTS.fullmatch(last) else END if ENDS.fullmatch(last) else OTHER


def visits(events: Sequence[int], kinds: Sequence[int], machines: Sequence[str]) -> list[int]:
    """One of a part's events for each visit: its start, or its end if the log lacks the start."""
    running: Counter[str] = Counter()
    reported = {key(machines[k]) for k in events if kinds[k] != OTHER}
    kept = []
    for k in events:
        machine = key(machines[k])
        if kinds[k] == END and running[machine]:
            running[machine] -= 1
        elif kinds[k] != OTHER or machine not in reported:
            running[machine] += kinds[k] == START
            kept.append(k)
    return kept
