"""Start and end a solver's process. Only the standard library is imported, so that it can start early."""

import os
import resource
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
#: Imports make many objects and no garbage, so the collector is held back until the solver is ready.
_CHILD = (
    "import gc, sys; usual = gc.get_threshold(); gc.set_threshold(10**6); sys.path[:] = sys.argv[3:]; "
    "{}from {} import main; main(*map(int, sys.argv[1:3]), usual)"
)
#: The guard's input ends when the harness does, even by `kill -9`. It works whatever the solver is doing.
_GUARD = 'trap "" INT TERM HUP; read line; kill -s KILL -- "-$1"; rm -rf -- "$2"'
_BOARD_BYTES = 2**20


class Launch:
    """The process is in a session of its own, so that Ctrl-C reaches only the harness."""

    def __init__(self, threads: int, preload: str = "") -> None:
        self.threads = threads
        self.scratch = Path(tempfile.mkdtemp(prefix="looplayout-"))
        self.output = (self.scratch / "output").open("a+b", buffering=0)
        pools = [f"{pool}_NUM_THREADS" for pool in _POOLS] + ["VECLIB_MAXIMUM_THREADS"]
        environment = os.environ | dict.fromkeys(pools, str(threads)) | {"TMPDIR": str(self.scratch)}
        self.memory = _new_memory()
        self.socket, theirs = socket.socketpair()
        code = _CHILD.format(f"import {preload}; " if preload else "", f"{__package__}.worker_main")
        with theirs:
            self.child = subprocess.Popen(
                [sys.executable, "-c", code, str(theirs.fileno()), str(self.memory), *map(str, sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=self.output,
                stderr=self.output,
                pass_fds=(theirs.fileno(), self.memory),
                env=environment,
                start_new_session=True,
            )
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "looplayout-guard", str(self.child.pid), self.scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def close(self) -> None:
        """End the process group, and remove its files."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.child.pid, signal.SIGKILL)
        self._guard.kill()
        self._guard.communicate()
        self.child.wait()
        self.socket.close()
        self.output.close()
        os.close(self.memory)
        shutil.rmtree(self.scratch, ignore_errors=True)


_early: list[Launch] = []


@contextmanager
def head_start(preload: str) -> Iterator[None]:
    """Start a process now, for the first one-thread solver: its imports then overlap the caller's."""
    with suppress(OSError):  # The solver's own launch will say what is wrong.
        _early.append(Launch(1, preload))
    try:
        yield
    finally:
        while _early:
            _early.pop().close()


def launch(threads: int) -> Launch:
    return _early.pop() if _early and _early[-1].threads == threads else Launch(threads)


def _new_memory() -> int:
    """Make the memory for a `Board`, and return its file descriptor."""
    if hasattr(os, "memfd_create"):
        descriptor = os.memfd_create("looplayout")
    else:
        descriptor, path = tempfile.mkstemp()
        os.unlink(path)
    allowed, _ = resource.getrlimit(resource.RLIMIT_FSIZE)
    os.ftruncate(
        descriptor, _BOARD_BYTES if allowed == resource.RLIM_INFINITY else min(_BOARD_BYTES, allowed)
    )
    return descriptor
