"""Time the advice on moves for each of plants/, from a seeded random layout, as whole commands.

    python benchmarks/moves.py DATA [budget] [money] [longer] [large] [--floors sites,lengths,bays] [--jobs N]

`budget` asks for 4 moves, and `money` for the greatest net benefit. `longer` runs `money` again with ten
times its seconds as the limit. `large` asks for 5 moves among 2,000 machines. The script exits with 1 if a
target is missed.
"""

import argparse
import json
import random
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import takewhile
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
from commands import LOOPLAYOUT, Timed, finish, table, timed

from looplayout import Instance, read, solve
from looplayout.instances import generate, write

BUDGET, TARGET_S, EXACT_MACHINES, SEED = 4, 30, 20, 1
#: The most that a tenfold time may gain, and the most for the median gap of the larger plants in sites.
MOST_GAINED, MOST_GAP = 0.01, 0.10
#: Machines and bays are from 2 to 8 m long, and a floor with bays has one for each 15 machines.
METRES, MACHINES_A_BAY = (2, 8), 15


class Case(NamedTuple):
    plant: Instance
    #: sites, lengths or bays.
    floor: str
    folder: Path

    @property
    def today(self) -> list[str]:
        return random.Random(SEED).sample(self.plant.labels[1:], self.plant.machines)

    def advised(self, *options: object) -> Timed:
        rng, plant = random.Random(SEED), self.plant
        floor: list[object] = ["--current", json.dumps(self.today)]
        if self.floor != "sites":
            rows = [f'"{label}",{rng.randint(*METRES)}' for label in self.today]
            for _ in range(max(2, plant.machines // MACHINES_A_BAY) if self.floor == "bays" else 0):
                rows.insert(rng.randint(0, len(rows)), f"-,{rng.randint(*METRES)}")
            floor = ["--floor", sheet := self.folder / f"{plant.name}-{self.floor}.csv"]
            sheet.write_text("\n".join(["machine,length (m)", *rows]))
        return timed([LOOPLAYOUT, "solve", plant.file, *floor, "--json", *options])

    def priced(self, *options: object) -> Timed:
        """A move costs the possible saving over the number of machines, so some pay and others do not."""
        plant = self.plant
        saving = plant.turnover(plant.order(self.today)) - (solve(plant).turnover or 0)
        return self.advised(
            "--move-cost", f"{float(saving / plant.machines):.4g}", "--unit-cost", 1, *options
        )


def budget(cases: list[Case]) -> list[str]:
    rows, missed = [], []
    for case in cases:
        run = case.advised("--max-moves", BUDGET)
        curve = run.answer["curve"]
        reach = list(takewhile(lambda point: point["proven"], curve))[-1]["max_moves"]
        rows.append(
            [case.plant.name, case.plant.machines, case.floor, run.seconds, reach, curve[-1]["moves"]]
        )
        if run.seconds > TARGET_S or reach < min(BUDGET, curve[-1]["moves"]):
            missed.append(f"{case.plant.name} in {case.floor}")
    table(["plant", "machines", "floor", "seconds", "proven up to", "moves for the whole saving"], rows)
    return missed


def money(cases: list[Case], longer: bool, jobs: int) -> list[str]:
    """The default runs have the machine to themselves. Only the longer ones run side by side."""
    runs = [case.priced() for case in cases]

    def gained(case: Case, run: Timed) -> float:
        """A proven layout cannot be beaten."""
        if not longer or run.answer["status"] == "optimal":
            return 0.0
        best = case.priced("--time-limit", round(10 * run.seconds)).answer["net_benefit"]
        return max(1 - run.answer["net_benefit"] / best, 0.0) if best else 0.0

    with ThreadPoolExecutor(jobs) as pool:
        gains = list(pool.map(gained, cases, runs))
    rows, missed, gaps = [], [], []
    for case, run, gain in zip(cases, runs, gains, strict=True):
        plant, (moves, benefit, status, gap) = (
            case.plant,
            map(run.answer.get, ("moves", "net_benefit", "status", "gap")),
        )
        rows.append(
            [plant.name, plant.machines, case.floor, run.seconds, len(moves), f"{benefit:.6g}", f"{gap:.1%}"]
        )
        rows[-1] += [f"{gain:.1%}"] if longer else []
        if case.floor == "sites" and plant.machines > EXACT_MACHINES:
            gaps.append(gap)
        if (
            run.seconds > TARGET_S
            or gain > MOST_GAINED
            or (status != "optimal" and plant.machines <= EXACT_MACHINES)
        ):
            missed.append(f"{plant.name} in {case.floor}")
    head = ["plant", "machines", "floor", "seconds", "moves", "net benefit", "gap", "below the longer run"]
    table(head[: len(rows[0])], rows)
    if gaps and median(gaps) >= MOST_GAP:
        missed.append("the median gap")
    return missed


def large(folder: Path) -> list[str]:
    """Five moves must save more than the best swap of two machines and the best swap after that."""
    write(generate("routes", 2_000, parts=4_000, seed=SEED), file := folder / "large.csv")
    case = Case(read(file), "sites", folder)
    order = np.array(case.plant.order(case.today))
    for _ in range(2):
        flows = case.plant.flows[np.ix_(order, order)]
        passed = (flows - flows.T).cumsum(axis=1)
        onward = passed - passed.diagonal()[:, None]
        change = np.triu(onward + onward.T)
        first, second = np.unravel_index(change.argmin(), change.shape)
        order[[first, second]] = order[[second, first]]
    swapped = case.plant.turnover(case.plant.order(case.today)) - case.plant.turnover(order.tolist())
    run = case.advised("--max-moves", 5)
    table(
        ["seconds", "saving of 5 moves", "of the two best swaps"],
        [[run.seconds, run.answer["saving"], swapped]],
    )
    return ["2,000 machines"] if run.seconds > TARGET_S or run.answer["saving"] <= swapped else []


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", default=["budget", "money", "large"])
    parser.add_argument("--floors", default="sites,lengths,bays")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    parts, floors = set(arguments.parts), arguments.floors.split(",")
    plants = sorted(map(read, arguments.data.glob("plants/*.csv")), key=lambda plant: plant.machines)
    if (
        not plants
        or not parts <= {"budget", "money", "longer", "large"}
        or not {*floors} <= {"sites", "lengths", "bays"}
    ):
        parser.error("give a folder that holds plants/, and then any of the parts and floors above")
    with tempfile.TemporaryDirectory() as scratch:
        asked = [Case(plant, floor, Path(scratch)) for floor in floors for plant in plants]
        faults = budget(asked) if "budget" in parts else []
        faults += money(asked, "longer" in parts, arguments.jobs) if parts & {"money", "longer"} else []
        faults += large(Path(scratch)) if "large" in parts else []
    finish(faults)
