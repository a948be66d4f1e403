"""Start and end a worker's process. Only the standard library is imported, so that it can start early."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .operating_system import DETACHED, kill_group

_POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
#: Imports make many objects and no garbage, so the collector is held back until the solver is ready.
_WORKER = (
    "import gc, sys; usual = gc.get_threshold(); gc.set_threshold(10**6); sys.path[:] = sys.argv[2:]; "
    "{}from {}.worker_main import main; main(sys.argv[1], usual)"
)
#: The guard's input ends when the harness does, even by `kill -9`. Until then it loads next to nothing.
_GUARD = (
    "import _signal as s, sys; s.signal(s.SIGTERM, s.SIG_IGN); sys.stdin.buffer.read(); "
    "import site; site.main(); sys.path[:] = sys.argv[3:]; "
    f"from {__package__}.process import clean_up; clean_up(int(sys.argv[1]), sys.argv[2])"
)
_PROGRESS_BYTES = 2**20


class Launch:
    """A process that talks to the harness on its standard input and output, with a folder of its own."""

    def __init__(self, threads: int, preload: str = "") -> None:
        self.threads = threads
        self.scratch = Path(tempfile.mkdtemp(prefix="looplayout-"))
        # Written out, since a write to a mapped hole would be a crash on a full disk.
        with (self.scratch / "progress").open("wb", buffering=0) as progress:
            progress.write(bytes(_PROGRESS_BYTES))
        self.output = (self.scratch / "output").open("a+b", buffering=0)
        pools = [f"{pool}_NUM_THREADS" for pool in _POOLS] + ["VECLIB_MAXIMUM_THREADS"]
        environment = os.environ | dict.fromkeys(pools, str(threads))
        environment |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self.scratch))
        environment["PYTHONIOENCODING"] = "utf-8:backslashreplace"
        code = _WORKER.format(f"import {preload}; " if preload else "", __package__)
        places, pipe, nowhere = [str(self.scratch), *map(str, sys.path)], subprocess.PIPE, subprocess.DEVNULL
        command = [sys.executable, "-c", code, *places]
        self.child = subprocess.Popen(
            command, bufsize=0, stdin=pipe, stdout=pipe, stderr=self.output, env=environment, **DETACHED
        )
        command = [sys.executable, "-S", "-c", _GUARD, str(self.child.pid), *places]
        self._guard = subprocess.Popen(command, stdin=pipe, stdout=nowhere, stderr=nowhere, **DETACHED)

    def close(self) -> None:
        """End the process, and remove its files. Windows removes none that is open."""
        kill_group(self.child.pid)
        for process in (self.child, self._guard):
            with process:
                process.kill()
        self.output.close()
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
