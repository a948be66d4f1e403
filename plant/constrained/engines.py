"""Solve the model with side constraints by CP-SAT, or by an engine of PuLP, in a process of its own."""

import json
import pickle
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...compare.built_in import ENGINES
from ...compare.registry import LoadedSolver, SolverSpec
from ...compare.runs.protocol import Limits, Outcome
from ...compare.runs.worker_pool import borrowed
from ...instances import Instance, Result, Settings, Status
from ...models.core.incumbent import TRUSTED, TRUSTED_IN_INTEGERS, BlockSearch, whole_bound
from ...models.core.preconditions import need
from ...models.core.problem import Problem
from ...models.core.time_limit import Clock, OutOfTime
from ...models.cpsat import configured
from ...models.engines import catalogue
from ...models.engines.base import MilpJob
from ...models.formulations.modellers import CpModeller, PulpModeller
from ...models.formulations.side_constraints import SideModel, SideProblem

#: A process is kept for so many seconds, for the next model.
_KEEP_S = 10


class Engine(NamedTuple):
    """CP-SAT, or else one of PuLP's `backend`s."""

    backend: str = ""

    @property
    def name(self) -> str:
        return ENGINES.get(self.backend, "CP-SAT")

    @property
    def heaviest(self) -> int:
        """Heavier weights are rounded down. A row is more delicate in floating point than a cost is."""
        return TRUSTED // 50 if self.backend else TRUSTED_IN_INTEGERS >> 8


class Known(NamedTuple):
    """The best layout so far, and its value in the model."""

    order: tuple[int, ...]
    value: int


@dataclass(frozen=True, eq=False, kw_only=True)
class WithSideProblem(Instance):
    """A process is sent an instance, so the problem travels in one."""

    problem: SideProblem
    known: Known | None


def run_model(
    engine: Engine, instance: Instance, problem: SideProblem, known: Known | None, limits: Limits
) -> Result:
    """An order does not say where the free floor is, so the result's message lists the machines that stay."""
    plain = {field.name: getattr(instance, field.name) for field in fields(instance)}
    job = WithSideProblem(**plain, problem=problem, known=known)
    loaded = LoadedSolver(_by_cpsat, prepare=_load_cpsat)
    if engine.backend:
        loaded = LoadedSolver(partial(_by_pulp, engine.backend), prepare=partial(_load_pulp, engine.backend))
    solver = SolverSpec(engine.name, engine.name, pickled=pickle.dumps(loaded))
    with borrowed(solver, limits.threads, keep_s=_KEEP_S) as worker:
        refusal = worker.ready().refusal
        outcome = Outcome(refusal) if refusal else worker.run(job, limits)
    if outcome.interrupted:
        raise KeyboardInterrupt
    return outcome.result


def _load_cpsat() -> None:
    need("ortools.sat.python.cp_model")


def _load_pulp(backend: str) -> None:
    need("pulp")
    catalogue.ENGINES[backend]()


def _result(model: SideModel, bound: int, value: Any = None) -> Result:
    result = Result(Status.TIMEOUT, lower_bound=model.least + bound)
    if value is None:
        return result
    order, staying = model.layout(value)
    return replace(result, status=Status.FEASIBLE, order=order, message=json.dumps(staying))


def _by_cpsat(job: WithSideProblem, settings: Settings) -> Result:
    """It looks only for a layout that beats the known one, so to find none is a proof."""
    cp_model, run, modeller = need("ortools.sat.python.cp_model"), Clock(settings), CpModeller()
    try:
        model = SideModel(job.problem, modeller, run.left)
        beaten = job.known.value - model.least if job.known else model.span + 1
        modeller.at_most(model.objective, beaten - 1)
        modeller.cp.minimize(model.objective)
        solver = configured("lp", run)
    except OutOfTime:
        return Result(Status.TIMEOUT)
    # With side rows the relaxation leaves a real tree, on which pseudocosts beat reduced costs many times.
    solver.parameters.search_branching = cp_model.AUTOMATIC_SEARCH
    status = solver.solve(modeller.cp)
    if status == cp_model.INFEASIBLE:
        return _result(model, beaten)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {modeller.cp.validate()}")
    bound = min(whole_bound(solver.best_objective_bound, model.span, TRUSTED_IN_INTEGERS), beaten)
    return _result(model, bound, None if status == cp_model.UNKNOWN else solver.value)


class _Columns:
    """To an engine's job this is the problem and its encoding, and a layout is the value of each column."""

    def __init__(self, modeller: PulpModeller, model: SideModel) -> None:
        self.constant, self.total, self._pairs = modeller.minimise(model.objective), model.span, model.pairs
        self._names = [variable.name for variable in modeller.variables]
        self._costs = {variable.name: round(cost) for variable, cost in modeller.lp.objective.items()}

    def names(self) -> list[str]:
        return self._names

    def order(self, values: ArrayLike) -> NDArray[np.intp]:
        return np.round(np.asarray(values, float)).astype(np.intp)

    def cost(self, values: NDArray[np.intp]) -> int:
        columns = zip(self._names, values.tolist(), strict=True)
        return round(self.constant) + sum(self._costs.get(name, 0) * value for name, value in columns)

    def allows(self, values: NDArray[np.intp]) -> bool:
        """The frontier checks the layout."""
        return True

    def start(self, order: Any) -> dict[str, float]:
        site = {machine: place for place, machine in enumerate(order)}
        return {literal.name: float(site[a] < site[b]) for (a, b), literal in self._pairs.items()}


def _by_pulp(backend: str, job: WithSideProblem, settings: Settings) -> Result:
    """The known layout stays feasible, since an engine's word that a model is infeasible is not taken."""
    run, modeller = Clock(settings), PulpModeller()
    try:
        model = SideModel(job.problem, modeller, run.left)
    except OutOfTime:
        return Result(Status.TIMEOUT)
    columns = _Columns(modeller, model)
    columns.total += 1  # A search over a problem that costs nothing would not wait for a solution.
    search = BlockSearch(run, cast(Problem, columns), lambda _: None, TRUSTED)
    if job.known:
        search.order = np.array(job.known.order)
    start = search.order
    with suppress(OutOfTime):
        catalogue.ENGINES[backend]().solve(MilpJob(modeller.lp, columns, search, stock=True))
    if search.order is start or search.order is None:
        return _result(model, search.bound)
    values = dict(zip(columns.names(), search.order.tolist(), strict=True))
    return _result(model, search.bound, lambda variable: values[variable.name])
