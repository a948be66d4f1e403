"""Measure `bnb-dual` against its targets, through `compare`, and print the tables of docs/benchmarks.md.

    python benchmarks/speed.py DATA [PART ...]

DATA holds the public instances. Results go to benchmarks/out/, and a second call resumes from them.
"""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from looplayout.compare import compare
from looplayout.instances import Instance, generate, read

OURS = "bnb-dual"
TEXTBOOK = ["milp-highs", "cpsat"]
STRONG = ["highs-cycles", "scip-cuts", "igraph"]
CORE = ["plants/*", "lolib/IO/*", "lolib/RandB/N-p40-0[1-5]"]


class Bench:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.data, self.out, self.arguments = arguments.data, arguments.out, arguments
        self.out.mkdir(parents=True, exist_ok=True)

    def files(self, patterns: Sequence[str]) -> list[Path]:
        return [path for pattern in patterns for path in sorted(self.data.glob(pattern))]

    def run(
        self, name: str, inputs: Sequence[Path | Instance], solvers: Sequence[str], limit: float, **more: Any
    ) -> pd.DataFrame:
        """Compare, and add `seconds`, in which a run without a proof counts as no more than the limit."""
        known = self.data / "known.csv" if isinstance(inputs[0], Path) else None
        frame = compare(inputs, solvers, time_limit=limit, known=known, csv=self.out / f"{name}.csv", **more)
        if len(bad := frame[frame.verdict.isin(["wrong", "conflict"]) | (frame.status == "error")]):
            raise SystemExit(bad[["instance", "solver", "status", "verdict", "message"]].to_string())
        frame["proven"] = frame.status == "optimal"
        frame["seconds"] = (frame.build_s + frame.solve_s).where(frame.proven, limit).clip(upper=limit)
        return frame


