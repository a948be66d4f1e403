"""One step on a node, as one call: threads meet at the GIL only between calls."""

from functools import partial
from typing import NamedTuple

from .ascent import StepSize, Sweep, ascend
from .cut_pool import FINEST_SCALE, CutPool, drop_idle, evaluate
from .graph import Graph
from .jit import kernel, signed
from .node import Node
from .rng import Rng
from .separation.cycles import Paths, separate_cycles
from .separation.triangles import Levels, separate_triangles
from .separation.zero_half import Walks, separate_zero_half
from .subproblem import Subproblem


class Separators(NamedTuple):
    """The scratch of each way to find rows. Those that are not in use are empty."""

    paths: Paths
    levels: Levels
    walks: Walks


@kernel
def step(
    problem: Subproblem,
    graph: Graph,
    rows: CutPool,
    node: Node,
    sweep: Sweep,
    separators: Separators,
    rng: Rng,
    step_size: StepSize,
    rounds: int,
    renew: bool,
    cut_batches: int,
) -> tuple[int, tuple[int, int, float]]:
    """Renew the rows, ascend and evaluate. Returns the work done, and what `evaluate` does."""
    work = 10_000
    if renew:
        drop_idle(rows, node)
        if separators.levels.level.size:
            work += separate_triangles(problem, graph, rows, node, separators.levels, rng)
        else:
            work += separate_cycles(graph, rows, node, separators.paths, rng)
    if cut_batches:
        work += separate_zero_half(graph, rows, node, separators.walks, rng, cut_batches)
    work += ascend(graph, rows, node, sweep, rng, step_size, rounds)
    return work, evaluate(graph, rows, node, signed(FINEST_SCALE))


@partial(kernel, nogil=False)  # The threads share the graph.
def price(problem: Subproblem, graph: Graph, rows: CutPool, node: Node, levels: Levels, rng: Rng) -> int:
    """Renew the rows of a lazy graph, which gets the variables that they need. Returns the work done."""
    drop_idle(rows, node)
    return separate_triangles(problem, graph, rows, node, levels, rng)
