"""The proof log. docs/reference/certificates.md defines the format."""

import json
import re
import tempfile
import threading
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.files import output
from ...instances import InputError, Instance
from .certificate_text import spell_rows
from .cut_pool import START, CutPool
from .node import FREE
from .open_node import OpenNode
from .relaxation import DualBound, Relaxation

#: A certificate may refer to so many of its latest rows.
WINDOW = 1 << 17
_CHUNK = 1 << 20
#: The numbers that count from the start of a block: a node's, and the first of a line of rows.
_COUNTED = re.compile(rb"\n(node|rows) (-?\d+)")


class LogPiece(NamedTuple):
    """What a worker has logged, as if it began a block, and how many branches and new rows it has."""

    text: bytes
    branches: int
    rows: int


class ProofLog:
    """The components' logs, which a file holds until the search is over."""

    def __init__(
        self,
        target: Path,
        names: Sequence[int],
        file: IO[bytes] | None = None,
        blocks: Iterable[dict[str, Any]] = (),
    ) -> None:
        """Machine k + 1 of the search is `names[k]` in the certificate.

        A checkpoint brings its own `file`, with the `blocks` that it has. Otherwise the file is a nameless
        one beside the certificate.
        """
        self.target, self.names, self._owns_file = target, names, file is None
        if target.exists() and not target.is_file():
            raise InputError(f"{target}: cannot write the certificate there: it is not a plain file")
        try:
            self.file: IO[bytes] = file or tempfile.TemporaryFile(dir=target.parent)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"{target}: cannot write the certificate there: {error.strerror}") from None
        self.logs: dict[frozenset[int], ComponentLog] = {}
        for block in blocks:
            log = ComponentLog(self.file, np.array(block["machines"]))
            self.logs[frozenset(block["machines"])] = log
            log.pieces, log.branches, log.rows = block["pieces"], block["branches"], block["rows"]

    def close(self) -> None:
        if self._owns_file:
            self.file.close()

    def begin(self, machines: Sequence[int], resumed: bool = False) -> "ComponentLog":
        """Open the block of a component, which numbers these machines from 0, or go on with it."""
        names = [self.names[machine - 1] for machine in machines]
        log = self.logs.get(frozenset(names)) if resumed else None
        if log is None:
            log = self.logs[frozenset(names)] = ComponentLog(self.file, np.array(names))
            log.write(f"block {_words(names)}\n".encode())
        log.names = np.array(names)
        return log

    def saved_blocks(self) -> list[dict[str, Any]]:
        return [
            {"machines": log.names.tolist(), "pieces": log.pieces, "branches": log.branches, "rows": log.rows}
            for log in self.logs.values()
        ]

    def publish(self, instance: Instance, order: Sequence[int], penalty: int | None = None) -> None:
        """Write the certificate, which takes the place of any older file only once it is whole."""
        header = (
            f"looplayout-certificate {2 if penalty is None else 3}\ninstance {instance.fingerprint}\n"
            f"machines {json.dumps(instance.labels[1:])}\nlayout {_words(order)}\n"
        )
        header += "" if penalty is None else f"penalty {penalty}\n"  # Only this line needs version 3.
        with output(self.target) as out:
            out.write(header.encode())
            for start, end in (piece for log in self.logs.values() for piece in log.pieces):
                self.file.seek(start)
                for at in range(start, end, _CHUNK):
                    out.write(self.file.read(min(_CHUNK, end - at)))
            out.write(b"end\n")


def _words(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers))


