"""Count the published optima that each engine confirms on the cycle model.

Usage: python benchmarks/referees.py [DATA_FOLDER]

It prints no times, which the licences of Gurobi and Xpress forbid publishing.
"""

import argparse
import csv
import os
from collections import Counter
from fractions import Fraction
from pathlib import Path

from looplayout.compare import solve
from looplayout.instances import Instance, Status, read_all

SETS = ("plants", "lolib/IO")
SOLVERS = ("gurobi-cycles", "cplex-cycles", "xpress-cycles", "scip-cycles")


def outcome(instance: Instance, solver: str, optimum: Fraction) -> str:
    row = solve(instance, solver, time_limit=120)
    if row.status != Status.OPTIMAL:
        return str(row.status)
    if row.failed or Fraction(instance.turnover(instance.order(row.order))) != optimum:
        raise SystemExit(f"{solver} on {instance.name}: {row.turnover}, where {optimum} is known")
    return "confirmed"


def main() -> None:
    data = os.environ.get("LOOPLAYOUT_DATA", Path(__file__).parents[2] / "shared" / "data")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path(data))
    folder = parser.parse_args().data
    if missing := [name for name in ("known.csv", *SETS) if not (folder / name).exists()]:
        parser.error(f"{folder} has no {missing[0]}")
    with open(folder / "known.csv", newline="") as table:
        known = {row["instance"]: Fraction(row["turnover"]) for row in csv.DictReader(table)}
    sets = {name: read_all([folder / name]) for name in SETS}

    print("| solver |", " | ".join(f"`{name}` ({len(sets[name])})" for name in SETS), "|")
    print("|---" * (1 + len(SETS)) + "|")
    for solver in SOLVERS:
        counts = (Counter(outcome(x, solver, known[x.name]) for x in sets[name]) for name in SETS)
        cells = (", ".join(f"{n} {word}" for word, n in sorted(count.items())) for count in counts)
        print(f"| `{solver}` |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
