"""A child process that can be measured and ended together with all its descendants."""

import math
import os
import queue
import threading
import time
from collections.abc import Set
from contextlib import suppress
from typing import Any

import psutil

from . import channels
from .launch import Launch
from .process_tree import descendants, is_running, kill, last_words

_OUTPUT_LIMIT = 2**20
#: A process that has hung up has this long to end, so that its status can be given.
_ENDING_S = 1.0
#: Of its output, an error message has the last so many bytes.
_LAST_BYTES = 300


class Died(Exception):
    """The process ended without an answer. `code` is its status, as `subprocess` gives it."""

    def __init__(self, message: str, code: int | None = None) -> None:
        super().__init__(message)
        self.code = code


class Process:
    """A worker's process, seen from the harness."""

    def __init__(self, threads: int, may_fork: bool = False) -> None:
        self._launch = started = Launch(threads, may_fork)
        self.scratch, self._output, self._child = started.scratch, started.output, started.child
        self.progress = channels.SharedProgress(self.scratch)
        #: The process itself. It may be gone already, where nobody has to wait for its status.
        self._root: set[psutil.Process] = set()
        with suppress(psutil.NoSuchProcess):
            self._root.add(psutil.Process(self._child.pid))
        self._descendants: set[psutil.Process] = set()
        self._next_search = 0.0
        self._unshared: dict[psutil.Process, float] = {}
        assert self._child.stdin and self._child.stdout
        self._requests, self._inbox = self._child.stdin.fileno(), queue.SimpleQueue[Any]()
        # Windows cannot wait on a pipe for a limited time, so a thread does the waiting.
        threading.Thread(target=self._listen, args=[os.dup(self._child.stdout.fileno())], daemon=True).start()

    def _listen(self, pipe: int) -> None:
        try:
            channels.await_greeting(pipe)
            while True:
                self._inbox.put(channels.receive(pipe))
        except Exception:
            self._inbox.put(Died)
        os.close(pipe)

    def send(self, message: Any) -> None:
        with suppress(OSError):  # The process has died, and `receive` will say how.
            channels.send(self._requests, message)

    def receive(self, seconds: float) -> Any:
        """The next message, or None if there is none in that time."""
        alive = self.alive
        try:  # A process that it forked may hold the pipe open after its death.
            message = self._inbox.get(timeout=seconds if alive else 0.5)
        except queue.Empty:
            message = None if alive else Died
        if message is not Died:
            return message
        deadline = time.monotonic() + _ENDING_S
        while self.alive and time.monotonic() < deadline:
            time.sleep(0.001)
        code = self._child.returncode
        raise Died(f"the solver's process {last_words(code, self.output(_LAST_BYTES))}", code)

    def output(self, most: int) -> bytes:
        """The last bytes that it printed."""
        self._output.seek(max(0, self._output.seek(0, os.SEEK_END) - most))
        return self._output.read(most)

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def descendants(self) -> set[psutil.Process]:
        """Search for descendants. One that was seen stays on the list even if it loses its parent."""
        start = time.monotonic()
        self._descendants = set(filter(is_running, self._descendants.union(*map(descendants, self._root))))
        self._unshared.clear()
        # The search reads the whole process table; it gets a fiftieth of the time at most.
        self._next_search = start + max(0.1, min(1.0, 50 * (time.monotonic() - start)))
        return set(self._descendants)

    def family(self) -> set[psutil.Process]:
        return self._root | (
            self.descendants() if time.monotonic() > self._next_search else self._descendants
        )

    def megabytes(self, without: Set[psutil.Process] = frozenset()) -> float:
        """The resident memory of the process and its descendants.

        A forked process shares its parent's pages. So the largest counts in full, and the others for the
        pages that are theirs alone, which take long to count and are kept until the next search.
        """
        resident = {}
        for member in self.family() - without:
            with suppress(psutil.Error):
                resident[member] = member.memory_info().rss
        for member in sorted(resident, key=resident.__getitem__)[:-1]:
            if member not in self._unshared:
                start = time.monotonic()
                self._unshared[member] = _unshared_bytes(member)
                self._next_search += min(0.5, 20 * (time.monotonic() - start))
            resident[member] = min(resident[member], self._unshared[member])
        return sum(resident.values()) / 2**20

    def cpu_seconds(self) -> float:
        total = 0.0
        for member in self.family():
            with suppress(psutil.Error):
                total += sum(member.cpu_times()[:4])
        return total

    def drop_output(self, above: int = _OUTPUT_LIMIT) -> None:
        """Keep a talkative solver from filling the disk. On Windows it writes where we last sought."""
        if os.fstat(self._output.fileno()).st_size > above:
            self._output.truncate(self._output.seek(0))

    def close(self) -> None:
        """End the process and its descendants, and remove their files."""
        kill(self.descendants() | self._root)
        self.progress.close()
        self._launch.close()


def _unshared_bytes(process: psutil.Process) -> float:
    try:
        return process.memory_full_info().uss
    except psutil.NoSuchProcess:  # It ended since its resident memory was read.
        return 0
    except psutil.Error:
        return math.inf
