"""SIGTERM and SIGHUP end a command as Ctrl-C does, so that it keeps the best that it has."""

import signal
import time

from ..compare.runs.operating_system import ENDING_SIGNALS

#: What a command exits with after Ctrl-C. As in a shell, it is 128 and the number of the signal.
INTERRUPTED = 128 + signal.SIGINT
#: `timeout`, systemd and a terminal that closes all send several signals at once. Only the first counts.
_REPEAT_S = 5.0
_received: list[tuple[int, float]] = []


def interrupt_on_ending_signals() -> None:
    for number in ENDING_SIGNALS:
        if signal.getsignal(number) == signal.SIG_DFL:  # nohup ignores SIGHUP, and means it.
            signal.signal(number, _interrupt)


def _interrupt(number: int, _: object) -> None:
    if not _received or time.monotonic() > _received[-1][1] + _REPEAT_S:
        _received.append((number, time.monotonic()))
        raise KeyboardInterrupt


def interrupted_status() -> int:
    return 128 + _received[0][0] if _received else INTERRUPTED
