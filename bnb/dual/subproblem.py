"""A component's data: what each order of two machines saves, and the rules."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances import Rules
from ...instances.instance import Matrix
from .jit import inner

Order = NDArray[np.uint16]


class Subproblem(NamedTuple):
    #: What is saved by having a before b, and not after it. Antisymmetric.
    gain: Matrix
    #: The rules: bit b of row a says that a must precede b.
    ahead: NDArray[np.int64]
    #: The site, from 1, of each machine that cannot move; 0 for the others.
    site: NDArray[np.int64]
    ruled: bool


def rules_of(problem: Subproblem) -> Rules:
    """The component's rules, with its machines counted from 1."""
    if not problem.ruled:
        return Rules()
    fixed = [(machine, site) for machine, site in enumerate(problem.site.tolist(), 1) if site]
    bits = np.unpackbits(problem.ahead.astype("<i8").view(np.uint8), axis=1, bitorder="little")
    return Rules(tuple(fixed), tuple((a + 1, b + 1) for a, b in np.argwhere(bits).tolist()))


@inner
def stands_before(ahead: NDArray[np.int64], a: int, b: int) -> bool:
    return (ahead[a, b >> 6] >> (b & 63)) & 1 != 0


@inner
def put_before(ahead: NDArray[np.int64], a: int, b: int) -> None:
    ahead[a, b >> 6] |= 1 << (b & 63)


@inner
def has_arc(problem: Subproblem, a: int, b: int) -> bool:
    """Whether two machines have a net flow or a rule between them, or one of them has a fixed site."""
    if problem.ruled and (problem.site[a] or problem.site[b]):
        return True
    ruled = problem.ruled and (stands_before(problem.ahead, a, b) or stands_before(problem.ahead, b, a))
    return ruled | (problem.gain[a, b] != 0)
