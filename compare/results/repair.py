"""Undo what a spreadsheet did to a result file, or name the damage. A rounded turnover refutes nobody."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance, Status, read
from .csv_cells import EXACT, MEASURES, WHOLE
from .row import Row, Verdict
from .spreadsheets import lost, with_point
from .verdicts import judge

#: For each damaged cell of a row, its text and how far off it may be. None is any distance.
Damage = dict[str, tuple[str, Decimal | None]]

_TRUE = "1 wahr vrai verdadero verdadeiro vero waar sant sand prawda pravda tosi igaz истина істина"
_FALSE = "0 falsch faux falso onwaar falskt usann falsk fałsz nepravda epätosi hamis ложь хибність"
_BOOLEANS = dict.fromkeys(_TRUE.split(), "true") | dict.fromkeys(_FALSE.split(), "false")
_AS_WRITTEN = re.compile(r"-?[\d.]*")


def resaved(cells: dict[str, str]) -> bool:
    """Whether a spreadsheet saved this row: it writes 0 for 0.0, TRUE for true, exponents and commas."""
    return (
        bool(re.fullmatch(r"0|0\.00+|.*%", cells.get("gap", "")))
        or cells.get("time_limit_s", "").isdecimal()
        or cells.get("certified", "").lower() in _BOOLEANS
        or cells.get("certified", "").isupper()
        or "," in cells.get("solve_s", "")
        or "E+" in cells.get("nodes", "") + cells.get("instance_id", "")
        or any(
            not _AS_WRITTEN.fullmatch(text) and ("e" not in text or lost(text, False))
            for text in (cells.get(column, "") for column in EXACT)
        )
    )


def restore(cells: dict[str, str], mark: str) -> Damage:
    """Rewrite the cells as we write them. `mark` is the file's decimal mark."""
    damage: Damage = {}
    for column, text in cells.items():
        if column in EXACT and text:
            number = with_point(text, mark)
            if number is None or (error := lost(number, True)):
                damage[column] = (text, None if number is None else error)
            cells[column] = number or ""
        elif column in MEASURES + WHOLE and text:
            number = with_point(text, mark) or (text.replace(",", "") if column in WHOLE else text)
            with suppress(ArithmeticError, ValueError):
                if column in WHOLE and re.fullmatch(r"\d\.?\d*E\+\d\d|\d+\.\d{3}", number):
                    number = f"{Decimal(number):f}" if "E" in number else number.replace(".", "")
                cells[column] = str(float(number[:-1]) / 100) if number.endswith("%") else number
        elif column == "certified":
            cells[column] = _BOOLEANS.get(text.lower(), text)
    return damage


def acquitted(stored: Sequence[Row], mended: Sequence[Row]) -> list[Row]:
    """Lift each `wrong` that was drawn from the figures as they were stored, if one of those was false."""
    pairs = list(zip(stored, mended, strict=True))
    false = {new.key for old, new in pairs if old.turnover != new.turnover}
    drawn = judge(replace(old, instance_id=new.instance_id, verdict=Verdict.OPEN) for old, new in pairs)
    rows = []
    for row, again in zip(mended, drawn, strict=True):
        from_figures = row.verdict == again.verdict == Verdict.WRONG and again.reason.startswith(row.reason)
        if from_figures and row.key in false:
            row = replace(row, verdict=Verdict.OPEN, reason="")
        rows.append(row)
    return rows


class Repair:
    """Costs orders again. `folder` is given where an instance may be read from the file that a row names."""

    def __init__(self, instances: Iterable[Instance], folder: Path | None) -> None:
        self._instances = {instance.fingerprint: instance for instance in instances}
        self._folder, self._tried = folder, set[object]()
        self._costs: dict[object, Fraction | None] = {}

    def mended(self, row: Row, damage: Damage) -> Row:
        """The row with its true figures. A ValueError names damage that cannot be undone."""
        if instance := self._instance(row):
            row = replace(row, instance_id=instance.fingerprint)
        turnover = self._cost(instance, row) if instance and row.order else None
        if turnover is None and "turnover" in damage:
            raise ValueError(
                f"column turnover: {damage['turnover'][0]!r} looks rounded or regrouped by a spreadsheet. "
                f"To cost its order again, repeat the `compare` of {row.file or row.instance} with this --csv"
            )
        if instance and turnover is not None and (damage or turnover != row.turnover):
            bound = (
                turnover
                if row.lower_bound == row.turnover and row.status == Status.OPTIMAL
                else row.lower_bound
            )
            row = replace(
                row, turnover=turnover, forward_flow=instance.total_flow - turnover, lower_bound=bound
            )
        elif "forward_flow" in damage:
            row = replace(row, forward_flow=None)
        if "lower_bound" in damage:
            error, bound = damage["lower_bound"][1], row.lower_bound
            safe = None if error is None or bound is None else bound - Fraction(error)
            row = replace(row, lower_bound=row.turnover if row.status == Status.OPTIMAL else safe)
        dropped: dict[str, Any] = dict.fromkeys(damage.keys() & {"root_bound", "start_turnover"})
        row = replace(row, **dropped) if dropped else row
        return replace(row, known_turnover=None, known_status="") if "known_turnover" in damage else row

    def _instance(self, row: Row) -> Instance | None:
        if (
            self._folder
            and row.instance_id not in self._instances
            and (row.file, row.rules) not in self._tried
        ):
            self._tried.add((row.file, row.rules))
            rules = [
                [rule[1:] for rule in row.rules if rule[0] == kind] for kind in ("fix", "before", "together")
            ]
            for path in {Path(row.file), self._folder / row.file}:
                with suppress(InputError, OSError, ValueError, TypeError):
                    if path.is_file():
                        instance = read(path.absolute()).with_rules(*rules)  # type: ignore[arg-type]
                        self._instances.setdefault(instance.fingerprint, instance)
        if found := self._instances.get(row.instance_id):
            return found
        # One id in a thousand is all digits, with perhaps an e, and was taken for a number.
        with suppress(ArithmeticError):
            number = Decimal(row.instance_id.replace(",", "."))
            for key, instance in self._instances.items():
                if re.fullmatch(r"\d+e?\d+", key) and abs(Decimal(key) - number) <= number / 10**5:
                    return instance
        return None

    def _cost(self, instance: Instance, row: Row) -> Fraction | None:
        if (key := (row.instance_id, row.order)) not in self._costs:
            numbers = {label: number for number, label in enumerate(instance.labels)}
            self._costs[key] = None
            with suppress(KeyError, InputError):
                self._costs[key] = instance.turnover([numbers[label] for label in row.order or ()])
        return self._costs[key]
