"""The proof log beside a checkpoint. It only grows, and a checkpoint says how much of it counts."""

import os
import zlib
from pathlib import Path
from typing import IO

from ....instances import InputError

_CHUNK = 1 << 20


class LogFile:
    def __init__(self, path: Path, length: int = 0, crc: int = 0, *, resumed: bool = False) -> None:
        """What a killed run wrote past the `length` is dropped."""
        self.length = self.crc = 0
        try:
            if not resumed and path.exists() and not _is_a_log(path):
                raise InputError(
                    f"{path}: the checkpoint's proof log would overwrite this file; move it away"
                )
            self.file: IO[bytes] = path.open("r+b" if resumed else "w+b")
        except OSError as error:
            raise InputError(f"{path}: cannot open the checkpoint's proof log: {error.strerror}") from None
        self._read_on(length)
        if (self.length, self.crc) != (length, crc):
            self.file.close()
            raise InputError(
                f"{path}: the checkpoint's proof log is damaged or cut short. Both are left as they are; "
                "another name for the checkpoint starts afresh"
            )
        self.file.truncate(length)

    def commit(self) -> None:
        """Get all that has been written onto the disk, and into `length` and `crc`."""
        self.file.flush()
        os.fsync(self.file.fileno())
        self._read_on(self.file.seek(0, os.SEEK_END))

    def _read_on(self, end: int) -> None:
        self.file.seek(self.length)
        while chunk := self.file.read(min(_CHUNK, end - self.length)):
            self.length, self.crc = self.length + len(chunk), zlib.crc32(chunk, self.crc)
        self.file.seek(self.length)


def _is_a_log(path: Path) -> bool:
    """A run that was killed before its first checkpoint leaves one, which nothing needs."""
    with path.open("rb") as file:
        return file.read(len(b"block ")) in (b"", b"block ")
