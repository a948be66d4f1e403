"""One step on a node, as one call: threads meet at the GIL only between calls."""

from typing import NamedTuple

from .ascent import Pace, Sweep, ascend
from .chance import Dice
from .cycles import Paths, add_cycles
from .graph import Graph
from .halves import Walks, add_halves
from .jit import kernel
from .node import Node
from .rows import Rows, drop_idle, evaluate
from .triangles import Detours, add_triangles


class Finders(NamedTuple):
    """The scratch of each way to find rows. Those that are not in use are empty."""

    paths: Paths
    detours: Detours
    walks: Walks


@kernel
def step(
    graph: Graph,
    rows: Rows,
    node: Node,
    sweep: Sweep,
    finders: Finders,
    dice: Dice,
    pace: Pace,
    rounds: int,
    renew: bool,
    cut_batches: int,
) -> tuple[int, tuple[int, int, float]]:
    """Renew the rows, ascend and evaluate. Returns the work done, and what `evaluate` does."""
    work = 10_000
    if renew:
        drop_idle(rows, node)
        if finders.detours.size:
            work += add_triangles(graph, rows, node, finders.detours, dice)
        else:
            work += add_cycles(graph, rows, node, finders.paths, dice)
    if cut_batches:
        work += add_halves(graph, rows, node, finders.walks, dice, cut_batches)
    work += ascend(graph, rows, node, sweep, dice, pace, rounds)
    return work, evaluate(graph, rows, node)
