"""How much memory the machine has, and how much of it a table or a matrix may take."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

#: Where Linux states the memory limit of a container: control groups 2, then 1.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def _container_limits() -> Iterator[int]:
    for name in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            yield int(Path(name).read_text("utf-8"))


@cache
def memory_mb() -> float:
    """The machine's memory, or the container's if that is less."""
    import psutil

    return min([psutil.virtual_memory().total, *_container_limits()]) / 2**20


def spare_bytes(limit_mb: float | None) -> int:
    """What a table may take: most of what is free, and of what every limit leaves to this process."""
    import psutil

    process = psutil.Process()
    used, limits = process.memory_info(), [*_container_limits(), *([limit_mb * 2**20] if limit_mb else [])]
    left = [psutil.virtual_memory().available, *(limit - used.rss for limit in limits)]
    if hasattr(psutil, "RLIMIT_AS") and (addresses := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        left.append(addresses - used.vms)
    return int(0.8 * min(left))
