"""Gurobi, whose free edition refuses all but small models."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np

from ...instances import Unavailable
from ..core.preconditions import need
from ..core.time_limit import Clock, check_ending
from ..formulations.lazy import Constraint, LazyModel
from .base import Callbacks, MilpJob, too_large_for_licence


class Gurobi:
    def __init__(self) -> None:
        self.gurobi = need("gurobipy", "gurobi")

    def version(self) -> str:
        with self._licence(), self.gurobi.Env(params={"OutputFlag": 0}):
            return "Gurobi " + ".".join(map(str, self.gurobi.gurobi.version()))

    @contextmanager
    def _licence(self) -> Iterator[None]:
        codes = self.gurobi.GRB.Error
        try:
            yield
        except self.gurobi.GurobiError as error:
            if error.errno == codes.SIZE_LIMIT_EXCEEDED:
                raise too_large_for_licence("Gurobi", "2,000 variables and 2,000 rows", 19) from None
            if error.errno == codes.NO_LICENSE:
                raise Unavailable(f"Gurobi has no valid licence: {error}") from None
            if error.errno == codes.OUT_OF_MEMORY:
                raise MemoryError("Gurobi ran out of memory") from None
            raise

    def _optimize(self, gurobi: Any, run: Clock, callback: Any, **when: Any) -> float:
        """Solve to zero gap in the time that is left, and give the bound."""
        gurobi.Params.MIPGap = 0
        gurobi.Params.Threads, gurobi.Params.Seed = run.settings.threads, run.seed
        gurobi.Params.TimeLimit = run.left()
        gurobi.optimize(callback, **when)
        run.count(gurobi.NodeCount)
        return getattr(gurobi, "ObjBound", -self.gurobi.GRB.INFINITY)

    def _check_ending(self, gurobi: Any) -> None:
        codes = self.gurobi.GRB
        check_ending(
            "Gurobi",
            gurobi.Status,
            finished=[codes.OPTIMAL],
            time=[codes.TIME_LIMIT],
            memory=[codes.MEM_LIMIT],
            user=[codes.INTERRUPTED],
        )

    def solve(self, job: MilpJob) -> None:
        asks = self.gurobi.GRB.Callback

        def take_root(gurobi: Any, where: int) -> None:
            if where == asks.MIPNODE and job.search.root_bound is None and gurobi.cbGet(asks.MIPNODE_NODCNT):
                job.search.prove(gurobi.cbGet(asks.MIPNODE_OBJBND))
                job.search.leave_root()
            if callbacks.raised:
                gurobi.terminate()

        with self._licence(), closing(need("pulp").GUROBI(msg=False, manageEnv=True)) as solver:
            with job.run.building():
                solver.buildSolverModel(job.lp)
            gurobi = job.lp.solverModel
            # Its error is a share of the objective, which is far larger without the constant.
            gurobi.ObjCon = job.encoding.constant
            if start := job.start():
                gurobi.update()
                columns = gurobi.getVars()
                gurobi.setAttr("Start", [columns[k] for k in start], list(start.values()))
            with Callbacks() as callbacks:
                bound = self._optimize(gurobi, job.run, take_root, wheres=[asks.MIPNODE])
            if gurobi.SolCount:
                job.offer(gurobi.getAttr("X", gurobi.getVars()))
            job.search.prove(bound)
            self._check_ending(gurobi)

    def branch_and_cut(self, model: LazyModel) -> None:
        search, codes, asks = model.search, self.gurobi.GRB, self.gurobi.GRB.Callback

        def total(row: Constraint) -> Any:
            return self.gurobi.LinExpr(row.signs, [x[k] for k in row.columns])

        def violated(gurobi: Any, where: int) -> list[Constraint]:
            if where == asks.MIPSOL:
                return model.check(np.array(gurobi.cbGetSolution(x)))
            if gurobi.cbGet(asks.MIPNODE_STATUS) != codes.OPTIMAL:
                return []
            model.prove(gurobi.cbGet(asks.MIPNODE_OBJBND), gurobi.cbGet(asks.MIPNODE_NODCNT) > 0)
            rows = model.separate(np.array(gurobi.cbGetNodeRel(x)))
            if (better := model.better()) is not None:
                gurobi.cbSetSolution(x, better.tolist())
            return rows

        def callback(gurobi: Any, where: int) -> None:
            # Most calls only poll, and must cost Gurobi next to nothing.
            if where in (asks.MIPSOL, asks.MIPNODE):
                with callbacks.called():
                    for row in violated(gurobi, where):
                        gurobi.cbLazy(total(row), codes.GREATER_EQUAL, row.side)
            if search.closed or callbacks.raised:
                gurobi.terminate()

        with (
            self._licence(),
            self.gurobi.Env(params={"OutputFlag": 0}) as environment,
            self.gurobi.Model(env=environment) as gurobi,
        ):
            with search.run.building():
                x = gurobi.addMVar(len(model.costs), ub=model.upper, obj=model.costs, vtype="B").tolist()
                for sense, rows in model.stated():
                    for row in rows:
                        gurobi.addLConstr(total(row), {"E": "=", "G": ">"}[sense], row.side)
                if (start := model.better()) is not None:
                    gurobi.setAttr("Start", x, start.tolist())
            gurobi.Params.LazyConstraints = 1
            # Its heuristics know only the rows so far, and mostly find what is no layout.
            gurobi.Params.Heuristics = 0
            with Callbacks() as callbacks:
                bound = self._optimize(gurobi, search.run, callback)
            if gurobi.SolCount:
                model.follow(np.round(gurobi.getAttr("X", x)))
            model.prove(bound)
            if not search.closed:
                self._check_ending(gurobi)
