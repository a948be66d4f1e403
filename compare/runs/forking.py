"""A worker that is forked from the command's own process, and so need not import NumPy and the rest again."""

# mypy: disable-error-code="attr-defined"
# (Windows lacks these calls, and `is_safe` keeps it from reaching them.)

import gc
import logging
import os
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from . import operating_system

#: Only the command sets this. A user's own process may hold libraries that do not survive a fork.
allowed = False
#: A fork's memory includes its parent's, so a parent that has grown past this starts a fresh process.
_MOST_MB = 120


def is_safe() -> bool:
    if not (allowed and operating_system.LINUX and threading.active_count() == 1):
        return False
    return (operating_system.peak_mb() or _MOST_MB) < _MOST_MB


class ForkedWorker:
    """Offers what the harness uses of `subprocess.Popen`."""

    def __init__(self, scratch: Path, output: int, environment: Mapping[str, str]) -> None:
        (requests, to_worker), (from_worker, answers) = os.pipe(), os.pipe()
        self.pid: int = os.fork()
        if not self.pid:
            _serve((requests, answers, output), (to_worker, from_worker), scratch, environment)
        os.close(requests)
        os.close(answers)
        self.stdin, self.stdout = os.fdopen(to_worker, "wb", 0), os.fdopen(from_worker, "rb", 0)
        self.returncode: int | None = None

    def poll(self) -> int | None:
        if self.returncode is None and (ended := os.waitpid(self.pid, os.WNOHANG))[0]:
            self.returncode = os.waitstatus_to_exitcode(ended[1])
        return self.returncode

    def wait(self, timeout: float) -> None:
        deadline = time.monotonic() + timeout
        while self.poll() is None:
            if time.monotonic() > deadline:
                raise subprocess.TimeoutExpired("the worker", timeout)
            time.sleep(0.001)

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)

    def __enter__(self) -> "ForkedWorker":
        return self

    def __exit__(self, *error: object) -> None:
        self.stdin.close()
        self.stdout.close()
        self.wait(60)


def _serve(
    streams: tuple[int, int, int], parents: tuple[int, int], scratch: Path, environment: Mapping[str, str]
) -> NoReturn:
    """Become what a freshly started worker is, and never return into the parent's code."""
    try:
        os.setsid()
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        for pipe in {*streams, *parents} - {0, 1, 2}:
            os.close(pipe)
        os.environ.update(environment)
        tempfile.tempdir = None
        logging.getLogger("looplayout").handlers.clear()
        gc.freeze()
        gc.set_threshold(10**6)
        import_module(".worker_main", __package__).main(str(scratch), (700, 10, 10))
    finally:
        os._exit(0)
