"""Timing a whole command, from its start to its end, for the other scripts of this folder."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

LOOPLAYOUT = str(Path(sys.executable).with_name("looplayout"))


class Timed(NamedTuple):
    """`output` is None if the command was stopped at its limit. `peak_mb` is 0 unless it was watched."""

    seconds: float
    output: str | None
    peak_mb: float

    @property
    def answer(self) -> Any:
        return json.loads(self.output or "")


def timed(
    words: Sequence[object],
    *,
    stdin: Path | None = None,
    limit: float | None = None,
    watch_memory: bool = False,
) -> Timed:
    """Run a command that must succeed. Its memory is the resident sets of all its processes, added up."""
    with open(stdin or os.devnull, "rb") as source:
        started, peaks = time.perf_counter(), [0.0]
        process = psutil.Popen(
            list(map(str, words)),
            stdin=source,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        if watch_memory:
            threading.Thread(target=_watch, args=(process, peaks), daemon=True).start()
        timer = threading.Timer(limit or threading.TIMEOUT_MAX, process.kill)
        timer.daemon = True
        timer.start()
        output, errors = process.communicate()
        seconds = time.perf_counter() - started
        timer.cancel()
    if limit and seconds >= limit:
        return Timed(limit, None, max(peaks))
    if process.returncode:
        sys.exit(f"{words} ended with status {process.returncode}:\n{errors[-2000:]}")
    return Timed(seconds, output, max(peaks))


def _watch(process: psutil.Popen, peaks: list[float]) -> None:
    while process.returncode is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peaks.append(sum(member.memory_info().rss for member in family) / 2**20)
        time.sleep(0.01)


def table(head: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for row in (head, ["---"] * len(head), *rows):
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |")
    print(flush=True)


def finish(missed: Sequence[str]) -> None:
    sys.exit(f"Missed the target: {', '.join(missed)}" if missed else 0)
