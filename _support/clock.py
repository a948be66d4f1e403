"""The clock of every time limit. It stands still while kernels are loaded or compiled."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: Each is called with True when the clock stops, and with False when it runs again.
observers: list[Callable[[bool], None]] = []
_lock = threading.Lock()
_depth = 0
#: The seconds that the clock has stood still, and what it shows if it stands still now.
_state: tuple[float, float | None] = (0.0, None)


def now() -> float:
    """Seconds since some fixed moment, without the pauses."""
    lost, stopped_at = _state
    return time.perf_counter() - lost if stopped_at is None else stopped_at


def pause() -> None:
    """Stop the clock until `resume` has been called as often as this function."""
    global _depth, _state
    with _lock:
        _depth += 1
        if _depth == 1:
            _state = _state[0], now()
            _tell(True)


def resume() -> None:
    global _depth, _state
    with _lock:
        _depth = max(_depth - 1, 0)
        if _depth == 0 and _state[1] is not None:
            _state = time.perf_counter() - _state[1], None
            _tell(False)


@contextmanager
def paused() -> Iterator[None]:
    pause()
    try:
        yield
    finally:
        resume()


def _tell(stopped: bool) -> None:
    for observer in observers:
        observer(stopped)
