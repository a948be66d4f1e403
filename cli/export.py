"""`looplayout export`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .._support.files import extension
from ..instances import InputError, read
from ..instances.readers.written_rules import with_rules
from ..models import export
from ..models.exporting import FORMATS, SUFFIXES
from . import options
from .outputs import check_outputs, note_reading
from .printing import note
from .reading_options import reading_options

EXAMPLES = """
looplayout export article model.mps
looplayout export article --to lolib
"""


@reading_options
def command(
    reading: dict[str, Any],
    source: Annotated[str, typer.Argument(metavar="INPUT", help="A file, a bundled name, or - for stdin.")],
    target: Annotated[
        Path | None,
        typer.Argument(metavar="[OUT]", help="A .lp, .mps, .pbtxt, .pb or .lop file. Default: stdout."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT", help="The same as OUT.")
    ] = None,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="lp|mps|cpsat|lolib", help="The format to write. Default: by the extension of OUT."
        ),
    ] = None,
    fix: options.Fix = None,
    before: options.Before = None,
    together: options.Together = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
    quiet: options.Quiet = False,
) -> None:
    """Write an instance as LP, MPS, a CP-SAT model or LOLIB, for another solver."""
    if target and output:
        raise InputError(f"give one file to write, not both {target} and {output}")
    path, form = target or output or Path("-"), str(reading.get("format")).lower()
    lolib_in = form == "lolib" and SUFFIXES.get(extension(path), form) != form
    if to is None and form in FORMATS and not lolib_in:
        # --format is the input's, but no input is a model, and LOLIB input is recognised without it.
        to, reading["format"] = form, None
    if str(path) != "-":
        check_outputs({"export": path}, [source, reading.get("quantities")])
        if path.is_file() and not force:
            raise InputError(f"{path}: the file exists; --force replaces it")
    elif to is None:
        raise InputError("name a file to write, such as model.mps, or give --to lp, mps, cpsat or lolib")
    instance = read(source, **reading)
    note_reading(instance)
    export(with_rules(instance, fix, before, together), path, to)
    if str(path) != "-":
        note(f"Wrote {path}")
