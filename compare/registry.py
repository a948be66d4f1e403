"""The solvers by name: ours, those registered from Python, and those of installed packages."""

import inspect
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, cast

from .._support.formatting import suggestion
from .._support.user_code import split_spec
from ..instances import InputError, Result, Solver
from .built_in import BUILT_IN
from .labels import is_function, split_label
from .program import Program

if TYPE_CHECKING:
    from .footprint import Footprint
    from .user_function import UserFunction

ENTRY_POINTS = "looplayout.solvers"
DEFAULT_SOLVERS = ("bnb-article", "bnb-dual", "cpsat", "milp-highs")
_YES, _NO = ("true", "yes", "on", "1"), ("false", "no", "off", "0")


def _nothing(**options: Any) -> None:
    """A solver need not prepare."""


@dataclass
class LoadedSolver:
    """A `Solver` with a default for all that it may leave out, and the hooks that only some have."""

    solve: Callable[..., Result]
    version: Callable[..., str] = str
    prepare: Callable[..., None] = _nothing
    TAKES_RULES: bool = False
    TAKES_TOGETHER: bool = False
    CERTIFIES: bool = False
    #: Whether `instance.flows` is to be built before the clock starts.
    NEEDS_MATRIX: bool = True
    TAKES_START: bool = True
    #: Is given the options, and says whether a heuristic finds a layout before the search.
    finds_start: Callable[..., bool] | None = None
    #: Says whether `prepare` will do without compiling.
    compiled: Callable[[], bool] | None = None
    #: Takes the place of `prepare` before a single run, which need not load every kernel.
    prepare_lazily: Callable[[], None] | None = None

    @classmethod
    def of(cls, solver: Solver) -> "LoadedSolver":
        found = {member.name: getattr(solver, member.name, None) for member in fields(cls)}
        given: dict[str, Any] = {name: value for name, value in found.items() if value is not None}
        return cls(**given)


_registered: dict[str, LoadedSolver] = {}


@dataclass(frozen=True)
class SolverSpec:
    """A solver with its options, in a form that another process can load."""

    name: str
    #: The name and the options as the user wrote them: the `solver` column.
    label: str
    options: tuple[tuple[str, Any], ...] = ()
    #: The `LoadedSolver` that was registered from Python, pickled.
    pickled: bytes | None = field(default=None, repr=False)
    program: Program | None = None
    #: What a registered solver consists of, or the module that an entry point names.
    footprint: "Footprint | None" = field(default=None, repr=False)
    module: str = ""
    #: `FILE.py:FUNCTION`, with the file's whole path.
    function: str = ""

    @property
    def built_in(self) -> bool:
        return self.name in BUILT_IN

    @property
    def needs_parts(self) -> bool:
        """Whether it may look at the routes, which can take longer to send than to solve."""
        return not (self.built_in or self.program or self.function)

    @property
    def is_all_ours(self) -> bool:
        """Whether its runs depend on no code or file of the user's."""
        return self.built_in and not any(isinstance(value, str) for _, value in self.options)

    @property
    def forks(self) -> bool:
        return self.built_in and BUILT_IN[self.name].forks

    @property
    def preset(self) -> dict[str, str]:
        """The keywords that the name itself sets."""
        return BUILT_IN[self.name].preset if self.built_in else {}

    def load(self) -> Solver:
        if self.built_in:
            return BUILT_IN[self.name].load()
        if self.function:
            from .user_function import UserFunction

            return UserFunction(self.function)
        if self.pickled is not None:
            import pickle

            return pickle.loads(self.pickled)
        point = _entry_points()[self.name]
        loaded = point.load()
        if hasattr(loaded, "solve"):
            return loaded
        return LoadedSolver(loaded, version=lambda: point.dist.version)


def register_solver(
    name: str,
    solve: Callable[..., Any],
    *,
    version: str = "",
    prepare: Callable[..., None] | None = None,
    takes_rules: bool = False,
    takes_together: bool = False,
    certifies: bool = False,
) -> None:
    """Add a solver of your own. It runs in a process of its own, under the same limits and checks.

    Parameters
    ----------
    name
        Its name in `solve` and `compare`. Registering a name again replaces it.
    solve
        A function `solve(instance, settings, *, option=default, ...)` that returns a `Result`. It may be
        defined in a script or a notebook.
    version
        The version to record in the results.
    prepare
        A function `prepare(**options)` that is called first, outside the timing.
    takes_rules, takes_together, certifies
        Whether it keeps fixed sites and precedences, keeps chains, and writes certificates.

    Examples
    --------
    >>> from looplayout import solve
    >>> from looplayout.instances import Result, Status
    >>> def as_numbered(instance, settings):
    ...     return Result(Status.FEASIBLE, tuple(range(1, instance.machines + 1)))
    >>> register_solver("as-numbered", as_numbered)  # doctest: +SKIP
    >>> solve("article", "as-numbered").order  # doctest: +SKIP
    ('1', '2', '3', '4', '5', '6')
    """
    _check_name(name)
    if not callable(solve):
        raise InputError(f"solver {name}: give a function solve(instance, settings), not {solve!r}")
    abilities = takes_rules, takes_together, certifies
    _registered[name] = LoadedSolver(solve, lambda: version, prepare or _nothing, *abilities)


