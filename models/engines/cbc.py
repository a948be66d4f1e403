"""The PuLP model on CBC, which is a program of its own.

PuLP finds the program and writes its input. It is started here, so that its limit is the time left after
the writing, and so that it is ended if it overruns or the caller is interrupted.
"""

import os
import re
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path

from ...instances import Unavailable
from ..core.preconditions import need
from ..core.time_limit import OutOfTime
from .base import MilpJob

#: CBC does not look at the clock in its first relaxation. It gets this many seconds to stop by itself.
GRACE_S = 0.8
#: The log has the root's bound before its cuts, and mostly after them too.
_ROOT_BOUND = r"(?:Continuous objective value is|at root node changed objective from \S+ to) (-?\d[\d.e+]*)"


class Cbc:
    def __init__(self) -> None:
        pulp = need("pulp")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            finders = [getattr(pulp, name) for name in ("PULP_CBC_CMD", "COIN_CMD") if hasattr(pulp, name)]
            found = [path for finder in finders if (path := shutil.which(finder().path))]
        if not found:
            raise Unavailable("CBC is not installed: pip install 'pulp[cbc]' (our extra 'cbc')")
        self.program = os.path.abspath(found[0])

    def _call(self, *words: object, folder: str | None = None, timeout: float | None = None) -> str:
        command = [self.program, *map(str, words)]
        done = subprocess.run(
            command, cwd=folder, timeout=timeout, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )
        if done.returncode:
            raise RuntimeError(
                f"CBC ended with code {done.returncode}: {(done.stderr or done.stdout)[-200:]}"
            )
        return done.stdout

    def version(self) -> str:
        found = re.search(r"(?:Version:|CBC) +(?!MILP)(\S+)", self._call("-quit"))
        return f"CBC {found[1]}" if found else "CBC"

    def solve(self, job: MilpJob) -> None:
        run = job.run
        with tempfile.TemporaryDirectory(prefix="looplayout-cbc-") as folder:
            with run.building():
                job.lp.writeMPS(os.path.join(folder, "model.mps"))
            left = run.left()
            words = ["model.mps", "-timeMode", "elapsed", "-sec", left, "-ratio", 0, "-allow", 0]
            # A seed of 0 would be taken from the clock.
            words += ["-randomCbcSeed", run.seed + 1, "-randomSeed", run.seed + 1]
            if run.settings.threads > 1:
                words += ["-threads", run.settings.threads]
            if start := job.start():
                _write_start(Path(folder, "start"), job.names, start)
                words += ["-mipStart", "start"]
            try:
                timeout = left + GRACE_S if left < 1e6 else None
                log = self._call(*words, "-solve", "-solution", "answer", folder=folder, timeout=timeout)
            except subprocess.TimeoutExpired:
                raise OutOfTime from None
            read_answer(job, Path(folder, "answer").read_text(), log)


def _write_start(path: Path, names: list[str], values: dict[int, float]) -> None:
    """CBC reads it in the form of its own solutions: a heading, and each column's number, name and value."""
    lines = (f"{k} {names[k]} {value:g}\n" for k, value in values.items())
    path.write_text("Stopped on time - objective value 0\n" + "".join(lines), encoding="utf-8")


def _read_root(job: MilpJob, log: str) -> None:
    if re.search(r"Enumerated nodes: +[1-9]", log) and (bounds := re.findall(_ROOT_BOUND, log)):
        job.search.leave_root(float(bounds[-1]) + job.encoding.constant)


def read_answer(job: MilpJob, answer: str, log: str) -> None:
    """Take the layout from CBC's solution file, and the bound from that or from its log."""
    heading, *lines = answer.splitlines()
    if nodes := re.search(r"Enumerated nodes: +(\d+)", log):
        job.run.count(int(nodes[1]))
    if heading.startswith(("Optimal", "Stopped")) and "no integer solution" not in heading:
        values = {words[1]: float(words[2]) for line in lines if (words := line.lstrip("* ").split())}
        job.offer(values.get(name, 0.0) for name in job.names)
    if heading.startswith("Optimal"):
        # Both gaps are zero, so "Optimal (within gap tolerance)" is a proof too.
        job.prove(float(heading.split()[-1]))
        _read_root(job, log)
        return
    if heading.startswith("Stopped on time"):
        if bound := re.search(r"Lower bound: +(-?\d+\.\d+)\s", log):
            job.prove(float(bound[1]))
            _read_root(job, log)
        raise OutOfTime
    if "ctrl-c" in heading:
        raise KeyboardInterrupt
    # When time runs out in its preprocessing, CBC calls the model infeasible.
    job.run.left()
    raise RuntimeError(f"CBC ended with: {heading}")
