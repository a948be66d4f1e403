"""HiGHS on the feedback arc set: a variable for each arc that runs backward, and a row for each cycle.

Each strong component is solved apart. Rows are added as they are violated: first to the relaxation, which
often is enough, and then to the integer model.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..instances import Instance, Result, Settings, generate
from .components import start
from .engines.highs import check_highs_ending, highs_version, run_highs_mip
from .engines.highs_arcs import ArcModel, Cycle
from .heuristics.rounding import Rounding
from .run import Search
from .warming import compiled, load_kernels

__all__ = ["TAKES_RULES", "compiled", "prepare", "solve", "version"]

TAKES_RULES = True
MAX_MACHINES = 2_000


def version() -> str:
    return highs_version()


def prepare() -> None:
    load_kernels()
    solve(generate("dense", 8), Settings())


def solve(instance: Instance, settings: Settings) -> Result:
    return start(instance, settings, "highs-cycles", MAX_MACHINES).solve(_solve)


def _solve(search: Search) -> None:
    with search.run.building():
        model = ArcModel(search)
    rounding = Rounding(search)
    _relaxation(model, search, rounding)
    rounding.persist(30 * search.problem.size)
    if not search.closed:
        _integer_model(model, search, rounding)


def _relaxation(model: ArcModel, search: Search, rounding: Rounding) -> None:
    highs = model.highs
    backward = np.zeros(model.arcs)
    while not search.closed and model.add(model.cycles(backward)):
        # For a relaxation, HiGHS counts its time limit over all its runs.
        highs.setOptionValue("time_limit", highs.getRunTime() + search.run.left())
        highs.run()
        check_highs_ending(highs)
        backward = np.array(highs.getSolution().col_value)
        search.prove(highs.getObjectiveValue())
        rounding.follow(model.forward(backward))


def _integer_model(model: ArcModel, search: Search, rounding: Rounding) -> None:
    violated: list[Cycle] = []

    def take(columns: ArrayLike) -> None:
        backward = np.round(np.asarray(columns, dtype=float))
        rounding.follow(model.forward(backward))
        violated.extend(model.cycles(backward))

    relaxed = np.array(model.highs.getSolution().col_value)
    model.fix_by_reduced_cost()
    # A new row makes HiGHS start its tree again, so it gets beforehand the cycles that are nearly violated.
    for _ in range(4):
        model.add(model.cycles(relaxed * model.rng.uniform(0.4, 0.8, model.arcs)))
    model.make_integer()
    while True:
        model.start_from_best()
        run_highs_mip(model.highs, search, take)
        if search.closed or not model.add(violated):
            return
        violated.clear()
