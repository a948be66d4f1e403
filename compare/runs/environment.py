"""The machine and the software that a run is timed on."""

import os
import platform
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..._support import source
from ..._support.versions import package_version


class Environment(NamedTuple):
    """The fields are columns of a row."""

    host: str
    cpu: str
    cores: int
    versions: str


@cache
def environment() -> Environment:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return Environment(platform.node(), _cpu(), cores or 1, software())


@cache
def software() -> str:
    versions = [f"python {platform.python_version()}", f"looplayout {source.version()}"]
    for package in ("numpy", "numba"):
        if version := package_version(package):
            versions.append(f"{package} {version}")
    return "; ".join(versions)


def _cpu() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*:(.+)", Path("/proc/cpuinfo").read_text("utf-8")):
            return " ".join(found[1].split())
    return platform.processor() or platform.machine()
