"""Published values to check the solvers against."""

import csv
import io
import logging
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from ...instances import InputError, Instance
from ...instances.numbers import exact
from .files import File

log = logging.getLogger(__name__)

#: A turnover and its status; (None, "") where nothing is known.
Known = tuple[Fraction | None, str]
_COLUMNS = ("instance", "turnover", "status")


def known_values(path: File, instances: Sequence[Instance]) -> dict[str, Known]:
    """The file's value for each instance, by fingerprint. Rules change the problem, so they void it."""
    by_name = read_known(path)
    free = [instance for instance in instances if not instance.rules]
    if len(free) < len(instances):
        log.warning("%s is not applied where there are rules: its values are for free layouts", path)
    if absent := [instance.name for instance in free if instance.name not in by_name]:
        more = f" and {len(absent) - 3} more" if len(absent) > 3 else ""
        log.warning("%s has no value for %s%s", path, ", ".join(absent[:3]), more)
    nothing: dict[str, Known] = {instance.fingerprint: (None, "") for instance in instances}
    return nothing | {i.fingerprint: by_name[i.name] for i in free if i.name in by_name}


def read_known(path: File) -> dict[str, Known]:
    try:
        lines = csv.reader(io.StringIO(Path(path).read_text(encoding="utf-8-sig")))
        table = [
            (lines.line_num, [cell.strip() for cell in cells]) for cells in lines if "".join(cells).strip()
        ]
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except (UnicodeDecodeError, csv.Error):
        raise InputError(f"{path}: known values must be CSV in UTF-8") from None
    header = [cell.lower() for cell in table[0][1]] if table else []
    if missing := [column for column in _COLUMNS if column not in header]:
        raise InputError(f"{path}: no column {missing[0]!r}; known values need {', '.join(_COLUMNS)}")
    values: dict[str, Known] = {}
    for number, cells in table[1:]:
        named = dict(zip(header, cells, strict=False))
        name, turnover, status = (named.get(column, "") for column in _COLUMNS)
        place = f"{path}, line {number}"
        if status.lower() not in ("optimal", "best_known"):
            raise InputError(f"{place}, column status: {status!r} is neither optimal nor best_known")
        try:
            value = (exact(turnover), status.lower())
        except ValueError as error:
            raise InputError(f"{place}, column turnover: {error}") from None
        if values.setdefault(name, value) != value:
            raise InputError(f"{place}: {name} is listed before with another value")
    return values
