"""The problem: instances, their readers, and what a solver is given and gives back."""

from .errors import InputError, TooLarge, Unavailable
from .instance import Instance, Part
from .result import Progress, Result, Settings, Status
from .rules import Rules

__all__ = [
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
]
