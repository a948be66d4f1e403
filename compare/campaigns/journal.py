"""A campaign's result file: locked, added to row by row, and never left half rewritten."""

import logging
import os
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from io import FileIO
from pathlib import Path

from ..._support.files import File, check_extension, whole_file, writable
from ..._support.locks import RunLock
from ...instances import InputError, Instance
from ..results.csv_cells import HEADER, line
from ..results.files import parse, whole_lines
from ..results.row import HEADERS, Row

log = logging.getLogger(__name__)


class Journal:
    """Opening locks and reads the file. Nothing in it changes before `begin`."""

    def __init__(self, file: File, instances: Sequence[Instance], option: str = "--csv") -> None:
        self.name, self._path = writable(file), Path(file).resolve()
        if not self.name.exists():
            check_extension(file, ".csv")
        elif not self.name.is_file():
            raise InputError(f"{file}: results need a regular file, so that a campaign can resume")
        self._stack = ExitStack()
        self._lock = RunLock(file, "another run is writing it; wait, or use another file")
        try:
            found = self._path.read_bytes() if self._path.exists() else b""
            whole = b"" if HEADER.startswith(found) else whole_lines(found, file)
            header, self.rows, intact = parse(whole or HEADER, file, instances)
            if tuple(header) not in HEADERS:
                raise InputError(f"{file}: its columns were changed, so rows cannot be added to it")
            # Rows can go after so many bytes. None where the file must first be written afresh.
            self._keep = len(whole) if intact and found.startswith(whole) and whole[-1:] in b"\n" else None
        except (InputError, OSError) as error:
            self.close()
            raise InputError(f"{error}. The file is untouched; give {option} another name") from None

    def begin(self, rows: Sequence[Row]) -> None:
        """Make the file end after a whole line. One that is older, or was saved elsewhere, gets `rows`."""
        try:
            if self._keep is None:
                self._replace(rows)
                self.rows = list(rows)
            self._file = self._stack.enter_context(FileIO(self._path, "a"))
            self._size = self._file.truncate(self._path.stat().st_size if self._keep is None else self._keep)
            if not self._size:
                self._add(HEADER)
        except OSError as error:
            raise InputError(f"{self.name}: cannot write it: {error.strerror}") from None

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
        try:
            _write(self._file, content)
        except OSError:
            with suppress(OSError):
                self._file.truncate(self._size)
            raise
        self._size += len(content)

    def _rescue(self) -> str:
        with suppress(OSError):
            path = Path(tempfile.gettempdir(), f"looplayout-rescued-{os.urandom(6).hex()}.csv")
            with whole_file(path) as file:
                file.write(_content(self.rows))
            return f"They and the row that did not fit are also in {path}"
        return f"This row did not fit:\n{line(self.rows[-1]).decode().rstrip()}"

    def close(self, final: Sequence[Row] | None = None) -> None:
        """Swap in a copy that holds the final verdicts, in one step, and release the lock."""
        self._stack.close()  # Windows replaces no file that is open.
        try:
            if final is not None and final != self.rows:
                self._replace(final)
        except OSError as error:
            log.warning(
                "%s holds every row, but its verdicts could not be updated: %s. Run the same command again.",
                self.name,
                error.strerror,
            )
        finally:
            self._lock.close()

    def _replace(self, rows: Sequence[Row]) -> None:
        with whole_file(self._path) as file:
            file.write(_content(rows))


def _content(rows: Sequence[Row]) -> bytes:
    return HEADER + b"".join(map(line, rows))


def _write(file: FileIO, content: bytes) -> None:
    while content:
        content = content[file.write(content) :]
    os.fsync(file.fileno())
