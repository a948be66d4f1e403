"""How the harness and a worker talk: messages through pipes, and progress through shared memory."""

import mmap
import os
import pickle
import struct
import zlib
from pathlib import Path
from typing import Any

_LENGTH = struct.Struct("Q")
_SLOT_HEAD = struct.Struct("QII")
#: A worker's first bytes. What comes before them was printed as Python started.
GREETING = b"\0looplayout\0"


def send(pipe: int, message: Any) -> None:
    body = pickle.dumps(message, protocol=5)  # It copies a large array once less than the default.
    for part in (memoryview(_LENGTH.pack(len(body))), memoryview(body)):
        while part:
            part = part[os.write(pipe, part[: 2**20]) :]


def receive(pipe: int) -> Any:
    """Wait for a message. Raise EOFError if the other side has gone."""
    return pickle.loads(_read(pipe, *_LENGTH.unpack(_read(pipe, _LENGTH.size))))


def await_greeting(pipe: int) -> None:
    seen = _read(pipe, len(GREETING))
    while seen != GREETING:
        seen = seen[1:] + _read(pipe, 1)


def _read(pipe: int, size: int) -> bytearray:
    content = bytearray()
    while len(content) < size:
        if not (more := os.read(pipe, min(size - len(content), 2**20))):
            raise EOFError
        content += more
    return content


class SharedProgress:
    """Where a solver leaves its latest layout and bound.

    Posting takes microseconds and needs no other thread, so it outlives a solver that then crashes, is
    killed, or never lets go of Python's lock. There are two slots, written in turn and each with a
    checksum: if one is half written, the other is whole.
    """

    def __init__(self, scratch: Path) -> None:
        self._path, self._posted = scratch / "progress", 0
        self._map()

    def _map(self) -> None:
        with self._path.open("r+b") as file:
            self._memory = mmap.mmap(file.fileno(), 0)
        self._slot = len(self._memory) // 2

    def reserve(self, machines: int) -> None:
        """Make room for the layouts of so many machines. The harness calls this before the worker."""
        if (slot := 6 * machines + 600) > self._slot:
            self.close()
            with self._path.open("ab") as file:
                file.write(bytes(max(2 * slot - file.tell(), 0)))
            self._map()

    def close(self) -> None:
        self._memory.close()

    def clear(self) -> None:
        self._posted = 0
        for start in (0, self._slot):
            _SLOT_HEAD.pack_into(self._memory, start, 0, 0, 0)

    def post(self, snapshot: tuple[Any, ...]) -> None:
        body = pickle.dumps(snapshot)
        if _SLOT_HEAD.size + len(body) <= self._slot:
            self._posted += 1
            start = self._posted % 2 * self._slot
            self._memory[start + _SLOT_HEAD.size : start + _SLOT_HEAD.size + len(body)] = body
            _SLOT_HEAD.pack_into(self._memory, start, self._posted, len(body), zlib.crc32(body))

    def news(self) -> tuple[Any, ...] | None:
        """The latest snapshot, unless it has been taken before."""
        slots = [(*_SLOT_HEAD.unpack_from(self._memory, at), at + _SLOT_HEAD.size) for at in (0, self._slot)]
        for number, size, checksum, start in sorted(slots, reverse=True):
            body = self._memory[start : start + size] if number > self._posted else b""
            if body and zlib.crc32(body) == checksum:
                self._posted = number
                return pickle.loads(body)
        return None
