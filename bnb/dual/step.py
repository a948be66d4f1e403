"""One step on a node, as one call: threads meet at the GIL only between calls."""

from typing import NamedTuple

from .ascent import StepSize, Sweep, ascend
from .cut_pool import CutPool, drop_idle, evaluate
from .graph import Graph
from .jit import kernel
from .node import Node
from .rng import Rng
from .separation.cycles import Paths, separate_cycles
from .separation.triangles import Detours, separate_triangles
from .separation.zero_half import Walks, separate_zero_half


class Separators(NamedTuple):
    """The scratch of each way to find rows. Those that are not in use are empty."""

    paths: Paths
    detours: Detours
    walks: Walks


@kernel
def step(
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
        if separators.detours.size:
            work += separate_triangles(graph, rows, node, separators.detours, rng)
        else:
            work += separate_cycles(graph, rows, node, separators.paths, rng)
    if cut_batches:
        work += separate_zero_half(graph, rows, node, separators.walks, rng, cut_batches)
    work += ascend(graph, rows, node, sweep, rng, step_size, rounds)
    return work, evaluate(graph, rows, node)
