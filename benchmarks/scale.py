"""Solve large sparse instances as whole commands, and watch the memory of all our processes.

    python benchmarks/scale.py DATA [large] [pace] [generated]

`generated` needs igraph. It exits with 1 if a target is missed.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from commands import LOOPLAYOUT, Timed, finish, table, timed

LIMIT_S, MOST_MB = 30, 600
#: The machines and the flows of each generated graph, and the share of flows that ignore a hidden order.
GRAPHS = [(10_000, 50_000, 1.0), (10_000, 50_000, 0.2), (100_000, 500_000, 1.0), (100_000, 500_000, 0.2)]
GRAPHS += [(200_000, 5_000_000, 1.0)]


def solved(path: Path) -> Timed:
    return timed([LOOPLAYOUT, "solve", path, "--time-limit", LIMIT_S, "--json"], watch_memory=True)


def proofs(files: list[Path], shown: int) -> list[str]:
    runs = sorted(((path.stem, solved(path)) for path in files), key=lambda pair: -pair[1].peak_mb)
    rows = [
        [name, *map(run.answer.get, ("machines", "status", "turnover")), run.seconds, round(run.peak_mb)]
        for name, run in runs[:shown]
    ]
    table(["instance", "machines", "status", "turnover", "seconds", "peak MB"], rows)
    return [name for name, run in runs if run.answer["status"] != "optimal" or run.peak_mb >= MOST_MB]


def generated(folder: Path) -> list[str]:
    import igraph

    rows, missed, rng = [], [], np.random.default_rng(0)
    for machines, flows, stray in GRAPHS:
        arcs = rng.integers(0, machines, (flows, 2))
        arcs = np.where(rng.random((flows, 1)) < stray, arcs, np.sort(arcs))
        arcs = rng.permutation(machines)[arcs[arcs[:, 0] != arcs[:, 1]]]
        np.savetxt(path := folder / "graph.edges", arcs + 1, "%d")
        eades = len(igraph.Graph(machines, arcs, directed=True).feedback_arc_set(method="eades"))
        run = solved(path)
        turnover, bound, searched = map(run.answer.get, ("turnover", "lower_bound", "solve_s"))
        rows.append(
            [machines, flows, stray, eades, turnover, bound, searched, run.seconds, round(run.peak_mb)]
        )
        if turnover >= eades or run.seconds > LIMIT_S + 1:
            missed.append(f"{machines} machines")
    head = ["machines", "flows", "stray", "approx_eades", "ours", "bound", "search, s", "command, s", "MB"]
    table(head, rows)
    return missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", default=["large", "pace", "generated"])
    arguments, missed = parser.parse_args(), []
    for part in arguments.parts:
        if part == "generated":
            with tempfile.TemporaryDirectory() as folder:
                missed += generated(Path(folder))
        elif files := sorted(arguments.data.glob(f"{part}/*")):
            missed += proofs(files, shown=12)
        else:
            parser.error(f"{arguments.data} has no {part}/")
    finish(missed)


if __name__ == "__main__":
    main()
