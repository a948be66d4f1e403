"""The versions of installed packages, without the 30 ms that importing `importlib.metadata` takes."""

import os
import sys
from contextlib import suppress
from functools import cache


@cache
def package_version(name: str) -> str:
    """The version of a package whose name is one plain word, or "" if it is not installed."""
    for folder in sys.path:
        with suppress(OSError):
            for entry in os.listdir(folder or "."):
                if entry.startswith(f"{name}-") and entry.endswith(".dist-info"):
                    return entry.removeprefix(f"{name}-").removesuffix(".dist-info")
    from importlib import metadata

    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return ""
