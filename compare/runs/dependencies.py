"""The user's code and files that a solver's runs depend on, which belong to the identity of its rows.

They are found by reading, and nothing is run: the imports of Python files, and the files that options,
arguments and texts in the code name. A file that a run writes to is an output, and is left out.
"""

import ast
import hashlib
import importlib.util
import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from ..._support.formatting import printable
from ..._support.versions import package_version
from ...instances import Unavailable
from ..program import Program
from ..registry import SolverSpec

_DIGITS = 10
#: Every row has the versions of these.
_RECORDED = ("looplayout", "numpy", "numba")
#: A word or a text in code is taken for the name of a file only if it has an extension or a folder.
_FILE_NAME = re.compile(r"[^\n\0]{0,1000}(\.\w+|/[\w-]+)")


class Dependencies:
    """What one solver depends on now. `outputs` is filled with the files that its runs turn out to write."""

    def __init__(self, solver: SolverSpec, outputs: set[Path]) -> None:
        self._outputs, self._folder = outputs, Path(solver.program.folder if solver.program else "")
        #: For each file, what a change of it would change, and how rows name it.
        self._files: dict[Path, tuple[object, str]] = {}
        self._code: set[Path] = set()
        self._others: set[str] = set()
        #: The packages whose files count even where they are installed. A program has its own Python.
        self._own: set[str] = set()
        self._searches_our_path = solver.program is None
        if solver.program:
            self._add_program(solver.program)
        if solver.footprint:
            self._others.add(f"{solver.name} {solver.footprint.checksum[:_DIGITS]}")
            for module in solver.footprint.modules:
                self._add_module(module)
            self._add_named(solver.footprint.texts)
        if solver.function:
            self._add_option(solver.function, built_in=True)
        if solver.module:
            self._add_own_module(solver.module)
        for _, value in solver.options:
            if isinstance(value, str):
                self._add_option(value, solver.built_in)

    def listed(self) -> tuple[str, ...]:
        """Each as a name, with a hash of its content or its version."""
        return tuple(sorted(self._others | {entry for _, entry in self._files.values() if entry}))

    def changed(self) -> list[Path]:
        return [path for path, (stamp, _) in self._files.items() if _stamp(path) != stamp]

    def drop_outputs(self) -> None:
        """Call this after a run."""
        for path in set(self.changed()) - self._code:
            self._outputs.add(path)
            del self._files[path]

    def _add_program(self, program: Program) -> None:
        with suppress(Unavailable):
            self._add_file(Path(program.executable()), listed=False)  # The program's version has its hash.
        for word in program.words[1:]:
            self._add_file(self._folder / word)
            self._add_file(self._folder / word.partition("=")[2])
            self._add_named(word.split())
        if "-m" in program.words[:-1]:
            self._add_module(program.words[program.words.index("-m") + 1], self._folder)

    def _add_option(self, value: str, built_in: bool) -> None:
        """It may be FILE, FILE.py:FUNCTION or MODULE:FUNCTION. Our own solvers also take plain words."""
        place = value.rpartition(":")[0]
        for name in (value, place):
            if name.endswith(".py") or not built_in:
                self._add_file(Path(os.path.expanduser(name)))
        if re.fullmatch(r"[\w.]+", place) and not place.endswith(".py"):
            self._add_own_module(place)

    def _add_named(self, texts: Iterable[str], *folders: Path) -> None:
        for text in filter(_FILE_NAME.fullmatch, texts):
            for folder in (self._folder, *folders):
                self._add_file(folder / text)

    def _add_file(self, path: Path, *, listed: bool = True, read: bool = True, package: str = "") -> None:
        path = Path(os.path.abspath(path))
        if path in self._files or path in self._outputs or not os.path.isfile(path) or _is_device(path):
            return
        with suppress(OSError):
            stamp, entry = _stamp(path), ""
            if listed:
                with path.open("rb") as file:
                    name = printable(path.name).replace(";", ",")
                    entry = f"{name} {hashlib.file_digest(file, 'sha256').hexdigest()[:_DIGITS]}"
            self._files[path] = stamp, entry
            if path.suffix in (".py", ".sh") or not listed:
                self._code.add(path)
            if path.suffix == ".py" and read:
                self._read_python(path, package)
            elif path.suffix == ".sh":
                self._add_named(re.findall(r"[\w./-]+", path.read_text("utf-8", "replace")), path.parent)

    def _read_python(self, path: Path, package: str) -> None:
        depth = len(package.split(".")) if package else 0
        beside = path.parents[depth]
        with suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    self._add_named([node.value], path.parent)
                for name in _imported(node, package):
                    self._add_module(name, beside)

    def _add_own_module(self, name: str) -> None:
        self._own.add(name.partition(".")[0])
        self._add_module(name)

    def _add_module(self, name: str, beside: Path | None = None) -> None:
        """Add its file and those of the packages above it. Another's package counts by its version."""
        top, *below = name.split(".")
        if top in _RECORDED or top in sys.stdlib_module_names or (spec := self._top(top, beside)) is None:
            return
        installed = {"site-packages", "dist-packages"} & set(Path(spec.origin or "").parts)
        if installed and top not in self._own:
            if version := package_version(top):
                self._others.add(f"{top} {version}")
            else:
                self._add_file(Path(spec.origin or ""), read=False)
            return
        names = [top]
        while spec:
            folders = list(spec.submodule_search_locations or ())
            if spec.origin:
                self._add_file(Path(spec.origin), package=".".join(names if folders else names[:-1]))
            if not (below and folders):
                break
            names.append(below.pop(0))
            spec = PathFinder.find_spec(names[-1], folders)

    def _top(self, name: str, beside: Path | None) -> ModuleSpec | None:
        if beside and (spec := PathFinder.find_spec(name, [str(beside)])):
            return spec
        with suppress(ImportError, ValueError):
            return importlib.util.find_spec(name) if self._searches_our_path else None
        return None


def _imported(node: ast.AST, package: str) -> list[str]:
    """The modules that a statement may import."""
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        with suppress(ImportError):
            home = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            return [f"{home}.{alias.name}" for alias in node.names]
    return []


def _is_device(path: Path) -> bool:
    """These look like files, and change by themselves."""
    return path.parts[1] in ("proc", "sys", "dev") and path.parts[2] != "shm"


def _stamp(path: Path) -> object:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_ctime_ns, status.st_size
    return None
