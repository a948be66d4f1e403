"""The permutation model for CP-SAT: a site for each machine, all different, tied to precedence literals."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances import TooLarge
from ..core.preconditions import check_size, need
from ..core.problem import Order, Problem

MODELS = ("cycles", "triangles", "plain")
MAX_PAIRS = 200_000
MAX_ROWS = 3_000_000

#: A machine, and the machines with arcs into it and out of it.
Step = tuple[int, list[int], list[int]]
#: `before[i][j]` is true when i stands before j.
Literals = list[dict[int, Any]]


class Plan(NamedTuple):
    pairs: list[list[int]]
    steps: list[Step]


class Model(NamedTuple):
    cp: Any
    sites: list[Any]
    cost: Any
    before: Literals


def eliminate(arcs: NDArray[np.bool_], check_time: Callable[[], object]) -> Iterator[Step]:
    """Take the machines away in turn, adding to `arcs` a short cut for each path through the one taken.

    Every cycle shrinks in this way to a pair, so transitivity on these paths alone bounds the cost as
    tightly as transitivity on all triples. The machine with the fewest paths goes first.
    """
    rest = arcs.copy()
    while (paths := rest.sum(axis=0) * rest.sum(axis=1)).any():
        check_time()
        machine = int(np.where(paths > 0, paths, paths.max() + 1).argmin())
        sources, targets = np.flatnonzero(rest[:, machine]), np.flatnonzero(rest[machine])
        rest[np.ix_(sources, targets)] = True
        np.fill_diagonal(rest, False)
        arcs |= rest
        rest[machine, :] = rest[:, machine] = False
        yield machine, sources.tolist(), targets.tolist()


def plan(problem: Problem, model: str, check_time: Callable[[], object]) -> Plan:
    """Choose the literals and the rows, and refuse too many."""
    arcs = ~np.eye(problem.size, dtype=bool) if model == "triangles" else problem.arcs()
    steps, rows = [], 0
    for step in () if model == "plain" else eliminate(arcs, check_time):
        rows += len(step[1]) * len(step[2])
        if rows > MAX_ROWS:
            raise TooLarge(f"the CP-SAT model takes up to {MAX_ROWS:,} rows, and this has more")
        steps.append(step)
    pairs = np.argwhere(np.triu(arcs | arcs.T))
    check_size("the CP-SAT model", len(pairs), MAX_PAIRS, "pairs")
    return Plan(pairs.tolist(), steps)


def build(problem: Problem, plan: Plan, check_time: Callable[[], object], hint: Order | None = None) -> Model:
    """State the problem, without an objective. `cost` is the expression to minimise."""
    cp, size = need("ortools.sat.python.cp_model").CpModel(), problem.size
    sites = [cp.new_int_var(1, size, f"site_{machine + 1}") for machine in range(size)]
    cp.add_all_different(sites)
    before = _literals(cp, size, plan, check_time)
    for i, j in plan.pairs:
        check_time()
        cp.add(sites[i] < sites[j]).only_enforce_if(before[i][j])
        cp.add(sites[j] < sites[i]).only_enforce_if(before[j][i])
    for machine, site in problem.fixed:
        cp.add(sites[machine] == site + 1)
    for a, b in problem.together:
        cp.add(sites[b] == sites[a] + 1)
    if hint is not None:
        for machine, place in enumerate(np.argsort(hint).tolist()):
            cp.add_hint(sites[machine], place + 1)
    return Model(cp, sites, _order(cp, before, problem, plan, check_time, hint), before)


def build_without_sites(
    problem: Problem, plan: Plan, check_time: Callable[[], object], hint: Order | None = None
) -> Model:
    """The same with the literals alone. The plan's rows alone keep the arcs from closing a cycle."""
    cp = need("ortools.sat.python.cp_model").CpModel()
    before = _literals(cp, problem.size, plan, check_time)
    return Model(cp, [], _order(cp, before, problem, plan, check_time, hint), before)


def _literals(cp: Any, size: int, plan: Plan, check_time: Callable[[], object]) -> Literals:
    before: Literals = [{} for _ in range(size)]
    for i, j in plan.pairs:
        check_time()
        literal = cp.new_bool_var(f"x_{i + 1}_{j + 1}")
        before[i][j], before[j][i] = literal, ~literal
    return before


def _order(
    cp: Any,
    before: Literals,
    problem: Problem,
    plan: Plan,
    check_time: Callable[[], object],
    hint: Order | None,
) -> Any:
    """State transitivity, the rules and the hint in the literals, and give the cost."""
    expression = need("ortools.sat.python.cp_model").LinearExpr
    total = expression.sum
    # These are rows, not clauses, so that the relaxation holds them without the weak rows of the sites.
    for machine, sources, targets in plan.steps:
        for i in sources:
            check_time()
            for k in targets:
                if i != k:
                    cp.add(total([before[machine][i], before[k][machine], before[i][k]]) >= 1)
    for a, b in (*problem.before, *problem.together):
        cp.add_bool_or([before[a][b]])
    for machine, site in problem.fixed:
        cp.add(total([~later for later in before[machine].values()]) == site)
    for a, b in problem.together:
        for other in before[a].keys() - {b}:
            cp.add(total([before[other][a], before[b][other]]) == 1)
    if hint is not None:
        place = np.argsort(hint).tolist()
        for i, j in plan.pairs:
            cp.add_hint(before[i][j], place[i] < place[j])
    backward = [before[j][i] for i, j in np.argwhere(problem.weights).tolist()]
    return expression.weighted_sum(backward, problem.weights[problem.weights > 0].tolist())
