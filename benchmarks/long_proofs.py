"""Long proofs: what resuming costs, what a second worker gains, and how good the estimate of the time is.

    python benchmarks/long_proofs.py pieces|workers|progress|forecast FILE...

`workers` needs Dask, and starts a cluster on 127.0.0.1. It exits with 1 if a target is missed.
"""

import argparse
import logging
import math
import tempfile
from collections.abc import Callable
from pathlib import Path

from commands import finish, table

from looplayout import solve
from looplayout._support.formatting import percent, time_range
from looplayout.compare import Answer

PIECES, MOST_NODES = 10, 1.3
LEAST_SPEED_UP = 1.6
#: Of the proofs that take so long, this share must have an estimate within this factor after a tenth.
LONG_S, WITHIN_SHARE, FACTOR = 10, 0.8, 3
FORECAST_S = 60


def pieces(files: list[Path]) -> list[str]:
    rows, missed = [], []
    for file in files:
        whole, runs = solve(file), 1
        with tempfile.TemporaryDirectory() as folder:
            terms = {"checkpoint": Path(folder) / "search", "time_limit": whole.seconds / PIECES}
            while (cut := solve(file, **terms)).stopped:
                runs += 1
        assert whole.nodes and cut.nodes and cut.turnover == whole.turnover
        rows.append([file.name, whole.nodes, whole.seconds, runs, cut.nodes / whole.nodes, cut.seconds])
        if cut.nodes > MOST_NODES * whole.nodes:
            missed.append(file.name)
    table(["instance", "nodes", "seconds", "pieces", "their nodes, times", "their seconds"], rows)
    return missed


def workers(files: list[Path]) -> list[str]:
    from distributed import LocalCluster

    rows, missed = [], []
    for file in files:
        answers = []
        for count in (1, 2):
            terms = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.ERROR}
            with LocalCluster(n_workers=count, threads_per_worker=1, **terms) as cluster:
                answers.append(solve(file, scheduler=cluster.scheduler_address))
        one, two = answers
        assert one.status == two.status == "optimal" and one.turnover == two.turnover
        rows.append([file.name, one.seconds, one.nodes, two.seconds, two.nodes, one.seconds / two.seconds])
        if one.seconds < LEAST_SPEED_UP * two.seconds:
            missed.append(file.name)
    table(["instance", "one worker, s", "nodes", "two workers, s", "nodes", "speed-up"], rows)
    return missed


def progress(files: list[Path]) -> list[str]:
    """The estimate is the geometric middle of the range on the screen after a tenth of the run."""
    rows, ratios = [], []
    for file in files:
        shown: list[Answer] = []
        answer = solve(file, on_progress=shown.append)
        if answer.seconds > LONG_S:
            early = next(row for row in shown if row.seconds >= answer.seconds / 10)
            _, least, most = early.estimate or (0, math.inf, math.inf)
            left = answer.seconds - early.seconds
            ratios.append(math.sqrt(least * most) / left)
            rows.append([file.name, answer.seconds, answer.nodes, ratios[-1], least <= left <= most])
    table(["instance", "seconds", "nodes", "estimate over truth", "in the range"], rows)
    within = sum(1 / FACTOR <= ratio <= FACTOR for ratio in ratios)
    return ["the estimates"] if within < WITHIN_SHARE * len(ratios) else []


def forecast(files: list[Path]) -> list[str]:
    rows = []
    for file in files:
        answer = solve(file, time_limit=FORECAST_S)
        left = time_range(*answer.estimate[1:]) if answer.estimate else "-"
        rows.append([file.name, answer.turnover, percent(answer.gap or 0), left])
    table(["instance", "turnover", "gap", f"left after {FORECAST_S} s"], rows)
    return []


PARTS: dict[str, Callable[[list[Path]], list[str]]] = {
    part.__name__: part for part in (pieces, workers, progress, forecast)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("files", nargs="+", type=Path)
    arguments = parser.parse_args()
    finish(PARTS[arguments.part](arguments.files))


if __name__ == "__main__":
    main()
