"""Bad input is refused with the file, the place and the cause. Ambiguous input also names the option."""

import random
import re
import tracemalloc

import pytest

from looplayout.instances import InputError, read

ROUTES = "part,quantity,weight,route\nP1,10,1,A>B\nP2,{},1,B>A\n"
CHART = ",A,B,C\nA,0,5,2\nB,{},0,7\nC,3,0,0\n"
BAD = [
    *((ROUTES.format(cell), 3, 2, "not a finite number") for cell in ("NaN", "inf", "-Infinity")),
    *((ROUTES.format(cell), 3, 2, "not a number") for cell in ("many", "12 pcs", "1.2.3", "#N/A", "1_0")),
    *((CHART.format(cell), 3, 2, "not a") for cell in ("nan", "inf", "x", "#DIV/0!")),
    (ROUTES.format("-5"), 3, 2, "negative"),
    (ROUTES.format(""), 3, 2, "quantity is missing"),
    (ROUTES.format("1e999999999"), 3, 2, "limit"),
    (ROUTES.format("9" * 5000), 3, 2, "limit"),
    (ROUTES.format("1,200"), 3, 5, "double quotes"),
    ("part,quantity,route\nP1,lots,A>B\n", 2, 2, "not a number"),
    ("part,quantity,route\nP1,1,A>B\n\nP2,lots,B>A\n", 4, 2, "not a number"),
    ("part,quantity,route\nP1,1,200,A>B\n", 2, 4, "double quotes"),
    ("part,weight,route\nP1,-1,A>B\n", 2, 2, "negative"),
    ("part,quantity,route\nP1,1,A>B\nP2,4,\n", 3, 3, "route is missing"),
    ("part,quantity,route\nP1,1,A>B\nP2", 3, 3, "route is missing"),
    ("part,quantity,route\nP1,1,A> >B\n", 2, 3, "machine is missing"),
    ("part,quantity,route\n", 2, 1, "no rows"),
    ("part;quantity;route\nP1;1.200;A>B\n", 2, 2, "--decimal"),
    ("part;quantity;route\nP1;1,200;A>B\n", 2, 2, "--decimal"),
    ("part,Demand 2024,Demand 2025,route\nP1,1,2,A>B\n", 1, 3, "--quantity-column"),
    ("part,route\nP1,Saw-Deep Draw-Mill\n", 2, 2, "--route-separator"),
    ("part,op,machine\nP1,10,A\nP1,10,B\n", 3, 2, "keep one"),
    ("part,op,machine\nP1,10,A\nP1,20,B\nP1,last,C\n", 4, 2, "not a number"),
    ("part,op,machine\nP1,10,A\nP1,20,\n", 3, 3, "no machine"),
    ("part,op,machine,qty\nP1,10,A,5\nP1,20,B,6\n", 3, 4, "--quantity-column"),
    (",A,B,A\nA,0,5,2\nB,0,0,7\nC,3,0,0\n", 1, 4, "'A' is repeated"),
    (",A,B,C\nA,0,5,2\nB,0,0,7\nb,3,0,0\n", 4, 1, "'b' is repeated"),
    (",A,B,B\nA,0,5,2\nB,0,0,7\nB,3,0,0\n", 1, 4, "'B' is repeated"),
    (",1,2,2\n1,0,5,2\n2,0,0,7\n3,3,0,0\n", 1, 4, "'2' is repeated"),
    (",A,B,C\nA,0,5,2\nB,0,0,7\n", 4, 1, "cut short"),
    (",A,B,C\nA,0,5,2\n", 3, 1, "cut short"),
    (",A,B,C\nA,0,5,2\nB,0,0,7\nC,3", 4, 3, "cut short"),
    (",A,B,C\nA,0,5,2\nB,0,7\nC,3,0,0", 3, 4, "cut short"),
    (",A,B,C\nA,0,5,2\nB,0,0,7,5\nC,3,0,0", 3, 5, "more numbers"),
    (",A,B,C\nA,0,5,2\n,0,0,7\nC,3,0,0", 3, 1, "no label"),
    (",A,B,C\nA,0,5,2\nB,x,y,z\nC,3,0,0", 3, 2, "not a number"),
    (",A,B\nA,0,ten\nB,1,0", 2, 3, "not a number"),
    (",X,Y\nA,0,5\nB,1,0\n", 1, 2, "not a from-to chart"),
    ("0,5,2\n0,0,7\n", 3, 1, "cut short"),
    ("0,5,2,1\n0,0,7,1\n1,1,0\n1,1,1,0\n", 3, 4, "cut short"),
    ("0,5,2\n0,0,7\n3,0", 3, 3, "cut short"),
    ("0,5,2\n0,0,x\n3,0,0", 2, 3, "not a number"),
    ("1 2 5\n2 3 1\n3 1 1\n", 1, 1, "--format"),
    ("from,to,flow\nA,B,5\nB,,2\n", 3, 2, "missing"),
    ("from,to,flow\nA,B,5\nB,A,\n", 3, 3, "missing"),
    ("from,to,flow\nA,B,five\n", 2, 3, "not a number"),
    ("from,to,quantity\nA,B,-5\n", 2, 3, "negative"),
    ("3\n0 5 2\n0 0 7\n3 0\n", 4, 3, "cut short"),
    ("2\n0 5\n1 0\n4\n", 4, 1, "more than"),
    ("title\n2\n0 nan\n1 0\n", 3, 2, "not a finite"),
    ("2\nx 1\n1 0\n", 2, 1, "not a number"),
    ("0\n", 1, 1, "at least 1"),
    ("", 1, 1, "empty"),
    ("\ufeff \n\n", 1, 1, "empty"),
    (",,\n,,\n", 1, 1, "empty"),
]


