"""Caps, worst cases, copies and changes to the floor, as a user gives them and reads the answers."""

import html
import json
import logging
from itertools import pairwise, permutations
from pathlib import Path

import openpyxl
import pytest

from looplayout import advise
from looplayout.plant.constrained import exact, search

ROUTES = {
    "Shaft": ["Saw", "Lathe", "Mill", "Furnace", "Lathe"],
    "Gear": ["Saw", "Lathe", "Drill", "Mill", "Furnace"],
    "Housing": ["Mill", "Drill", "Lathe"],
    "Die": ["Furnace", "Mill", "Drill", "Saw"],
}
DEMAND = {"quantity": [120, 80, 30, 4], "growth": [150, 30, 140, 4], "spares": [10, 20, 0, 90]}
TODAY = "--current Lathe,Mill,Saw,Press,Furnace,Drill"
SCENARIOS = "--scenario quantity --scenario growth --scenario spares"
LAYOUTS = list(permutations(["Saw", "Lathe", "Mill", "Furnace", "Drill"]))


def laps(order):
    return [1 + sum(order.index(a) > order.index(b) for a, b in pairwise(route)) for route in ROUTES.values()]


def turnover(order, column="quantity"):
    return sum(quantity * each for quantity, each in zip(DEMAND[column], laps(order), strict=True))


def regret(order):
    return max(turnover(order, x) / min(turnover(other, x) for other in LAYOUTS) - 1 for x in DEMAND)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = list(zip(ROUTES, map(">".join, ROUTES.values()), *DEMAND.values(), strict=True))
    tables = {
        "shop.csv": [("part", "route", *DEMAND), *rows],
        "routes.csv": [("part", "route"), *(row[:2] for row in rows)],
        "demand.csv": [("part", *DEMAND), *((row[0], *row[2:]) for row in rows)],
        "flows.csv": [("from", "to", "flow"), ("A", "B", 3), ("B", "A", 1)],
    }
    for name, table in tables.items():
        Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in table))
    floor = "Lathe,4,80\nMill,5,90\nSaw,3,30\nPress,6,\nFurnace,9,900\ngap,2,\nDrill,2,20\n"
    Path("floor.csv").write_text(f"machine,length (m),cost\n{floor}")


@pytest.fixture
def answered(printed):
    return lambda line, status=0: json.loads(printed(f"{line} --json", status))


def test_every_answer_on_routes_names_its_worst_parts(printed, answered):
    answer = answered("solve shop.csv")
    worst = [
        part for part, each in zip(ROUTES, laps(answer["order"]), strict=True) if each == answer["max_laps"]
    ]
    assert (answer["max_laps"], answer["worst_parts"]) == (max(laps(answer["order"])), worst)
    assert f"{answer['max_laps']} laps for {', '.join(worst)}" in printed("solve shop.csv")
    assert not {"worst_regret", "scenarios", "copies"} & answer.keys()
    assert "max_laps" not in answered("solve flows.csv")


@pytest.mark.parametrize("solver", ["auto", "bnb-dual", "cpsat", "milp-highs", "milp-cbc"])
def test_the_fewest_laps_for_the_worst_part_and_then_the_least_turnover(solver, answered):
    answer = answered(f"solve shop.csv --objective max-laps --solver {solver}")
    assert (answer["max_laps"], answer["turnover"]) == min((max(laps(x)), turnover(x)) for x in LAYOUTS)
    assert (answer["status"], answer["objective_bound"]) == ("optimal", answer["max_laps"])


def test_a_cap_that_no_layout_meets_gets_the_least_that_one_does(printed, answered):
    least = min(max(laps(order)) for order in LAYOUTS)
    assert f"the least cap that one meets is {least}" in printed(f"solve shop.csv --max-laps {least - 1}", 2)
    best = min(turnover(order) for order in LAYOUTS if max(laps(order)) <= least)
    assert answered(f"solve shop.csv --max-laps {least}")["turnover"] == best > min(map(turnover, LAYOUTS))


