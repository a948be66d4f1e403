"""CP-SAT's permutation model, within a budget of moves. It is no rival: it helps to prove a budget."""

from dataclasses import dataclass, replace

import numpy as np

from ..instances import Instance, Result, Settings, Status
from .clock import Clock, OutOfTime
from .cpsat import configured
from .formulations import permutation
from .guards import need
from .problem import Order, net_problem
from .search import TRUSTED_IN_INTEGERS, whole_bound


@dataclass(frozen=True, eq=False, kw_only=True)
class Budgeted(Instance):
    """Machines are numbered by their sites today. Only layouts that cost `ceiling` or less matter."""

    budget: int
    ceiling: int
    hint: tuple[int, ...] | None = None


def prepare() -> None:
    need("ortools.sat.python.cp_model")


def solve(instance: Budgeted, settings: Settings) -> Result:
    """Give a bound that holds for all layouts within the budget, and the best of them that was found."""
    cp_model, run = need("ortools.sat.python.cp_model"), Clock(settings)
    problem, constant = net_problem(instance)
    # Heavy weights are rounded down. That lets more layouts under the ceiling, so the bound still holds.
    factor = int(np.gcd.reduce(problem.weights.ravel())) or 1
    scale = factor * (int(problem.weights.max()) // (factor * TRUSTED_IN_INTEGERS) + 1)
    problem = replace(problem, weights=problem.weights // scale)
    ceiling = min((instance.ceiling - constant) // scale, problem.total)
    hint = None if instance.hint is None else np.array(instance.hint) - 1
    try:
        plan = permutation.plan(problem, "cycles", run.left)
        model = permutation.build(problem, plan, run.left, hint)
        _limit_moves(model, instance.budget, hint, plan.pairs)
        model.cp.add(model.cost <= ceiling)
        model.cp.minimize(model.cost)
        solver = configured("lp", run)
    except OutOfTime:
        return Result(Status.TIMEOUT)
    status = solver.solve(model.cp)
    if status == cp_model.INFEASIBLE:
        return Result(Status.TIMEOUT, lower_bound=constant + scale * (ceiling + 1))
    if status == cp_model.UNKNOWN:
        return Result(Status.TIMEOUT)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT ended with the status {solver.status_name(status)}")
    order = tuple((np.argsort([solver.value(site) for site in model.sites]) + 1).tolist())
    bound = whole_bound(solver.best_objective_bound, problem.total, TRUSTED_IN_INTEGERS)
    return Result(Status.FEASIBLE, order, lower_bound=constant + scale * bound)


def _limit_moves(model: permutation.Model, budget: int, hint: Order | None, pairs: list[list[int]]) -> None:
    cp, sites = model.cp, model.sites
    stays = [cp.new_bool_var(f"stays_{machine + 1}") for machine in range(len(sites))]
    for machine, literal in enumerate(stays):
        cp.add(sites[machine] == machine + 1).only_enforce_if(literal)
        cp.add(sites[machine] != machine + 1).only_enforce_if(~literal)
        if hint is not None:
            cp.add_hint(literal, bool(hint[machine] == machine))
    # Two machines that stay keep their order. The sites imply it, but only this tells the relaxation.
    for a, b in pairs:
        cp.add(stays[a] + stays[b] - model.before[a][b] <= 1)
    cp.add(sum(stays) >= len(sites) - budget)