class ComponentLog:
    """One component's statements, in the order in which its threads make them."""

    def __init__(self, file: IO[bytes], names: NDArray[np.int64]) -> None:
        self.file, self.names, self.lock = file, names, threading.Lock()
        #: Components take turns, so each has its own pieces of the file.
        self.pieces: list[tuple[int, int]] = []
        self.branches = self.rows = 0

    @cached_property
    def _spelled(self) -> tuple[NDArray[np.uint64], NDArray[np.int64]]:
        """A cache of the rows that have been spelled out: the key of each, and its number."""
        slots = min(4 * WINDOW, 1 << (len(self.names) ** 3).bit_length())
        return np.zeros(slots, np.uint64), np.zeros(slots, np.int64)

    def close(self) -> None:
        """Let go of the cache of rows, once the component is proven."""
        vars(self).pop("_spelled", None)

    def write(self, text: bytes) -> None:
        start = self.file.tell()
        end = start + self.file.write(text)
        if self.pieces and self.pieces[-1][1] == start:
            start = self.pieces.pop()[0]
        self.pieces.append((start, end))

    def _write(self, text: str) -> None:
        self.write(text.encode())

    @staticmethod
    def lent(node: OpenNode) -> OpenNode:
        """A node that a worker is given gets a negative number, apart from those that the worker makes."""
        return node._replace(number=~node.number)

    def splice(self, piece: LogPiece, nodes: list[OpenNode]) -> list[OpenNode]:
        """Append a worker's piece. Returns the nodes that it left open, under their numbers in this log."""

        def number_here(number: int) -> int:
            return ~number if number < 0 else number + 2 * self.branches

        def renumbered(match: re.Match[bytes]) -> bytes:
            word, number = match[1], int(match[2])
            return b"\n%b %d" % (word, number_here(number) if word == b"node" else number + self.rows)

        self.write(_COUNTED.sub(renumbered, b"\n" + piece.text)[1:])
        nodes = [node._replace(number=number_here(node.number)) for node in nodes]
        self.branches, self.rows = self.branches + piece.branches, self.rows + piece.rows
        return nodes

    def branch(self, node: int, a: int, b: int) -> tuple[int, int]:
        """Returns the numbers of the two children."""
        with self.lock:
            self._write(f"node {node}\nbranch {self.names[a]} {self.names[b]}\n")
            self.branches += 1
            return 2 * self.branches - 1, 2 * self.branches

    def void(self, node: int) -> None:
        with self.lock:
            self._write(f"node {node}\nvoid\n")

    def leaf(self, node: int, relaxation: Relaxation, bound: DualBound) -> None:
        with self.lock:
            self._write(f"node {node}\n{self._bound(relaxation, bound)}leaf\n")

    def leaf_of_cycles(self, scale: int, cycles: Iterable[tuple[int, NDArray[np.integer]]]) -> None:
        """Close the root with these cycles of machines, each with its multiplier."""
        lines = (
            f"cycles {multiplier} {_words(self.names[cycle].tolist())}\n" for multiplier, cycle in cycles
        )
        self._write(f"bound {scale}\n{''.join(lines)}leaf\n")

    def fix(self, node: int, relaxation: Relaxation, bound: DualBound, room: int) -> None:
        """Record the pairs that `propagate` is about to fix, if there are any."""
        graph, value, reduced = relaxation.graph, relaxation.node.value, relaxation.node.reduced
        fixed = np.flatnonzero((value == FREE) & (np.abs(reduced) > room))
        if len(fixed):
            pairs = self.names[np.array([graph.tail[fixed], graph.head[fixed]])]
            pairs = _words(np.where(reduced[fixed] > 0, pairs, pairs[::-1]).T.ravel().tolist())
            with self.lock:
                self._write(f"node {node}\n{self._bound(relaxation, bound)}fix {pairs}\n")

    def _bound(self, relaxation: Relaxation, bound: DualBound) -> str:
        text = f"bound {bound.scale}\n"
        if bound.shift:
            text += f"times {1 << bound.shift}\n"
        text += self._rows(relaxation, relaxation.rows, bound.scale)
        for rows, shift in relaxation.frame.frozen if relaxation.frame else ():
            text += f"times {bound.scale << shift}\n{self._rows(relaxation, rows, 1)}"
        return text

    def _rows(self, relaxation: Relaxation, rows: CutPool, scale: int) -> str:
        """The rows that hold a multiplier, rounded as `evaluate` rounded it."""
        count, sides = rows.used.tolist()
        multipliers = (rows.multiplier[:count] * scale + 0.5).astype(np.int64)
        held = np.flatnonzero(multipliers[sides:] > 0) + sides
        keys, (known_keys, known_numbers) = rows.key[held], self._spelled
        slots = (keys >> np.uint64(20)).astype(np.int64) % len(known_keys)
        numbers = known_numbers[slots]
        known = (known_keys[slots] == keys) & (numbers > max(self.rows - WINDOW, 0))
        lines = []
        if known.any():
            rising = numbers[known].argsort()
            steps = np.diff(numbers[known][rising], prepend=0)
            uses = np.array([steps, multipliers[held[known][rising]]])
            lines.append(f"rows {_words(uses.T.ravel().tolist())}\n")
        new, slots = held[~known], slots[~known]
        known_keys[slots], known_numbers[slots] = keys[~known], self.rows + 1 + np.arange(len(new))
        self.rows += len(new)
        text = np.empty(32 * len(new) + 8 * int(rows.layout[count, START]), np.uint8)
        length = spell_rows(relaxation.graph, rows, new, multipliers, self.names, text)
        lines.append(text[:length].tobytes().decode())
        for r in np.flatnonzero(multipliers[:sides] > 0).tolist():
            machine = self.names[np.flatnonzero(relaxation.problem.site)[r // 2]]
            lines.append(f"{'after' if r % 2 else 'before'} {multipliers[r]} {machine}\n")
        return "".join(lines)
