"""Start a program, hold it to its time limit, and make a result of how it ends."""

import io
import os
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import psutil

from ....instances import Progress, Result, Status, Unavailable
from .. import operating_system
from ..process_tree import descendants, kill, last_words
from ..protocol import GRACE_S, PRINTED_BYTES, failure
from .inputs import Inputs
from .output import CHATTER_MB, Output, PaceOutput, Unreadable


class Execution:
    """One run of a program, as a child of the worker. Only `run` is the program's time."""

    def __init__(self, inputs: Inputs, time_limit: float | None, report: Callable[[Progress], None]) -> None:
        self._inputs, self._program, self._time_limit = inputs, inputs.program, time_limit
        self._arguments = self._program.arguments(inputs.values)
        self._output = (PaceOutput if self._program.pace else Output)(inputs, report)
        self._worker = psutil.Process()
        self._others = descendants(self._worker)
        self._ended, self._asked_to_stop = threading.Event(), False
        self._killed, self._fault = False, ""
        self._tails = {"out": b"", "err": b""}
        #: The end of both its streams, in the order in which it came.
        self.printed = bytearray()

    def run(self) -> float:
        """Return the seconds from the program's start to its end."""
        with open(self._inputs.values["input"] if self._program.pace else os.devnull, "rb") as source:
            start = time.perf_counter()
            try:
                self._child = child = subprocess.Popen(
                    self._arguments,
                    stdin=source,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.PIPE,
                    bufsize=0,
                    cwd=self._program.folder,
                    **operating_system.STOPPABLE,
                )
            except OSError as error:
                raise Unavailable(f"cannot start {self._program.words[0]}: {error.strerror}") from None
        readers = [_thread(self._read, "out", child.stdout), _thread(self._read, "err", child.stderr)]
        timer = _thread(self._stop_in_time)
        child.wait()  # With a timeout this would poll, and add up to 50 ms to the program's time.
        if self._asked_to_stop:  # A wrapper script ends at once, while what it started still prints.
            readers[0].join(GRACE_S)
        self._seconds = time.perf_counter() - start
        self._ended.set()
        timer.join()
        left = self._family()
        kill(left)
        for orphan in left:
            with suppress(psutil.Error):
                orphan.wait(0)
        for reader in readers:
            reader.join(GRACE_S)
        if "output" in self._inputs.values and self._output.order is None:
            with suppress(OSError), open(self._inputs.values["output"], "rb") as file:
                self._output.take_file(file.read(CHATTER_MB << 20).decode(errors="replace"))
        return self._seconds

    def _family(self) -> set[psutil.Process]:
        return descendants(self._worker) - self._others

    def _read(self, name: str, pipe: io.RawIOBase) -> None:
        with pipe:
            while chunk := pipe.read(2**16):
                self._tails[name] = (self._tails[name] + chunk)[-150:]
                self.printed += chunk
                del self.printed[:-PRINTED_BYTES]
                if name == "out" and not self._feed(chunk):
                    return self._child.kill()

    def _feed(self, chunk: bytes) -> bool:
        try:
            self._output.feed(chunk)
        except Unreadable as error:
            self._fault = str(error)
        return not self._fault

    def _stop_in_time(self) -> None:
        """A program that was told its limit gets the grace time to stop by itself, as any solver does."""
        if self._time_limit is None:
            return
        told = "time_limit" in self._program.placeholders and not self._program.pace
        allowed = self._time_limit + GRACE_S if told else self._time_limit
        if self._ended.wait(min(allowed, threading.TIMEOUT_MAX)):
            return
        self._asked_to_stop = True
        operating_system.ask_to_stop(self._child.pid, [member.pid for member in self._family()])
        if not self._ended.wait(GRACE_S):
            self._killed = True
            kill(self._family())

    def result(self) -> Result:
        code, output = self._child.returncode, self._output
        if code == 0 and not self._fault and not self._killed:
            self._feed(b"\n")
        order, bound = output.order, output.bound
        status, message = Status.FEASIBLE, ""
        if self._fault:
            status, message = Status.ERROR, f"the program {self._fault}"
        elif self._killed:
            message = f"killed {GRACE_S:g} s after it was asked to stop"
        elif self._asked_to_stop:
            message = "asked to stop at the time limit"
        elif code or (order is None and not self._ran_out()):
            lack = "" if code else f"{output.missing()}, and "
            printed = self._tails["out"] + b" " + self._tails["err"]
            status, message = Status.ERROR, f"the program {lack}{last_words(code, printed)}"
        machines = list(range(1, self._inputs.instance.machines + 1))
        if status != Status.ERROR and order and sorted(order) == machines:
            finished = not self._asked_to_stop and not self._ran_out()
            claimed = output.optimal or (self._program.exact and finished)
            cost = self._inputs.cost(order) if claimed or bound is not None else None
            if cost is not None and (claimed or bound == cost):
                status, bound, message = Status.OPTIMAL, cost if bound is None else max(bound, cost), ""
        return Result(status, order, lower_bound=bound, message=failure(status, message).message)

    def _ran_out(self) -> bool:
        """Whether it may have stopped by itself for the limit that it was told. Some stop a little early."""
        told = self._time_limit if "time_limit" in self._program.placeholders else None
        return told is not None and self._seconds >= 0.9 * told


def _thread(task: Callable[..., None], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=task, args=arguments, daemon=True)
    thread.start()
    return thread