def table(head: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for row in (head, ["---"] * len(head), *rows):
        print(
            "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row) + " |"
        )
    print()


def mean(values: pd.Series) -> float:
    return float(np.exp(np.log(values).mean()))


def core(bench: Bench) -> None:
    frame = bench.run("core", bench.files(CORE), [OURS, *TEXTBOOK, *STRONG], 20)
    times = frame.pivot(index="instance", columns="solver", values="seconds")
    by_solver = frame.groupby("solver", sort=False)
    rows = [
        [name, int(runs.proven.sum()), 1000 * mean(runs.seconds), runs.seconds.sum()]
        for name, runs in by_solver
    ]
    table(["solver", f"proven of {len(times)}", "geometric mean, ms", "sum, s"], rows)
    groups = {"all": slice(None)} | {
        pattern: [read(path).name for path in bench.files([pattern])] for pattern in CORE
    }
    leads = [times[rivals].min(axis=1) / times[OURS] for rivals in (TEXTBOOK, STRONG)]
    rows = [[name, *(mean(lead.loc[group]) for lead in leads)] for name, group in groups.items()]
    table(["instances", "times faster than the better textbook model", "than the best strong rival"], rows)
    rivals = times.drop(columns=OURS)
    closest = (rivals.min(axis=1) / times[OURS]).nsmallest(5).index
    rows = [[i, 1000 * times[OURS][i], rivals.loc[i].idxmin(), 1000 * rivals.loc[i].min()] for i in closest]
    table(["closest races", "bnb-dual, ms", "fastest rival", "its ms"], rows)


def proofs(bench: Bench, sets: Sequence[tuple[str, list[Path], float]], threads: int) -> None:
    rows = []
    for name, files, limit in sets:
        frame = bench.run(name, files, [OURS], limit, threads=threads)
        proven = frame[frame.proven]
        still_open = ", ".join(f"{row.instance} ({row.gap:.1%})" for row in frame[~frame.proven].itertuples())
        rows.append(
            [
                name,
                limit,
                f"{len(proven)} of {len(frame)}",
                proven.seconds.median(),
                proven.seconds.max(),
                still_open,
            ]
        )
    table(["set", "limit, s", "proven", "median, s", "slowest, s", "open (gap)"], rows)


def easy(bench: Bench) -> None:
    sets = {
        "plants": "plants/*",
        "IO": "lolib/IO/*",
        "SGB": "lolib/SGB/*",
        "flowsheets": "graphs/[HPS]*",
        "MB": "lolib/MB/*",
    }
    proofs(
        bench, [(name, bench.files([pattern]), 5 if name == "MB" else 1) for name, pattern in sets.items()], 1
    )


def randb(bench: Bench) -> None:
    files = {size: bench.files([f"lolib/RandB/N-{size}-*"]) for size in ("p40", "p44", "p50")}
    files["p50"] = files["p50"][: bench.arguments.p50]
    proofs(bench, [(size, files[size], limit) for size, limit in (("p40", 30), ("p44", 60), ("p50", 120))], 2)


def graphs(bench: Bench) -> None:
    files = bench.files(["graphs/de_Bruijn*", "graphs/Imase*"])
    frame = bench.run("graphs", files, [OURS, *TEXTBOOK, *STRONG], 30, jobs=bench.arguments.graph_jobs)
    rows = [
        [name, int(runs.proven.sum()), mean(runs.seconds)]
        for name, runs in frame.groupby("solver", sort=False)
    ]
    table(["solver", f"proven of {len(files)}", "geometric mean, s"], rows)
    times = frame.pivot(index="instance", columns="solver", values="seconds")
    print("A rival is faster on:", list(times.index[times.min(axis=1) < times[OURS]]))
    print("Open:", list(frame.instance[(frame.solver == OURS) & ~frame.proven]), end="\n\n")


def threads(bench: Bench) -> None:
    """One thread and two take turns on each instance, so that both meet the same noise."""
    rows = []
    for path in bench.files(["lolib/RandB/N-p44-1[237]", "lolib/RandB/N-p50-0[34]"]):
        one, two = (
            bench.run(f"threads-{path.name}-{n}", [path], [OURS], 120, threads=n).iloc[0] for n in (1, 2)
        )
        busy = two.cpu_s / two.seconds  # Far below 2 if the machine withheld its second core.
        rows.append([path.name, one.nodes, one.seconds, two.seconds, busy, one.seconds / two.seconds])
    table(["instance", "nodes", "one thread, s", "two, s", "cores busy", "ratio"], rows)


def xlolib(bench: Bench) -> None:
    frame = bench.run("xLOLIB", bench.files(["lolib/xLOLIB/*"]), [OURS], 10)
    best = frame.forward_flow + frame.turnover - frame.known_turnover
    rows = [
        [r.instance, f"{float(1 - r.forward_flow / b):.2%}", f"{r.gap:.1%}"]
        for r, b in zip(frame.itertuples(), best, strict=True)
    ]
    table(["instance", "below the best known forward flow", "gap to the bound"], rows)


def large(bench: Bench) -> None:
    frame = bench.run(
        "large", [generate(kind, 1000) for kind in ("routes", "dense")], [OURS], 30, memory_limit=2048
    )
    rows = [
        [r.instance, r.status, f"{r.gap:.1%}", r.build_s + r.solve_s, round(r.peak_mb)]
        for r in frame.itertuples()
    ]
    table(["instance", "status", "gap", "seconds", "peak MB"], rows)


def memory(bench: Bench) -> None:
    files = bench.files(["lolib/RandB/N-p50-08"])
    runs = {limit: bench.run(f"memory-{limit}", files, [OURS], limit).iloc[0] for limit in (3, 30)}
    table(
        ["limit, s", "nodes", "gap", "peak MB"],
        [[t, r.nodes, f"{r.gap:.1%}", round(r.peak_mb)] for t, r in runs.items()],
    )


def certificates(bench: Bench) -> None:
    frame = bench.run("certificates", bench.files(CORE), [OURS], 60, certify=True)
    row = [f"{int(frame.certified.sum())} of {len(frame)}", 1000 * mean(frame.seconds), frame.seconds.max()]
    table(["certificates checked", "solving and writing: geometric mean, ms", "slowest, s"], [row])


def awkward(bench: Bench) -> None:
    """Cases picked to be hard for `bnb-dual`: tiny, symmetric, and sparse with machines that cannot move."""
    instances = [read("article"), *map(paley, (19, 23))]
    for name, count in (("production_log", 2), ("mimac_fab6", 1), ("smt2020_HVLM", 1), ("smt2020_HVLM", 3)):
        plant = read(bench.data / "plants" / f"{name}.csv")
        sites = {plant.labels[k]: k * plant.machines // (count + 1) for k in range(1, count + 1)}
        instances.append(replace(plant.with_rules(sites), name=f"{name}, {count} fixed"))
    frame = bench.run("awkward", instances, [OURS, "bnb-article", "dp", *TEXTBOOK, *STRONG], 10)
    rows = []
    for name, runs in frame.groupby("instance", sort=False):
        ours, rivals = runs[runs.solver == OURS].iloc[0], runs[(runs.solver != OURS) & runs.proven]
        best = rivals.nsmallest(1, "seconds")[["solver", "seconds"]].to_numpy().ravel()
        rows.append([name, ours.machines, ours.seconds if ours.proven else f"gap {ours.gap:.2%}", *best])
    table(["instance", "machines", "bnb-dual, s", "fastest other proof", "its s"], rows)


def paley(prime: int) -> Instance:
    """The tournament in which a beats b if b - a is a square, modulo the prime."""
    steps = np.subtract.outer(range(prime), range(prime)).T % prime
    beats = np.isin(steps, np.arange(1, prime) ** 2 % prime).astype(np.int64)
    return Instance.from_matrix(np.pad(beats, (1, 0)), name=f"Paley {prime}")


PARTS: dict[str, Callable[[Bench], None]] = {
    part.__name__: part
    for part in (core, easy, randb, graphs, threads, xlolib, large, memory, certificates, awkward)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; all by default")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "out")
    parser.add_argument("--p50", type=int, default=20, help="run only the first so many of the p50 set")
    parser.add_argument("--graph-jobs", type=int, default=1, help="runs side by side in the part 'graphs'")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part is called {', '.join(unknown)}")
    if not (arguments.data / "known.csv").is_file():
        parser.error(f"{arguments.data} holds no known.csv")
    bench = Bench(arguments)
    for name in arguments.parts or PARTS:
        print(f"## {name}\n", flush=True)
        PARTS[name](bench)


if __name__ == "__main__":
    main()
