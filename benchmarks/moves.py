"""Time `solve --max-moves 4` on each of plants/, from a seeded random layout, as docs/moves.md reports it.

Give names to run only those plants. It exits with 1 if a curve takes over 30 s, or a budget up to 4 is open.
"""

import json
import os
import random
import subprocess
import sys
import time
from itertools import takewhile
from pathlib import Path

from looplayout import read

BUDGET, TARGET_S, SEED = 4, 30, 1


def measure(path: Path) -> bool:
    """Time the whole command, print the plant's line of the table, and say whether it meets the target."""
    machines = read(path).labels[1:]
    today = json.dumps(random.Random(SEED).sample(machines, len(machines)))
    command = [sys.executable, "-m", "looplayout", "solve", str(path), "--current", today, "--json"]
    start = time.perf_counter()
    output = subprocess.check_output([*command, "--max-moves", str(BUDGET)], stderr=subprocess.DEVNULL)
    seconds, curve = time.perf_counter() - start, json.loads(output)["curve"]
    reach = list(takewhile(lambda point: point["proven"], curve))[-1]["max_moves"]
    share = [point["share"] for point in curve if point["max_moves"] <= BUDGET][-1]
    whole = curve[-1]["moves"]
    print(f"| {path.stem} | {len(machines)} | {seconds:.1f} | {reach} | {share:.0%} | {whole} |", flush=True)
    return seconds <= TARGET_S and reach >= min(BUDGET, whole)


if __name__ == "__main__":
    data = Path(os.environ.get("LOOPLAYOUT_DATA", Path(__file__).parents[2] / "shared" / "data"))
    plants = [
        path for path in sorted(data.glob("plants/*.csv")) if path.stem in (sys.argv[1:] or [path.stem])
    ]
    if not plants:
        sys.exit(f"no such plants in {data / 'plants'}; set LOOPLAYOUT_DATA")
    print(f"| plant | machines | seconds | proven up to | {BUDGET} moves give | moves for all |")
    print("|---|--:|--:|--:|--:|--:|")
    missed = [path.stem for path in plants if not measure(path)]
    sys.exit(f"Missed the target: {', '.join(missed)}" if missed else 0)
