"""Race `looplayout solve` against a PACE 2024 solver, as whole commands and in turns.

    python benchmarks/pace.py DATA EXECUTABLE [--limit SECONDS]

The executable reads a graph on standard input and prints its layout. One that is stopped counts as the limit.
It exits with 1 if we fail to prove an instance, or trail by more than 2.5 imports of numba.
"""

import argparse
import sys
from pathlib import Path
from statistics import geometric_mean, median

from commands import LOOPLAYOUT, finish, table, timed

from looplayout import read

ALLOWED_IMPORTS = 2.5
#: Where the rival takes under so many seconds, noise could decide, so both times are medians of some rounds.
CLOSE_S, ROUNDS = 1.0, 3


def race(path: Path, executable: Path, limit: float) -> tuple[float, float]:
    """Both times. The rival's layout is costed too, so that each optimum checks the other."""
    rounds: list[tuple[float, float]] = []
    while len(rounds) < (ROUNDS if rounds and rounds[0][1] < CLOSE_S else 1):
        ours = timed([LOOPLAYOUT, "solve", path, "--time-limit", 30, "--json"])
        theirs = timed([executable], stdin=path, limit=limit)
        rounds.append((ours.seconds, theirs.seconds))
    if ours.answer["status"] != "optimal":
        sys.exit(f"{path.name} was not proven")
    if theirs.output is not None:
        instance, lines = read(path), theirs.output.splitlines()
        turnover = instance.turnover(instance.order(line for line in lines if line.strip().isdigit()))
        if turnover != ours.answer["turnover"]:
            sys.exit(f"{path.name}: we found {ours.answer['turnover']}, and the rival {turnover}")
    our_s, their_s = map(median, zip(*rounds, strict=True))
    print(f"{path.stem} {our_s:.2f} {their_s:.2f}", file=sys.stderr, flush=True)
    return our_s, their_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("executable", type=Path)
    parser.add_argument("--limit", type=float, default=30, help="seconds for each run of the rival")
    arguments = parser.parse_args()
    files = sorted([*arguments.data.glob("pace/*.gr"), *arguments.data.glob("large/ocr-*.gr")])
    if not files:
        parser.error(f"{arguments.data} has no pace/*.gr")
    times, imports = {}, []
    for path in files:
        times[path.stem] = race(path, arguments.executable.absolute(), arguments.limit)
        imports.append(timed([sys.executable, "-c", "import numba"]).seconds)
    ours, theirs = zip(*times.values(), strict=True)
    finished = {name: pair for name, pair in times.items() if pair[1] < arguments.limit}
    first, second = sum(a < b for a, b in times.values()), sum(a > b for a, b in finished.values())
    rows = [
        [name, sum(t < most for t in own), wins, median(own), geometric_mean(own), max(own), sum(own)]
        for name, own, wins, most in (
            ("looplayout", ours, first, float("inf")),
            (arguments.executable.name, theirs, second, arguments.limit),
        )
    ]
    table(["", f"proven of {len(files)}", "first on", "median, s", "mean, s", "slowest, s", "sum, s"], rows)
    behind = {name: (a - b) / median(imports) for name, (a, b) in finished.items()}
    worst = sorted(behind, key=behind.__getitem__, reverse=True)[:5]
    head = ["furthest behind on", "ours, s", "theirs, s", f"in imports of numba ({median(imports):.2f} s)"]
    table(head, [[name, *times[name], behind[name]] for name in worst])
    finish([name for name in behind if behind[name] > ALLOWED_IMPORTS])


if __name__ == "__main__":
    main()
