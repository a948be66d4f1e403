"""Tables and figures as the files of a paper."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from ..._support.canvas import FORMATS as PICTURES
from ..._support.files import File, make_folder, write_file
from ..._support.formatting import suggestion
from ..._support.tables import Table
from ...instances import InputError
from . import markup

_MARKUPS = {"tex": markup.latex, "md": markup.markdown, "csv": markup.csv_text}
FORMATS = (*PICTURES, *_MARKUPS)


def checked_formats(formats: str | Iterable[str] | None, folder: File | None) -> tuple[str, ...]:
    """The formats to write: by default all, and without a folder none."""
    asked = [formats] if isinstance(formats, str) else formats or ()
    named = [name.strip(" .").lower() for item in asked for name in item.split(",")]
    named = [{"latex": "tex", "markdown": "md"}.get(name, name) for name in named]
    if unknown := [name for name in named if name not in FORMATS]:
        offered = f"the formats are {', '.join(FORMATS)}{suggestion(unknown[0], FORMATS)}"
        raise InputError(f"no export format is called {unknown[0]!r}; {offered}")
    if folder is None:
        if named:
            raise InputError("a format needs a folder to export to: give --export FOLDER")
        return ()
    if Path(folder).exists() and not Path(folder).is_dir():
        raise InputError(f"{folder}: cannot export there: it is not a folder")
    return tuple(named) or FORMATS


def table_files(
    tables: Iterable[Table], formats: Iterable[str], folder: File, notice: str = ""
) -> dict[Path, bytes]:
    markups = {format: _MARKUPS[format] for format in formats if format in _MARKUPS}
    return {
        Path(folder, f"{table.name}.{format}"): write(table, notice).encode(errors="replace")
        for table in tables
        for format, write in markups.items()
    }


def write_files(contents: Mapping[Path, bytes], folder: File | None, inputs: Iterable[File] = ()) -> None:
    """Write all, or none if one would take the place of a file that was read."""
    taken = {Path(path).resolve() for path in inputs}
    for path in contents:
        if path.resolve() in taken:
            raise InputError(f"{path}: the export would overwrite this input; choose another folder")
    if folder is not None:
        make_folder(folder)
    for path, content in contents.items():
        write_file(path, content)
