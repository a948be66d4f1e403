"""CP-SAT's permutation model, within a budget of moves. It is no rival: it helps to prove a budget."""

import json
import logging
import math
import pickle
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ..._support import clock
from ...compare.registry import LoadedSolver, SolverSpec
from ...compare.runs.protocol import Limits, Outcome
from ...compare.runs.worker_pool import borrowed
from ...instances import Instance, Result, Settings, Status
from ...models.core.incumbent import TRUSTED_IN_INTEGERS, whole_bound
from ...models.core.preconditions import need
from ...models.core.problem import net_problem
from ...models.core.time_limit import Clock, OutOfTime
from ...models.cpsat import configured
from ...models.formulations import permutation
from .frontier import Entry, Frontier

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, kw_only=True)
class Budgeted(Instance):
    """Machines are numbered by their sites today. Only layouts that cost `ceiling` or less matter."""

    budget: int
    ceiling: int
    #: As in `MoveProblem`, with the prices and the slopes in the units of `flows` and rounded down.
    lengths: tuple[int, ...]
    homes: tuple[int, ...]
    slack: int
    bays: frozenset[int]
    kept: frozenset[int]
    prices: tuple[int, ...]
    slopes: tuple[int, ...]
    #: Each station's start.
    hint: tuple[int, ...] | None = None


def bound_by_cpsat(
    frontier: Frontier, budget: int, rival: Entry | None, limits: Limits, until: float
) -> None:
    """Look within the budget for a layout as good as the rival. CP-SAT runs in a process of its own."""
    problem, whole = frontier.problem, frontier.problem.objective.exact
    # Slopes make for a weaker relaxation than pairs do, so only free floor needs them.
    instance = whole.instance(whole.pairs if problem.slack else whole.folded(problem.lengths), problem.rules)
    ratio, most = whole.unit / instance.unit, whole.total(problem.room) * whole.unit
    budgeted = Budgeted(
        **{field.name: getattr(instance, field.name) for field in fields(instance)},
        budget=budget,
        ceiling=math.floor((rival.cost if rival else most) / instance.unit),
        lengths=problem.lengths,
        homes=tuple(problem.homes),
        slack=problem.slack,
        bays=problem.bays,
        kept=problem.kept,
        prices=tuple(math.floor(price * ratio) for price in whole.prices),
        slopes=tuple(math.floor(slope * ratio) if problem.slack else 0 for slope in whole.slopes),
        hint=rival.starts if rival and rival.moves <= budget else None,
    )
    solver = SolverSpec("CP-SAT", "CP-SAT", pickled=pickle.dumps(LoadedSolver(solve, prepare=prepare)))
    with borrowed(solver, limits.threads, keep_s=10) as worker:
        refusal, left = worker.ready().refusal, max(until - clock.now(), 0.01)
        outcome = Outcome(refusal) if refusal else worker.run(budgeted, replace(limits, time_limit=left))
    if outcome.interrupted:
        raise KeyboardInterrupt
    result = outcome.result
    if result.order and result.status == Status.FEASIBLE:
        frontier.offer(result.order, json.loads(result.message))
    bound = None if result.lower_bound is None else result.lower_bound * instance.unit
    if result.status == Status.ERROR or (bound is not None and bound > frontier.cost(budget)):
        cause = result.message or "its bound is above a known layout"
        log.warning("CP-SAT's answer for %d moves was not used: %s", budget, cause)
    elif bound is not None:
        frontier.bound(budget, bound, solver.name)


def prepare() -> None:
    need("ortools.sat.python.cp_model")


