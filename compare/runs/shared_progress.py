"""Shared memory in which a solver leaves its latest layout and bound.

Posting takes microseconds and needs no other thread, so the news outlives a solver that then crashes,
is killed, or never lets go of Python's lock.
"""

import mmap
import pickle
import struct
import zlib

from .protocol import News

_HEAD = struct.Struct("QII")


class Board:
    """Two slots, written in turn and each with a checksum: if one is half written, the other is whole."""

    def __init__(self, descriptor: int) -> None:
        self._memory = mmap.mmap(descriptor, 0)
        self._slot = len(self._memory) // 2
        self._posted = 0

    def clear(self) -> None:
        for start in (0, self._slot):
            _HEAD.pack_into(self._memory, start, 0, 0, 0)

    def post(self, news: tuple[object, ...]) -> None:
        body = pickle.dumps(news)
        if _HEAD.size + len(body) <= self._slot:
            self._posted += 1
            start = self._posted % 2 * self._slot
            self._memory[start + _HEAD.size : start + _HEAD.size + len(body)] = body
            _HEAD.pack_into(self._memory, start, self._posted, len(body), zlib.crc32(body))

    def latest(self) -> News | None:
        slots = [(*_HEAD.unpack_from(self._memory, start), start + _HEAD.size) for start in (0, self._slot)]
        for number, size, checksum, start in sorted(slots, reverse=True):
            body = self._memory[start : start + size]
            if number and size and zlib.crc32(body) == checksum:
                return News(*pickle.loads(body))
        return None
