"""A child process that can be measured and ended together with all its descendants."""

import os
import queue
import shutil
import signal
import subprocess
import threading
import time
from collections.abc import Iterable, Set
from contextlib import suppress
from typing import Any

import psutil

from . import channels
from .launch import Launch
from .operating_system import kill_group

_OUTPUT_LIMIT = 2**20


class Died(Exception):
    """The process ended without an answer."""


class Process:
    """A worker's process, seen from the harness."""

    def __init__(self, threads: int, may_fork: bool = False) -> None:
        self._launch = started = Launch(threads, may_fork)
        self.scratch, self._output, self._child = started.scratch, started.output, started.child
        self.progress = channels.SharedProgress(self.scratch)
        self._root = psutil.Process(self._child.pid)
        self._descendants: set[psutil.Process] = set()
        self._next_search = 0.0
        self._unshared: dict[psutil.Process, int] = {}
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
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(1)
        self._output.seek(max(0, self._output.seek(0, os.SEEK_END) - 300))
        raise Died(f"the solver's process {last_words(self._child.returncode, self._output.read(300))}")

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def descendants(self) -> set[psutil.Process]:
        """Search for descendants. One that was seen stays on the list even if it loses its parent."""
        start = time.monotonic()
        self._descendants = set(filter(_running, self._descendants | descendants(self._root)))
        self._unshared.clear()
        # The search reads the whole process table; it gets a fiftieth of the time at most.
        self._next_search = start + max(0.1, min(1.0, 50 * (time.monotonic() - start)))
        return set(self._descendants)

    def family(self) -> set[psutil.Process]:
        return {self._root} | (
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
            with suppress(psutil.Error):
                if member not in self._unshared:
                    start = time.monotonic()
                    self._unshared[member] = member.memory_full_info().uss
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
        kill(self.descendants() | {self._root})
        self.progress.close()
        self._launch.close()


def last_words(code: int | None, printed: bytes) -> str:
    """Say how a process ended, and the last that it printed. On Windows a crash is a large status."""
    if code is None or code >= 0:
        ending = (
            f"exited with status {code if code < 2**16 else hex(code)}" if code is not None else "hung up"
        )
    else:
        ending = f"was ended by signal {-code} ({signal.strsignal(-code)})"
    text = "".join(c if c.isprintable() else " " for c in printed.decode(errors="replace")).strip()
    return ending + f"; it last printed: {text}" * bool(text)


def descendants(process: psutil.Process) -> set[psutil.Process]:
    with suppress(psutil.Error):
        return set(process.children(recursive=True))
    return set()


def kill(processes: Iterable[psutil.Process]) -> None:
    """Kill them, and wait a little until they have let go of their files and their memory."""
    dying, deadline = list(processes), time.monotonic() + 2
    for process in dying:
        with suppress(psutil.Error):
            process.kill()
    while any(map(_running, dying)) and time.monotonic() < deadline:
        time.sleep(0.001)


def clean_up(pid: int, scratch: str) -> None:
    """What the guard does once the harness has gone. A process younger than the guard is a stranger."""
    with suppress(psutil.Error):
        worker = psutil.Process(pid)
        if worker.create_time() <= psutil.Process().create_time():
            kill({worker} | descendants(worker))
    kill_group(pid)
    shutil.rmtree(scratch, ignore_errors=True)


def _running(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
