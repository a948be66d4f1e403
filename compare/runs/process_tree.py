"""Finding and ending a process's descendants, and saying how a process ended."""

import shutil
import signal
import time
from collections.abc import Iterable
from contextlib import suppress

import psutil

from .operating_system import kill_group, statuses_are_lost


def last_words(code: int | None, printed: bytes) -> str:
    """Say how a process ended, and the last that it printed. On Windows a crash is a large status."""
    if code is None:
        ending = "hung up"
    elif statuses_are_lost():
        ending = "ended, with a status that is lost because SIGCHLD is ignored"
    elif code >= 0:
        ending = f"exited with status {code if code < 2**16 else hex(code)}"
    else:
        ending = f"was ended by signal {-code} ({signal.strsignal(-code)})"
    text = "".join(c if c.isprintable() else " " for c in printed.decode(errors="replace")).strip()
    return f"{ending}; it last printed: {text}" if text else ending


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
    while any(map(is_running, dying)) and time.monotonic() < deadline:
        time.sleep(0.001)


def clean_up(pid: int, scratch: str) -> None:
    """What the guard does once the harness has gone. A process younger than the guard is a stranger."""
    with suppress(psutil.Error):
        worker = psutil.Process(pid)
        if worker.create_time() <= psutil.Process().create_time():
            kill({worker} | descendants(worker))
    kill_group(pid)
    shutil.rmtree(scratch, ignore_errors=True)


def is_running(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False
