"""Charts, matrices, flow lists and LOLIB. Each must give the flows of the clean chart."""

# ruff: noqa: E501 (a sheet reads best as one line)

import io
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from looplayout.instances import InputError, Instance, read

FLOWS = {("A", "B"): 5, ("A", "C"): 2, ("B", "C"): 7, ("C", "A"): 3}
CLEAN = ",A,B,C\nA,0,5,2\nB,0,0,7\nC,3,0,0\n"
FAR = ",A,B,C\nA,0,10,20\nB,10,0,10\nC,20,10,0\n"

LABELLED = {
    "clean": CLEAN,
    "other orders": "From/To,C,A,B\nB,7,,\nC,,3,\nA,2,,5\n",
    "dashes": "from\\to;A;B;C\nA;X;5;2\nB;–;X;7,0\nC;3;-;X\n",
    "case": ",a,b ,c\nA,0,5,2\nB,0,0,7\n C,3,0,0\n",
    "totals": ",A,B,C,Total\nA,0,5,2,7\nB,0,0,7,7\nC,3,0,0,3\nTOTAL,3,5,9,17\n",
    "russian totals": "Откуда/Куда;A;B;C;Итого\nA;0;5;2;7\nB;0;0;7;7\nC;3;0;0;3\nВсего;3;5;9;17\n",
    "totals first": ",Total out,A,B,C\nTotal in,17,3,5,9\nA,7,0,5,2\nB,7,0,0,7\nC,3,3,0,0\n",
    "unlabelled totals": ",A,B,C,\nA,0,5,2,7\nB,0,0,7,7\nC,3,0,0,3\n,3,5,9,17\n",
    "foreign totals": ",A,B,C,Gesamt\nA,0,5,2,7\nB,0,0,7,7\nC,3,0,0,3\nGesamt,3,5,9,17\n",
    "pivot": "Sum of trips,Column Labels,,,\nRow Labels,A,B,C,Grand Total\nA,,5,2,7\nB,,,7,7\nC,3,,,3\nGrand Total,3,5,9,17",
    "titles and notes": f"From-to chart,,,\nWeek,12,,\n\n{CLEAN}Loads per day,,,\n\nSource: planning\n",
    "notes beside": ",A,B,C,Remarks,,\nA,0,5,2,old,,ask Ann\nB,0,0,7,,,\nC,3,0,0,new,,4\n",
    "from and to outside": ",,To,,\n,,A,B,C\nFrom,A,0,5,2\n,B,0,0,7\n,C,3,0,0\n",
    "from under to": "To,A,B,C\nFrom,,,\nA,0,5,2\nB,0,0,7\nC,3,0,0\n",
    "from over to": "From,To,,\n,A,B,C\nA,0,5,2\nB,0,0,7\nC,3,0,0\n",
    "from and to in the header": "From,To,A,B,C\nA,,0,5,2\nB,,0,0,7\nC,,3,0,0\n",
    "turned": "To \\ From,A,B,C\nA,0,0,3\nB,5,0,0\nC,2,7,0\n",
    "turned outside": ",,From,,\n,,A,B,C\nTo,A,0,0,3\n,B,5,0,0\n,C,2,7,0\n",
    "names beside codes": "Code,Name,A,B,C\nA,Saw,0,5,2\nB,Mill,0,0,7\nC,Drill,3,0,0\n",
    "numbers beside labels": "No,Dept,A,B,C\n1,A,0,5,2\n2,B,0,0,7\n3,C,3,0,0\n",
    "dashes under the header": CLEAN.replace("\nA", "\n,-,-,-\nA"),
    "machine corner": "Machine" + CLEAN,
    "double spaced": CLEAN.replace("\n", "\n\n"),
    "blank column": ",A,,B,C\nA,0,,5,2\nB,0,,0,7\nC,3,,0,0\n",
    "trimmed": ",A,B,C\nA,,5,2\nB,,,7\nC,3\n",
    "distances below": f"{CLEAN}\nDistances\n{FAR}",
    "distances right below": CLEAN + FAR,
    "distances above": f"Distance (m)\n{FAR}\nTrips\n{CLEAN}",
    "distances beside": "Distance,A,B,C,,Flow,A,B,C\nA,0,1,2,,A,0,5,2\nB,1,0,1,,B,0,0,7\nC,2,1,0,,C,3,0,0\n",
    "areas below": f"{CLEAN}\nDept,Area\nA,40\nB,30\n",
    "from R": '"A" "B" "C"\n"A" 0 5 2\n"B" 0 0 7\n"C" 3 0 0\n',
    "aligned": "   A  B  C\nA  0  5  2\nB  0  0  7\nC  3  0  0\n",
    "columns only": "A,B,C\n0,5,2\n0,0,7\n3,0,0\n",
    "rows only": "A,0,5,2\nB,0,0,7\nC,3,0,0\n",
    "list": "from,to,flow\nA,B,5\nA,C,2\nB,C,7\nC,A,3\n",
    "list in pieces": "Flows\n\nTrips per day;To Dept;From Dept;Distance\n2,5;B;A;9\n2,5;b;a;9\n2;C;A;1\n7;C;B;1\n3;A;C;1\n4;C;C;0\n21;;;\n",
    "russian list": "Откуда\tКуда\tГрузопоток\nA\tB\t5\nA\tC\t2\nB\tC\t7\nC\tA\t3\nИтого\t\t17\n",
    "foreign list": "Von,Nach,Menge\nA,B,5\nA,C,2\nB,C,7\nC,A,3\n",
    "list of letters": "u,v,w\nA,B,5\nA,C,2\nB,C,7\nC,A,3\n",
    "bare list": "A,B,5\nB,C,7\nA,C,2\nC,A,3\n",
    "edges": "# a graph\nA B 5\nA C 2\nB C 7\nC A 3\n",
}  # fmt: skip
NUMBERED = {
    "bare": "0,5,2\n0,0,7\n3,0,0\n",
    "spaces": "0 5 2\n0 0 7\n3 0 0\n",
    "blanks": ",5,2\n,,7\n3,,\n",
    "title": "Loads per day\n-;5;2,0\n0;-;7\n3;0;-\n",
    "size first": "3\n0,5,2\n0,0,7\n3,0,0\n",
    "labels": ",1,2,3\n1,0,5,2\n2,0,0,7\n3,3,0,0\n",
    "labels in other orders": ",3,1,2\n2,7,0,0\n1,2,0,5\n3,0,3,0\n",
    "names beside numbers": ",,1,2,3\n1,Saw,0,5,2\n2,Mill,0,0,7\n3,Drill,3,0,0\n",
    "edges": "1 2 5\n1 3 2\n2 3 7\n3 1 3\n",
    "lolib": "3\n9 5 2\n0 9 7\n3 0 9\n",
    "lolib wrapped": " TABLE 1975 (A, B)\r\n  3\r\n 0 005\r\n2 0 0 7 3\r\n0\r\n0\r\n TABLE 1975 (A, B)\r\n",
    "lolib under a year": "1975 TABLE\n3\n0 5 2 0 0 7 3 0 0\n1975 TABLE\n",
    "lolib on one line": "3 0 5 2 0 0 7 3 0 0",
    "lolib with tabs": "3\t\t\n0\t5.0\t2\n0\t0\t7\n3\t0\t0\n",
}


