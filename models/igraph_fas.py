"""igraph's exact feedback arc set, which runs on GLPK, for each strong component."""

import math
import multiprocessing
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..instances import Instance, Result, Settings, Unavailable, generate
from .core.incumbent import BlockSearch
from .core.preconditions import check_choice, need
from .core.time_limit import Clock
from .driver.decomposition import start
from .driver.kernel_loading import compiled, load_kernels
from .heuristics.rounding import Rounding

__all__ = ["CERTIFIES", "TAKES_RULES", "TAKES_TOGETHER", "compiled", "prepare", "solve", "version"]

TAKES_RULES = False
TAKES_TOGETHER = False
CERTIFIES = False
TAKES_START = False
#: GLPK drops a node whose bound is within this share of its best solution, and igraph cannot change that.
TOLERANCE = 1e-7
#: igraph has no time limit. Up to this size, starting a process to give it one would show in its timing,
#: so a run that overstays is left for the harness to end.
FEW_ARCS = 500
MAX_MACHINES = {"ip_cg": 1_000, "ip_ti": 200}


def version() -> str:
    """The version that result rows record. Raises `Unavailable` if the solver is not installed."""
    return f"igraph {need('igraph', 'igraph').__version__}"


def prepare(**options: str) -> None:
    """Import the solver and load the kernels, so that no timed run waits for them."""
    load_kernels()
    solve(generate("dense", 8), Settings(), **options)


def solve(instance: Instance, settings: Settings, *, method: str = "ip_cg") -> Result:
    """Solve with igraph's exact feedback arc set. It has no time limit, and takes no rules.

    Parameters
    ----------
    instance, settings
        The `Instance`, and the `Settings` with its limits.
    method
        `ip_cg` generates cycles, and `ip_ti` states all triangles.

    Returns
    -------
    Result
        The solver's claim. It runs in your process, and nothing checks it.

    Examples
    --------
    >>> from looplayout import read
    >>> solve(read("article"), Settings()).cost  # doctest: +SKIP
    1298
    """
    check_choice("igraph", "method", method, MAX_MACHINES)
    need("igraph", "igraph")
    if instance.rules:
        raise Unavailable("igraph cannot keep rules; highs-cycles solves the same model and can")
    # igraph gives nothing until it is done, so a stopped run has only the first layout.
    run = start(instance, settings, f"igraph's {method}", MAX_MACHINES[method])
    doubt = "with flows this large, igraph is not exact to the unit"
    return run.solve(partial(_solve, method), doubt, has_root=False)


def _apart(call: Callable[[], list[int]], run: Clock) -> list[int]:
    """Make the call in a process that can be ended. A signal would stop igraph too, but can crash it."""
    context: Any = multiprocessing.get_context("fork")
    answers, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(call()), daemon=True)
    with answers, sender:
        child.start()
        try:
            sender.close()
            while not answers.poll(min(run.left(), 3600)):
                pass
            return answers.recv()
        except EOFError:
            raise RuntimeError("igraph ended without an answer") from None
        finally:
            child.kill()
            child.join()


def _solve(method: str, search: BlockSearch) -> None:
    problem = search.problem
    with search.run.building():
        arcs, weights = np.argwhere(problem.weights), problem.weights[problem.weights > 0]
        graph = need("igraph", "igraph").Graph(problem.size, arcs.tolist(), directed=True)
    call = partial(graph.feedback_arc_set, weights.tolist(), method=method)
    limited = search.run.settings.time_limit < math.inf and "fork" in multiprocessing.get_all_start_methods()
    search.run.left()
    backward = _apart(call, search.run) if limited and len(arcs) > FEW_ARCS else call()
    graph.delete_edges(backward)
    Rounding(search).improve(graph.topological_sorting())
    cost = int(weights[backward].sum())
    search.prove(cost - int(TOLERANCE * (1 + cost)))
