"""Xpress, whose free edition refuses all but small models."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ...instances import Unavailable
from ..guards import need
from ..run import check_ending
from .base import Job, too_large_for_licence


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
                    raise too_large_for_licence("Xpress", 25) from None
                if "licens" in text.lower():
                    raise Unavailable(f"Xpress has no valid licence: {text}") from None
                raise

    def solve(self, job: Job) -> None:
        run, xpress = job.run, self.xpress
        with self._licence():
            with run.building():
                solver = need("pulp").XPRESS_PY(msg=False)
                solver.available()  # PuLP 3 imports Xpress here.
                solver.buildSolverModel(job.lp)
            model = job.lp.solverModel
            # By default Xpress also cuts off nodes that are within a share of the best layout's cost.
            model.setControl({"miprelstop": 0, "miprelcutoff": 0, "outputlog": 0})
            model.setControl(
                {"threads": run.settings.threads, "randomseed": run.seed, "timelimit": run.left()}
            )
            if job.search.problem.total > 10**6:
                # By default Xpress misses optima among flows of eight digits that nearly tie.
                model.setControl({"mipaddcutoff": 0, "objscalefactor": 0})
                model.setControl(dict.fromkeys(("optimalitytol", "feastol", "miptol"), 1e-9))
            model.optimize()
            state = model.attributes
            run.count(state.nodes)
            if state.mipsols:
                job.offer(model.getSolution())
            if state.mipstatus not in (xpress.MIPStatus.NOT_LOADED, xpress.MIPStatus.LP_NOT_OPTIMAL):
                job.prove(state.bestbound)
            stops = xpress.StopType
            check_ending(
                "Xpress",
                state.stopstatus,
                finished=[stops.NONE, stops.MIPGAP, stops.SOLVECOMPLETE],
                time=[stops.TIMELIMIT],
                memory=[stops.MEMORYERROR],
                user=[stops.CTRLC, stops.USER],
            )
