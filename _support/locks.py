"""Keeping a second run off a file that one is writing."""

import logging
import os
from contextlib import suppress
from pathlib import Path

import filelock

from .errors import InputError
from .files import File

log = logging.getLogger(__name__)


class RunLock:
    """It ends with the process, so the file that a crash leaves behind stops nobody."""

    def __init__(self, file: File, refusal: str, wait_s: float = 0) -> None:
        """Take the lock, or raise `InputError` with the `refusal` if another run has it."""
        path = Path(file).resolve()
        self._lock = filelock.FileLock(path.with_name(f".{path.name}.lock"), thread_local=False)
        try:
            self._lock.acquire(timeout=wait_s)
        except filelock.Timeout:
            raise InputError(f"{file}: {refusal}") from None
        except (OSError, NotImplementedError) as error:
            log.warning("%s cannot be locked (%s): start no second run on it", file, error)

    def close(self) -> None:
        if self._lock.is_locked:
            with suppress(OSError):  # Windows refuses, and there filelock removes it.
                os.unlink(self._lock.lock_file)
            self._lock.release()
