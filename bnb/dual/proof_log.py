"""The proof log. docs/certificates.md defines the format."""

import gzip
import json
import os
import tempfile
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

import numpy as np

from ...instances import InputError, Instance
from .node import FREE
from .presolve import Component
from .relaxation import Relaxation

VERSION = 1
_CHUNK = 1 << 20


class ProofLog:
    """A nameless file beside the certificate, which holds the subtree logs until the search is over."""

    def __init__(self, target: Path) -> None:
        self.target = target
        if target.exists() and not target.is_file():
            raise InputError(f"{target}: cannot write the certificate there: it is not a plain file")
        try:
            self.file: IO[bytes] = tempfile.TemporaryFile(dir=target.parent)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"{target}: cannot write the certificate there: {error.strerror}") from None
        self.lock = threading.Lock()
        self.roots: list[SubtreeLog] = []

    def begin(self, component: Component) -> "SubtreeLog":
        self.roots.append(SubtreeLog(self, [str(machine) for machine in component.machines]))
        self.roots[-1].write(f"block {' '.join(self.roots[-1].names)}\n")
        return self.roots[-1]

    def publish(self, instance: Instance, order: Sequence[int]) -> None:
        """Write the certificate, which takes the place of any older file only once it is whole."""
        header = (
            f"looplayout-certificate {VERSION}\ninstance {instance.fingerprint}\n"
            f"machines {json.dumps(instance.labels[1:])}\nlayout {' '.join(map(str, order))}\n"
        )
        draft = self.target.with_name(f".{self.target.name}.{os.getpid()}")
        try:
            with gzip.open(draft, "wb", 1) if self.target.suffix == ".gz" else open(draft, "wb") as out:
                out.write(header.encode())
                for start, end in self._pieces():
                    self.file.seek(start)
                    for at in range(start, end, _CHUNK):
                        out.write(self.file.read(min(_CHUNK, end - at)))
                out.write(b"end\n")
            os.replace(draft, self.target)
        finally:
            draft.unlink(missing_ok=True)

    def _pieces(self) -> Iterator[tuple[int, int]]:
        waiting = self.roots[::-1]
        while waiting:
            log = waiting.pop()
            yield from log.pieces
            waiting += log.split


class SubtreeLog:
    """The proof of a subtree, less the subtrees that other threads took over.

    A thread gives away its shallowest waiting node, which comes last in depth-first order. So the
    subtree logs that split off follow this one, the latest first.
    """

    def __init__(self, proof_log: ProofLog, names: list[str]) -> None:
        self.proof_log, self.names = proof_log, names
        self.pieces: list[tuple[int, int]] = []
        self.split: list[SubtreeLog] = []

    def split_off(self) -> "SubtreeLog":
        self.split.append(SubtreeLog(self.proof_log, self.names))
        return self.split[-1]

    def write(self, text: str) -> None:
        with self.proof_log.lock:
            start = self.proof_log.file.tell()
            end = start + self.proof_log.file.write(text.encode())
        if self.pieces and self.pieces[-1][1] == start:
            start = self.pieces.pop()[0]
        self.pieces.append((start, end))

    def branch(self, a: int, b: int) -> None:
        self.write(f"branch {self.names[a]} {self.names[b]}\n")

    def void(self) -> None:
        self.write("void\n")

    def leaf(self, relaxation: Relaxation, scale: int) -> None:
        self.write(self._bound(relaxation, scale) + "leaf\n")

    def fix(self, relaxation: Relaxation, scale: int, room: int) -> None:
        """Record the pairs that `propagate` is about to fix, if there are any."""
        graph, node, names = relaxation.graph, relaxation.node, self.names
        fixed = np.flatnonzero((node.value == FREE) & (np.abs(node.reduced) > room))
        if not len(fixed):
            return
        pairs = np.array([graph.tail[fixed], graph.head[fixed]])
        pairs = np.where(node.reduced[fixed] > 0, pairs, pairs[::-1])
        self.write(
            f"{self._bound(relaxation, scale)}fix {' '.join(names[m] for m in pairs.T.ravel().tolist())}\n"
        )

    def _bound(self, relaxation: Relaxation, scale: int) -> str:
        """The rows that hold a multiplier, rounded as `evaluate` rounded it."""
        graph, rows, names = relaxation.graph, relaxation.rows, self.names
        count, sides = rows.used.tolist()
        multipliers = (rows.multiplier[:count] * scale + 0.5).astype(np.int64)
        layout = rows.layout[: count + 1].tolist()
        variables, reversed_ = np.divmod(rows.literals[: layout[count][0]], 2)
        ends = np.array([graph.tail, graph.head])
        sources, targets = ends[reversed_, variables].tolist(), ends[1 - reversed_, variables].tolist()
        lines = [f"bound {scale}\n"]
        held = np.flatnonzero(multipliers > 0)
        for r, multiplier in zip(held.tolist(), multipliers[held].tolist(), strict=True):
            (start, size, _), end = layout[r], layout[r + 1][0]
            if r < sides:
                side, machine = ("after", targets[start]) if r % 2 else ("before", sources[start])
                lines.append(f"{side} {multiplier} {names[machine]}\n")
            else:
                start += size if start + size < end else 0
                lines.append(f"cycles {multiplier} {self._cycles(sources[start:end], targets[start:end])}\n")
        return "".join(lines)

    def _cycles(self, sources: list[int], targets: list[int]) -> str:
        """Spell out cycles whose arcs are listed from the last to the first."""
        words, first = [], None
        for source, target in zip(reversed(sources), reversed(targets), strict=True):
            words.append(self.names[source])
            first = source if first is None else first
            if target == first:
                words.append("/")
                first = None
        return " ".join(words[:-1])
