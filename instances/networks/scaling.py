"""Turning exact numbers into the whole multiples of one unit that solvers see."""

import math
from fractions import Fraction

import numpy as np

from ..._support.errors import InputError
from ..._support.numbers import exact
from .base import Network, Sizes

#: Flows add up to at most this, so that every turnover is exact in a double and in 64 bits.
FLOW_LIMIT = 2**53


def whole_numbers(matrix: Sizes, name: str) -> tuple[Sizes, Fraction]:
    """Write the entries as whole multiples of one over their least common denominator."""
    if matrix.dtype.kind in "iub":
        return matrix, Fraction(1)
    fractions = {}
    for row, column in np.argwhere(matrix != 0).tolist():
        try:
            fractions[row, column] = exact(matrix[row, column])
        except ValueError as error:
            raise InputError(f"{name}, row {row}, column {column}: {error}") from None
    denominator = math.lcm(*{value.denominator for value in fractions.values()})
    whole = np.zeros(matrix.shape, dtype=object)
    for place, value in fractions.items():
        whole[place] = value.numerator * (denominator // value.denominator)
    return whole, Fraction(1, denominator)


def in_lowest_terms(network: Network, denominator: int) -> tuple[Network, Fraction]:
    """Flows of `network / denominator`, as whole multiples of one over their least common denominator."""
    common = (
        1 if denominator == 1 else math.gcd(denominator, int(np.gcd.reduce(network.sizes.ravel(), initial=0)))
    )
    if common == 1:
        return network, Fraction(1, denominator)
    sizes = network.sizes if common < 2**63 else network.sizes.astype(object)
    return network.with_sizes(sizes // common), Fraction(common, denominator)


def within_64_bits(network: Network, unit: Fraction) -> tuple[Network, Fraction, Network | None]:
    """The flows that solvers see, their unit, and the original flows if rounding down has changed them."""
    sizes = network.sizes
    may_overflow = max(int(sizes.max(initial=0)), -int(sizes.min(initial=0))) * sizes.size >= 2**63
    total = int(np.abs(sizes.astype(object) if may_overflow else sizes.astype(np.int64, copy=False)).sum())
    if total <= FLOW_LIMIT:
        return network if sizes.dtype == np.int64 else network.with_sizes(sizes.astype(np.int64)), unit, None
    sizes, coarse = sizes.astype(object), _coarse_unit(total * unit)
    ratio = unit / coarse
    rounded = sizes * ratio.numerator // ratio.denominator
    lossless = (rounded * ratio.denominator == sizes * ratio.numerator).all()
    return (
        network.with_sizes(rounded.astype(np.int64)),
        coarse,
        None if lossless else network.with_sizes(sizes),
    )


def _coarse_unit(total: Fraction) -> Fraction:
    """The least power of ten in which `total` is at most half of the limit. Rounding needs the rest."""
    unit = Fraction(10) ** (len(str(total.numerator)) - len(str(total.denominator)) - 18)
    while total > unit * (FLOW_LIMIT // 2):
        unit *= 10
    return unit
