"""The memory that the tables of the DP and of the article's search may take."""

from pathlib import Path

import psutil

#: Where Linux states the memory limit of a container: control groups 2, then 1.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def spare_bytes(limit_mb: float | None) -> int:
    """What a table may take: most of what is free, and of what the limit leaves to this process."""
    limits = [] if limit_mb is None else [limit_mb * 2**20]
    for name in _CONTAINER_LIMITS:
        try:
            limits.append(int(Path(name).read_text()))
        except (OSError, ValueError):
            continue
    used = psutil.Process().memory_info().rss
    return int(0.8 * min([psutil.virtual_memory().available, *(limit - used for limit in limits)]))
