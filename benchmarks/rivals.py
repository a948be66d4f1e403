"""Time the candidates for each rival's default.

Usage: python benchmarks/rivals.py [DATA_FOLDER] [--time-limit SECONDS]
"""

import argparse
import os
from pathlib import Path

from looplayout.compare import compare
from looplayout.instances import read

FILES = (
    "plants/random20.csv",
    "plants/ta41.csv",
    "plants/random40.csv",
    "plants/smt2020_HVLM.csv",
    "lolib/IO/N-be75eec",
    "lolib/IO/N-stabu70",
)
TABLES = {
    "CP-SAT": (
        "cpsat",
        "cpsat:sites=false",
        "cpsat:hint=false",
        "cpsat:model=triangles",
        "cpsat:search=core",
        "cpsat:model=triangles,search=full-lp",
        "cpsat:model=plain",
    ),
    "The textbook model": ("milp-highs", "milp-highs:stock=true"),
    "Specialised models": (
        "highs-cycles",
        "scip-cycles",
        "scip-cuts",
        "scip-cuts:branching=relpscost",
        "scip-cuts:cuts=zerohalf",
        "igraph",
        "igraph:method=ip_ti",
    ),
}


def main() -> None:
    data = os.environ.get("LOOPLAYOUT_DATA", Path(__file__).parents[2] / "shared" / "data")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path(data))
    parser.add_argument("--time-limit", type=float, default=4)
    arguments = parser.parse_args()
    if missing := [file for file in FILES if not (arguments.data / file).is_file()]:
        parser.error(f"{arguments.data} has no {missing[0]}")
    instances = [read(arguments.data / file) for file in FILES]

    for title, solvers in TABLES.items():
        rows = compare(instances, solvers, time_limit=arguments.time_limit)
        if rows.verdict.isin(["wrong", "conflict"]).any():
            raise SystemExit(rows[["instance", "solver", "verdict", "message"]].to_string())
        stopped = dict.fromkeys(("optimal", "feasible", "timeout"), f"> {arguments.time_limit:g}")
        cells = {
            (row.solver, row.instance): f"{row.build_s + row.solve_s:.2f}"
            if row.status == "optimal" and row.build_s + row.solve_s <= arguments.time_limit
            else stopped.get(row.status, row.status)
            for row in rows.itertuples()
        }
        print(f"| {title} |", " | ".join(f"{i.name} ({i.machines})" for i in instances), "|")
        print("|---" + "|--:" * len(instances) + "|")
        for solver in solvers:
            print(f"| `{solver}` |", " | ".join(cells[solver, i.name] for i in instances), "|")
        print(flush=True)
    print(f"Seconds to a proof, one thread, on {rows.cpu.iloc[0]}.")


if __name__ == "__main__":
    main()