def programs(
    commands: Mapping[str, str] | Iterable[str], exact: Iterable[str], folder: str = ""
) -> dict[str, SolverSpec]:
    """Make solvers of commands by name, or of `NAME=COMMAND`s. `exact` names those that are.

    They run in `folder`, or else in the working directory.
    """
    pairs = (
        commands.items() if isinstance(commands, Mapping) else (text.partition("=")[::2] for text in commands)
    )
    exact, made = set(exact), {}
    for name, command in pairs:
        name = name.strip()
        if not command or not isinstance(command, str) or " " in name:
            raise InputError(f"--program {name!r}: give NAME=COMMAND, as in 'mine=./solver {{lolib}}'")
        _check_name(name)
        if name in made or name in names():
            raise InputError(f"--program {name}: another solver has that name")
        made[name] = SolverSpec(name, name, program=Program.parse(name, command, name in exact, folder))
    if strangers := sorted(exact - made.keys()):
        raise InputError(f"--exact {strangers[0]}: no --program has that name")
    return made


def _check_name(name: str) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.+-]*", name):
        raise InputError(f"{name!r} cannot name a solver: use letters, digits, '-', '_' and '.'")
    if name in BUILT_IN:
        raise InputError(f"{name} is a built-in solver: choose another name")


def names() -> list[str]:
    """Every solver's name, whether or not it can run here."""
    return list(dict.fromkeys([*BUILT_IN, *_registered, *sorted(_entry_points())]))


def resolve(text: str, folder: str = "") -> SolverSpec:
    """Parse `NAME` or `NAME:key=value,...`, and check the options' names and types.

    The Python files that it names are looked for in `folder`, or else in the working directory.
    """
    name, options = split_label(text)
    solver = _named(name, folder)
    if not options:
        return solver
    defaults = options_of(solver)
    given: dict[str, Any] = {}
    for written, value in options:
        key = written.replace("-", "_")
        if key not in defaults:
            offered = f"its options are {', '.join(defaults)}" if defaults else "it takes none"
            raise InputError(f"solver {name} has no option {written!r}; {offered}{suggestion(key, defaults)}")
        if value is None or key in given:
            raise InputError(f"solver {text}: give {written} one value, as {written}=VALUE")
        if folder and is_function(value):
            value = placed_function(value, folder)
        given[key] = _typed(value, defaults[key], f"solver {name}, option {written}")
    label = f"{name}:{text.strip().removeprefix(name).partition(':')[2].strip()}"
    return replace(solver, label=label, options=tuple(sorted(given.items())))


def _named(name: str, folder: str) -> SolverSpec:
    solver = SolverSpec(name, name)
    if name in BUILT_IN:
        return solver
    if name in _registered:
        return replace(solver, pickled=_pickled(name), footprint=_footprint(name))
    if name in _entry_points():
        return replace(solver, module=_entry_points()[name].module)
    if not is_function(name):
        offered = f"the solvers are {', '.join(names())}, or give FILE.py:FUNCTION"
        raise InputError(f"no solver is called {name!r}; {offered}{suggestion(name, names())}")
    function = placed_function(name, folder)
    if not os.path.isfile(split_spec(function, "solve")[0]):
        raise InputError(f"{split_spec(name, 'solve')[0]}: no such file, so no solver to load")
    return replace(solver, function=function)


def placed_function(spec: str, folder: str | os.PathLike[str]) -> str:
    """`FILE.py:FUNCTION` with the file's whole path, so that a process in any folder finds it."""
    return os.path.abspath(os.path.join(folder, os.path.expanduser(spec)))


def options_of(solver: SolverSpec) -> dict[str, Any]:
    """Load the solver here, to learn its options."""
    try:
        return option_defaults(solver, solver.load())
    except Exception as error:
        raise InputError(f"solver {solver.name} cannot be loaded: {error}") from None


def option_defaults(solver: SolverSpec, backend: Solver) -> dict[str, Any]:
    """The options that a solver takes: the parameters of its `solve` after the first two."""
    parameters = list(inspect.signature(backend.solve).parameters.values())[2:]
    if solver.function:
        parameters = cast("UserFunction", backend).parameters
    plain = [p for p in parameters if p.default is None or type(p.default) in (str, bool, int, float)]
    return {p.name: p.default for p in plain if p.name not in solver.preset}


def _typed(text: str, default: Any, place: str) -> Any:
    if isinstance(default, bool):
        if text.lower() not in _YES + _NO:
            raise InputError(f"{place}: {text!r} is neither true nor false")
        return text.lower() in _YES
    if not isinstance(default, int | float):
        return text
    try:
        return type(default)(text)
    except ValueError:
        kind = "a whole number" if isinstance(default, int) else "a number"
        raise InputError(f"{place}: {text!r} is not {kind}") from None


def _entry_points() -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINTS)}


def _footprint(name: str) -> "Footprint":
    from .footprint import footprint

    backend = _registered[name]
    return footprint(getattr(backend.solve, "__module__", ""), backend.solve, backend.prepare)


def _pickled(name: str) -> bytes:
    """Pickle the code itself where that works, as the process that runs it may be unable to import it."""
    import cloudpickle

    backend = _registered[name]
    home = sys.modules.get(getattr(backend.solve, "__module__", ""))
    ours = home is None or home.__name__.startswith("looplayout.")
    if home and not ours and home.__name__ not in cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(home)
        try:
            with suppress(Exception):
                return cloudpickle.dumps(backend)
        finally:
            cloudpickle.unregister_pickle_by_value(home)
    try:
        return cloudpickle.dumps(backend)
    except Exception as error:
        raise InputError(f"solver {name} cannot be sent to a process of its own: {error}") from None
