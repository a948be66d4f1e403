"""The problem: instances, their readers, and what a solver is given and gives back."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError, TooLarge, Unavailable
from .examples import BUNDLED
from .generator import generate
from .instance import Instance, Part
from .result import Progress, Result, Settings, Status
from .rules import Rules

if TYPE_CHECKING:
    from .readers import read, read_all
    from .writers import write

__all__ = [
    "BUNDLED",
    "InputError",
    "Instance",
    "Part",
    "Progress",
    "Result",
    "Rules",
    "Settings",
    "Status",
    "TooLarge",
    "Unavailable",
    "generate",
    "read",
    "read_all",
    "write",
]

_HOMES = {"read": "readers", "read_all": "readers", "write": "writers"}


def __getattr__(name: str) -> Any:
    """Import the readers when they are first used: a solver's process has no need of them."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
