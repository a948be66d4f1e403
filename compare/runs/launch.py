"""Start and end a worker's process. Forked or fresh, it runs `worker_main.main` and gives one handshake."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from . import forking, process_tree, worker_main
from .operating_system import DETACHED, kill_group

Child = subprocess.Popen[bytes] | forking.ForkedChild

_POOLS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")
#: Imports make many objects and no garbage, so the collector is off until `main` turns it on.
_WORKER = (
    "import gc, sys; gc.disable(); sys.path[:] = sys.argv[2:]; "
    f"from {worker_main.__name__} import main; main(sys.argv[1])"
)
#: The guard's input ends when the harness does, even by `kill -9`. Until then it loads next to nothing.
_GUARD = (
    "import _signal as s, sys; s.signal(s.SIGTERM, s.SIG_IGN); sys.stdin.buffer.read(); "
    "import site; site.main(); sys.path[:] = sys.argv[3:]; "
    f"from {process_tree.__name__} import clean_up; clean_up(int(sys.argv[1]), sys.argv[2])"
)
_PROGRESS_BYTES = 2**20


class Launch:
    """A process that talks to the harness on its standard input and output, with a folder of its own."""

    def __init__(self, threads: int, may_fork: bool = False) -> None:
        with ExitStack() as undo:  # Its steps run backward, as Windows removes no file that is open.
            self.scratch = Path(tempfile.mkdtemp(prefix="looplayout-"))
            undo.callback(shutil.rmtree, self.scratch, ignore_errors=True)
            # Written out, since a write to a mapped hole would be a crash on a full disk.
            with (self.scratch / "progress").open("wb", buffering=0) as progress:
                progress.write(bytes(_PROGRESS_BYTES))
            self.output = undo.enter_context((self.scratch / "output").open("a+b", buffering=0))
            self.child = self._start_worker(threads, may_fork)
            undo.callback(_end, self.child)
            undo.callback(_end, self._start_guard())
            undo.callback(kill_group, self.child.pid)
            #: Ends the process, and removes its files.
            self.close = undo.pop_all().close

    def _start_worker(self, threads: int, may_fork: bool) -> Child:
        pools = [f"{pool}_NUM_THREADS" for pool in _POOLS] + ["VECLIB_MAXIMUM_THREADS"]
        environment = os.environ | dict.fromkeys(pools, str(threads))
        environment |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self.scratch))
        environment["PYTHONIOENCODING"] = "utf-8:backslashreplace"
        if may_fork and forking.is_safe():
            main = partial(worker_main.main, str(self.scratch))
            return forking.ForkedChild(main, self.output.fileno(), environment)
        command = [sys.executable, "-c", _WORKER, str(self.scratch), *map(str, sys.path)]
        pipe = subprocess.PIPE
        return subprocess.Popen(
            command, bufsize=0, stdin=pipe, stdout=pipe, stderr=self.output, env=environment, **DETACHED
        )

    def _start_guard(self) -> Child:
        places, nowhere = [str(self.scratch), *map(str, sys.path)], subprocess.DEVNULL
        command = [sys.executable, "-S", "-c", _GUARD, str(self.child.pid), *places]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere, **DETACHED)


def _end(child: Child) -> None:
    child.kill()
    child.wait()
    for pipe in filter(None, (child.stdin, child.stdout)):
        pipe.close()
