"""A campaign's result file: locked, added to row by row, and never left half rewritten."""

import codecs
import fcntl
import logging
import os
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ...instances import InputError
from ...instances.files import writable
from ..results.csv_cells import HEADER, line
from ..results.files import File, parse_rows, whole_lines
from ..results.row import Row

log = logging.getLogger(__name__)


class Journal:
    """Opening locks and reads the file. Nothing in it changes before `begin`."""

    def __init__(self, file: File) -> None:
        self.name, self._path = writable(file), Path(file).resolve()
        if self.name.exists() and not self.name.is_file():
            raise InputError(f"{file}: results need a regular file, so that a campaign can resume")
        self._created = not self._path.exists()
        self._descriptor = self._lock()
        try:
            self._found = self._path.read_bytes()
            self._whole = b"" if HEADER.startswith(self._found) else whole_lines(self._found, file)
            self.rows = parse_rows(self._whole, file) if self._whole else []
            header = self._whole.removeprefix(codecs.BOM_UTF8).partition(b"\n")[0].replace(b'"', b"")
            if self._whole and header.rstrip() != HEADER.rstrip():
                raise InputError(f"{file}: its columns were changed, so rows cannot be added to it")
        except InputError as error:
            os.close(self._descriptor)
            raise InputError(f"{error}. The file is untouched; give --csv another name") from None

    def _lock(self) -> int:
        """The lock ends with the process, so a crash leaves none behind."""
        while True:
            try:
                descriptor = os.open(self._path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666)
            except OSError as error:
                raise InputError(f"{self.name}: cannot write it: {error.strerror}") from None
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                os.close(descriptor)
                raise InputError(
                    f"{self.name}: another run is writing it; wait, or use another file"
                ) from None
            except OSError as error:
                log.warning("%s cannot be locked (%s): start no second run on it", self.name, error.strerror)
            with suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(descriptor), self._path.stat()):
                    return descriptor
            os.close(descriptor)  # The last holder of the lock put a new file in this one's place.

    def begin(self) -> None:
        """Make the file end after a whole line."""
        try:
            if not self._whole:
                os.ftruncate(self._descriptor, 0)
                self._add(HEADER)
            elif len(self._whole) < len(self._found):
                os.ftruncate(self._descriptor, len(self._whole))
            elif not self._found.endswith(b"\n"):
                self._add(b"\n")
        except OSError as error:
            raise InputError(f"{self.name}: cannot write it: {error.strerror}") from None
        self._found = self._whole = b""

    def append(self, row: Row) -> None:
        """Put a row on the disk. If that fails, save it with the others elsewhere, and raise InputError."""
        self.rows.append(row)
        try:
            self._add(line(row))
        except OSError as error:
            rescue = self._rescue()
            self.rows.pop()
            raise InputError(
                f"{self.name}: cannot write it: {error.strerror}. Its {len(self.rows)} rows are whole; "
                f"make room and run the same command to resume. {rescue}"
            ) from None

    def _add(self, content: bytes) -> None:
        size = os.fstat(self._descriptor).st_size
        try:
            _write(self._descriptor, content)
        except OSError:
            with suppress(OSError):
                os.ftruncate(self._descriptor, size)
            raise

    def _rescue(self) -> str:
        with suppress(OSError):
            descriptor, path = self._copy(self.rows, None, prefix="looplayout-rescued-", suffix=".csv")
            os.close(descriptor)
            return f"They and the row that did not fit are also in {path}"
        return f"This row did not fit:\n{line(self.rows[-1]).decode().rstrip()}"

    def _copy(self, rows: Sequence[Row], folder: Path | None, prefix: str, suffix: str) -> tuple[int, str]:
        descriptor, path = tempfile.mkstemp(suffix, prefix, folder)
        try:
            _write(descriptor, HEADER + b"".join(map(line, rows)))
        except BaseException:
            os.close(descriptor)
            os.unlink(path)
            raise
        return descriptor, path

    def close(self, final: Sequence[Row] | None = None) -> None:
        """Swap in a copy that holds the final verdicts, in one step, and release the lock."""
        try:
            if final is not None and final != self.rows:
                descriptor, path = self._copy(final, self._path.parent, prefix=".looplayout-", suffix=".tmp")
                os.close(descriptor)
                shutil.copymode(self._path, path)
                os.replace(path, self._path)
            elif self._created and not os.fstat(self._descriptor).st_size:
                self._path.unlink()
        except OSError as error:
            log.warning(
                "%s holds every row, but its verdicts could not be updated: %s. Run the same command again.",
                self.name,
                error.strerror,
            )
        finally:
            os.close(self._descriptor)


def _write(descriptor: int, content: bytes) -> None:
    while content:
        content = content[os.write(descriptor, content) :]
    os.fsync(descriptor)
