"""Read an instance from a file, a bundled name, standard input, a DataFrame or an array."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from ..._support.errors import InputError
from ..._support.formatting import count
from ..._support.garbage_collection import collector_paused
from ..._support.lazy_regex import lazy_regex
from ..._support.numbers import decimal_text
from ..bundled import BUNDLED, bundled_path
from ..instance import Instance
from .detection import understand
from .graphs.objects import is_graph
from .grid import NoTable, listed
from .options import Options, Reading, checked
from .origins import with_nodes
from .plausibility import warn_of_symmetry
from .sources import gathered, is_small, load
from .stations import Found
from .trials import decided
from .vocabulary import natural

__all__ = ["read", "read_all"]

_NOT_DATA = lazy_regex(r"\.(md|rst|py|json|toml|html|pdf|png|svg|jpg|log|zip|proof)", re.IGNORECASE)


def read(source: Any, **options: Unpack[Options]) -> Instance:
    """Read a route table, a from-to chart, a flow list, a graph or rankings, whichever `source` holds.

    Parameters
    ----------
    source
        A path, a bundled name, `-` for standard input, an open file, a DataFrame, a square array, a SciPy
        sparse matrix, a directed graph of networkx or igraph, or a list of edges, each `(u, v)` or
        `(u, v, weight)`.
    **options
        The commands' reading options, with `_` for `-`, such as `format`, `sheet`, `store`, `quantities`
        and `quantity_column`.

    Returns
    -------
    Instance
        Its `notes` say what was read, and then give any warnings. Nothing is printed.

    Raises
    ------
    InputError
        If the input is damaged, or can be read in more than one way.

    Examples
    --------
    >>> import io
    >>> read(io.StringIO("part,route\\ngear,Saw > Mill\\n")).labels
    ('store', 'Mill', 'Saw')
    """
    with collector_paused():
        return understood(source, options).instance


def understood(source: Any, options: Options) -> Found:
    """The instance, and the cells that it was read from."""
    source = gathered(source)
    reading, content = load(source, checked(options))
    found = decided(partial(understand, content), reading, is_small(content))
    _warn(found, reading)
    title = found.extent.grid.title if found.extent else reading.source
    joint = ", " if found.words.endswith(("part", "parts", "flow", "flows")) else "; "
    line = f"{title}: {found.words}{joint}{count(found.instance.machines, 'machine')}, {found.store}"
    notes = (line, *(f"{reading.source}: {warning}" for warning in dict.fromkeys(reading.warnings)))
    origin = with_nodes(found.instance, source)
    slips = tuple(reading.slips.items())
    instance = replace(found.instance, file=reading.file, origin=origin, notes=notes, _slips=slips)
    return found._replace(instance=instance)


def _warn(found: Found, reading: Reading) -> None:
    instance = found.instance
    unused = [] if instance.parts or found.format == "ballots" else reading.route_options()
    if reading.column("flow") and found.format not in ("flows", "graph"):
        unused.append("flow_column")
    if reading.column("return") and found.format != "flows":
        unused.append("return_column")
    if reading.options.get("rows") and found.format not in ("chart", "matrix", "lolib", "mtx"):
        unused.append("rows")
    if reading.options.get("transpose") and not found.extent:
        unused.append("transpose")
    for option in unused:
        reading.warn(f"--{option.replace('_', '-')} was not used, since this form has no use for it")
    if negative := int((instance.exact_network.sizes < 0).sum()):
        reading.warn(f"{count(negative, 'negative flow')} kept as written")
    warn_of_symmetry(instance, reading)
    if instance.rounded:
        reading.warn(
            "the flows have many digits: dp and bnb-dual prove their layouts in the original numbers, and "
            f"the other solvers get them rounded down to multiples of {decimal_text(instance.unit)}; "
            "turnovers come from the original numbers, and bounds hold for them"
        )


def read_all(sources: Iterable[Any] | None = None, **options: Unpack[Options]) -> list[Instance]:
    """Read several sources, and every instance in a folder.

    Parameters
    ----------
    sources
        A list of folders and of what `read` takes. None is the bundled suite. In a folder and the folders
        below it, files that hold no instance are passed over with a note.
    **options
        As for `read`.

    Returns
    -------
    list of Instance
        In the order of the sources.

    Examples
    --------
    >>> [instance.machines for instance in read_all(["article", "routes-8-1"])]
    [6, 8]
    """
    single = (
        isinstance(sources, str | os.PathLike | Instance) or hasattr(sources, "shape") or is_graph(sources)
    )
    instances = []
    for source in ([sources] if single else list(sources or ())) or BUNDLED:
        if isinstance(source, Instance):
            instances.append(source)
        elif (
            isinstance(source, str | os.PathLike) and os.path.isdir(source) and not bundled_path(str(source))
        ):
            instances += _read_folder(Path(source), options)
        else:
            instances.append(read(source, **options))
    return instances


def _read_folder(folder: Path, options: Options) -> list[Instance]:
    instances, passed = [], []
    for path in sorted(folder.rglob("*"), key=lambda path: natural(str(path))):
        inside = path.relative_to(folder)
        hidden = any(part.startswith((".", "~$", "__")) for part in inside.parts)
        prose = _NOT_DATA.fullmatch(path.suffix) or path.stem.upper() in ("README", "LICENSE", "LICENCE")
        if path.is_file() and not hidden and not prose:
            try:
                instances.append(read(path, **options))
            except NoTable:
                passed.append(str(inside))
    if not instances:
        raise InputError(f"{folder}: the folder holds no instance")
    if passed:
        note = f"{folder}: passed over, as no instance was found there: {listed(passed, 20)}"
        instances[-1] = replace(instances[-1], notes=(*instances[-1].notes, note))
    return instances
