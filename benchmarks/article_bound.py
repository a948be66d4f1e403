"""Print the tables of docs/how-it-works/article.md.

Usage: python benchmarks/article_bound.py [--plants FOLDER [--oracle SOLVER]]

With --plants it prints the audit of the plants in that folder, and otherwise the other tables.
"""

import argparse
from collections.abc import Iterable, Sequence
from statistics import median

from looplayout.compare import audit_bounds, solve
from looplayout.instances import InputError, Status, generate, read, read_all

KINDS = ("routes", "dense", "near-acyclic")
SIZES = (10, 15, 20)
SEEDS = range(3)
RIVALS = ("cpsat", "milp-highs")
LIMIT_S = 5


def show(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(map(str, header)) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def validity() -> Iterable[Sequence[object]]:
    small = [generate(kind, m, seed=seed) for kind in KINDS for m in range(1, 7) for seed in range(5)]
    large = [generate(kind, m, seed=seed) for kind in KINDS for m in SIZES for seed in SEEDS]
    few = [read("article"), generate("routes", 10)]
    trials = [("dp", "1 to 6", small), ("dp", "10, 15, 20", large)]
    trials += [(oracle, "6, 10", few) for oracle in (*RIVALS, "milp-gurobi", "milp-cplex")]
    for oracle, sizes, instances in trials:
        try:
            audit = audit_bounds(instances, "article", oracle=oracle, search=False)
        except InputError:
            yield [f"`{oracle}`", "unavailable", *[""] * 6]
            continue
        kept = f"{audit.instances.condition_keeps.sum()} of {len(instances)}"
        yield [f"`{oracle}`", sizes, len(instances), *(f"{n:,}" for n in audit.claims.loc["article"]), kept]


def tightness() -> Iterable[Sequence[object]]:
    for kind in KINDS:
        for m in SIZES:
            instances = [generate(kind, m, seed=seed) for seed in SEEDS]
            depths = audit_bounds(instances, samples=10, search=False).depths
            share = depths.groupby(["bound", "depth"]).tightness.mean()
            places = [("article", 0), ("article", m // 5), ("article", m // 2)]
            places += [(name, 0) for name in ("fixed", "pairs", "dual", "lp")]
            yield [kind, m, *(f"{share[place]:.1%}" for place in places)]


def plants(folder: str, oracle: str) -> Iterable[Sequence[object]]:
    for instance in sorted(read_all([folder]), key=lambda instance: instance.machines):
        audit = audit_bounds(instance, ["article", "fixed", "pairs"], oracle=oracle, search=False)
        if audit.faults or audit.depths.depth.min() > 0:
            raise SystemExit(str(audit))
        share, m = audit.depths.set_index(["bound", "depth"]).tightness, instance.machines
        places = [("article", 0), ("article", m // 5), ("article", m // 2), ("fixed", 0), ("pairs", 0)]
        nodes, *failures = audit.claims.loc["article"]
        yield [f"`{instance.name}`", m, f"{nodes:,}", sum(failures), *(f"{share[at]:.1%}" for at in places)]


def condition() -> Iterable[Sequence[object]]:
    options = ("condition=false", "bound=off", "condition=true", "bound=pairs")
    for m in SIZES:
        cells = []
        for option in options:
            solver = f"bnb-article:{option}"
            rows = [solve(generate("routes", m, seed=seed), solver, time_limit=LIMIT_S) for seed in SEEDS]
            middle = sorted(rows, key=lambda row: (row.status != Status.OPTIMAL, row.nodes or 0))[1]
            more = "" if middle.status == Status.OPTIMAL else "over "
            cells.append(f"{more}{middle.nodes:,} in {1000 * middle.seconds:,.1f} ms")
        yield [m, *cells]


def seconds(kind: str, machines: int, solver: str) -> float:
    """The median time to a proof. A run without one counts as infinite."""
    rows = [solve(generate(kind, machines, seed=seed), solver, time_limit=LIMIT_S) for seed in SEEDS]
    if failed := [row.message for row in rows if row.failed]:
        raise RuntimeError(failed[0])
    return median(row.seconds if row.status == Status.OPTIMAL else float("inf") for row in rows)


def race() -> Iterable[Sequence[object]]:
    """Each kind grows until both rivals are ahead, or the article's method runs out of time."""
    for kind in KINDS:
        for m in (10, *range(16, 41, 2)):
            own, *rivals = times = [seconds(kind, m, solver) for solver in ("bnb-article", *RIVALS)]
            cells = [f"over {LIMIT_S}" if t > LIMIT_S else f"{t:.2g}" for t in times]
            bold = [f"**{cell}**" if t < own else cell for t, cell in zip(times, cells, strict=True)]
            yield [kind, m, *bold]
            if max(rivals) < own or own > LIMIT_S:
                break


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", metavar="FOLDER")
    parser.add_argument("--oracle", default="gurobi-cycles")
    arguments = parser.parse_args()
    article = ["`article`, root", "a fifth placed", "half placed"]
    if arguments.plants:
        header = ["plant", "machines", "nodes", "failures", *article, "`fixed`, root", "`pairs`"]
        return show(header, plants(arguments.plants, arguments.oracle))
    claims = ["above the truth", "decreasing", "inexact leaves", "optima kept by the condition"]
    show(["truth from", "machines", "instances", "nodes", *claims], validity())
    show(["flows", "machines", *article, "`fixed`, root", "`pairs`", "`dual`", "`lp`"], tightness())
    show(["machines", "bound alone", "condition alone", "both", "`pairs` and the condition"], condition())
    show(["flows", "machines", "`bnb-article`", *(f"`{name}`" for name in RIVALS)], race())


if __name__ == "__main__":
    main()