def solve(instance: Budgeted, settings: Settings) -> Result:
    """Give a bound that holds for all layouts within the budget, and the best of them that was found.

    An order does not say where the free floor is, so the message lists the machines that stay.
    """
    cp_model, run = need("ortools.sat.python.cp_model"), Clock(settings)
    problem, constant = net_problem(instance)
    # Heavy weights are rounded down. That lets more layouts under the ceiling, so the bound still holds.
    room = sum(instance.lengths) + instance.slack
    factor = math.gcd(int(np.gcd.reduce(problem.weights.ravel())), *instance.prices, *instance.slopes) or 1
    heaviest = max(int(problem.weights.max()), *instance.prices, room * max(map(abs, instance.slopes)))
    scale = factor * (heaviest // (factor * TRUSTED_IN_INTEGERS) + 1)
    problem = replace(problem, weights=problem.weights // scale)
    prices = [price // scale for price in instance.prices[1:]]
    slopes = [slope // scale for slope in instance.slopes[1:]]
    # A falling slope is paid for the floor behind its machine, so that no term is negative.
    falling = room * sum(min(slope, 0) for slope in slopes)
    constant += scale * falling
    total = problem.total + sum(prices) + room * sum(map(abs, slopes))
    ceiling = min((instance.ceiling - constant) // scale, total)
    hint = None if instance.hint is None else np.argsort(instance.hint[1:])
    try:
        plan = permutation.plan(problem, "cycles", run.left)
        model = permutation.build(problem, plan, run.left, hint)
        places = _places(model, instance, plan.pairs)
        stays = _limit_moves(model, instance, places, plan.pairs)
        cost = model.cost + sum(
            price * (1 - stay) for price, stay in zip(prices, stays, strict=True) if price
        )
        cost += sum(slope * place for slope, place in zip(slopes, places, strict=True) if slope) - falling
        model.cp.add(cost <= ceiling)
        model.cp.minimize(cost)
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
    order = tuple((np.argsort([solver.value(place) for place in places]) + 1).tolist())
    bound = whole_bound(solver.best_objective_bound, total, TRUSTED_IN_INTEGERS)
    staying = [machine for machine, literal in enumerate(stays, 1) if solver.boolean_value(literal)]
    return Result(Status.FEASIBLE, order, lower_bound=constant + scale * bound, message=json.dumps(staying))


def _places(model: permutation.Model, instance: Budgeted, pairs: list[list[int]]) -> list[Any]:
    """Where each machine starts.

    With lengths, only the pairs that matter to the cost are tied to the sites. That relaxes the rules on
    sites, so a bound stays valid, and the frontier checks each layout anyway.
    """
    cp, lengths = model.cp, instance.lengths[1:]
    if max(lengths) == 1 and not instance.slack:
        return [site - 1 for site in model.sites]
    places = [cp.new_int_var(0, sum(lengths) + instance.slack - length, "") for length in lengths]
    cp.add_no_overlap(
        [cp.new_fixed_size_interval_var(*span, "") for span in zip(places, lengths, strict=True)]
    )
    for i, j in pairs:
        for a, b in ((i, j), (j, i)):
            cp.add(places[a] + lengths[a] <= places[b]).only_enforce_if(model.before[a][b])
    for a, b in instance.rules.together:
        cp.add(places[a - 1] + lengths[a - 1] == places[b - 1])
    return places


def _limit_moves(
    model: permutation.Model, instance: Budgeted, places: list[Any], pairs: list[list[int]]
) -> list[Any]:
    """Give each machine a literal that says that it stays, and return those."""
    cp, today, hinted = model.cp, instance.homes[1:], instance.hint
    stays = [cp.new_bool_var(f"stays_{machine + 1}") for machine in range(len(places))]
    for machine, literal in enumerate(stays):
        cp.add(places[machine] == today[machine]).only_enforce_if(literal)
        cp.add(places[machine] != today[machine]).only_enforce_if(~literal)
        if machine + 1 in instance.kept:
            cp.add_bool_or([literal])
        if hinted:
            cp.add_hint(literal, hinted[machine + 1] == today[machine])
    # Two machines that stay keep their order. The places imply it, but only this tells the relaxation.
    for a, b in pairs:
        cp.add(stays[a] + stays[b] - model.before[a][b] <= 1)
    counted = [literal for machine, literal in enumerate(stays, 1) if machine not in instance.bays]
    cp.add(sum(counted) >= len(counted) - instance.budget)
    return stays
