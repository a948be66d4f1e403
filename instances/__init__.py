"""The problem: instances, their readers, and what a solver is given and gives back."""

from typing import TYPE_CHECKING

from .._lazy import lazy_names
from .._support.errors import InputError, TooLarge, Unavailable
from .bundled import BUNDLED
from .generator import generate
from .instance import Instance, Part
from .result import Progress, Result, Settings, Status
from .rules import Rules
from .solver import Solver

if TYPE_CHECKING:
    from .readers import read, read_all
    from .writers import write
else:  # A solver's process has no need of the readers.
    __getattr__ = lazy_names(__name__, {".readers": "read read_all", ".writers": "write"})

__all__ = [
    "BUNDLED",
    "InputError",
    "Instance",
    "Part",
    "Progress",
    "Result",
    "Rules",
    "Settings",
    "Solver",
    "Status",
    "TooLarge",
    "Unavailable",
    "generate",
    "read",
    "read_all",
    "write",
]


def __dir__() -> list[str]:
    return __all__
