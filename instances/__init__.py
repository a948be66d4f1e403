"""The problem: instances, their readers, and what a solver is given and gives back."""

from .errors import InputError, TooLarge, Unavailable
from .examples import BUNDLED
from .generator import generate
from .instance import Instance, Part
from .readers import read, read_all
from .result import Progress, Result, Settings, Status
from .rules import Rules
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
