"""A child that is forked from the command's own process, and so need not import NumPy and the rest again."""

# mypy: disable-error-code="attr-defined"
# (Windows lacks these calls, and `is_safe` keeps it from reaching them.)

import logging
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Mapping
from typing import NoReturn

from . import operating_system

#: Only the command sets this. A user's own process may hold libraries that do not survive a fork.
allowed = False
#: A fork's memory includes its parent's, so a parent that has grown past this starts a fresh process.
_MOST_MB = 120


def is_safe() -> bool:
    if not (allowed and operating_system.LINUX and threading.active_count() == 1):
        return False
    return not operating_system.statuses_are_lost() and (operating_system.peak_mb() or _MOST_MB) < _MOST_MB


class ForkedChild:
    """Runs a function as a fresh interpreter would, and offers what we use of `subprocess.Popen`."""

    def __init__(self, main: Callable[[], None], stderr: int, environment: Mapping[str, str]) -> None:
        (stdin, to_child), (from_child, stdout) = os.pipe(), os.pipe()
        # Until the child has dropped our handlers, a signal would send it back into our code.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        try:
            self.pid: int = os.fork()
            if not self.pid:
                _run(main, (stdin, stdout, stderr), (to_child, from_child), environment, blocked)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
            os.close(stdin)
            os.close(stdout)
        self.stdin, self.stdout = os.fdopen(to_child, "wb", 0), os.fdopen(from_child, "rb", 0)
        self.returncode: int | None = None

    def poll(self) -> int | None:
        if self.returncode is None and (ended := os.waitpid(self.pid, os.WNOHANG))[0]:
            self.returncode = os.waitstatus_to_exitcode(ended[1])
        return self.returncode

    def wait(self) -> None:
        if self.returncode is None:
            self.returncode = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


def _run(
    main: Callable[[], None],
    streams: tuple[int, int, int],
    parents: tuple[int, int],
    environment: Mapping[str, str],
    blocked: set[int | signal.Signals],
) -> NoReturn:
    """Shed what belongs to the parent, and never return into its code. An error is printed, with status 1."""
    status, stderr = 1, streams[2]
    try:
        os.setsid()
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        stderr = 2
        for pipe in {*streams, *parents} - {0, 1, 2}:
            os.close(pipe)
        os.environ.update(environment)
        if "tempfile" in sys.modules:
            sys.modules["tempfile"].tempdir = None
        logging.getLogger("looplayout").handlers.clear()
        for number in signal.valid_signals():
            if callable(signal.getsignal(number)):
                signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        main()
        status = 0
    except BaseException:
        os.write(stderr, traceback.format_exc().encode(errors="replace"))
    finally:
        os._exit(status)
