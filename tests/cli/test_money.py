"""Money as a finance department counts it, and the sheets that it and the floor come in."""

import json
from pathlib import Path

import openpyxl
import pytest

ROUTES = """part,quantity,route
Rod,120,Saw > Lathe > Furnace > Mill > Wash
Cog,80,Saw > Furnace > Wash
Peg,30,Lathe > Mill > Wash
"""
#: Swapping the washer and the saw saves 430.
TODAY = "--current Wash,Lathe,Furnace,Mill,Saw"
FLOOR = """Machine,Length (m),Move cost (€),Keep,Owner
gap,7,,,
Lathe,5,800,,Ann
Furnace,12,,yes,
Saw,3,"1,200.50",,
Mill,6,900,no,
Wash,14,500,,
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text(ROUTES)
    Path("floor.csv").write_text(FLOOR, "utf-8")


@pytest.fixture
def solved(printed):
    return lambda options: json.loads(printed(f"solve line.csv --json {options}"))


@pytest.mark.parametrize(
    ("options", "periods", "rate"),
    [
        ("--discount-rate 8% --periods 5", 5, 0.08),
        ("--discount-rate 0.08 --periods 5 --period year", 5, 0.08),
        ("--discount-rate 8% --periods 36 --period Months", 36, 1.08 ** (1 / 12) - 1),
    ],
)
def test_the_net_benefit_is_the_net_present_value(solved, options, periods, rate):
    line = f"{TODAY} --move-cost 500 --shutdown-cost 300 {options}"
    answer, annuity = solved(f"{line} --unit-cost 2"), sum((1 + rate) ** -k for k in range(1, periods + 1))
    assert (answer["investment"], answer["net_benefit"]) == (1300, pytest.approx(860 * annuity - 1300))
    assert 860 * (1 - (1 + rate) ** -answer["discounted_payback_periods"]) / rate == pytest.approx(1300)
    moves = [
        solved(f"{line} --unit-cost {answer['break_even_unit_cost'] * x}")["moves"] for x in (0.999, 1.001)
    ]
    assert list(map(len, moves)) == [0, 2]


def test_the_currency_and_the_period_are_named(printed):
    line = f"solve line.csv {TODAY} --move-cost 500 --unit-cost 2 --periods 24 --period month"
    text = " ".join(printed(f"{line} --currency EUR --discount-rate 8%").split())
    assert "Saving a month: 860 EUR" in text and "over 24 months, discounted at 8% a year" in text
    assert "Investment: $1,000 for 2 moves" in " ".join(printed(line.replace("500", "$500")).split())


def test_the_tables_show_the_net_benefit_to_the_cent(printed):
    text = printed(f"solve line.csv {TODAY} --move-cost 500 --unit-cost 287.1234 --max-moves 2")
    assert text.count("122,463.06") == 3


def test_if_nothing_pays_the_answer_says_from_which_unit_cost_something_would(printed):
    text = " ".join(printed(f"solve line.csv {TODAY} --move-cost 430 --unit-cost 1").split())
    assert (
        "no change pays" in text
        and "Break-even: 2 for a unit of turnover; above that, 2 moves would pay" in text
    )


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Rigging cost ($)\nWash,100\nLathe,900\nFurnace,900\nMill,900\nSaw,1200\n",
        "machine,cost\n,EUR\nWash,100\nLathe,900\nFurnace,900\nMill,900\nSaw,1200\n",
        "machine,cost\nWash,100\n-,\nLathe,900\nFurnace,\nMill,900\nSaw,1200\nTotal,3100\n",
        "machine,cost\nWash,100\nLathe,900\nMill,900\nSaw,1200\nForklift,7\n",
        "Quote 7\n\nAsset,Purchase price,Relocation cost\nWash,9,$100\nLathe,9,$900\nMill,9,$900\n"
        'Saw,9,"$1,200.00"\n',
        "Maschine;Umzugskosten\nWash;100,00 €\nLathe;900,-\nFurnace;n/a\nMill;900 EUR\nSaw;1.200,00 €\n",
        "No,Equipment,Cost (k€)\n1,Wash,0.1\n2,Lathe,0.9\n3,Mill,0.9\n4,Saw,1.2\n",
        "machine,cost\n,$000\nWash,0.1\nLathe,0.9\nMill,0.9\nSaw,1.2\n",
        "machine,Rigging cost,Wiring cost,Total\nWash,60,40,100\n"
        "Lathe,1,899,900\nMill,1,899,900\nSaw,1,1199,1.2k\n",
        "machine,cost in thousands\nWash,$0.1\nLathe,$0.9\nMill,$0.9\nSaw,$1.2\n",
        "machine,Moving cost (Mio. EUR)\nWash,0.0001\nLathe,0.0009\nMill,0.0009\nSaw,0.0012\n",
        "Wash,100\nLathe,900\nMill,900\nSaw,1200\n",
    ],
)
def test_a_cost_sheet_is_read_as_people_make_it(solved, text):
    Path("costs.csv").write_text(text, "utf-8")
    assert solved(f"{TODAY} --keep Furnace --move-cost costs.csv --unit-cost 10")["investment"] == 1300


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (
            "machine,cost\nWash,1\nLathe,\nFurnace,1\nMill,1\nSaw,1",
            "",
            "row 3, column 2 (B): the cost of Lathe is",
        ),
        ("machine,cost\nWash,1\nLath,1\nFurnace,1\nMill,1\nSaw,1", "", "did you mean 'Lathe'"),
        ("machine,Cost per m,Book value ($)\nWash,1,1", "", "has the columns machine and cost"),
        ("machine;cost\nWash;1\nLathe;1\nFurnace;1\nMill;1\nSaw;3.000", "", "or 3000; write it without"),
        ("machine,Rigging cost,Wiring cost\nWash,1,1", "", "could each hold the cost"),
        ("machine,length\nWash,1\nLathe,1\nFurnace,1\nMill,1\nSaw,1", "", "has the columns machine and cost"),
        ("machine,cost\nWash,$1\nLathe,€1\nFurnace,1\nMill,1\nSaw,1", "", "is in €, and other money in $"),
        (
            "machine,cost (GBP)\nWash,1\nLathe,1\nFurnace,1\nMill,1\nSaw,1",
            "--currency EUR",
            "use one currency",
        ),
        ("Wash,1\nLathe,1\nFurnace,1\nMill,1\nSaw,1", "--discount-rate 8", "a percentage such as 8%"),
        ("Wash,1\nLathe,1\nFurnace,1\nMill,1\nSaw,1", "--period 5", "--periods counts them"),
    ],
)
def test_doubtful_money_is_refused_with_its_cause(printed, text, options, words):
    Path("costs.csv").write_text(text, "utf-8")
    assert words in printed(f"solve line.csv {TODAY} --move-cost costs.csv --unit-cost 1 {options}", 2)


def test_one_sheet_says_what_the_separate_options_do(solved):
    Path("lengths.csv").write_text("machine,length\n-,7\nLathe,5\nFurnace,12\nSaw,3\nMill,6\nWash,14\n")
    Path("costs.csv").write_text("machine,cost\nLathe,800\nSaw,1200.5\nMill,900\nWash,500\n")
    separate = (
        "--current=-,Lathe,Furnace,Saw,Mill,Wash --lengths lengths.csv --move-cost costs.csv --keep Furnace"
    )
    one, other = (solved(f"{x} --length 60m --unit-cost 10") for x in ("--floor floor.csv", separate))
    assert all(one[key] == other[key] for key in ("plan", "stops", "net_benefit", "transport_work"))
    assert (one["net_benefit"], one["currency"]) == (799.5, "€")


@pytest.mark.parametrize("unit", ["m", "ft"])
def test_our_workbook_can_be_edited_and_given_back(solved, printed, unit):
    first = solved(f"--floor floor.csv --length 200{unit} --unit-cost 10 --xlsx a.xlsx")
    again = solved("--floor a.xlsx --unit-cost 10")
    assert all(
        first[key] == again[key] for key in ("plan", "current_stops", "net_benefit", "length", "currency")
    )
    checked = json.loads(printed("check line.csv --floor a.xlsx --order a.xlsx --json"))
    assert checked["plan"] == first["plan"]
    book = openpyxl.load_workbook("a.xlsx")
    next(row for row in book["Floor"] if row[0].value == "Saw")[3].value = "x"
    book.save("b.xlsx")
    assert "Saw" not in [move["machine"] for move in solved("--floor b.xlsx --unit-cost 10")["moves"]]


@pytest.mark.parametrize(
    "text",
    [
        "machine\nWash\n-\nLathe\nFurnace\nMill\nSaw\n",
        "Wash\n-\nLathe\nFurnace\nMill\nSaw\n",
        "Hall 2\n\nPos;Name;Length;Cost;Keep\n1;Wash;;;\n2;free;;;\n"
        "3;Lathe;;;\n4;Furnace;;;\n5;Mill;;;\n6;Saw;;;\n",
        "machine,length\n,mm\nMill,2\nSaw,2\nstore,9\nWash,2\n,4\nLathe,2\nFurnace,2\nTotal,23\n",
    ],
)
def test_a_floor_sheet_needs_only_its_machines(solved, text):
    Path("floor.csv").write_text(text)
    assert solved("--floor floor.csv")["current_order"] == ["Wash", "-", "Lathe", "Furnace", "Mill", "Saw"]


@pytest.mark.parametrize(
    ("old", "new", "options", "words"),
    [
        ("gap,7", "gap,", "", "row 2, column 2 (B): the length of this gap is missing"),
        ("Mill,6", "Mill,", "", "row 6, column 2 (B): the length of Mill is missing"),
        ("900,no", "900,maybe", "", "row 6, column 4 (D): 'maybe' does not say whether to keep it"),
        ("gap,7,,", "gap,7,,yes", "", "free floor cannot be kept"),
        ("Lathe", "Lahte", "", "did you mean 'Lathe'"),
        ("5,800", "5,", "--unit-cost 1", "the cost of Lathe is missing"),
        ("(m)", "(furlongs)", "", "must be a positive number"),
        ("", "", TODAY, "give only one of them"),
    ],
)
def test_a_bad_floor_sheet_names_the_cell(printed, old, new, options, words):
    Path("floor.csv").write_text(FLOOR.replace(old, new), "utf-8")
    assert words in printed(f"solve line.csv --floor floor.csv {options}", 2)
