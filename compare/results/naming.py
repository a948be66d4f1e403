"""How tables and messages name instances and solvers."""

from collections import defaultdict
from collections.abc import Iterable
from operator import attrgetter

from ..._support.formatting import count, printable
from ..built_in import AUTO
from .row import Row

_RULES = {"fix": "{} at site {}", "before": "{} before {}", "together": "{1} directly after {0}"}
_STARTS = {
    "own": "a layout found by a heuristic, in their own time",
    "same": "the shared layout",
    "given": "a layout that was given",
    "none": "no layout",
}


def some(labels: Iterable[object], most: int = 4) -> str:
    """The first few different labels, and how many more there are."""
    names = [printable(str(label)) for label in dict.fromkeys(labels)]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def prover(row: Row) -> str:
    """The row's solver. For `auto`, it is the one that it chose."""
    return row.engines[0] if row.solver == AUTO and row.engines else row.solver


def prover_in_words(row: Row) -> str:
    """The same for someone who did not ask for a solver by name."""
    return "dynamic programming" if (row.solver, prover(row)) == (AUTO, "dp") else prover(row)


def fault(row: Row) -> str:
    """A run that is contradicted or crashed, in one line."""
    return printable(f"{row.solver} on {row.instance}: {row.reason if row.contradicted else row.message}")


def rules_in_words(row: Row) -> str:
    return "; ".join(_RULES[kind].format(first, second) for kind, first, second in row.rules)


def told_apart(names: Iterable[str], rows: Iterable[Row]) -> list[str]:
    """Each row's name. Where instances share one, add what differs: the file, the rules, or else the id."""
    named = list(zip(names, rows, strict=True))
    namesakes: dict[str, dict[str, Row]] = defaultdict(dict)
    for name, row in sorted(named, key=lambda pair: -pair[1].format_version):
        namesakes[name].setdefault(row.instance_id, row)
    longer = {}
    for name, group in namesakes.items():
        if len(group) > 1:
            marks = _differences(group)
            for key, mark in marks.items():
                unclear = not any(mark) or list(marks.values()).count(mark) > 1
                if text := "; ".join(filter(None, [*mark, key] if unclear else mark)):
                    longer[name, key] = f"{name} [{text}]"
    return [longer.get((name, row.instance_id), name) for name, row in named]


def _differences(rows: dict[str, Row]) -> dict[str, list[str]]:
    """For each row, its file if the files differ, and its rules if the rules do."""
    marks: dict[str, list[str]] = {key: [] for key in rows}
    for column, text in (("file", attrgetter("file")), ("rules", _short_rules)):
        if len({getattr(row, column) for row in rows.values()}) > 1:
            for key, row in rows.items():
                marks[key].append(text(row))
    return marks


def _short_rules(row: Row) -> str:
    text = rules_in_words(row)
    if len(text) > 40 and len(row.rules) > 1:
        return f"{text.partition('; ')[0]}, and {count(len(row.rules) - 1, 'more rule')}"
    return "no rules" if not text and row.format_version > 1 else text


def unequal_starts(starts: Iterable[tuple[str, str]]) -> str:
    """Given each run's solver and `start`, say who began from a layout and who did not, if they differ."""
    solvers: dict[str, list[str]] = defaultdict(list)
    for solver, start in dict.fromkeys(starts):
        if start:
            solvers[start].append(solver)
    if len(solvers) < 2:
        return ""
    groups = "; ".join(
        f"{some(names, 8)} from {_STARTS.get(start, start)}" for start, names in solvers.items()
    )
    if "own" in solvers:
        return (
            f"The solvers did not start alike: {groups}. Start them alike with --start same or --start none."
        )
    return f"The solvers did not start alike: {groups}."
