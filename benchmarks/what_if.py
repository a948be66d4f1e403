"""Time the cap, the min-max objective, three scenarios and one extra copy on plants/, as whole commands.

    python benchmarks/what_if.py DATA [cap] [min-max] [scenarios] [copy] [--solver NAME] [--most MACHINES]

The cap is the laps that min-max reaches, which is the tightest one known. A scenario multiplies each
quantity by a seeded whole number from 0 to 10. The copy is of the machine with the most visits. The script
exits with 1 if a target is missed.
"""

import argparse
import csv
import random
import tempfile
from collections import Counter
from pathlib import Path

from commands import LOOPLAYOUT, Timed, finish, table, timed

from looplayout import Instance, read

LIMIT_S, SEED, SCENARIOS = 30, 1, ("a", "b", "c")
#: Each question must be proven on the plants of up to so many machines.
PROVEN_UP_TO = {"min-max": 30, "cap": 30, "scenarios": 30, "copy": 20}


def with_scenarios(plant: Instance, folder: Path) -> Path:
    """The first part is always made, so that each scenario has some demand."""
    rng, path = random.Random(SEED), folder / f"{plant.name}.csv"
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["part", "route", *SCENARIOS])
        for number, part in enumerate(plant.parts):
            route = ">".join(plant.labels[machine] for machine in part.route)
            writer.writerow(
                [part.name, route, *(part.load * rng.randint(number == 0, 10) for _ in SCENARIOS)]
            )
    return path


def runs(plant: Instance, questions: list[str], solver: str, folder: Path) -> dict[str, Timed]:
    def solved(file: object, *options: object) -> Timed:
        return timed([LOOPLAYOUT, "solve", file, "--json", "--time-limit", LIMIT_S, "-s", solver, *options])

    found = {}
    if {"cap", "min-max"} & {*questions}:
        found["min-max"] = solved(plant.file, "--objective", "max-laps")
    if "cap" in questions:
        found["cap"] = solved(plant.file, "--max-laps", found["min-max"].answer["max_laps"])
    if "scenarios" in questions:
        found["scenarios"] = solved(with_scenarios(plant, folder), *(f"--scenario={x}" for x in SCENARIOS))
    if "copy" in questions:
        visits = Counter(machine for part in plant.parts for machine in part.route if machine)
        found["copy"] = solved(plant.file, "--copies", f"{plant.labels[visits.most_common(1)[0][0]]}=2")
    return found


def cell(question: str, run: Timed) -> str:
    answer = run.answer
    value = f"{answer['turnover']:g}"
    if question == "min-max":
        value = f"{answer['max_laps']} laps, {value}"
    elif question == "scenarios":
        value = f"{answer['worst_regret']:.2%}"
    if answer["status"] == "optimal":
        return f"{value} in {run.seconds:.1f} s"
    return (
        f"{value}, bound {answer['objective_bound']:.6g}, gap {answer['gap']:.1%} after {run.seconds:.0f} s"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("questions", nargs="*", default=list(PROVEN_UP_TO))
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--most", type=int, default=10**9)
    arguments = parser.parse_args()
    plants = sorted(map(read, arguments.data.glob("plants/*.csv")), key=lambda plant: plant.machines)
    if not plants or not {*arguments.questions} <= PROVEN_UP_TO.keys():
        parser.error("give a folder that holds plants/, and then any of the questions above")
    rows, missed, asked = [], [], [x for x in PROVEN_UP_TO if x in arguments.questions]
    with tempfile.TemporaryDirectory() as scratch:
        for each in (plant for plant in plants if plant.machines <= arguments.most):
            answers = runs(each, asked, arguments.solver, Path(scratch))
            rows.append([each.name, each.machines, *(cell(x, answers[x]) for x in asked)])
            unproven = (x for x in asked if answers[x].answer["status"] != "optimal")
            missed += [f"{x} on {each.name}" for x in unproven if each.machines <= PROVEN_UP_TO[x]]
    table(["plant", "machines", *asked], rows)
    finish(missed)
