"""Google's CP-SAT on a permutation model."""

from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import numpy as np

from ..instances import Instance, Result, Settings, generate
from . import cpsat_model
from .guards import check_choice, need
from .run import OutOfTime, Run, Search

__all__ = ["TAKES_RULES", "prepare", "solve", "version"]

TAKES_RULES = True
SEARCHES = ("auto", "lp", "core", "stock")
EXTRA: dict = {}


def version() -> str:
    need("ortools.sat.python.cp_model")
    return f"OR-Tools {need('ortools').__version__}"


def prepare(**options: Any) -> None:
    solve(generate("dense", 4), Settings(), **options)


def solve(instance: Instance, settings: Settings, *, model: str = "cycles", search: str = "auto") -> Result:
    check_choice("cpsat", "model", model, cpsat_model.MODELS)
    check_choice("cpsat", "search", search, SEARCHES)
    if search == "auto":
        search = "stock" if model == "plain" else "lp"
    return Run(instance, settings).solve(partial(_solve, model, search))


def _tune(parameters: Any, strategy: str, run: Run) -> None:
    # Left alone, CP-SAT takes every core, and takes Ctrl-C for a time-out.
    parameters.num_workers = run.settings.threads
    parameters.catch_sigint_signal = False
    parameters.random_seed = run.seed
    # This part of presolve has cut off optima in OR-Tools 9.15 (google/or-tools#5293).
    parameters.presolve_inclusion_work_limit = 0
    if strategy == "lp":
        parameters.linearization_level = 2
    if strategy == "core":
        parameters.optimize_with_core = True
        parameters.linearization_level = 0
    for k, v in EXTRA.items():
        setattr(parameters, k, v)


def _solve(model: str, strategy: str, search: Search) -> None:
    cp_model, run = need("ortools.sat.python.cp_model"), search.run
    with run.building():
        cp, sites, cost = cpsat_model.build(search.problem, model, run.left)
        cp.minimize(cost)

    class Listener(cp_model.CpSolverSolutionCallback):  # type: ignore[name-defined]
        def on_solution_callback(self) -> None:
            search.offer(np.argsort([self.value(site) for site in sites]))

    solver = cp_model.CpSolver()
    _tune(solver.parameters, strategy, run)
    solver.parameters.max_time_in_seconds = run.left()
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
