"""Time the advice on moves for each of plants/, from a seeded random layout, as whole commands.

    python benchmarks/moves.py DATA [budget] [money]

It exits with 1 if a command takes over 30 s, a budget up to 4 is open, or 20 machines are not proven.
"""

import argparse
import json
import random
from itertools import takewhile
from pathlib import Path

from commands import LOOPLAYOUT, Timed, finish, table, timed

from looplayout import Instance, read, solve

BUDGET, TARGET_S, EXACT_MACHINES, SEED = 4, 30, 20, 1


def today(plant: Instance) -> list[str]:
    return random.Random(SEED).sample(plant.labels[1:], plant.machines)


def advised(plant: Instance, *options: object) -> Timed:
    return timed([LOOPLAYOUT, "solve", plant.file, "--current", json.dumps(today(plant)), "--json", *options])


def budget(plants: list[Instance]) -> list[str]:
    rows, missed = [], []
    for plant in plants:
        run = advised(plant, "--max-moves", BUDGET)
        curve = run.answer["curve"]
        reach = list(takewhile(lambda point: point["proven"], curve))[-1]["max_moves"]
        rows.append([plant.name, plant.machines, run.seconds, reach, curve[-1]["moves"]])
        if run.seconds > TARGET_S or reach < min(BUDGET, curve[-1]["moves"]):
            missed.append(plant.name)
    table(["plant", "machines", "seconds", "proven up to", "moves for the whole saving"], rows)
    return missed


def money(plants: list[Instance]) -> list[str]:
    """A move costs the possible saving over the number of machines, so some moves pay and others do not."""
    rows, missed = [], []
    for plant in plants:
        saving = plant.turnover(plant.order(today(plant))) - (solve(plant).turnover or 0)
        run = advised(plant, "--move-cost", f"{float(saving / plant.machines):.4g}", "--unit-cost", 1)
        moves, status, gap = map(run.answer.get, ("moves", "status", "gap"))
        rows.append([plant.name, plant.machines, run.seconds, len(moves), status, f"{gap:.0%}"])
        exact = status == "optimal" or plant.machines > EXACT_MACHINES
        if run.seconds > TARGET_S or not exact:
            missed.append(plant.name)
    table(["plant", "machines", "seconds", "moves", "status", "gap"], rows)
    return missed


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", default=["budget", "money"])
    arguments, parts = parser.parse_args(), {"budget": budget, "money": money}
    found = sorted(map(read, arguments.data.glob("plants/*.csv")), key=lambda plant: plant.machines)
    if not found or not set(arguments.parts) <= set(parts):
        parser.error("give a folder that holds plants/, and then budget, money or neither")
    finish([name for part in arguments.parts for name in parts[part](found)])