@pytest.mark.parametrize("sheet", LABELLED)
def test_each_way_of_keeping_flows_gives_the_same_flows(reads, flows, sheet):
    instance = reads(LABELLED[sheet])
    assert (instance.machines, flows(instance, store=True)) == (3, FLOWS)


@pytest.mark.parametrize("sheet", NUMBERED)
def test_numbered_stations(reads, sheet):
    instance = reads(NUMBERED[sheet], "plant")
    order = [0, *map(instance.machine, "123")]
    assert instance.machines == 3
    assert instance.flows[np.ix_(order, order)].tolist() == [
        [0] * 4,
        [0, 0, 5, 2],
        [0, 0, 0, 7],
        [0, 3, 0, 0],
    ]


@pytest.mark.parametrize("seed", range(150))
def test_seeded_charts_are_matched_by_label(reads, flows, seed):
    rng = random.Random(seed)
    n = rng.randint(2, 9)
    names = rng.choice([[*"ABCDEFGIJ"], [f"M{k}" for k in range(9)], [*"123456789"], [*"АБВГДЕЖИК"]])[:n]
    truth = {(a, b): rng.randint(1, 9) for a in names for b in names if a != b and rng.random() < 0.5}
    across, down, blank = rng.sample(names, n), rng.sample(names, n), rng.choice(["", "0", "-"])
    rows = [[rng.choice(["", "From/To", "Dept"]), *across]]
    rows += [[a, *(str(truth.get((a, b), blank)) for b in across)] for a in down]
    mark, indent = rng.choice(",;\t"), [""] * rng.randint(0, 2)
    instance = reads(rng.choice(["", "Week 12\n\n"]) + "\n".join(mark.join(indent + row) for row in rows))
    assert (instance.machines, flows(instance)) == (n, truth)


@pytest.mark.parametrize("seed", range(150))
def test_seeded_bare_matrices_are_not_taken_for_labels_or_lists(reads, seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 8))
    matrix = rng.integers(0, 5, (n, n)) * (1 - np.eye(n, dtype=int))
    zero, mark = [("0", " "), ("0", ","), ("-", ";"), ("", ",")][seed % 4]
    if not zero:
        matrix[matrix > 0] += 100 * np.arange(1, 1 + (matrix > 0).sum())
        matrix[0, 1] = 1
    text = "\n".join(mark.join(str(cell or zero) for cell in row) for row in matrix)
    assert reads(text).flows[1:, 1:].tolist() == read(matrix).flows[1:, 1:].tolist() == matrix.tolist()


