"""Time `looplayout report` on 100,000 made-up rows."""

import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from looplayout.compare.results import csv_cells
from looplayout.compare.results.row import Row
from looplayout.compare.runs.environment import environment
from looplayout.instances import Status

LIMIT_S = 60.0
#: Instances, solvers and repeats.
SHAPES = ((25_000, 4, 1), (1_000, 10, 10))


def made_up(instances: int, solvers: int, repeats: int) -> Iterator[Row]:
    """Rows as long as real ones, with times from 0.1 ms to the limit, and a trace of 20 points on half."""
    chance = random.Random(0)
    for number in range(instances):
        machines, best = chance.randint(6, 60), chance.randint(1_000, 900_000)
        order = tuple(f"M{machine}" for machine in chance.sample(range(machines), machines))
        for solver in range(solvers):
            for repeat in range(repeats):
                needed = 1e-4 * math.exp(machines / 8 + 8 * solver / solvers + chance.gauss(0, 0.6))
                seconds = round(min(needed, LIMIT_S), 7)
                bound = best if needed < LIMIT_S else best - chance.randint(1, best // 10)
                trace = (
                    (round(seconds / k, 6), best + 9.0 * k - 9, bound - 9.0 * k + 9) for k in range(20, 0, -1)
                )
                yield Row(
                    instance=f"plant-{number}",
                    instance_id=f"{number:016x}",
                    machines=machines,
                    solver=f"solver-{solver}",
                    seed=repeat,
                    repeat=repeat,
                    time_limit_s=LIMIT_S,
                    status=Status.OPTIMAL if bound == best else Status.FEASIBLE,
                    turnover=Fraction(best),
                    forward_flow=Fraction(3 * best),
                    lower_bound=Fraction(bound),
                    gap=1 - bound / best,
                    build_s=0.0,
                    solve_s=seconds,
                    cpu_s=seconds,
                    order=order,
                    trace=tuple(trace) if solver % 2 == 0 else (),
                    **environment()._asdict(),
                )


def measure(folder: Path, *options: str) -> str:
    """Run the whole command, start-up included."""
    command = [sys.executable, "-m", "looplayout.cli", "report", "results.csv", *options]
    start, used = time.perf_counter(), os.times().children_user + os.times().children_system
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    cpu = os.times().children_user + os.times().children_system - used
    return f"{time.perf_counter() - start:.1f} s ({cpu:.1f} s of CPU)"


def main() -> None:
    print(f"{environment().cpu}, {environment().cores} cores\n")
    print("| instances × solvers × repeats | file | `--html` | `--html` and `--export` | page |")
    print("|---|---|---|---|---|")
    for shape in SHAPES:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            size = (folder / "results.csv").write_bytes(
                csv_cells.HEADER + b"".join(map(csv_cells.line, made_up(*shape)))
            )
            page = measure(folder, "--html", "page.html")
            everything = measure(folder, "--html", "page.html", "--export", "paper")
            sizes = (f"{size / 1e6:.0f} MB", f"{(folder / 'page.html').stat().st_size / 1e6:.1f} MB")
            print(
                f"| {' × '.join(f'{n:,}' for n in shape)} | {sizes[0]} | {page} | {everything} | {sizes[1]} |"
            )


if __name__ == "__main__":
    main()
