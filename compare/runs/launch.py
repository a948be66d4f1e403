"""Start and end a worker's process."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from . import forking
from .operating_system import DETACHED, kill_group

_POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
#: Imports make many objects and no garbage, so the collector is held back until the solver is ready.
_WORKER = (
    "import gc, sys; usual = gc.get_threshold(); gc.set_threshold(10**6); sys.path[:] = sys.argv[2:]; "
    f"from {__package__}.worker_main import main; main(sys.argv[1], usual)"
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

    def __init__(self, threads: int, may_fork: bool = False) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="looplayout-"))
        # Written out, since a write to a mapped hole would be a crash on a full disk.
        with (self.scratch / "progress").open("wb", buffering=0) as progress:
            progress.write(bytes(_PROGRESS_BYTES))
        self.output = (self.scratch / "output").open("a+b", buffering=0)
        pools = [f"{pool}_NUM_THREADS" for pool in _POOLS] + ["VECLIB_MAXIMUM_THREADS"]
        environment = os.environ | dict.fromkeys(pools, str(threads))
        environment |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self.scratch))
        environment["PYTHONIOENCODING"] = "utf-8:backslashreplace"
        places, pipe, nowhere = [str(self.scratch), *map(str, sys.path)], subprocess.PIPE, subprocess.DEVNULL
        self.child: Any
        if may_fork and forking.is_safe():
            self.child = forking.ForkedWorker(self.scratch, self.output.fileno(), environment)
        else:
            command = [sys.executable, "-c", _WORKER, *places]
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
