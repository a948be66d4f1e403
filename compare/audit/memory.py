"""Keep what an audit found on each instance, so that a study that resumes or grows does not do it again."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..._support.files import write_file
from ..._support.source import version
from ...instances import InputError, Instance
from .counterexample import Counterexample


class InstanceAudit(NamedTuple):
    """One instance's share of the `Findings`."""

    depths: list[dict[str, Any]]
    searches: list[dict[str, Any]]
    checked: dict[str, Any]
    notes: list[str]
    faults: list[str]
    failures: list[Counterexample]


class AuditMemory:
    """A file's name is a hash of all that its content depends on, our code included, so none is stale."""

    def __init__(self, folder: Path, terms: Iterable[object]) -> None:
        self._folder, self._terms = folder, [version(), *terms]

    def _path(self, instance: Instance) -> Path:
        about = [*self._terms, instance.fingerprint, instance.name, instance.labels]
        return self._folder / f"{hashlib.sha256(ascii(about).encode()).hexdigest()[:20]}.json"

    def recall(self, instance: Instance) -> InstanceAudit | None:
        with suppress(OSError, ValueError, TypeError):
            return InstanceAudit(**json.loads(self._path(instance).read_bytes()))
        return None

    def keep(self, instance: Instance, found: InstanceAudit) -> None:
        """A failure is looked for afresh each time, so that it comes with its counterexample."""
        if not (found.faults or found.failures):
            with suppress(OSError, InputError):  # That only costs time.
                self._folder.mkdir(parents=True, exist_ok=True)
                write_file(self._path(instance), json.dumps(found._asdict()).encode())
