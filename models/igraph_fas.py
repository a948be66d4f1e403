"""igraph's exact feedback arc set, which runs on GLPK, for each strong component."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from ..instances import Instance, Result, Settings, Unavailable, generate
from .graphs import compiled, start
from .guards import check_choice, need
from .rounding import Rounding
from .run import OutOfTime, Search

__all__ = ["TAKES_RULES", "compiled", "prepare", "solve", "version"]

TAKES_RULES = False
#: GLPK drops a node whose bound is within this share of its best solution, and igraph cannot change that.
TOLERANCE = 1e-7
MAX_MACHINES = {"ip_cg": 1_000, "ip_ti": 200}


def version() -> str:
    return f"igraph {need('igraph', 'igraph').__version__}"


def prepare(**options: str) -> None:
    solve(generate("dense", 8), Settings(), **options)


def solve(instance: Instance, settings: Settings, *, method: str = "ip_cg") -> Result:
    check_choice("igraph", "method", method, MAX_MACHINES)
    need("igraph", "igraph")
    if instance.rules:
        raise Unavailable("igraph cannot keep rules; highs-cycles solves the same model and can")
    # igraph gives nothing until it is done, so a stopped run has only the first layout.
    run = start(instance, settings, f"igraph's {method}", MAX_MACHINES[method])
    return run.solve(partial(_solve, method), "with flows this large, igraph is not exact to the unit")


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """igraph has no time limit, but it looks for signals, which only the main thread gets."""
    main = threading.current_thread() is threading.main_thread()
    if (
        not (main and hasattr(signal, "setitimer"))
        or seconds > 1e7
        or signal.getitimer(signal.ITIMER_REAL)[0]
    ):
        yield
        return

    def ring(*_: object) -> None:
        raise OutOfTime

    earlier = signal.signal(signal.SIGALRM, ring)
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds)
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    finally:
        signal.signal(signal.SIGALRM, earlier)


def _solve(method: str, search: Search) -> None:
    problem = search.problem
    with search.run.building():
        arcs, weights = np.argwhere(problem.weights), problem.weights[problem.weights > 0]
        graph = need("igraph", "igraph").Graph(problem.size, arcs.tolist(), directed=True)
    with _alarm(search.run.left()):
        backward = graph.feedback_arc_set(weights.tolist(), method=method)
    graph.delete_edges(backward)
    Rounding(search).improve(graph.topological_sorting())
    cost = int(weights[backward].sum())
    search.prove(cost - int(TOLERANCE * (1 + cost)))
