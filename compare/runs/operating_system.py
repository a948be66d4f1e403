"""The calls that only some systems have. Each tightens a guarantee; the harness works without any of them.

LOOPLAYOUT_PORTABLE=1 leaves them all out, as Windows does, so that this path can be tested anywhere.
"""

import os
import re
import signal
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

PORTABLE = sys.platform == "win32" or os.environ.get("LOOPLAYOUT_PORTABLE", "0") not in ("", "0")

#: Keywords of Popen, for a process that neither Ctrl-C nor the closing of the terminal reaches.
DETACHED: dict[str, Any] = {"start_new_session": True}
#: Those for a process that can be asked to stop.
STOPPABLE: dict[str, Any] = {}
if sys.platform == "win32":
    import subprocess

    DETACHED = {"creationflags": subprocess.CREATE_NO_WINDOW}
    STOPPABLE = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}


#: What a scheduler, or a terminal that closes, sends to end a job.
ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def statuses_are_lost() -> bool:
    """Where SIGCHLD is ignored, as some daemons leave it, the system keeps no child's status or CPU time."""
    return hasattr(signal, "SIGCHLD") and signal.getsignal(signal.SIGCHLD) == signal.SIG_IGN


def keep_statuses() -> None:
    """For a process of our own only."""
    if sys.platform != "win32" and statuses_are_lost():
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)


def after_fork(forget: Callable[[], None]) -> None:
    if sys.platform != "win32":
        os.register_at_fork(after_in_child=forget)


def ask_to_stop(leader: int, family: Iterable[int]) -> None:
    """Send SIGTERM to each. On Windows that would kill, so there the leader's group gets Ctrl-Break."""
    if sys.platform == "win32":
        family, request = [leader], signal.CTRL_BREAK_EVENT
    else:  # The leader goes first, or a script might end with its child before it hears that it is to print.
        family, request = [leader, *set(family) - {leader}], signal.SIGTERM
    for pid in family:
        with suppress(OSError):
            os.kill(pid, request)


if sys.platform != "win32" and not PORTABLE:
    import resource

    def kill_group(leader: int) -> None:
        """This also reaches a process whose parent has ended."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)

    def forbid_core_dumps() -> None:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    def children_cpu_s() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
else:

    def kill_group(leader: int) -> None:
        """There are no process groups."""

    def forbid_core_dumps() -> None:
        """There is no such limit."""

    def children_cpu_s() -> float:
        return sum(os.times()[2:4])


LINUX = sys.platform == "linux" and not PORTABLE
_PR_SET_CHILD_SUBREAPER = 36


def reset_peak() -> bool:
    """Forget the peak memory of earlier runs. Where that fails, the watchdog's samples have to do."""
    with suppress(OSError):
        return LINUX and bool(Path("/proc/self/clear_refs").write_bytes(b"5"))
    return False


def peak_mb() -> float | None:
    found = re.search(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes())
    return int(found[1]) / 1024 if found else None


def adopt_orphans() -> None:
    """Become the parent of any descendant that loses its own, so that it is still counted and ended."""
    _call_libc("prctl", _PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def trim_heap() -> None:
    _call_libc("malloc_trim", 4 << 20)


def _call_libc(function: str, *arguments: int) -> None:
    if LINUX:
        import ctypes

        with suppress(AttributeError, OSError):
            getattr(ctypes.CDLL(None), function)(*map(ctypes.c_ulong, arguments))
