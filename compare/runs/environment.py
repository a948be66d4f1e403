"""The machine and the software that a run is timed on."""

import os
import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import NamedTuple

import psutil


class Environment(NamedTuple):
    """The fields are columns of a row."""

    host: str
    cpu: str
    cores: int
    versions: str


@cache
def environment() -> Environment:
    versions = [f"python {platform.python_version()}"]
    for package in ("looplayout", "numpy", "numba"):
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return Environment(platform.node(), _cpu(), cores or 1, "; ".join(versions))


def _cpu() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*:(.+)", Path("/proc/cpuinfo").read_text("utf-8")):
            return " ".join(found[1].split())
    return platform.processor() or platform.machine()


@cache
def memory_mb() -> float:
    """The machine's memory, or the container's if that is less."""
    total = psutil.virtual_memory().total
    for limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            total = min(total, int(Path("/sys/fs/cgroup", limit).read_text("utf-8")))
    return total / 2**20
