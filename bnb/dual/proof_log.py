"""The proof log. docs/reference/certificates.md defines the format."""

import json
import tempfile
import threading
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from ..._support.files import output
from ...instances import InputError, Instance
from .certificate_text import spell_rows
from .cut_pool import START, CutPool
from .node import FREE
from .relaxation import DualBound, Relaxation

#: A certificate may refer to so many of its latest rows.
WINDOW = 1 << 17
_CHUNK = 1 << 20


class ProofLog:
    """A nameless file beside the certificate, which holds the components' logs until the search is over."""

    def __init__(self, target: Path, names: Sequence[int]) -> None:
        """Machine k + 1 of the search is `names[k]` in the certificate."""
        self.target, self.names = target, names
        if target.exists() and not target.is_file():
            raise InputError(f"{target}: cannot write the certificate there: it is not a plain file")
        try:
            self.file: IO[bytes] = tempfile.TemporaryFile(dir=target.parent)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"{target}: cannot write the certificate there: {error.strerror}") from None
        self.logs: list[ComponentLog] = []

    def begin(self, machines: Sequence[int]) -> "ComponentLog":
        """Open the block of a component, which numbers these machines from 0."""
        self.logs.append(ComponentLog(self.file, np.array([self.names[machine - 1] for machine in machines])))
        return self.logs[-1]

    def publish(self, instance: Instance, order: Sequence[int], penalty: int | None = None) -> None:
        """Write the certificate, which takes the place of any older file only once it is whole."""
        header = (
            f"looplayout-certificate {2 if penalty is None else 3}\ninstance {instance.fingerprint}\n"
            f"machines {json.dumps(instance.labels[1:])}\nlayout {_words(order)}\n"
        )
        header += "" if penalty is None else f"penalty {penalty}\n"  # Only this line needs version 3.
        with output(self.target) as out:
            out.write(header.encode())
            for start, end in (piece for log in self.logs for piece in log.pieces):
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
        #: A cache of the rows that have been spelled out: the key of each, and its number.
        slots = min(4 * WINDOW, 1 << (len(names) ** 3).bit_length())
        self.keys, self.numbers = np.zeros(slots, np.uint64), np.zeros(slots, np.int64)
        self._write(f"block {_words(names.tolist())}\n")

    def close(self) -> None:
        """Let go of the cache of rows, once the component is proven."""
        del self.keys, self.numbers

    def _write(self, text: str) -> None:
        start = self.file.tell()
        end = start + self.file.write(text.encode())
        if self.pieces and self.pieces[-1][1] == start:
            start = self.pieces.pop()[0]
        self.pieces.append((start, end))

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
        keys = rows.key[held]
        slots = (keys >> np.uint64(20)).astype(np.int64) % len(self.keys)
        numbers = self.numbers[slots]
        known = (self.keys[slots] == keys) & (numbers > max(self.rows - WINDOW, 0))
        lines = []
        if known.any():
            rising = numbers[known].argsort()
            steps = np.diff(numbers[known][rising], prepend=0)
            uses = np.array([steps, multipliers[held[known][rising]]])
            lines.append(f"rows {_words(uses.T.ravel().tolist())}\n")
        new, slots = held[~known], slots[~known]
        self.keys[slots], self.numbers[slots] = keys[~known], self.rows + 1 + np.arange(len(new))
        self.rows += len(new)
        text = np.empty(32 * len(new) + 8 * int(rows.layout[count, START]), np.uint8)
        length = spell_rows(relaxation.graph, rows, new, multipliers, self.names, text)
        lines.append(text[:length].tobytes().decode())
        for r in np.flatnonzero(multipliers[:sides] > 0).tolist():
            machine = self.names[np.flatnonzero(relaxation.problem.site)[r // 2]]
            lines.append(f"{'after' if r % 2 else 'before'} {multipliers[r]} {machine}\n")
        return "".join(lines)
