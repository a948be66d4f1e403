"""A child process that can be measured and ended together with all its descendants."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

import psutil

from .board import Board, new_memory

_POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
_CHILD = "import sys; sys.path[:] = sys.argv[3:]; from {} import main; main(*map(int, sys.argv[1:3]))"
#: The guard's input ends when the harness does, even by `kill -9`. It works whatever the solver is doing.
_GUARD = 'trap "" INT TERM HUP; read line; kill -s KILL -- "-$1"; rm -rf -- "$2"'
_OUTPUT_LIMIT = 2**20


class Process:
    """A solver's process, in a session of its own so that Ctrl-C reaches only the harness."""

    def __init__(self, threads: int) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="looplayout-"))
        self._output = (self.scratch / "output").open("a+b", buffering=0)
        pools = [f"{pool}_NUM_THREADS" for pool in _POOLS] + ["VECLIB_MAXIMUM_THREADS"]
        environment = os.environ | dict.fromkeys(pools, str(threads)) | {"TMPDIR": str(self.scratch)}
        memory = new_memory()
        self.board = Board(memory)
        ours, theirs = socket.socketpair()
        self.connection = Connection(ours.detach())
        code = _CHILD.format(f"{__package__}.child")
        with theirs:
            self._child = subprocess.Popen(
                [sys.executable, "-c", code, str(theirs.fileno()), str(memory), *map(str, sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=self._output,
                stderr=self._output,
                pass_fds=(theirs.fileno(), memory),
                env=environment,
                start_new_session=True,
            )
        os.close(memory)
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "looplayout-guard", str(self._child.pid), self.scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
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
        strays = self.descendants()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._child.pid, signal.SIGKILL)
        self.kill(strays)
        self._guard.kill()
        self._guard.communicate()
        self._child.wait()
        self.connection.close()
        self._output.close()
        shutil.rmtree(self.scratch, ignore_errors=True)


def _running(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