@pytest.mark.parametrize("source", ["shop.csv", "routes.csv --quantities demand.csv"])
def test_scenarios_are_columns_of_the_routes_or_of_the_quantities(source, answered):
    answer = answered(f"solve {source} {SCENARIOS} {TODAY}")
    assert answer["worst_regret"] == pytest.approx(min(map(regret, LAYOUTS)))
    assert answer["current_worst_regret"] == pytest.approx(regret(answer["current_order"]))
    assert [each["name"] for each in answer["scenarios"]] == list(DEMAND)
    for each in answer["scenarios"]:
        assert each["turnover"] == turnover(answer["order"], each["name"])
        assert each["optimum"] == min(turnover(order, each["name"]) for order in LAYOUTS)
        assert each["best_turnovers"] == [turnover(each["best_order"], column) for column in DEMAND]


def test_check_costs_a_layout_under_each_option(answered):
    order = ["Saw", "Lathe", "Drill", "Mill", "Furnace"]
    line = f"check shop.csv --order {','.join(order)}"
    assert answered(f"{line} --max-laps 3", 1)["broken_rules"] == ["Die needs more than 3 laps"]
    assert answered(f"{line} --objective max-laps")["max_laps"] == max(laps(order))
    assert answered(f"{line} {SCENARIOS}")["worst_regret"] == pytest.approx(regret(order))
    assert answered(f"{line} --reverse")["turnover"] == turnover(order[::-1])
    twice = answered(f"{line},Lathe --copies Lathe=2")
    assert twice["turnover"] == turnover(order) - 120 - 30
    assert [(each["copy"], each["visits"]) for each in twice["copies"]] == [("Lathe", 200), ("Lathe#2", 150)]
    best = answered(f"{line} --rank-copies")["copy_savings"][0]
    assert (best["machine"], best["saving"]) == ("Lathe", 150)


def test_the_reversed_floor_is_today_and_the_real_one_is_given_too(answered):
    answer, today = answered(f"solve shop.csv {TODAY} --reverse --max-moves 2"), TODAY.split()[1].split(",")
    assert (answer["current_order"], answer["reversed"]) == (today[::-1], True)
    assert (answer["current_turnover"], answer["real_turnover"]) == (turnover(today[::-1]), turnover(today))
    near = (x for x in permutations(today) if sum(a != b for a, b in zip(x, today[::-1], strict=True)) <= 2)
    assert answer["turnover"] == min(map(turnover, near))


def test_a_machine_is_added_where_another_is_taken_out(answered):
    answer = answered("solve shop.csv --current Saw,Lathe,Press,Mill,Furnace --remove Press --add Drill")
    assert answer["plan"] == [
        {"machine": "Press", "from": 3, "to": None},
        {"machine": "Drill", "from": None, "to": 3},
    ]
    assert (answer["moves"], answer["added"], answer["removed"]) == ([], ["Drill"], ["Press"])


def test_a_machine_that_is_taken_out_is_not_said_to_take_up_room(caplog):
    with caplog.at_level(logging.INFO, "looplayout"):
        advise("shop.csv", current="Saw,Lathe,Press,Mill,Furnace,Drill,Oven", remove="Press")
    assert "No part visits Oven. Each still takes up room" in caplog.text


@pytest.mark.parametrize("machine", ["Saw", "Lathe", "Mill", "Furnace", "Drill"])
def test_copies_that_nothing_tells_apart_are_numbered_in_the_direction_of_travel(answered, machine):
    copies = answered(f"solve shop.csv --copies {machine}=3")["copies"]
    in_turn = sorted(copies, key=lambda copy: copy["site"])
    assert [copy["copy"] for copy in in_turn] == [machine, f"{machine}#2", f"{machine}#3"]


def test_the_documents_have_the_answers_and_the_workbook_has_the_real_floor(printed, answered):
    question = f"{SCENARIOS} --copies Lathe=2 --remove Press --reverse --unit-cost 5"
    screen = printed(
        f"solve shop.csv --floor floor.csv {question} --html a.html --xlsx a.xlsx --csv a.csv --all"
    )
    page, book = html.unescape(Path("a.html").read_text(encoding="utf-8")), openpyxl.load_workbook("a.xlsx")
    for text in (
        "capacity is not modelled",
        "Turnover and regret in each scenario",
        "Lathe#2",
        "belt reversed",
    ):
        assert text in screen and text in page
    assert {"Scenarios", "Scenario benefits", "Scenario layouts", "Copies"} <= set(book.sheetnames)
    assert [row[0].value for row in book["Floor"]][2:] == [
        "Lathe",
        "Mill",
        "Saw",
        "Press",
        "Furnace",
        "-",
        "Drill",
    ]
    first, again = (answered(f"solve shop.csv --floor {x} {question}") for x in ("floor.csv", "a.xlsx"))
    checked = answered(f"check shop.csv --floor a.xlsx {question} --order a.csv")
    for key in ("worst_regret", "net_benefit", "real_turnover"):
        assert first[key] == again[key] == checked[key]


