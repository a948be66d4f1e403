"""Time `looplayout report` on 100,000 made-up rows, against an earlier release.

    python benchmarks/report_scale.py FOLDER

FOLDER holds that release's checkout, under the name `looplayout`. It gets the same rows as a file of
version 2. The two take turns. It exits with 1 if ours takes more than three times as long.
"""

import argparse
import csv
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

from commands import table

from looplayout.compare.results import csv_cells
from looplayout.compare.results.row import HEADERS, Row
from looplayout.compare.runs.environment import environment
from looplayout.instances import Status

LIMIT_S = 60.0
MOST_TIMES = 3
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
                    family=f"family-{number % 5}",
                    nodes=int(1e4 * seconds),
                    root_bound=Fraction(best * 4 // 5),
                    trace=tuple(trace) if solver % 2 == 0 else (),
                    **environment()._asdict(),
                )


def save(rows: Iterator[Row], folder: Path) -> None:
    (folder / "3.csv").write_bytes(csv_cells.HEADER + b"".join(map(csv_cells.line, rows)))
    with open(folder / "3.csv", newline="") as new, open(folder / "2.csv", "w", newline="") as old:
        writer = csv.DictWriter(old, HEADERS[1], extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(row | {"format_version": 2} for row in csv.DictReader(new))


def seconds(folder: Path, options: str, release: Path | None = None) -> float:
    """Run the whole command, start-up included."""
    command = [
        sys.executable,
        "-m",
        "looplayout.cli",
        "report",
        "2.csv" if release else "3.csv",
        *options.split(),
    ]
    variables = os.environ | ({"PYTHONPATH": str(release.resolve())} if release else {})
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("release", type=Path, metavar="FOLDER")
    release, lines = parser.parse_args().release, []
    if not (release / "looplayout" / "__init__.py").is_file():
        parser.error(f"{release} holds no checkout named looplayout")
    everything = "--html page.html --export paper"
    cases = [
        ("", ""),
        (everything, everything),
        (everything, f"{everything} --metric time,nodes,root-gap,gap,memory"),
    ]
    for shape in SHAPES:
        with tempfile.TemporaryDirectory() as name:
            save(made_up(*shape), Path(name))
            for theirs, ours in cases:
                before, now = seconds(Path(name), theirs, release), seconds(Path(name), ours)
                lines.append([" × ".join(f"{n:,}" for n in shape), ours, before, now, now / before])
    table(["instances × solvers × repeats", "options", "the release, s", "ours, s", "ratio"], lines)
    sys.exit(max(line[-1] for line in lines) > MOST_TIMES)


if __name__ == "__main__":
    main()
