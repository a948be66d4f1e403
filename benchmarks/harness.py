"""Measure what the harness adds to a run. Exit with 1 if that is over the target."""

import shlex
import statistics
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from looplayout.compare import Row, compare, register_solver, solve
from looplayout.compare.registry import DEFAULT_SOLVERS
from looplayout.instances import Instance, Progress, Result, Settings, Status, generate

RUNS, REPORTS = 60, 100_000
TARGET_S = 0.1
PROGRAM = {"program": f"{shlex.quote(sys.executable)} -S -c \"print('order', *range(1, 11))\" {{lolib}}"}


def overheads(solver: str) -> list[float]:
    """The time from one row to the next, less the time in the solver."""
    marks: list[tuple[float, float]] = []

    def mark(done: int, total: int, row: Row | None) -> None:
        if row:
            assert row.order and not row.failed, row.message
            marks.append((time.perf_counter(), row.seconds))

    with tempfile.TemporaryDirectory() as folder:
        instances = [generate("dense", 10, seed=seed) for seed in range(RUNS + 1)]
        programs = PROGRAM if solver in PROGRAM else {}
        compare(instances, solver, programs=programs, csv=Path(folder, "results.csv"), on_progress=mark)
    return [end - start - inside for (start, _), (end, inside) in pairwise(marks)]


def reporter(instance: Instance, settings: Settings) -> Result:
    order = tuple(range(1, instance.machines + 1))
    for _ in range(REPORTS):
        settings.report(Progress(order, 0))
    return Result(Status.FEASIBLE, order)


if __name__ == "__main__":
    print("| solver | median, ms | worst, ms |\n|---|--:|--:|")
    worst = 0.0
    for name in (*DEFAULT_SOLVERS, *PROGRAM):
        added = overheads(name)
        worst = max(worst, *added)
        print(f"| `{name}` | {statistics.median(added) * 1000:.0f} | {max(added) * 1000:.0f} |")
    register_solver("reporter", reporter)
    row = solve(generate("dense", 50), "reporter")
    print(f"\nOne report of a layout of 50 machines: {(row.cpu_s or 0) / REPORTS * 1e6:.1f} µs on {row.cpu}")
    if worst > TARGET_S:
        sys.exit(f"The harness added {worst:.2f} s to a run, and the target is {TARGET_S} s.")
