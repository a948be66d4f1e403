"""A seeded random number generator. Its state is one array entry, so each thread has its own."""

import numpy as np
from numpy.typing import NDArray

from .jit import inner, signed

Rng = NDArray[np.uint64]
#: `scramble` and `scrambled` must agree, as both make the keys of rows.
_SPREAD, _FOLD, _MIX = np.uint64(0x9E3779B97F4A7C15), np.uint64(29), np.uint64(0xBF58476D1CE4E5B9)


def new_rng(seed: int) -> Rng:
    return np.array([(seed * 0x2545F4914F6CDD1D + 1) % 2**64], dtype=np.uint64)


@inner
def scramble(value: int) -> np.uint64:
    """Spread a number over 64 bits."""
    bits = (np.uint64(value) + np.uint64(1)) * _SPREAD
    return (bits ^ (bits >> _FOLD)) * _MIX


def scrambled(values: NDArray[np.uint32]) -> NDArray[np.uint64]:
    """`scramble` of each."""
    bits = (values.astype(np.uint64) + np.uint64(1)) * _SPREAD
    return (bits ^ (bits >> _FOLD)) * _MIX


@inner
def randrange(rng: Rng, sides: int) -> int:
    """A number from 0 to `sides` - 1."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return signed(((rng[0] >> np.uint64(32)) * np.uint64(sides)) >> np.uint64(32))
