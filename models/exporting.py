"""Write an instance for a solver that looplayout does not wrap."""

import io
import os
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from .._support.files import check_extension, extension, output, write_file
from ..instances import InputError, Instance, TooLarge, Unavailable, read, write
from .core.preconditions import check_size
from .core.problem import net_problem
from .formulations import permutation
from .formulations.lp_files import Statement, legend

FORMATS = ("lp", "mps", "cpsat", "lolib")
SUFFIXES = {".lp": "lp", ".mps": "mps", ".pbtxt": "cpsat", ".pb": "cpsat", ".lop": "lolib", ".lolib": "lolib"}
#: Nine million rows, and a file of about a gigabyte.
MAX_MACHINES = 300


def export(
    instance: Instance | str | os.PathLike[str], path: str | os.PathLike[str], format: str | None = None
) -> None:
    """Write an instance as a model for another solver. Its objective is the turnover, under the rules.

    Parameters
    ----------
    instance
        An `Instance`, or anything that `read` takes.
    path
        The file, or `-` for standard output.
    format
        `"lp"`, `"mps"`, `"cpsat"` or `"lolib"`. By default it follows the extension: .lp, .mps, .pbtxt or
        .pb (CP-SAT, as text or binary), and .lop or .lolib. A further .gz packs the file.

    Examples
    --------
    >>> export("article", "model.lp")
    """
    name, suffix = os.fspath(path), extension(path)
    format = format.lower() if format else SUFFIXES.get(suffix)
    if format is None:
        formats, suffixes = ", ".join(FORMATS), " ".join(SUFFIXES)
        raise InputError(f"{name}: give a format ({formats}), or one of the extensions {suffixes}")
    if format not in FORMATS:
        raise InputError(f"cannot export as {format!r}; the formats are {', '.join(FORMATS)}")
    if format != "lolib":
        check_extension(path, *SUFFIXES, ".gz")
    if not isinstance(instance, Instance):
        instance = read(instance)
    try:
        if format == "lolib":
            write(instance, path, "lolib")
        elif format == "cpsat":
            _write_cpsat(instance, name, binary=suffix == ".pb")
        else:
            check_size(f"an {format.upper()} file", instance.machines, MAX_MACHINES)
            statement = Statement(instance)
            _write_lines(statement.lp() if format == "lp" else statement.mps(), name)
    except (TooLarge, Unavailable) as error:
        raise InputError(f"{instance.name}: {error}") from None


def _write_lines(lines: Iterable[str], path: str) -> None:
    if path == "-":
        sys.stdout.writelines(f"{line}\n" for line in lines)
        return
    with output(path) as file:
        text = io.TextIOWrapper(file, encoding="ascii", newline="")
        text.writelines(f"{line}\n" for line in lines)
        text.detach()


def _write_cpsat(instance: Instance, path: str, binary: bool) -> None:
    problem, constant = net_problem(instance)
    cp, _, cost, _ = permutation.build(
        problem, permutation.plan(problem, "cycles", lambda: None), lambda: None
    )
    cp.minimize(cost + constant)
    # The objective stays whole. CP-SAT multiplies by this only to report it.
    cp.proto.objective.scaling_factor = float(instance.unit)
    if binary:
        with tempfile.TemporaryDirectory() as folder:  # OR-Tools gives the bytes only as a file.
            draft = Path(folder, "model.pb")
            if not cp.export_to_file(str(draft)):
                raise InputError(f"{path}: cannot write it: OR-Tools could not save the model in {folder}")
            write_file(path, draft.read_bytes())
    else:
        _write_lines([*(f"# {line}" for line in legend(instance)), str(cp.proto).rstrip()], path)
