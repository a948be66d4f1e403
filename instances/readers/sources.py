"""Where input comes from: files, standard input, bundled names, and Python's frames and arrays."""

import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterable, Mapping, Set
from pathlib import Path
from typing import Any

import numpy as np

from ..._support.errors import InputError
from ..._support.formatting import suggestion
from ..._support.lazy_regex import lazy_regex
from ..._support.limits import MAX_FILE_BYTES
from ..bundled import BUNDLED, bundled_path
from .foreign import refuse_foreign
from .graphs.edge_lists import edge_list
from .graphs.objects import LabelledGraph, graph_of, is_graph
from .grid import Grid, cell_text
from .options import Options, Reading
from .stations import check_count
from .tables.text import decode, text_grid

_EXTENSION = lazy_regex(
    r"\.(xls[xmb]?|ods|[ct]sv|tab|txt|dat|edges|(edge|adj)list|lop|lolib|mat|gr|[st]o[ci]|d|dimacs|mtx|gml|graphml|js[sp]|npy)"
)

#: Text, sheets of cells, or a graph from Python.
Content = str | list[Grid] | LabelledGraph


def load(source: Any, options: Options) -> tuple[Reading, Content]:
    """Name the source, and give its text, or its sheets if it is not plain text."""
    if is_graph(source):
        kind = "sparse matrix" if hasattr(source, "tocoo") else "graph"
        reading = Reading(kind, "array" if hasattr(source, "tocoo") else kind, options, [])
        return reading, graph_of(source, reading)
    if hasattr(source, "columns"):
        reading = Reading("DataFrame", "dataframe", options, [])
        return reading, [_frame_grid(source, reading)]
    if isinstance(source, str | os.PathLike):
        reading, data = _file(os.fspath(source), options)
    elif hasattr(source, "read"):
        reading, data = Reading("stream", "stream", options, []), _contents(source)
    else:
        reading = Reading("array", "array", options, [])
        if isinstance(source, np.ndarray) and options.get("format") == "flows":
            rows = source.tolist()
        else:
            rows = source if isinstance(source, list | tuple) else ()
        if graph := edge_list(rows, reading):
            return reading, graph
        return reading, [_array_grid(source, reading)]
    if len(data) > MAX_FILE_BYTES:
        raise _too_long(reading.source)
    if isinstance(data, str):
        data, reading.options = data.encode(errors="replace"), {**options, "encoding": "utf-8"}
    data = unpacked(data, reading.source)
    refuse_foreign(data, reading)
    if is_workbook(data):
        from .tables.workbooks import workbook_grids

        return reading, workbook_grids(data, reading)
    if data.startswith(b"\x93NUMPY"):
        return reading, [_array_grid(_saved_array(data, reading), reading)]
    text = decode(data, reading)
    refuse_foreign(text, reading)
    if not text.strip():
        raise InputError(f"{reading.source}, row 1, column 1: the file is empty")
    if options.get("sheet") is not None:
        reading.warn("--sheet was not used, since this is not a workbook")
    if _is_markup(text):
        from .tables.markup import markup_grid

        return reading, [markup_grid(text, reading)]
    return reading, text


def gathered(source: Any) -> Any:
    """A list in place of a set, a generator or a view of a graph's edges."""
    single = isinstance(source, str | bytes | list | tuple) or is_graph(source)
    if single or hasattr(source, "read") or hasattr(source, "shape") or not isinstance(source, Iterable):
        return source
    return source if isinstance(source, Mapping) and not isinstance(source, Set) else list(source)


