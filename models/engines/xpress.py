"""Xpress, whose free edition refuses all but small models."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import Any

import numpy as np

from ...instances import Unavailable
from ..core.incumbent import BlockSearch
from ..core.preconditions import need
from ..core.time_limit import check_ending
from ..formulations.lazy import Constraint, LazyModel
from .base import Callbacks, MilpJob, too_large_for_licence

#: What a callback for a round of cuts may answer.
_CARRY_ON, _ASK_AGAIN = -1, 2
#: The most rounds on end that the callback asks for.
_MOST_ROUNDS = 500


def _matrix(rows: Sequence[Constraint]) -> tuple[list[int], list[int], list[float]]:
    starts = [0, *accumulate(len(row.columns) for row in rows)]
    return starts, [k for row in rows for k in row.columns], [sign for row in rows for sign in row.signs]


class Xpress:
    def __init__(self) -> None:
        self.xpress = need("xpress", "xpress")

    def version(self) -> str:
        with self._licence():
            self.xpress.problem()
        return f"Xpress {self.xpress.__version__}"

    @contextmanager
    def _licence(self) -> Iterator[None]:
        """Xpress warns of its free licence and of the calls that PuLP 3 makes, and has no error codes."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                yield
            except Exception as error:
                text = " ".join(str(error).split())
                if "too many rows and columns" in text:
                    raise too_large_for_licence("Xpress", "5,000 variables and rows together", 25) from None
                if "licens" in text.lower():
                    raise Unavailable(f"Xpress has no valid licence: {text}") from None
                raise

    def _optimize(self, xpress: Any, search: BlockSearch) -> float:
        """Solve to zero gap in the time that is left, and give the bound."""
        run, states = search.run, self.xpress.MIPStatus
        # By default Xpress also cuts off nodes that are within a share of the best layout's cost.
        xpress.setControl({"miprelstop": 0, "miprelcutoff": 0, "outputlog": 0})
        xpress.setControl({"threads": run.settings.threads, "randomseed": run.seed, "timelimit": run.left()})
        if search.problem.total > 10**6:
            # By default Xpress misses optima among flows of eight digits that nearly tie.
            xpress.setControl({"mipaddcutoff": 0, "objscalefactor": 0})
            xpress.setControl(dict.fromkeys(("optimalitytol", "feastol", "miptol"), 1e-9))
        xpress.optimize()
        state = xpress.attributes
        run.count(state.nodes)
        return -np.inf if state.mipstatus in (states.NOT_LOADED, states.LP_NOT_OPTIMAL) else state.bestbound

    def _check_ending(self, xpress: Any) -> None:
        stops = self.xpress.StopType
        check_ending(
            "Xpress",
            xpress.attributes.stopstatus,
            finished=[stops.NONE, stops.MIPGAP, stops.SOLVECOMPLETE],
            time=[stops.TIMELIMIT],
            memory=[stops.MEMORYERROR],
            user=[stops.CTRLC, stops.USER],
        )

    def solve(self, job: MilpJob) -> None:
        def take_root(node: Any, *_: Any) -> None:
            if job.search.root_bound is None:
                job.prove(node.attributes.bestbound)
                job.search.leave_root()

        with self._licence():
            with job.run.building():
                solver = need("pulp").XPRESS_PY(msg=False)
                solver.available()  # PuLP 3 imports Xpress here.
                solver.buildSolverModel(job.lp)
            xpress = job.lp.solverModel
            if start := job.start():
                xpress.addMipSol(list(start.values()), list(start))
            xpress.addNewnodeCallback(take_root)
            bound = self._optimize(xpress, job.search)
            if xpress.attributes.mipsols:
                job.offer(xpress.getSolution())
            job.prove(bound)
            self._check_ending(xpress)

    def branch_and_cut(self, model: LazyModel) -> None:
        search, size, rounds = model.search, len(model.costs), 0

        def stop_if_done(node: Any) -> None:
            if search.closed or callbacks.raised:
                node.interrupt()

        def candidate(node: Any, _: None, from_heuristic: int, cutoff: float) -> tuple[bool, float]:
            rows = []
            with callbacks.called():
                rows = model.check(np.array(node.getCallbackSolution()))
                # To reject a node's own solution would drop the node. A cut has it solved again.
                if rows and not from_heuristic:
                    sides = [row.side for row in rows]
                    node.addCuts([0] * len(rows), ["G"] * len(rows), sides, *_matrix(rows))
            stop_if_done(node)
            return bool(rows and from_heuristic), cutoff

        def cut_round(node: Any, *_: Any) -> int:
            nonlocal rounds
            rows = []
            with callbacks.called():
                model.prove(node.attributes.bestbound, node.attributes.nodedepth > 1)
                if rows := model.separate(np.array(node.getCallbackSolution())):
                    node.addManagedCuts(1, ["G"] * len(rows), [row.side for row in rows], *_matrix(rows))
                if (better := model.better()) is not None:
                    node.addMipSol(better)
            stop_if_done(node)
            rounds = rounds + 1 if rows and rounds < _MOST_ROUNDS and not search.run.late else 0
            return _ASK_AGAIN if rounds else _CARRY_ON

        with self._licence():
            with search.run.building():
                xpress = self.xpress.problem()
                xpress.setControl("outputlog", 0)
                xpress.addCols(model.costs, [0] * (size + 1), [], [], np.zeros(size), model.upper)
                xpress.chgColType(list(range(size)), ["I"] * size)
                for sense, rows in model.stated():
                    xpress.addRows([sense] * len(rows), [row.side for row in rows], None, *_matrix(rows))
                if (start := model.better()) is not None:
                    xpress.addMipSol(start)
            # Presolve must not argue from rows that are yet to come, nor renumber the columns that they name.
            xpress.setControl({"presolve": 0, "mipdualreductions": 0, "symmetry": 0, "miprestart": 0})
            # Its heuristics know only the rows so far, and mostly find what is no layout.
            xpress.setControl("heuremphasis", 0)
            xpress.addPreIntsolCallback(candidate)
            xpress.addCutRoundCallback(cut_round)
            with Callbacks() as callbacks:
                bound = self._optimize(xpress, search)
            model.prove(bound)
            if not search.closed:
                self._check_ending(xpress)
