"""Time small commands as whole processes, against the import of NumPy or numba, and many calls of `solve`.

Each time is a median, and the commands take turns. It exits with 1 if a target is missed.
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from commands import LOOPLAYOUT, finish, table, timed

from looplayout import solve
from looplayout.instances import generate, write

ROUNDS, CALLS, CALLS_TARGET_S = 11, 1000, 2.0


def commands(folder: Path) -> list[str]:
    small, large, today = folder / "18.csv", folder / "60.csv", ",".join(f"M{k}" for k in range(1, 19))
    write(generate("routes", 18), small)
    write(generate("routes", 60), large)
    rules = ["--current", today, "--fix", "M1=3", "--before", "M2,M4"]
    # Each command, the import that it is measured by, and how many times as long it may take.
    cases: dict[str, tuple[list[object], str, float | None]] = {
        "import numpy": ([sys.executable, "-c", "import numpy"], "import numpy", None),
        "import numba": ([sys.executable, "-c", "import numba"], "import numba", None),
        "--help": ([LOOPLAYOUT, "--help"], "import numpy", 4),
        "solve --help": ([LOOPLAYOUT, "solve", "--help"], "import numpy", 4),
        "check --order, 18 machines": ([LOOPLAYOUT, "check", small, "--order", today], "import numpy", 4),
        "solve, 6 machines": ([LOOPLAYOUT, "solve", "article"], "import numpy", 4),
        "solve, 18 machines": ([LOOPLAYOUT, "solve", small], "import numpy", 4),
        "the same with rules and --current": ([LOOPLAYOUT, "solve", small, *rules], "import numpy", None),
        "solve, 60 machines": ([LOOPLAYOUT, "solve", large], "import numba", 2),
    }
    times: dict[str, list[float]] = {name: [] for name in cases}
    for _ in range(ROUNDS + 1):
        for name, (words, _, _) in cases.items():
            times[name].append(timed(words).seconds)
    seconds = {name: median(each[1:]) for name, each in times.items()}
    ratios = {name: seconds[name] / seconds[base] for name, (_, base, _) in cases.items()}
    rows = [[name, seconds[name], ratios[name], base, most or ""] for name, (_, base, most) in cases.items()]
    table(["command", "seconds", "times as long", "as", "target"], rows)
    return [name for name, (_, _, most) in cases.items() if most and ratios[name] > most]


def calls() -> list[str]:
    matrices = [generate("dense", 10, seed=seed).flows[1:, 1:] for seed in range(CALLS)]
    started = time.process_time()
    proven = sum(solve(matrix).status == "optimal" for matrix in matrices)
    seconds = time.process_time() - started
    print(f"{CALLS} calls of solve on arrays of 10 machines: {proven} proofs in {seconds:.2f} s of CPU")
    return ["calls of solve"] if seconds > CALLS_TARGET_S or proven < CALLS else []


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        finish(commands(Path(scratch)) + calls())
