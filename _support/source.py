"""The package's source as it was when the package was imported, and the version that follows from it.

The build runs this file on its own to name the wheel, so it imports nothing of ours.
"""

import os
from contextlib import suppress
from functools import cache

RELEASE = "0.2.0"
ROOT = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
FOLDERS = ("_support", "instances", "bnb", "models", "compare", "plant", "cli")
_SUFFIXES = (".py", ".csv", ".html", ".css", ".js")


def _read(name: str) -> bytes | None:
    """A file of the package as it is now, by its path below the package. None if there is none."""
    try:
        with open(f"{ROOT}/{name}", "rb", buffering=0) as file:
            return file.readall()
    except OSError:
        return None


def _names() -> list[str]:
    """The files that a wheel holds. In a checkout, the user's own files may lie beside ours at the top."""
    names, folders = [], list(FOLDERS)
    with suppress(OSError):
        names += [name for name in os.listdir(ROOT) if name.startswith("_") and name.endswith(".py")]
        while folders:
            folder = folders.pop()
            for entry in os.scandir(f"{ROOT}/{folder}"):
                if entry.name.startswith((".", "__pycache__")):
                    continue
                if entry.is_dir():
                    folders.append(f"{folder}/{entry.name}")
                elif entry.name.endswith(_SUFFIXES):
                    names.append(f"{folder}/{entry.name}")
    return sorted(names)


#: Read at once, since the package may be upgraded or edited while this process runs.
AS_IMPORTED = {name: _read(name) or b"" for name in _names()}


def is_unchanged(name: str) -> bool:
    return name in AS_IMPORTED and _read(name) == AS_IMPORTED[name]


def checksum(names: list[str]) -> str:
    """A hash of these files as they were imported. Windows' line ends do not change it."""
    import hashlib

    digest = hashlib.sha256()
    for name in names:
        digest.update(b"%b\0%b\0" % (os.fsencode(name), AS_IMPORTED[name].replace(b"\r\n", b"\n")))
    return digest.hexdigest()[:10]


@cache
def version() -> str:
    """The version that result rows record: the release, and a hash of the source."""
    return f"{RELEASE}+h{checksum(list(AS_IMPORTED))}"
