"""Work that Ctrl-C stops in good order."""

import logging
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress

from ..runs.worker import Stop

log = logging.getLogger(__name__)


def in_threads(tasks: Iterable[Callable[[Stop], None]]) -> None:
    """Run each task in a thread, and wait. Ctrl-C, or an error in one, tells all to stop and is then raised.

    Ctrl-C lands in the calling thread, which only waits: so it never catches a row half recorded.
    """
    stop = threading.Event()
    errors: list[BaseException] = []

    def guarded(task: Callable[[Stop], None], end: threading.Event) -> None:
        try:
            task(stop.is_set)
        except BaseException as error:
            errors.append(error)
            stop.set()
        finally:
            end.set()

    # Events, since a join that Ctrl-C has interrupted may take a live thread for ended.
    ends = []
    try:
        for task in tasks:
            end = threading.Event()
            threading.Thread(target=guarded, args=(task, end), daemon=True).start()
            ends.append(end)
        for end in ends:
            while not end.wait(0.2):  # The signal may reach another thread, and not wake this one.
                continue
    finally:
        stop.set()
        for end in ends:
            while not end.is_set():
                with suppress(KeyboardInterrupt):
                    end.wait()
    for later in errors[1:]:
        log.warning("%s", later)
    if errors:
        raise errors[0]