def is_workbook(data: bytes) -> bool:
    """An xlsx or ods file is a zip archive, and an xls file is an OLE container."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _is_markup(text: str) -> bool:
    return (
        text.lstrip()[:1] == "<"
        and "<graphml" not in text[:5000]
        and bool(re.search(r"<(\w+:)?table\b", text, re.IGNORECASE))
    )


def grids(content: Content, reading: Reading) -> list[Grid]:
    if isinstance(content, LabelledGraph):
        raise InputError(f"{reading.source}: a table is needed here")
    found = [text_grid(content, reading)] if isinstance(content, str) else content
    # A trial may name a sheet after all of them were loaded.
    found = [grid for grid in found if grid.sheet and grid.sheet == reading.options.get("sheet")] or found
    if (header := reading.options.get("header_row")) is None:
        return found
    return [grid.below(int(header) - grid.first_row) for grid in found]


def is_small(content: Content) -> bool:
    """Whether reading the content a few times more goes unnoticed."""
    if isinstance(content, LabelledGraph):
        return len(content.tails) < 20_000
    return (
        len(content) < 200_000
        if isinstance(content, str)
        else sum(sum(map(len, g.rows)) for g in content) < 40_000
    )


def _file(source: str, options: Options) -> tuple[Reading, bytes | str]:
    if source == "-":
        stream: Any = getattr(sys.stdin, "buffer", sys.stdin)
        return Reading("standard input", "stdin", options, []), _contents(stream)
    path = Path(os.path.expanduser(source))
    if not os.path.isfile(path):
        path = bundled_path(source) or path
    plain = Path(path.stem) if path.suffix.lower() == ".gz" else path
    name = plain.stem if _EXTENSION.fullmatch(plain.suffix.lower()) else plain.name
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise _too_long(source)
        with path.open("rb") as file:
            return Reading(source, name, options, [], str(path)), _contents(file)
    except FileNotFoundError:
        nearby = os.listdir(path.parent) if os.access(path.parent, os.R_OK) else []
        hint = suggestion(path.name, [*nearby, *BUNDLED])
        raise InputError(f"{source}: no such file, folder or bundled instance{hint}") from None
    except IsADirectoryError:
        raise InputError(f"{source}: a folder, where one file is needed") from None
    except OSError as error:
        raise InputError(f"{source}: cannot read: {error.strerror}") from None


def _contents(stream: Any) -> Any:
    """All of the stream's text or bytes, or just more than the limit."""
    pieces = [stream.read(2**20)]
    size = len(pieces[0])
    while pieces[-1] and size <= MAX_FILE_BYTES:
        pieces.append(stream.read(2**20))
        size += len(pieces[-1])
    return pieces[0][:0].join(pieces)


def unpacked(data: bytes, source: str) -> bytes:
    """The data without its gzip packing, if it has any. It is measured first, so a bomb takes no memory."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while file.read(2**20):
                if file.tell() > MAX_FILE_BYTES:
                    raise InputError(f"{source}: unpacks to more than the limit of {MAX_FILE_BYTES >> 20} MB")
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{source}: the gzip file is damaged or cut short: {error}") from None


def _saved_array(data: bytes, reading: Reading) -> Any:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, MemoryError) as error:
        raise InputError(f"{reading.source}: cannot read it as a NumPy array: {error}") from None
    if array.ndim != 2:
        raise InputError(f"{reading.source}: the array is not a matrix: its shape is {array.shape}")
    return array


def _too_long(source: str) -> InputError:
    return InputError(f"{source}: larger than the limit of {MAX_FILE_BYTES // 2**20} MB")


def _array_grid(array: Any, reading: Reading) -> Grid:
    if isinstance(array, Mapping):
        raise InputError("cannot read a dict; make a DataFrame of it first")
    if len(shape := getattr(array, "shape", ())) == 2:
        check_count(min(shape) - 1, reading.source, dense=True)
    if getattr(array, "dtype", None) in ("float32", "float16"):
        array = array.astype(str).astype(float)  # So that 0.1 stays 0.1.
    try:
        rows = array.tolist() if hasattr(array, "tolist") else list(array)
        if any(isinstance(row, str | os.PathLike) for row in rows):
            raise TypeError
        square = isinstance(array, np.ndarray) and len({*shape}) == 1
        numeric = square and array.dtype.kind in "iuf" and bool(np.isfinite(array).all())
        return Grid(reading.source, [list(map(cell_text, row)) for row in rows], frame=True, numeric=numeric)
    except TypeError:
        raise InputError(
            f"cannot read this {type(array).__name__}; give a path, a DataFrame, a graph or a square array"
        ) from None


def _frame_grid(frame: Any, reading: Reading) -> Grid:
    """The frame as it would be saved, less an index or a header that only counts."""
    headers, index = list(frame.columns), frame.index
    counting = headers == list(range(len(headers))) and frame.columns.name is None
    labelled = (
        any(index.names) or index.dtype.kind not in "iu" or (not counting and set(index) == set(headers))
    )
    if counting and not labelled and all(kind.kind in "iuf" for kind in frame.dtypes):
        return _array_grid(frame.to_numpy(dtype=object), reading)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if labelled and index.nlevels == frame.columns.nlevels > 1:  # Regions over sectors.
        headers, rows = ["", *headers], [[at, *row] for at, row in zip(index, rows, strict=True)]
    elif labelled:
        headers = [*index.names, *headers]
        rows = [[*(at if index.nlevels > 1 else [at]), *row] for at, row in zip(index, rows, strict=True)]
    cells = [list(map(cell_text, row)) for row in rows]
    if counting and not labelled:
        return Grid(reading.source, cells, frame=True)
    header = ["" if text.startswith("Unnamed: ") else text for text in map(cell_text, headers)]
    return Grid(reading.source, [header, *cells], frame=True, first_row=0)
