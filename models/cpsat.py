"""Google's CP-SAT on a permutation model, or on its precedence literals alone."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import numpy as np

from ..instances import InputError, Instance, Result, Settings, generate
from .core.incumbent import BlockSearch
from .core.preconditions import check_choice, need
from .core.problem import Order
from .core.time_limit import Clock, OutOfTime
from .driver.component_loop import Run
from .driver.decomposition import strong_components
from .driver.kernel_loading import compiled, load_kernels
from .formulations import permutation
from .heuristics.rounding import Rounding

__all__ = ["CERTIFIES", "TAKES_RULES", "TAKES_TOGETHER", "compiled", "prepare", "solve", "version"]

TAKES_RULES = True
TAKES_TOGETHER = True
CERTIFIES = False

#: Presolve would turn the rows into clauses, which the relaxation leaves out, and all-different into a
#: literal for each machine and site, which slows the search many times over.
_AS_STATED = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_alldiff_domain_size": 1,
}
_SEARCHES: dict[str, dict[str, Any]] = {
    "lp": _AS_STATED | {"root_lp_iterations": 100_000, "new_constraints_batch_size": 1_000},
    "core": {"optimize_with_core": True, "linearization_level": 0, "max_alldiff_domain_size": 1},
    "full-lp": {"linearization_level": 2},
    "stock": {},
}


def version() -> str:
    """The version that result rows record. Raises `Unavailable` if the solver is not installed."""
    need("ortools.sat.python.cp_model")
    return f"OR-Tools {need('ortools').__version__}"


def finds_start(*, model: str = "cycles", hint: bool = True, **_: object) -> bool:
    """Whether a heuristic finds a layout before the search."""
    return hint and model != "plain"


def prepare(**options: Any) -> None:
    """Import the solver and load the kernels, so that no timed run waits for them."""
    load_kernels()
    solve(generate("dense", 4), Settings(), **options)


def solve(
    instance: Instance,
    settings: Settings,
    *,
    model: str = "cycles",
    search: str = "auto",
    hint: bool = True,
    sites: bool = True,
) -> Result:
    """Solve the permutation model with CP-SAT.

    Parameters
    ----------
    instance, settings
        The `Instance`, and the `Settings` with its limits.
    model
        `cycles`, `triangles` or `plain`. The plain model gets no hint.
    search
        `lp`, `core`, `full-lp` or `stock`. `auto` is `stock` for the plain model, and otherwise `lp`.
    hint, sites
        Whether to start from a heuristic layout, and whether each machine has a variable for its site.

    Returns
    -------
    Result
        The solver's claim. It runs in your process, and nothing checks it.

    Examples
    --------
    >>> from looplayout import read
    >>> solve(read("article"), Settings()).cost
    1298
    """
    check_choice("cpsat", "model", model, permutation.MODELS)
    check_choice("cpsat", "search", search, ("auto", *_SEARCHES))
    check_choice("cpsat", "hint", hint, (True, False))
    check_choice("cpsat", "sites", sites, (True, False))
    if model == "plain" and not sites:
        raise InputError("cpsat: model=plain has only its sites to keep out cycles, so it needs sites=true")
    if search == "auto":
        search = "stock" if model == "plain" else "lp"
    hint = finds_start(model=model, hint=hint) and settings.own_start
    run = Run(instance, settings, None if model == "plain" else strong_components, in_integers=True)
    for block in run.searches:
        if hint and not block.closed:
            Rounding(block).start()
    return run.solve(partial(_solve, model, search, hint, sites), has_root=False)


def configured(strategy: str, run: Clock) -> Any:
    """A solver with this search, for the time that is left."""
    cp_model = need("ortools.sat.python.cp_model")
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    # Left alone, CP-SAT takes every core, and takes Ctrl-C for a time-out.
    parameters.num_workers = run.settings.threads
    parameters.catch_sigint_signal = False
    parameters.random_seed = run.seed
    # This part of presolve has cut off optima in OR-Tools 9.15 (google/or-tools#5293).
    parameters.presolve_inclusion_work_limit = 0
    for name, value in _SEARCHES[strategy].items():
        setattr(parameters, name, value)
    if strategy == "lp":
        parameters.search_branching = cp_model.LP_SEARCH
    parameters.max_time_in_seconds = run.left()
    return solver


def _build(search: BlockSearch, plan: permutation.Plan, sites: bool) -> tuple[Any, Callable[[Any], Order]]:
    """The model, and the way from a solution to its layout."""
    from .heuristics.local_search import sources_first

    problem = search.problem
    build = permutation.build if sites else permutation.build_without_sites
    cp, places, cost, before = build(problem, plan, search.run.left, search.order)
    cp.minimize(cost)

    def layout(solution: Any) -> Order:
        if sites:
            return np.argsort([solution.value(site) for site in places])
        arcs = problem.arcs()
        forward = np.zeros(arcs.shape)
        forward[arcs] = [solution.boolean_value(before[i][j]) for i, j in np.argwhere(arcs).tolist()]
        return sources_first(forward)

    return cp, layout


def _solve(model: str, strategy: str, hint: bool, sites: bool, search: BlockSearch) -> None:
    cp_model, run = need("ortools.sat.python.cp_model"), search.run
    with run.building():
        steps = permutation.plan(search.problem, model, run.left)
    if hint:
        Rounding(search).persist(400)
    with run.building():
        cp, layout = _build(search, steps, sites)

    class Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[name-defined]
        def on_solution_callback(self) -> None:
            search.offer(layout(self))

    solver = configured(strategy, run)
    solver.best_bound_callback = search.prove
    # Python sees Ctrl-C only while its main thread is outside the solver.
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, cp, Listener())
        try:
            status = solving.result()
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], 0.01)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise RuntimeError(f"CP-SAT ended with the status {solver.status_name(status)}: {cp.validate()}")
    run.count(solver.num_branches)
    search.prove(solver.best_objective_bound)
    if status != cp_model.OPTIMAL:
        raise OutOfTime