@pytest.mark.parametrize(("text", "row", "column", "cause"), BAD, ids=range(len(BAD)))
def test_the_message_names_the_file_the_place_and_the_cause(reads, text, row, column, cause):
    with pytest.raises(
        InputError, match=rf"(?s)plant\.csv, row {row}, column {column}\b.*{re.escape(cause)}"
    ):
        reads(text)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("name,colour\nAnn,red\n", {}, "found no routes.*'name', 'colour'"),
        ("Part,Demand\nP1,5\nP2,6\n", {}, "found no routes"),
        ("Part,M1,M2,M3\nP1,1,0,1\nP2,0,1,1\nP3,1,1,0\n", {}, "found no routes"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "neither text nor a workbook"),
        ("part,route\nP1,Säge>Fräse\nP2,Säge".encode() + b"\xff", {}, "row 3: not utf-8"),
        ("Machine,Count\n1,2\n2,1\n3,1\n", {}, "found no routes"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        ('part,route\nP1,"A>B\nP2,B>A\n', {}, "row 2.*quote"),
        (ROUTES.format(1), {"format": "chart"}, "no table fits --format chart"),
        (ROUTES.format(1), {"format": "pdf"}, "--format must be one of"),
        (ROUTES.format(1), {"quantity_column": "demand"}, "no column is called 'demand'.*'quantity'"),
        (ROUTES.format(1), {"part_column": "item"}, "--part-column"),
        (ROUTES.format(1), {"route_column": "path"}, "no table fits --route-column 'path'"),
        (ROUTES.format(1), {"encoding": "klingon"}, "no text encoding"),
        (ROUTES.format(1.5), {"decimal": "comma"}, "not a number under --decimal"),
        (CHART.format(0), {"store": "Dock"}, "the store 'Dock' is not among 'A', 'B', 'C'"),
        (CHART.format(0), {"table": 2}, "no table 2"),
    ],
)
def test_other_refusals(reads, content, options, message):
    with pytest.raises(InputError, match=message):
        reads(content, **options)


@pytest.mark.parametrize(("decimal", "quantity"), [("point", 1.25), ("comma", 1250)])
def test_the_option_settles_an_ambiguous_number(reads, decimal, quantity):
    assert reads("part;quantity;route\nP1;1.250;A>B\n", decimal=decimal).parts[0].quantity == quantity


def test_a_missing_file_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'article'"):
        read("artcle")


def test_limits_are_checked_before_memory_is_spent(reads, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(201 * 2**20)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="1,000,000,000 machines are past the limit of 5,000"):
            reads("1000000000\n1 2 3\n")
        with pytest.raises(InputError, match="past the limit of 1,000,000"):
            reads("p graph 2000000 1\na 1 2 1\n")
        with pytest.raises(InputError, match="limit of 200 MB"):
            read(tmp_path / "huge.csv")
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()


def test_damaged_files_are_read_or_refused_but_never_crash(reads):
    rng = random.Random(0)
    samples = [text for text, *_ in BAD if 20 < len(text) < 200]
    bits = [*',;\t\n">-. 01A', "", "total", "part", "route", "\n\n", "step 1", "from"]
    outcomes = set()
    for _ in range(1500):
        text = rng.choice(samples)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(bits) + text[at + rng.randint(0, 4) :]
        try:
            outcomes.add(reads(text).machines > 0)
        except InputError as error:
            assert "plant" in str(error)
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
