"""The plug-ins that make SCIP a solver of orderings: the triangle rows, and rounding to a layout."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyscipopt import SCIP_HEURTIMING, SCIP_LPSOLSTAT, SCIP_RESULT, Conshdlr, Heur, Variable

from ..formulations.pairs import Pairs
from ..heuristics.rounding import Rounding
from ..run import Search
from ..separation import violated_triangles

#: The most rows that one round adds.
ROUND = 1_000

Answer = dict[str, Any]


class Ordering:
    """Installs the plug-ins, and holds what they share."""

    def __init__(self, model: Any, x: list[Any], pairs: Pairs, search: Search) -> None:
        self.model, self.x, self.pairs, self.search = model, x, pairs, search
        self.rounding, self.persisted = Rounding(search), False
        self._triples = np.empty((search.problem.size**2, 3), dtype=np.int64)
        self._excess = np.empty(len(self._triples))
        self.rng = np.random.default_rng(search.run.seed)
        handler = Triangles(self)
        # Below the priority of integrality, so that only whole solutions are enforced and checked.
        model.includeConshdlr(
            handler,
            "triangles",
            "no cycles",
            sepapriority=100,
            enfopriority=-100,
            chckpriority=-100,
            sepafreq=1,
        )
        model.addPyCons(model.createCons(handler, "ordering", propagate=False))
        timing = SCIP_HEURTIMING.DURINGLPLOOP | SCIP_HEURTIMING.AFTERLPNODE
        model.includeHeur(Insertion(self), "insertion", "sort and insert", "I", timingmask=timing)
        model.addSol(self.best(model.createSol()))

    def best(self, solution: Any) -> Any:
        """Write the best layout into an empty solution."""
        if self.search.order is not None:
            for k in np.flatnonzero(self.pairs.values(self.search.order)).tolist():
                self.model.setSolVal(solution, self.x[k], 1.0)
        return solution

    def relaxed(self) -> NDArray[np.float64]:
        return self.pairs.precedence(np.fromiter(map(Variable.getLPSol, self.x), float))

    def values(self, solution: Any) -> list[float]:
        return [self.model.getSolVal(solution, variable) for variable in self.x]

    def violated(self, before: NDArray[np.float64]) -> list[list[int]]:
        """The most violated triangles, with ties drawn by lot so that they spread over all machines."""
        count = violated_triangles(before, self._triples, self._excess)
        worst = np.argsort(self.rng.random(count) * 1e-3 - self._excess[:count])
        return self._triples[worst[:ROUND]].tolist()

    def finish(self) -> None:
        if self.model.getNSols():
            self.search.offer(self.pairs.order(self.values(self.model.getBestSol())))
        self.search.prove(self.model.getDualbound() + self.pairs.constant)


class Triangles(Conshdlr):
    def __init__(self, ordering: Ordering) -> None:
        self.ordering = ordering

    def _separate(self, otherwise: int) -> Answer:
        model, x, pairs = self.model, self.ordering.x, self.ordering.pairs
        triangles = self.ordering.violated(self.ordering.relaxed())
        for i, j, k in triangles:
            terms, constant = pairs.count(((i, j), (j, k), (k, i)))
            row = model.createEmptyRowUnspec(lhs=None, rhs=2 - constant, local=False)
            for variable, sign in terms:
                model.addVarToRow(row, x[variable], sign)
            infeasible = model.addCut(row, forcecut=True)
            model.releaseRow(row)
            if infeasible:
                return {"result": SCIP_RESULT.CUTOFF}
        return {"result": SCIP_RESULT.SEPARATED if triangles else otherwise}

    def _check(self, solution: Any, failure: int) -> Answer:
        broken = self.ordering.violated(self.ordering.pairs.precedence(self.ordering.values(solution)))
        return {"result": failure if broken else SCIP_RESULT.FEASIBLE}

    def conssepalp(self, *_: Any) -> Answer:
        return self._separate(SCIP_RESULT.DIDNOTFIND)

    def consenfolp(self, *_: Any) -> Answer:
        return self._separate(SCIP_RESULT.FEASIBLE)

    def consenfops(self, *_: Any) -> Answer:
        return self._check(None, SCIP_RESULT.INFEASIBLE)

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> Answer:
        return self._check(solution, SCIP_RESULT.INFEASIBLE)

    def conslock(self, constraint: Any, kind: int, up: int, down: int) -> None:
        """Moving any variable either way can close a cycle."""
        for variable in self.ordering.x:
            self.model.addVarLocksType(variable, kind, up + down, up + down)


class Insertion(Heur):
    def __init__(self, ordering: Ordering) -> None:
        self.ordering = ordering

    def heurexec(self, *_: Any) -> Answer:
        ordering, model = self.ordering, self.model
        ordering.search.prove(model.getDualbound() + ordering.pairs.constant)
        if model.getLPSolstat() != SCIP_LPSOLSTAT.OPTIMAL:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        better = ordering.rounding.follow(ordering.relaxed() * (ordering.search.problem.weights > 0))
        better |= ordering.rounding.follow(ordering.relaxed())
        # Shaking pays only once a few rounds of cuts have failed to prove the best layout.
        if not ordering.persisted and model.getNSepaRounds() >= 5:
            ordering.persisted = True
            better |= ordering.rounding.persist(10 * ordering.search.problem.size)
        found = better and model.trySol(ordering.best(model.createOrigSol(self)), printreason=False)
        return {"result": SCIP_RESULT.FOUNDSOL if found else SCIP_RESULT.DIDNOTFIND}
