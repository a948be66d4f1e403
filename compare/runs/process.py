"""A child process that can be measured and ended together with all its descendants."""

import os
import signal
import subprocess
import time
from contextlib import suppress
from multiprocessing.connection import Connection

import psutil

from .launch import launch
from .shared_progress import Board

_OUTPUT_LIMIT = 2**20


class Process:
    """A solver's process, seen from the harness."""

    def __init__(self, threads: int) -> None:
        self._launch = started = launch(threads)
        self.scratch, self._output, self._child = started.scratch, started.output, started.child
        self.board = Board(started.memory)
        self.connection = Connection(started.socket.detach())
        self._root = psutil.Process(self._child.pid)
        self._descendants: set[psutil.Process] = set()
        self._next_search = 0.0

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def descendants(self) -> set[psutil.Process]:
        """Search for descendants. One that was seen stays on the list even if it loses its parent."""
        start = time.monotonic()
        with suppress(psutil.Error):
            self._descendants.update(self._root.children(recursive=True))
        self._descendants = set(filter(_running, self._descendants))
        # The search reads the whole process table; it gets a fiftieth of the time at most.
        self._next_search = start + max(0.1, min(1.0, 50 * (time.monotonic() - start)))
        return set(self._descendants)

    def _family(self) -> list[psutil.Process]:
        return [
            self._root,
            *(self.descendants() if time.monotonic() > self._next_search else self._descendants),
        ]

    def megabytes(self) -> float:
        """The resident memory of the process and its descendants."""
        total = 0
        for member in self._family():
            with suppress(psutil.Error):
                total += member.memory_info().rss
        return total / 2**20

    def cpu_seconds(self) -> float:
        total = 0.0
        for member in self._family():
            with suppress(psutil.Error):
                total += sum(member.cpu_times()[:4])
        return total

    def drop_output(self, above: int = _OUTPUT_LIMIT) -> None:
        """Keep a talkative solver from filling the disk."""
        if os.fstat(self._output.fileno()).st_size > above:
            self._output.truncate(0)

    def last_words(self) -> str:
        """Say how the process ended, and the last that it printed."""
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(1)
        code = self._child.returncode
        if code is None or code >= 0:
            ending = "stopped answering" if code is None else f"exited with status {code}"
        else:
            ending = f"was ended by signal {-code} ({signal.strsignal(-code)})"
        size = os.fstat(self._output.fileno()).st_size
        printed = os.pread(self._output.fileno(), 300, max(0, size - 300)).decode(errors="replace").strip()
        return f"the solver's process {ending}" + (f"; it last printed: {printed}" if printed else "")

    def kill(self, members: set[psutil.Process]) -> None:
        for member in members:
            with suppress(psutil.Error):
                member.kill()

    def close(self) -> None:
        """End the process and its descendants, and remove their files."""
        self.kill(self.descendants() | {self._root})
        self._launch.close()
        self.connection.close()


def _running(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
