"""A checkpoint's envelope, which needs no kernel to open. docs/reference/checkpoints.md defines it."""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import closing, suppress
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from ...._support.locks import RunLock
from ....instances import InputError, Instance

MAGIC, VERSION = b"looplayout-checkpoint", 1
_DIGEST_BYTES, _FIRST_LINE_BYTES = 32, 64
#: The solver's process of a command that was killed may hold the lock for this long.
_LOCK_WAIT_S = 3.0


class Summary(NamedTuple):
    """Which search a checkpoint holds, and how far it has come."""

    #: The instance's fingerprint, and its labels in the order in which the checkpoint numbers them from 1.
    instance: str
    machines: list[str]
    #: Whether it keeps a proof log.
    certified: bool
    layout: list[int]
    #: In the input's own units.
    lower_bound: Fraction | None
    nodes: int
    seconds: float
    cpu_s: float


class Contents(NamedTuple):
    summary: Summary
    #: The state of the search, and the bytes that it points into.
    search: dict[str, Any]
    arrays: memoryview


def proof_log_of(checkpoint: Path) -> Path:
    """Not `.log`, which a user may well send the command's output to."""
    return checkpoint.with_name(f"{checkpoint.name}.prooflog")


def read_checkpoint(path: Path, instance: Instance, certified: bool) -> Contents | None:
    """None if there is no such file. One that this search cannot go on from raises `InputError`."""
    if not path.exists():
        return None
    contents = _opened(path)
    if contents.summary.instance != instance.fingerprint:
        raise _refusal(path, "it is for another instance: the labels, flows or rules differ")
    if certified and not contents.summary.certified:
        raise _refusal(path, "it was begun without --certificate, so its closed nodes have no proof")
    if contents.summary.certified and not certified:
        raise _refusal(path, "it was begun with --certificate, and goes on only with that option")
    return contents


def _refusal(path: Path, reason: str) -> InputError:
    return InputError(
        f"{path}: cannot resume from it: {reason}. It is left as it is; another name starts afresh"
    )


def _opened(path: Path) -> Contents:
    if not path.is_file():
        raise InputError(f"{path}: a checkpoint goes in an ordinary file")
    try:
        with path.open("rb") as file:
            first = file.readline(_FIRST_LINE_BYTES)
            magic, _, version = first.rstrip().partition(b" ")
            if magic != MAGIC:
                raise _refusal(path, "it is not a checkpoint of looplayout")
            if version.isdigit() and int(version) > VERSION:
                raise _refusal(
                    path, f"its format is version {int(version)}, and this release reads {VERSION}"
                )
            second, rest = file.readline(), memoryview(file.read())
    except OSError as error:
        raise InputError(f"{path}: cannot read the checkpoint: {error.strerror}") from None
    digest = hashlib.sha256(first + second)
    digest.update(rest[:-_DIGEST_BYTES])
    if digest.digest() != rest[-_DIGEST_BYTES:]:
        raise _refusal(path, "it is damaged or cut short, as its checksum shows")
    fields = json.loads(second)
    search, bound = fields.pop("search"), fields.pop("lower_bound")
    summary = Summary(lower_bound=None if bound is None else Fraction(bound), **fields)
    return Contents(summary, search, rest[:-_DIGEST_BYTES])


def write_checkpoint(path: Path, summary: Summary, search: dict[str, Any], arrays: Iterable[bytes]) -> None:
    """Put a whole file in the old one's place, in one step. After an `OSError` the old one is still there.

    `whole_file` would copy over a file that has other names, and leave a new draft behind at every kill.
    """
    bound = None if summary.lower_bound is None else str(summary.lower_bound)
    fields = summary._asdict() | {"lower_bound": bound, "search": search}
    head = b"%b %d\n%b\n" % (MAGIC, VERSION, json.dumps(fields, separators=(",", ":")).encode())
    draft, digest = path.with_name(f".{path.name}.draft"), hashlib.sha256()
    try:
        with draft.open("wb") as file:
            for part in chain([head], arrays):
                digest.update(part)
                file.write(part)
            file.write(digest.digest())
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def locked(path: Path) -> closing[RunLock]:
    return closing(RunLock(path, "another search is using this checkpoint", _LOCK_WAIT_S))
