"""HiGHS on the feedback arc set: a variable for each arc that runs backward, and a row for each cycle.

Each strong component is solved apart. Rows are added as they are violated: first to the relaxation, which
often is enough, and then to the integer model.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..instances import Instance, Result, Settings, generate
from . import engines
from .arc_model import ArcModel
from .graphs import compiled, start
from .rounding import Rounding
from .run import Search

__all__ = ["TAKES_RULES", "compiled", "prepare", "solve", "version"]

TAKES_RULES = True
MAX_MACHINES = 2_000
T = dict(pool=0, kicks=10, fix=1, interrupt=1, opts={})


def version() -> str:
    return engines.highs_version()


def prepare() -> None:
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
        engines.check_highs_ending(highs)
        backward = np.array(highs.getSolution().col_value)
        search.prove(highs.getObjectiveValue())
        rounding.follow(model.forward(backward))


def _integer_model(model: ArcModel, search: Search, rounding: Rounding) -> None:
    highs = model.highs
    violated: list[Any] = []
    model.fix_by_reduced_cost()
    if T["pool"]:
        relaxed = np.array(highs.getSolution().col_value)
        for _ in range(T["pool"]):
            model.add(model.cycles(relaxed * 0.6 * model.rng.uniform(0.7, 1.3, model.arcs)))
    for k, v in T["opts"].items():
        highs.setOptionValue(k, v)

    def take(values: NDArray[np.float64]) -> None:
        backward = np.round(values)
        rounding.follow(model.forward(backward))
        violated.extend(model.cycles(backward))

    def check(event: Any) -> None:
        search.prove(event.data_out.mip_dual_bound)
        # Once the model holds a false solution that is cheaper than the best layout, it cannot prove that.
        event.interrupt(
            search.closed
            or bool(T["interrupt"] and violated and event.data_out.mip_primal_bound < search.cost - 0.5)
        )

    model.make_integer()
    highs.cbMipImprovingSolution.subscribe(lambda event: take(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(check)
    while True:
        model.start_from_best()
        highs.setOptionValue("time_limit", search.run.left())
        highs.run()
        info, solution = highs.getInfo(), highs.getSolution()
        search.run.count(info.mip_node_count)
        if solution.value_valid:
            take(np.array(solution.col_value))
        if info.valid:
            search.prove(info.mip_dual_bound)
        if search.closed:
            return
        if highs.getModelStatus().name != "kInterrupt":
            engines.check_highs_ending(highs)
        if not model.add(violated):
            return
        violated.clear()
