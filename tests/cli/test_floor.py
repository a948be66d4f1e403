"""Moves in metres, today's floor as it is, and money, on a line of five machines."""

import html
import json
import re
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


BAY = "--current=-,Lathe,Furnace,Saw,Mill,Wash --length 60m --lengths bay.csv"


@pytest.fixture
def bay():
    Path("bay.csv").write_text(FILES["lengths.csv"] + "-,7\n")


def test_a_short_machine_moves_into_a_long_bay(solved, printed, bay):
    answer = solved(f"{BAY} --max-moves 1")
    assert (answer["turnover"], answer["status"]) == (230, "optimal")
    assert answer["plan"] == [{"machine": "Saw", "from": 32, "to": 8}]
    assert answer["order"] == ["Saw", "-", "Lathe", "Furnace", "-", "Mill", "Wash"]
    assert answer["current_stops"] | {"Saw": 8} == answer["stops"]
    text = printed(f"solve line.csv {BAY} --max-moves 1 --all --html a.html")
    page = re.sub(r"<style.*?</style>|<[^>]+>", " ", Path("a.html").read_text(), flags=re.DOTALL)
    assert "site" not in text + page and "4 m free" in page


@pytest.mark.parametrize(
    "order",
    [
        "a.csv",
        "a.xlsx",
        "Saw,-,Lathe,Furnace,-,Mill,Wash",
        "Saw,Lathe,Furnace,Mill,Wash",
        "Saw,-:400cm,Lathe,Furnace,-:3,Mill,Wash",
    ],
)
def test_a_layout_with_split_free_floor_can_be_given_back(solved, printed, bay, order):
    advised = solved(f"{BAY} --max-moves 1 --csv a.csv --xlsx a.xlsx")
    assert json.loads(printed(f"check line.csv {BAY} --json --order {order}"))["plan"] == advised["plan"]
    if "." in order or ":" in order:
        assert (
            solved(f"--current {order} --length 60m --lengths bay.csv")["current_stops"] == advised["stops"]
        )


def test_free_floor_that_does_not_add_up_is_refused(printed, bay):
    text = printed(f"check line.csv {BAY} --order Saw,-:4,Lathe,Furnace,-:4,Mill,Wash", 2)
    assert "has 8 m of free floor, and today's has 7 m" in text


def test_a_fixed_site_keeps_the_bays_whole_and_the_answer_says_so(printed, bay):
    assert "with each bay kept whole" in printed(f"solve line.csv {BAY} --max-moves 1 --fix Furnace=3")


def test_a_rule_on_one_of_two_equal_bays_is_kept_by_either(printed):
    Path("abc.csv").write_text("part,route\nPin,A > B > C\n")
    for site in (4, 5):
        answer = json.loads(printed(f"solve abc.csv --current A,B,C,-,- --fix=-1={site} --optima 50 --json"))
        assert (len(answer["optima"]), answer["unique"], answer["current_broken_rules"]) == (4, False, [])


def test_a_saving_that_rests_on_an_assumed_store_says_so(printed):
    Path("ring.csv").write_text("from,to,flow\nA,B,10\nB,C,10\nC,D,10\n")
    text = printed("solve ring.csv --current C,D,A,B --html a.html")
    assert (
        "(100.0%) of turnover, if a store stands between B and C" in text and "turned round the ring" in text
    )
    assert "machines, if a store stands between B and C</h1>" in Path("a.html").read_text()
    assert "between B and C" in json.loads(printed("solve ring.csv --current C,D,A,B --json"))["warnings"][0]
    assert "store stands" not in printed(f"solve line.csv {TODAY}")


def test_with_costs_the_trade_off_marks_the_advised_layout_and_says_why(solved):
    Path("costs.csv").write_text("machine,cost\nSaw,3000\nLathe,80\nFurnace,20\nMill,90\nWash,5\n")
    answer = solved(f"{TODAY} --move-cost costs.csv --unit-cost 2 --html a.html")
    page = Path("a.html").read_text()
    assert [(x["moves"], x["order"]) for x in answer["alternatives"] if x["advised"]] == [
        (4, answer["order"])
    ]
    assert re.findall(r'<tr class="marked"><td[^>]*>(\d+)</td><td[^>]*>(\d+)', page) == [("195", "4")]
    assert "2 moves give all of it, but cost 3,005, for a net benefit of -2,145" in page


def test_too_many_machines_for_a_search_are_refused_by_the_limit(printed):
    labels = [f"M{k}" for k in range(2001)]
    Path("long.csv").write_text(f"part,route\nRod,{'>'.join(labels)}\n")
    Path("today.txt").write_text("\n".join(labels[::-1]))
    for options in ("--max-moves 5", "--move-cost 1 --unit-cost 1"):
        assert "takes up to 2,000 machines" in printed(f"solve long.csv --current today.txt {options}", 2)
    assert "fewest found" not in printed("solve long.csv --current today.txt")


def test_a_named_bay_keeps_its_size_while_the_others_split(printed, bay):
    Path("bay.csv").write_text(FILES["lengths.csv"] + "-,7\n-,2\n")
    line = "solve line.csv --current=-,Lathe,Furnace,Saw,Mill,-,Wash --lengths bay.csv --max-moves 1"
    line += " --together Mill,-2"
    answer = json.loads(printed(f"{line} --json"))
    assert answer["order"] == ["Saw", "-", "Lathe", "Furnace", "-", "Mill", "-2", "Wash"]
    assert "no layout as good under the rules (with the named bay kept whole) moves fewer" in printed(line)
