"""Loading a function that a researcher names as `FILE.py:FUNCTION`."""

import importlib.util
import sys
import traceback
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from .errors import InputError
from .formatting import suggestion


def names_code(text: str) -> bool:
    """Whether the text has the form of `FILE.py`, `FILE.py:FUNCTION` or `MODULE:FUNCTION`."""
    return ":" in text or text.endswith(".py")


def split_spec(spec: str, role: str) -> tuple[str, str]:
    """The file or module, and the function. `FILE.py` alone means the function that is named as its role."""
    if spec.endswith(".py"):
        return spec, role
    source, _, name = spec.rpartition(":")
    return source, name


def load_function(spec: str, role: str, parameters: str) -> Callable[..., Any]:
    """`role` is what the function is for, such as `bound`. An error names the `parameters` that it needs."""
    source, name = split_spec(spec, role)
    path = Path(source).expanduser()
    is_file = source.endswith(".py")
    if is_file and not path.is_file():
        raise InputError(f"{source}: no such file, so no {role} to load")
    # Python's cache of bytecode would miss an edit that is made within a second and keeps the file's length.
    usual, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        names = _run(path.resolve(), path.read_bytes()) if is_file else vars(importlib.import_module(source))
    except (Exception, SystemExit) as error:
        raise InputError(f"{source}: cannot be loaded: {cause(error, str(path.resolve()))}") from error
    finally:
        sys.dont_write_bytecode = usual
    if not callable(names.get(name)):
        meant = suggestion(name, (key for key, value in names.items() if callable(value)))
        raise InputError(f"{source} defines no function {name}({parameters}){meant}")
    return names[name]


@cache
def _run(path: Path, text: bytes) -> dict[str, Any]:
    """Run the file, once for each text, as a module that can import its neighbours as a script can."""
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    name = f"looplayout_user_{path.stem}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    exec(compile(text, str(path), "exec"), vars(module))
    return vars(module)


def file_of(function: Callable[..., Any]) -> str:
    return getattr(getattr(function, "__code__", None), "co_filename", "")


def cause(error: BaseException, file: str) -> str:
    """The error, with the last line of this file that it passed through."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    return f"{type(error).__name__}: {error}" + (f" (line {lines[-1]})" if lines else "")
