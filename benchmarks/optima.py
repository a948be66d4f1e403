"""Time the listing of optimal layouts. It exits with 1 if a target is missed.

python benchmarks/optima.py DATA
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import fmean, median

from commands import LOOPLAYOUT, finish, table, timed

from looplayout import Instance, optima, read, solve

MOST_TIMES, LISTED, MOST_S = 10, 1000, 10


def seconds(call: Callable[[], object]) -> float:
    """The median of three calls, after one that loads the kernels."""
    times = []
    for _ in range(4):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return median(times[1:])


def is_unique(instance: Instance) -> bool:
    return len(list(islice(optima(instance), 2))) == 1


def uniqueness(data: Path) -> list[str]:
    rows, missed = [], []
    for folder in ("lolib/IO", "preflib"):
        instances = [read(path) for path in sorted(data.glob(f"{folder}/*"))]
        ratios = [seconds(partial(is_unique, x)) / seconds(partial(solve, x)) for x in instances]
        rows.append([folder, len(instances), sum(map(is_unique, instances)), fmean(ratios), max(ratios)])
        if fmean(ratios) > MOST_TIMES:
            missed.append(folder)
    table(["set", "instances", "unique", "times the plain solve, mean", "most"], rows)
    return missed


def listing(data: Path) -> list[str]:
    command = [LOOPLAYOUT, "solve", "--optima", LISTED, "--json"]
    runs = {path.stem: timed([*command, path]) for path in sorted(data.glob("plants/*"))}
    rows = [
        [name, len(x.answer["optima"]), x.answer["optima_complete"], x.seconds] for name, x in runs.items()
    ]
    table(["plant", "layouts", "all of them", "whole command, s"], rows)
    return [name for name, run in runs.items() if run.seconds > MOST_S]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    folder = parser.parse_args().data
    finish(uniqueness(folder) + listing(folder))