def test_a_copy_that_has_no_room_has_no_saving(printed, answered):
    line = "solve shop.csv --floor floor.csv --keep Press --unit-cost 5 --rank-copies"
    assert [x["machine"] for x in answered(line)["copy_savings"] if x["saving"] is not None] == ["Drill"]
    assert ["Furnace", "no", "place", "found"] in [
        row.split() for row in printed(f"{line} --all").splitlines()
    ]


@pytest.mark.parametrize("question", [SCENARIOS, "--objective max-laps", "--copies Mill=2", "--rank-copies"])
def test_ctrl_c_ends_the_search_with_a_layout_that_is_not_called_optimal(question, answered, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(search.ConstrainedSearch, "_relax", interrupt)
    answer = answered(f"solve shop.csv {question}", 130)
    if question == "--rank-copies":
        assert not all(each["proven"] for each in answer["copy_savings"])
    else:
        assert answer["status"] == "feasible" and answer["gap"] > 0


def test_without_a_proof_the_screen_has_a_bound_and_a_gap(printed, monkeypatch):
    monkeypatch.setattr(exact.ExactSearch, "_run", lambda *_: None)
    screen = printed(f"solve shop.csv {SCENARIOS}")
    assert "not proven" in screen and "optimal" not in screen
    assert "a worst regret of" in screen.partition("Lower bound:")[2].partition("(gap")[0]


@pytest.mark.parametrize(
    "option", ["--max-laps 2", "--objective max-laps", "--scenario flow", "--copies A=2", "--rank-copies"]
)
def test_flows_without_routes_are_refused_by_name(option, printed):
    error = printed(f"solve flows.csv {option}", 2)
    assert option.split()[0] in error and "needs the parts' routes" in error


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--scenario growht", "--scenario: no column is called 'growht'"),
        ("--scenario growth --scenario growth", "--scenario growth is given twice"),
        ("--scenario C:D", "give one column"),
        ("--scenario growth --objective max-laps", "--objective max-laps cannot go with --scenario"),
        ("--scenario growth --rank-copies", "cannot go with --scenario"),
        ("--max-laps 4 --optima 2", "cannot go with --max-laps"),
        ("--copies Saw=2 --certificate a.proof", "cannot go with --copies"),
        ("--objective max-laps --checkpoint a.ckpt", "cannot go with --objective max-laps"),
        ("--max-laps 4 --solver bnb-article", "--solver bnb-article cannot go with --max-laps"),
        ("--copies Lath=2", "did you mean 'Lathe'?"),
        ("--copies Lathe", "give MACHINE=NUMBER"),
        ("--copies Lathe=2 --copies Lathe=3", "two numbers for Lathe"),
        ("--reverse", "--reverse changes today's floor"),
        (f"{TODAY} --add Saw", "for a second one, give --copies Saw=2"),
        (f"{TODAY},Saw", "if there are two, give --copies Saw=2"),
        (f"{TODAY},Saw,Saw --copies Saw=2", "lists Saw 3 times"),
        ("--current Saw,Lathe,Mill,Furnace", "leaves out Drill; --add"),
        (f"{TODAY} --remove Saw", "the route of Shaft, Gear, Die still visits it"),
        (f"{TODAY} --remove Press --keep Press", "--remove Press: it is also kept"),
        ("--floor floor.csv --copies Mill=2", "no room to add Mill#2 (5 m)"),
        ("--floor floor.csv --copies Furnace=2 --remove Press", "its free floor is 6 m + 2 m"),
    ],
)
def test_what_cannot_be_answered_is_refused_by_name(options, message, printed):
    assert message in printed(f"solve shop.csv {options}", 2)
