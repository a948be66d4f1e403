"""Iterative refinement: exact bounds for flows with more digits than the kernels can hold.

The kernels see only the leading bits of each weight, rounded down. Once the gap has shrunk to the last of
those, the leading bits of the multipliers are *frozen*: they go into the weights, in Python's integers, and
what is left of the weights is small enough to be seen more finely. Frozen and live multipliers together are
again just multipliers, so the bound is valid for the true weights, and a certificate lists them all.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances.instance import Matrix
from ...instances.rules import Chain
from .cut_pool import FINEST_SCALE, CutPool, copied, evaluate
from .graph import Graph
from .node import FREE, NodeState
from .subproblem import Order

#: Past this cost, a double has too few bits left for the fractions of a multiplier.
LONG_COST = 2**40
#: A frame starts with a gap of so many bits, and is refined when the gap is down to so many.
GAP_BITS, LAST_BITS = 28, 12
#: In a frame's units: how much of each multiplier stays live, and the heaviest weight, which has to
#: outweigh the live multipliers of all the rows that share a variable.
LIVE, HEAVIEST = 2.0**33, 2**42


class LongFlows(NamedTuple):
    """A component's true gains. The search's own, and its gaps, are in units of 2 to the `shift`."""

    gain: NDArray[np.object_]
    shift: int
    #: The ends of each net flow.
    arcs: tuple[NDArray[np.intp], ...]

    def cost(self, order: Order) -> int:
        site, (tail, head) = order.argsort(), self.arcs
        backward = site[tail] > site[head]
        return int(self.gain[tail[backward], head[backward]].sum())


def shortened(gain: NDArray[np.object_], shift: int) -> Matrix:
    """The leading bits, rounded away from 0, so that no arc is lost or turned."""
    return np.minimum(-(-abs(gain) >> shift), 2**39).astype(np.int64) * np.where(gain < 0, -1, 1)


def long_flows(flows: NDArray[Any], chains: list[Chain], short: Matrix) -> tuple[int, int, LongFlows]:
    """A component's unit, the cost of its first layout, and its true gains. `short` gets their first bits."""
    stations, starts = [m for chain in chains for m in chain], np.cumsum([0, *map(len, chains[:-1])])
    flows = np.add.reduceat(np.add.reduceat(flows[np.ix_(stations, stations)], starts), starts, axis=1)
    gain = (flows - flows.T).astype(object)
    arcs = np.nonzero(gain > 0)
    unit = math.gcd(*gain[arcs]) or 1
    long = LongFlows(gain // unit, 0, arcs)
    cost = long.cost(np.arange(len(chains), dtype=np.uint16))
    long = long._replace(shift=max(cost.bit_length() - GAP_BITS, 0))
    short[:] = shortened(long.gain, long.shift)
    return unit, cost, long


class Frame(NamedTuple):
    """The weights as one node and those below it see them.

    No layout costs less than `constant` and the residuals of its variables that are 1. At this node, that
    is no less than `offset` and 2 to the `shift` times their `weight`.
    """

    residual: NDArray[np.object_]
    constant: int
    #: The frozen rows, each set with the shift of its multipliers.
    frozen: tuple[tuple[CutPool, int], ...]
    shift: int
    offset: int
    weight: NDArray[np.int64]

    def is_spent(self, gap: float) -> bool:
        """Whether so small a gap could be due to the bits that the weights lack."""
        return self.shift > 0 and gap < 2**LAST_BITS + 4 * len(self.weight)


def first_frame(long: LongFlows, graph: Graph, value: NDArray[np.int8]) -> Frame:
    """The frame without frozen rows, for a node whose variables have these values."""
    return _frame(long.gain[graph.tail, graph.head], 0, (), long.shift, value)


def refined(frame: Frame, graph: Graph, rows: CutPool, node: NodeState, gap: float) -> Frame:
    """Freeze the leading bits of the multipliers, which leaves the rest in the units of the new frame."""
    bits = min(frame.shift, max(GAP_BITS - int(gap + 1).bit_length(), 1))
    held, multiplier = copied(rows), rows.multiplier[: rows.used[0]]
    held.multiplier[:] = np.floor(np.maximum(multiplier - LIVE / 2**bits, 0))
    multiplier[:] = (multiplier - held.multiplier) * 2**bits
    # Without weights, and with each variable at 0, the evaluation holds the frozen rows' share alone.
    at_zero = node._replace(value=np.zeros_like(node.value), reduced=np.empty_like(node.reduced))
    bound, scale, _ = evaluate(
        graph._replace(weight=np.zeros_like(frame.weight)), held, at_zero, FINEST_SCALE
    )
    residual = frame.residual + ((at_zero.reduced // scale).astype(object) << frame.shift)
    constant = frame.constant + (bound // scale << frame.shift)
    return _frame(residual, constant, (*frame.frozen, (held, frame.shift)), frame.shift - bits, node.value)


def _frame(
    residual: NDArray[np.object_],
    constant: int,
    frozen: tuple[tuple[CutPool, int], ...],
    shift: int,
    value: NDArray[np.int8],
) -> Frame:
    heaviest = min(HEAVIEST, 2**59 // (len(value) + 1))
    free, leading = value == FREE, residual >> shift
    weight = np.clip(leading, -heaviest, heaviest).astype(np.int64) * free
    clipped = residual[free & (leading < -heaviest)] + (heaviest << shift)
    offset = constant + int(residual[value == 1].sum()) + int(clipped.sum())
    return Frame(residual, constant, frozen, shift, offset, weight)
