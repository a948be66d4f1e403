"""The kernels of one step on a node. Each is compiled only if a search reaches it."""

from functools import partial

from .ascent import StepSize, Sweep, ascend
from .cut_pool import FINEST_SCALE, CutPool, drop_idle, evaluate
from .graph import Graph
from .jit import hot_kernel, signed
from .node import NodeState
from .rng import Rng
from .separation.cycles import Paths, separate_cycles
from .separation.triangles import Levels, separate_triangles
from .subproblem import Subproblem


@hot_kernel
def renew_cycles(graph: Graph, rows: CutPool, node: NodeState, paths: Paths, rng: Rng) -> int:
    """Drop the idle rows of a sparse graph, and add violated cycles. Returns the work done."""
    drop_idle(rows, node)
    return separate_cycles(graph, rows, node, paths, rng)


@partial(hot_kernel, nogil=False)  # The threads share the graph, and a lazy one gets new variables here.
def renew_triangles(
    problem: Subproblem, graph: Graph, rows: CutPool, node: NodeState, levels: Levels, rng: Rng
) -> int:
    """Drop the idle rows of a complete or lazy graph, and add violated triangles. Returns the work done."""
    drop_idle(rows, node)
    return separate_triangles(problem, graph, rows, node, levels, rng)


@hot_kernel
def ascend_and_evaluate(
    graph: Graph, rows: CutPool, node: NodeState, sweep: Sweep, rng: Rng, step_size: StepSize, rounds: int
) -> tuple[int, tuple[int, int, float]]:
    """Improve the multipliers. Returns the work done, and what `evaluate` returns."""
    work = 10_000 + ascend(graph, rows, node, sweep, rng, step_size, rounds)
    return work, evaluate(graph, rows, node, signed(FINEST_SCALE))
