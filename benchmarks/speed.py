"""Measure `bnb-dual` where a study cannot: on instances that are built here, or beside its certificates.

    python benchmarks/speed.py DATA [PART ...]

DATA holds the public instances. Results go to benchmarks/out/, and a second call resumes from them.
"""

import argparse
import random
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from commands import table

from looplayout.compare import check_certificate, compare, solve
from looplayout.instances import Instance, generate, read

OURS = "bnb-dual"
CORE = ["plants/*", "lolib/IO/*", "lolib/RandB/N-p40-0[1-5]"]


class Bench:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.data, self.out, self.arguments = arguments.data, arguments.out, arguments
        self.out.mkdir(parents=True, exist_ok=True)
        self.known = self.out / "known.csv"
        tables = [pd.read_csv(path, dtype=str) for path in sorted(self.data.glob("known*.csv"))]
        pd.concat(tables).to_csv(self.known, index=False)

    def files(self, patterns: Sequence[str]) -> list[Path]:
        return [path for pattern in patterns for path in sorted(self.data.glob(pattern))]

    def run(
        self, name: str, inputs: Sequence[Path | Instance], solvers: Sequence[str], limit: float, **more: Any
    ) -> pd.DataFrame:
        """Compare, and add `seconds`, in which a run without a proof counts as no more than the limit."""
        known = self.known if isinstance(inputs[0], Path) else None
        frame = compare(inputs, solvers, time_limit=limit, known=known, csv=self.out / f"{name}.csv", **more)
        if len(bad := frame[frame.verdict.isin(["wrong", "conflict"]) | (frame.status == "error")]):
            raise SystemExit(bad[["instance", "solver", "status", "verdict", "message"]].to_string())
        seconds = frame.build_s + frame.solve_s
        frame["proven"] = (frame.status == "optimal") & (seconds <= limit)
        frame["seconds"] = seconds.where(frame.proven, limit)
        return frame


def mean(values: pd.Series) -> float:
    return float(np.exp(np.log(values).mean()))


def race(frame: pd.DataFrame) -> None:
    """Each solver's proofs and times, and each instance on which a rival does better."""
    count = frame.instance.nunique()
    rows = [
        [name, int(runs.proven.sum()), 1000 * mean(runs.seconds), runs.seconds.max()]
        for name, runs in frame.groupby("solver", sort=False)
    ]
    table(["solver", f"proven of {count}", "geometric mean, ms", "slowest, s"], rows)
    rows = []
    for name, runs in frame.groupby("instance", sort=False):
        ours = runs[runs.solver == OURS].iloc[0]
        for rival in runs[runs.solver != OURS].itertuples():
            if rival.seconds < ours.seconds or (pd.notna(rival.turnover) and rival.turnover < ours.turnover):
                rows.append([name, ours.seconds, ours.turnover, rival.solver, rival.seconds, rival.turnover])
    table(["a rival does better on", "bnb-dual, s", "turnover", "rival", "its s", "its turnover"], rows)
    print("Open:", list(frame.instance[(frame.solver == OURS) & ~frame.proven]), end="\n\n")


def fixed(bench: Bench) -> None:
    instances = []
    for plant in map(read, bench.files(["plants/*"])):
        for count in (1, 3, 8):
            rng = random.Random(f"{bench.arguments.seed} {count}")
            machines, sites = rng.sample(plant.labels[1:], count), rng.sample(range(plant.machines), count)
            ruled = plant.with_rules(
                (machine, site + 1) for machine, site in zip(machines, sites, strict=True)
            )
            instances.append(replace(ruled, name=f"{plant.name}, {count} fixed"))
    race(bench.run("fixed", instances, [OURS, "cpsat", "highs-cycles"], 10, threads=2))


def digits(bench: Bench) -> None:
    """The plants with quantities of 17 digits: once all in thirds, which nearly tie, and once at random."""
    rng, instances = random.Random(bench.arguments.seed), []
    for plant in map(read, bench.files(["plants/*"])):
        for name, factor in (("thirds", lambda: 1 / 3), ("random", lambda: 0.5 + rng.random())):
            parts = [replace(p, quantity=Fraction(f"{p.quantity * factor():.17g}")) for p in plant.parts]
            instances.append(Instance.from_parts(parts, plant.labels, f"{plant.name}, {name}"))
    frame = bench.run("digits", instances, [OURS], 30, certify=True)
    row = [len(frame), sum(i.rounded for i in instances), int(frame.certified.sum()), frame.seconds.max()]
    table(["instances", "rounded", "optimal and certified", "slowest, s"], [row])


def threads(bench: Bench) -> None:
    """One thread and two take turns on each instance, so that both meet the same noise."""
    rows = []
    for path in bench.files(["lolib/RandB/N-p44-1[37]", "lolib/RandB/N-p50-04"]):
        one, two = (
            bench.run(f"threads-{path.name}-{n}", [path], [OURS], 120, threads=n).iloc[0] for n in (1, 2)
        )
        busy = two.cpu_s / two.seconds  # Far below 2 if the machine withheld its second core.
        rows.append([path.name, one.nodes, one.seconds, two.seconds, busy, one.seconds / two.seconds])
    table(["instance", "nodes", "one thread, s", "two, s", "cores busy", "ratio"], rows)


def large(bench: Bench) -> None:
    frame = bench.run(
        "large", [generate(kind, 1000) for kind in ("routes", "dense")], [OURS], 30, memory_limit=2048
    )
    rows = [
        [r.instance, r.status, f"{r.gap:.1%}", r.build_s + r.solve_s, round(r.peak_mb)]
        for r in frame.itertuples()
    ]
    table(["instance", "status", "gap", "seconds", "peak MB"], rows)


def bound(bench: Bench) -> None:
    files = bench.files(["lolib/RandA2/N-t2d150.06"])
    runs = {limit: bench.run(f"bound-{limit}", files, [OURS], limit).iloc[0] for limit in (5, 30)}
    rows = [
        [t, r.nodes, r.turnover, r.lower_bound, f"{r.gap:.2%}", round(r.peak_mb)] for t, r in runs.items()
    ]
    table(["limit, s", "nodes", "turnover", "bound", "gap", "peak MB"], rows)


def certificates(bench: Bench) -> None:
    frame = bench.run("certificates", bench.files(CORE), [OURS], 60, certify=True)
    row = [f"{int(frame.certified.sum())} of {len(frame)}", 1000 * mean(frame.seconds), frame.seconds.max()]
    table(["certificates checked", "solving and writing: geometric mean, ms", "slowest, s"], [row])
    rows = []
    for path in bench.files(["lolib/RandB/N-p44-17", "lolib/RandB/N-p50-03"]):
        with tempfile.TemporaryDirectory() as folder:
            proof, instance = Path(folder) / "proof", read(path)
            plain, writing = solve(instance).seconds, solve(instance, certificate=proof).seconds
            started = time.perf_counter()
            check_certificate(instance, proof)
            checking = time.perf_counter() - started
            rows.append([path.name, plain, writing / plain, checking / plain, proof.stat().st_size / 1e6])
    table(["instance", "search, s", "with writing, times that", "checking, times that", "MB"], rows)


def awkward(bench: Bench) -> None:
    """Cases picked to be hard for `bnb-dual`: tiny ones, and symmetric ones."""
    frame = bench.run("awkward", [read("article"), *map(paley, (19, 23))], [OURS, "bnb-article", "dp"], 3)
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
    part.__name__: part for part in (fixed, digits, certificates, threads, bound, large, awkward)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; all by default")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "out")
    parser.add_argument("--seed", type=int, default=0, help="for the fixed sites and the long quantities")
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
