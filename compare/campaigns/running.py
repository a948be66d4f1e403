"""Run several solvers on several instances, and check them against each other."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..._support.files import File
from ...instances import InputError, Instance, read_all
from .. import registry
from ..registry import DEFAULT_SOLVERS
from ..results.files import to_frame
from ..runs.protocol import Limits
from ..runs.starts import Start, checked_start
from .campaign import Campaign
from .entrants import Entrant, entrant, without_terms
from .ledger import OnProgress
from .resuming import spelling

if TYPE_CHECKING:
    import pandas as pd


def compare(
    instances: Any = None,
    solvers: str | Iterable[str] = DEFAULT_SOLVERS,
    *,
    programs: Mapping[str, str] | Iterable[str] = (),
    exact: str | Iterable[str] = (),
    time_limit: float | None = None,
    threads: int = 1,
    seed: int = 0,
    memory_limit: float | None = None,
    known: File | None = None,
    certify: bool = False,
    repeats: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
    csv: File | None = None,
    rerun_timeouts: bool = False,
    rerun_errors: bool = False,
    mix: bool = False,
    on_progress: OnProgress | None = None,
    start: str = "own",
    skip_after_timeout: bool = False,
    logs: File | None = None,
) -> "pd.DataFrame":
    """Run each solver on each instance, and check every claim against the others.

    Parameters
    ----------
    instances
        An `Instance`, anything that `read` takes, a folder, or a list of those. None is the bundled suite.
    solvers
        Names from `solvers()`, with any options, as in `"cpsat:sites=false"`, or `FILE.py:FUNCTION`.
        The options `time_limit`, `memory_limit`, `threads` and `start` hold for that solver alone.
    programs, exact
        Commands to add to the race, by name or as `NAME=COMMAND`, and the names of the PACE-style programs
        that prove what they print.
    time_limit, memory_limit, threads, seed
        As for `solve`, for each run.
    known, certify
        The path of a table of known optima, and whether to have certificates written and checked.
    repeats, jobs, scheduler
        The runs of each solver on each instance, the runs side by side, and a Dask scheduler's address.
    csv, rerun_timeouts, rerun_errors, mix
        The file in which each row is saved as it finishes. Only its missing runs are done, with
        `rerun_timeouts` those that a shorter limit stopped, and with `rerun_errors` those that crashed.
        `mix` allows rows from other settings or other code.
    on_progress
        Is called as `on_progress(done, total, row)` after each run, and with None before the first.
    start
        `"same"` starts every solver from one layout, and `"none"` from none. With `"own"`, those that have
        a heuristic for a first layout use it.
    skip_after_timeout
        Whether a solver skips the larger sizes of a family, once it has timed out on a whole size.
    logs
        A folder in which each run gets a text file, with what it printed.

    Returns
    -------
    pandas.DataFrame
        A row for each run, with the fields of `Row`. With `csv`, it has all the file's rows.

    Examples
    --------
    >>> compare("article", ["dp", "bnb-article"], time_limit=10).verdict.tolist()
    ['confirmed', 'confirmed']
    """
    if repeats < 1 or (jobs is not None and jobs < 1):
        raise InputError("repeats and jobs must be at least 1")
    if rerun_timeouts and csv is None:
        raise InputError("--rerun-timeouts needs the --csv file that holds the time-outs")
    if rerun_errors and csv is None:
        raise InputError("--rerun-errors needs the --csv file that holds the errors")
    limits = Limits(time_limit=time_limit, threads=threads, seed=seed, memory_limit=memory_limit)
    entrants = _entrants(solvers, programs, exact, limits, checked_start(start))
    campaign = Campaign(
        instances=distinct_instances(_instances(instances)),
        entrants=[replace(each, skips=skip_after_timeout) for each in entrants],
        limits=limits,
        repeats=repeats,
        certify=certify,
        known=known,
        jobs=jobs,
        scheduler=scheduler,
        csv=csv,
        logs=logs,
        rerun_timeouts=rerun_timeouts,
        rerun_errors=rerun_errors,
        mix=mix,
    )
    return to_frame(campaign.run(on_progress)[0])


def _entrants(given: Any, commands: Any, exact: Any, limits: Limits, starts: Start) -> list[Entrant]:
    given, commands, exact = ([some] if isinstance(some, str) else some for some in (given, commands, exact))
    given = list(given)
    programs = registry.programs(commands, exact)
    unnamed = programs.keys() - set(map(without_terms, given))
    texts = [*given, *(name for name in programs if name in unnamed)]
    if not texts:
        raise InputError("there are no solvers to compare")
    return distinct_entrants(entrant(text, limits, starts, programs) for text in texts)


def distinct_entrants(entrants: Iterable[Entrant]) -> list[Entrant]:
    return list({spelling(each.label): each for each in entrants}.values())


def _instances(given: Any) -> list[Instance]:
    if given is None:
        return read_all([])
    several = (
        isinstance(given, Iterable) and not isinstance(given, str | bytes) and not hasattr(given, "shape")
    )
    instances = []
    for source in given if several else [given]:
        instances += [source] if isinstance(source, Instance) else read_all([source])
    if not instances:
        raise InputError("there are no instances to compare on")
    return instances


def distinct_instances(instances: Sequence[Instance]) -> list[Instance]:
    """Each instance once, under a name that fits on one line of the results."""
    distinct = {}
    for instance in instances:
        name = " ".join(instance.name.splitlines()).encode(errors="replace").decode()
        same = instance if name == instance.name else replace(instance, name=name)
        distinct[same.fingerprint, name] = same
    return list(distinct.values())