@pytest.mark.parametrize("label", ["{code}. {name}", "{name} ({code})", "{code} - {name}"])
def test_columns_may_carry_only_the_rows_codes(reads, flows, label):
    saw, mill = label.format(code=1, name="Saw"), label.format(code=2, name="Mill")
    assert flows(reads(f",2,1,Total\n{saw},5,,5\n{mill},,3,3\n")) == {(saw, mill): 5, (mill, saw): 3}


def test_a_gap_does_not_end_a_list(reads):
    assert reads("from,to\nSaw,Mill\nMill,Drill\n\nOven,Paint\nPaint,Saw\n").total_flow == 4


def test_a_chart_that_only_looks_square(reads, flows):
    instance = reads(",A,B,Out\nIn,4,1,\nA,,3,1\nB,,,4\n")
    assert flows(instance) == {
        ("In", "A"): 4,
        ("In", "B"): 1,
        ("A", "B"): 3,
        ("A", "Out"): 1,
        ("B", "Out"): 4,
    }
    assert "'In' only as a row and 'Out' only as a column" in instance.notes[1]


def test_options_choose_the_table_the_store_and_the_direction(reads, flows):
    assert flows(reads(f"{CLEAN}\n{FAR}", table=2))["A", "C"] == 20
    assert flows(reads(CLEAN, rows="to")) == {(b, a): flow for (a, b), flow in FLOWS.items()}
    stored = reads(CLEAN, store="b")
    assert (stored.labels, flows(stored, store=True)) == (("B", "A", "C"), FLOWS)
    assert reads(NUMBERED["bare"], store="0").labels == ("0", "1", "2")
    assert reads(CLEAN.replace("B", "Store")).machines == 2
    assert reads(CLEAN.replace("B", "Store"), store="").machines == 3
    assert flows(reads("x,y,z\n5,A,B\n", from_column="z", to_column="y", flow_column="x")) == {("B", "A"): 5}
    assert flows(reads("1 2 5\n2 3 1\n3 1 1\n", format="flows"))["1", "2"] == 5
    assert reads("1 2\n2 1\n", "loop.edges").flows.sum() == 2


def test_long_decimals_are_rounded_down_and_kept(reads):
    long, short = Fraction("34230.769230769234"), Fraction("0.1234567890123456")
    instance = reads(",A,B\nA,0,34230.769230769234\nB,0.1234567890123456,0\n")
    assert (instance.turnover([2, 1]), instance.turnover([1, 2])) == (long, short)
    assert 0 <= long - instance.cost([2, 1]) * instance.unit < instance.unit
    assert "rounded down to multiples of 0.00000000001;" in instance.notes[1]


def test_decimals_give_the_instance_that_exact_numbers_give(reads):
    exact = Instance.from_matrix([[0, 0, 0], [0, 0, Fraction(1, 4)], [0, Fraction(3, 2), 0]])
    assert reads("2\n0.001 0.25\n1.5 0\n").fingerprint == exact.fingerprint


def test_frames_and_arrays(flows):
    chart = pd.read_csv(io.StringIO(LABELLED["other orders"]), index_col=0)
    listed = pd.read_csv(io.StringIO(LABELLED["list"]))
    pivot = listed.pivot(index="from", columns="to", values="flow")
    for frame in (chart, chart.reset_index(), listed, listed.set_index(["from", "to"]), pivot, listed[::-1]):
        assert flows(read(frame)) == FLOWS
    square = np.array([[0, 0.13], [2, 0]])
    for matrix in (square, square.astype("float32"), square.tolist(), pd.DataFrame(square)):
        assert flows(read(matrix)) == {("1", "2"): Fraction(13, 100), ("2", "1"): 2}
    assert flows(read(pd.DataFrame(square, index=[7, 9], columns=[9, 7]).fillna(0)[[7, 9]] + 1)) == {
        ("7", "9"): 1,
        ("9", "7"): 1,
    }
    parts = pd.DataFrame(
        {"part": [1, 2], "quantity": [700, 1], "weight": [0.13, 1], "route": [["a", "b"], "b>a"]}
    )
    assert flows(read(parts)) == {("a", "b"): 91, ("b", "a"): 1}
    with pytest.raises(InputError, match=r"array, row 1, column 2.*not a finite"):
        read(np.array([[0, np.nan], [1, 0]]))


def test_standard_input_is_read_without_pandas():
    script = (
        "import sys; from looplayout.instances import read; print(read('-').labels, 'pandas' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], input=CLEAN.encode("utf-16"), capture_output=True)
    assert done.stdout.decode().strip() == "('store', 'A', 'B', 'C') False"
