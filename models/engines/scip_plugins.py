"""The plug-ins through which SCIP asks a model for its rows, and for layouts."""

from typing import Any

import numpy as np
from pyscipopt import SCIP_HEURTIMING, SCIP_LPSOLSTAT, SCIP_RESULT, Conshdlr, Heur, Variable

from ..formulations.lazy import Constraint, LazyModel, Values

Answer = dict[str, Any]


class Plugins:
    """Installs the plug-ins, and holds what they share."""

    def __init__(self, scip: Any, x: list[Any], model: LazyModel) -> None:
        self.scip, self.x, self.model = scip, x, model
        handler = NoCycles(self)
        # Below the priority of integrality, so that only whole solutions are enforced and checked.
        scip.includeConshdlr(
            handler,
            "acyclic",
            "no cycles",
            sepapriority=100,
            enfopriority=-100,
            chckpriority=-100,
            sepafreq=1,
        )
        scip.addPyCons(scip.createCons(handler, "ordering", propagate=False))
        timing = SCIP_HEURTIMING.DURINGLPLOOP | SCIP_HEURTIMING.AFTERLPNODE
        scip.includeHeur(Insertion(self), "insertion", "sort and insert", "I", timingmask=timing)
        if (start := model.better()) is not None:
            scip.addSol(self.filled(scip.createSol(), start))

    def filled(self, solution: Any, values: Values) -> Any:
        for k in np.flatnonzero(values).tolist():
            self.scip.setSolVal(solution, self.x[k], 1.0)
        return solution

    def relaxed(self) -> Values:
        return np.fromiter(map(Variable.getLPSol, self.x), float)

    def values(self, solution: Any) -> Values:
        return np.array([self.scip.getSolVal(solution, variable) for variable in self.x])


class NoCycles(Conshdlr):
    def __init__(self, plugins: Plugins) -> None:
        self.plugins = plugins

    def _add(self, rows: list[Constraint], otherwise: int) -> Answer:
        scip, x = self.plugins.scip, self.plugins.x
        for columns, signs, side in rows:
            row = scip.createEmptyRowUnspec(lhs=side, rhs=None, local=False)
            for column, sign in zip(columns, signs, strict=True):
                scip.addVarToRow(row, x[column], sign)
            infeasible = scip.addCut(row, forcecut=True)
            scip.releaseRow(row)
            if infeasible:
                return {"result": SCIP_RESULT.CUTOFF}
        return {"result": SCIP_RESULT.SEPARATED if rows else otherwise}

    def _check(self, solution: Any) -> Answer:
        broken = self.plugins.model.violated(self.plugins.values(solution))
        return {"result": SCIP_RESULT.INFEASIBLE if broken else SCIP_RESULT.FEASIBLE}

    def conssepalp(self, *_: Any) -> Answer:
        return self._add(self.plugins.model.cuts(self.plugins.relaxed()), SCIP_RESULT.DIDNOTFIND)

    def consenfolp(self, *_: Any) -> Answer:
        return self._add(self.plugins.model.enforce(self.plugins.relaxed()), SCIP_RESULT.FEASIBLE)

    def consenfops(self, *_: Any) -> Answer:
        return self._check(None)

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> Answer:
        return self._check(solution)

    def conslock(self, constraint: Any, kind: int, up: int, down: int) -> None:
        """Moving any variable either way may close a cycle."""
        for variable in self.plugins.x:
            self.model.addVarLocksType(variable, kind, up + down, up + down)


class Insertion(Heur):
    def __init__(self, plugins: Plugins) -> None:
        self.plugins = plugins

    def heurexec(self, *_: Any) -> Answer:
        scip, model = self.plugins.scip, self.plugins.model
        model.prove(scip.getDualbound(), below_root=scip.getDepth() > 0)
        if scip.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        model.improve(self.plugins.relaxed())
        better = model.better()
        found = better is not None and scip.trySol(
            self.plugins.filled(scip.createOrigSol(self), better), printreason=False
        )
        return {"result": SCIP_RESULT.FOUNDSOL if found else SCIP_RESULT.DIDNOTFIND}
