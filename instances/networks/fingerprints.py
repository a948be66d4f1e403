"""The hash by which results and certificates know their instance. The certificate format defines it."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from ..._support.limits import MAX_DENSE_MACHINES
from .base import Network, Sizes
from .dense import DenseNetwork
from .two_layer import TwoLayerNetwork

_PRIME = 2**61 - 1
#: Up to so many stations the matrix is spelt by Python, which is slow for more.
_FEW = 100


def fingerprint(labels: Sequence[str], unit: Fraction, network: Network, rules: Sequence[Any]) -> str:
    """Hash an instance whose machines are numbered in the order of their labels."""
    digest = hashlib.sha256(_json([labels, str(unit)])[:-1] + b",")
    if len(labels) <= MAX_DENSE_MACHINES or isinstance(network, DenseNetwork):
        for piece in _spelt(network):
            digest.update(piece)
    else:
        digest.update(_json(_sketch(network)))
    digest.update(b"," + _json(rules)[1:])
    return digest.hexdigest()[:16]


def _json(content: Any) -> bytes:
    return json.dumps(content, separators=(",", ":")).encode()


def _spelt(network: Network) -> Iterator[bytes]:
    """The matrix as JSON, a row at a time."""
    if network.stations <= _FEW:
        yield _json(network.matrix.tolist())
        return
    if isinstance(network, TwoLayerNetwork):
        rows = _matrix_rows(network.new_matrix(np.min_scalar_type(network.largest_flow())))
    else:
        rows = _matrix_rows(network.matrix) if isinstance(network, DenseNetwork) else _sparse_rows(network)
    for number, row in enumerate(rows):
        yield b"],[" if number else b"[["
        yield row[:-1]
    yield b"]]"


def _matrix_rows(matrix: Sizes) -> Iterator[bytes]:
    """Each row, with a comma after every number. Small numbers come from a table of their texts."""
    tabled = min(int(matrix.max()) + 1, 10**5) if matrix.dtype != object and matrix.min() >= 0 else 0
    texts = [b"%d," % number for number in range(tabled)]
    narrow, wide = np.array(texts[:1000], "S4"), np.array(texts, "S8")
    for row in matrix:
        if tabled and (largest := row.max()) < tabled:
            yield (narrow if largest < 1000 else wide).take(row).tobytes().translate(None, b"\0")
        else:
            yield _json(row.tolist())[1:-1] + b","


def _sparse_rows(network: Network) -> Iterator[bytes]:
    tails, heads, sizes = network.arcs()
    for first, last in pairwise(np.searchsorted(tails, np.arange(network.stations + 1)).tolist()):
        *gaps, rest = (np.diff(heads[first:last], prepend=-1, append=network.stations) - 1).tolist()
        flows = zip(gaps, sizes[first:last].tolist(), strict=True)
        yield b"".join(b"0," * gap + b"%d," % size for gap, size in flows) + b"0," * rest


def _sketch(network: Network) -> list[list[int]]:
    """The products of the matrix with a fixed vector, from both sides, which take linear time."""
    vector = np.frombuffer(hashlib.shake_128(b"looplayout").digest(8 * network.stations), "<u8")
    if network.sizes.dtype == object or (network.sizes < 0).any():
        network = network.with_sizes(network.sizes % _PRIME)
    return [side.tolist() for side in network.products(vector.astype(np.uint64))]
