"""A solver as it enters a race: with the race's limits, or with some of its own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..._support import amounts
from ...instances import InputError
from ..labels import joined_label, split_label
from ..registry import SolverSpec, options_of, resolve
from ..runs.protocol import Limits
from ..runs.starts import Start, checked_start


def _threads(text: str, name: str) -> int:
    if not text.isdecimal():
        raise InputError(f"{name} {text!r}: give a whole number")
    return int(text)


#: The limits that a label may set for its solver alone, as in `cpsat:threads=2`, and how each is read.
_LIMITS: dict[str, Callable[[str, str], Any]] = {
    "time_limit": amounts.seconds,
    "memory_limit": amounts.megabytes,
    "threads": _threads,
}
TERMS = (*_LIMITS, "start")


@dataclass(frozen=True)
class Entrant:
    solver: SolverSpec
    limits: Limits
    starts: Start = Start.OWN
    #: Whether it skips the larger sizes of a family, once it has timed out on a whole size.
    skips: bool = False

    @property
    def label(self) -> str:
        return self.solver.label

    def relabelled(self, label: str) -> "Entrant":
        return replace(self, solver=replace(self.solver, label=label))


def entrant(
    text: str, limits: Limits, starts: Start, programs: Mapping[str, SolverSpec], folder: str = ""
) -> Entrant:
    """Read a label. `programs` are found by their labels, and Python files in `folder`."""
    name, options = split_label(text)
    terms = {key: value for key, value in options if key.replace("-", "_") in TERMS}
    if terms and name not in programs and not any(label.startswith(f"{name}:") for label in programs):
        own = _own_options(resolve(name, folder))
        terms = {key: value for key, value in terms.items() if key.replace("-", "_") not in own}
    if not terms:
        return Entrant(programs.get(text) or resolve(text, folder), limits, starts)
    rest = joined_label(name, [option for option in options if option[0] not in terms])
    solver = programs.get(rest) or resolve(rest, folder)
    try:
        for written, value in terms.items():
            key = written.replace("-", "_")
            if key == "start":
                starts = checked_start(value or "")
            else:
                limits = replace(limits, **{key: _LIMITS[key](value or "", key)})
    except InputError as error:
        raise InputError(f"solver {text}: {error}") from None
    return Entrant(solver, limits, starts).relabelled(joined_label(name, options))


def _own_options(solver: SolverSpec) -> Mapping[str, Any]:
    """Another package's solver may have an option by one of our names, and then keeps it."""
    if solver.built_in or solver.function:
        return {}
    try:
        return options_of(solver)
    except InputError:  # Its runs will say why it cannot be loaded.
        return {}


def without_terms(label: str) -> str:
    name, options = split_label(label)
    return joined_label(name, [option for option in options if option[0].replace("-", "_") not in TERMS])
