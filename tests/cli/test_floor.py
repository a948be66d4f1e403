"""Moves in metres, today's floor as it is, and money, on a line of five machines."""

import html
import json
from pathlib import Path

import pytest

FILES = {
    "line.csv": "part,quantity,route\nRod,120,Saw > Lathe > Furnace > Mill > Wash\n"
    "Cog,80,Saw > Furnace > Wash\nPeg,30,Lathe > Mill > Wash\n",
    "lengths.csv": "machine,length\nWash,14\nFurnace,12\nMill,6\nLathe,5\nSaw,3\n",
    "costs.csv": "machine,cost\nWash,100\nFurnace,9000\nMill,10\nLathe,10\nSaw,50\n",
}
ORDER = ["Wash", "Lathe", "Furnace", "Mill", "Saw"]
TODAY, METRES = f"--current {','.join(ORDER)}", "--length 50m --lengths lengths.csv"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


@pytest.fixture
def solved(printed):
    return lambda options: json.loads(printed(f"solve line.csv --json {options}"))


@pytest.mark.parametrize(
    ("options", "turnover", "moves"),
    [
        (f"{TODAY} {METRES} --max-moves 2 --fix Furnace=3", 660, 0),
        (f"{TODAY} {METRES} --max-moves 3", 580, 3),
        (f"{TODAY} {METRES} --max-moves 4", 430, 4),
        (f"{TODAY} {METRES} --max-moves 5", 230, 5),
        (f"{TODAY} {METRES} --keep Furnace", 660, 0),
        (f"{TODAY} --keep Furnace", 230, 2),
        ("--current Wash,Lathe,Press,Furnace,Mill,Saw --max-moves 2", 230, 2),
        ("--current=-,Wash,Lathe,Furnace,Mill,Saw --max-moves 1", 460, 1),
    ],
)
def test_the_best_layout_and_its_moves(options, turnover, moves, solved):
    answer = solved(options)
    assert (answer["turnover"], len(answer["moves"]), answer["status"]) == (turnover, moves, "optimal")


def test_a_fixed_machine_that_shifts_is_a_move_and_is_said(solved, printed):
    options = f"{TODAY} {METRES} --fix Furnace=3"
    (furnace,) = (move for move in solved(options)["moves"] if move["machine"] == "Furnace")
    assert furnace["from_stop"] - furnace["to_stop"] == 11
    assert "--keep" in printed(f"solve line.csv {options}")


def test_a_budget_that_buys_nothing_does_not_call_today_s_layout_good(printed):
    text = printed(f"solve line.csv {TODAY} --max-moves 1 --html a.html")
    for shown in (text, Path("a.html").read_text()):
        assert "as good" not in shown and "430" in shown


@pytest.mark.parametrize(
    ("costs", "net_benefit", "payback"),
    [
        ("--move-cost 100 --unit-cost 2", 660, 200 / 860),
        ("--move-cost 500 --unit-cost 2", 0, None),
        ("--move-cost 500 --unit-cost 2 --periods 3", 1580, 1000 / 860),
        ("--move-cost costs.csv --unit-cost 1", 280, 150 / 430),
    ],
)
def test_the_net_benefit_and_the_payback_time(costs, net_benefit, payback, solved):
    answer = solved(f"{TODAY} {costs}")
    assert (answer["net_benefit"], answer["payback_periods"]) == (net_benefit, pytest.approx(payback))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--current Wash,Lath,Furnace,Mill,Saw", "did you mean Lathe?"),
        ("--fix Furnase=2", "did you mean Furnace?"),
        ("--current Wash,,Lathe,Furnace,Mill,Saw", "blank"),
        ("--keep Furnace", "--current"),
        (f"{TODAY} --move-cost 5", "--unit-cost"),
    ],
)
def test_a_slip_is_refused_with_its_cause(options, words, printed):
    assert words in printed(f"solve line.csv {options}", 2).replace("'", "")


def test_a_total_row_among_the_lengths_changes_nothing(solved):
    plain = solved(f"{TODAY} {METRES}")
    Path("lengths.csv").write_text(FILES["lengths.csv"] + "Total,40\n")
    assert solved(f"{TODAY} {METRES}")["moves"] == plain["moves"]


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(ORDER),
        "Position,Machine\n" + "".join(f"{k},{name}\n" for k, name in reversed([*enumerate(ORDER, 1)])),
        "Slot,Name\n" + "".join(f"{k}.0,{name}\n" for k, name in enumerate(ORDER, 1)),
        "Equipment;Bay;Note\n" + "".join(f"{name};{10 * k};old\n" for k, name in enumerate(ORDER, 1)),
    ],
)
def test_today_s_floor_is_read_as_people_keep_it(text, solved):
    Path("today.csv").write_text(text)
    assert solved("--current today.csv --max-moves 0")["order"] == ORDER


def test_our_own_workbook_is_a_layout(solved):
    advised = solved(f"{TODAY} {METRES} --max-moves 3 --xlsx advice.xlsx")["order"]
    assert solved("--current advice.xlsx --max-moves 0")["order"] == advised


def test_the_page_of_a_layout_of_one_s_own_names_the_input_and_claims_no_proof(printed):
    Path("line.csv").write_text(FILES["line.csv"] + "Nut,1,Saw > Furnac\n")
    printed(f"check line.csv --order {','.join(ORDER)},Furnac --html own.html")
    page = html.unescape(Path("own.html").read_text())
    assert "line.csv" in page and "may be a slip for" in page and "proven by" not in page
