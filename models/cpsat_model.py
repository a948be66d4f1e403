"""The permutation model for CP-SAT: a site for each machine, all different, tied to precedence literals."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .guards import check_size, need
from .problem import Problem

MODELS = ("cycles", "triangles", "plain")
MAX_PAIRS = 200_000
MAX_CLAUSES = 3_000_000

#: A machine, and the machines with arcs into it and out of it.
Step = tuple[int, list[int], list[int]]


class Model(NamedTuple):
    cp: Any
    sites: list[Any]
    cost: Any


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


def _steps(arcs: NDArray[np.bool_], model: str, check_time: Callable[[], object]) -> list[Step]:
    steps, clauses = [], 0
    if model == "triangles":
        arcs |= ~np.eye(len(arcs), dtype=bool)
    for step in () if model == "plain" else eliminate(arcs, check_time):
        clauses += len(step[1]) * len(step[2])
        check_size("the CP-SAT model", clauses, MAX_CLAUSES, "clauses")
        steps.append(step)
    return steps


def build(problem: Problem, model: str, check_time: Callable[[], object]) -> Model:
    """State the problem, without an objective. `cost` is the expression to minimise."""
    cp_model = need("ortools.sat.python.cp_model")
    size, arcs = problem.size, problem.arcs()
    steps = _steps(arcs, model, check_time)
    pairs = np.argwhere(np.triu(arcs | arcs.T))
    check_size("the CP-SAT model", len(pairs), MAX_PAIRS, "pairs")

    cp = cp_model.CpModel()
    sites = [cp.new_int_var(1, size, f"site_{machine + 1}") for machine in range(size)]
    cp.add_all_different(sites)
    before: list[dict[int, Any]] = [{} for _ in range(size)]
    for i, j in pairs.tolist():
        check_time()
        literal = cp.new_bool_var(f"x_{i + 1}_{j + 1}")
        before[i][j], before[j][i] = literal, ~literal
        cp.add(sites[i] < sites[j]).only_enforce_if(literal)
        cp.add(sites[j] < sites[i]).only_enforce_if(~literal)
    for machine, sources, targets in steps:
        for i in sources:
            check_time()
            for k in targets:
                if i != k:
                    cp.add_bool_or([before[machine][i], before[k][machine], before[i][k]])

    for a, b in problem.before:
        cp.add_bool_or([before[a][b]])
    for machine, site in problem.fixed:
        cp.add(sites[machine] == site + 1)
        cp.add(cp_model.LinearExpr.sum([~later for later in before[machine].values()]) == site)
    backward = [before[j][i] for i, j in np.argwhere(problem.weights).tolist()]
    weights = problem.weights[problem.weights > 0].tolist()
    return Model(cp, sites, cp_model.LinearExpr.weighted_sum(backward, weights))
