"""Files that a careless reading gets wrong in silence, each as a kind."""

import gzip
import io
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from looplayout.instances import InputError, read
from looplayout.instances.readers import sources
from looplayout.instances.readers.tables import long_lists


@pytest.mark.parametrize("head", ["Routing,Step,Work center", "Route,Op No,Machine", "route,seq,workstation"])
def test_a_route_column_beside_a_step_and_a_machine_names_the_part(head, reads, routes):
    rows = "R-A,10,Saw\nR-A,20,Mill\nR-B,10,Mill\nR-B,20,Saw\nR-B,30,Wash\n"
    assert routes(reads(f"{head}\n{rows}")) == ["Saw Mill", "Mill Saw Wash"]


@pytest.mark.parametrize(
    ("head", "begun", "ended"),
    [
        ("lifecycle:transition", "start", "complete"),
        ("Event", "START", "END"),
        ("Status", "started", "finished"),
    ],
)
def test_the_start_and_the_end_of_an_operation_are_one_visit(head, begun, ended, reads, routes):
    events = [
        ("Saw", begun),
        ("Mill", begun),
        ("Saw", ended),
        ("Mill", ended),
        ("Saw", begun),
        ("Saw", ended),
    ]
    events += [("Wash", begun), ("Wash", ended)]
    rows = [f"{case},{m},{e},2026-05-0{case} 08:0{k}" for case in (1, 2) for k, (m, e) in enumerate(events)]
    assert routes(reads("\n".join([f"Case,Resource,{head},Timestamp", *rows]))) == ["Saw Mill Saw Wash"] * 2


def test_numbered_steps_without_machines_are_no_routes(reads):
    with pytest.raises(InputError, match="Step"):
        reads("Routing,Step\nR-CUP,10\nR-CUP,20\nR-LID,10\nR-LID,20\n")


SAVERS = {
    "frame": lambda m: pd.DataFrame(m).to_csv(),
    "frame without index": lambda m: pd.DataFrame(m).to_csv(index=False),
    "frame without header": lambda m: pd.DataFrame(m).to_csv(header=False),
    "blank row under the header": lambda m: pd.DataFrame(m).to_csv(index=False).replace("\n", "\n\n", 1),
    "floats as the header": lambda m: pd.DataFrame(m).rename(columns=float).to_csv(index=False),
    "bare frame": lambda m: pd.DataFrame(m).to_csv(header=False, index=False),
    "named columns": lambda m: pd.DataFrame(m).add_prefix("team ").to_csv(index=False),
    "savetxt": lambda m: _saved(np.savetxt, m),
    "savetxt with commas": lambda m: _saved(np.savetxt, m, delimiter=",", fmt="%d"),
    "npy": lambda m: _saved(np.save, m),
}


def _saved(save, matrix, **options):
    save(file := io.BytesIO(), matrix, **options)
    return file.getvalue()


@pytest.mark.parametrize("size", [2, 3, 4, 5, 12, 40])
@pytest.mark.parametrize("way", SAVERS)
def test_a_matrix_is_read_as_pandas_and_numpy_save_it(way, size, reads):
    matrix = np.random.default_rng(size).integers(50, 99, (size, size)) * (1 - np.eye(size, dtype=int))
    instance = reads(SAVERS[way](matrix), "m.npy" if way == "npy" else "m.csv")
    assert (instance.flows[1:, 1:] * instance.unit == matrix).all()


@pytest.mark.parametrize("dtype", [np.int64, np.uint8, np.uint64, np.float64])
@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("symmetric", [False, True])
def test_matrix_market_is_read_as_scipy_writes_it(dtype, form, symmetric, reads):
    matrix = np.array([[0, 5, 0], [0, 0, 4], [2, 1, 0]], dtype)
    matrix = matrix + matrix.T if symmetric else matrix
    instance = reads(_saved(scipy.io.mmwrite, form(matrix)), "m.mtx")
    assert (instance.flows[1:, 1:] * instance.unit == matrix).all()


@pytest.mark.parametrize("head", ["Date,winner,loser", "when,Winning team,Losing team"])
def test_winners_and_losers_are_flows(head, reads, flows):
    games = "2026-01-01,ann,bo\n2026-01-02,bo,cy\n2026-01-03,ann,bo\n"
    assert flows(reads(f"{head}\n{games}")) == {("ann", "bo"): 2, ("bo", "cy"): 1}


def test_gzip_is_read_from_a_file_and_from_standard_input(reads, flows, monkeypatch):
    packed = gzip.compress(b"from,to,flow\nA,B,3\n")
    assert flows(reads(packed, "list.csv.gz")) == {("A", "B"): 3}
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert flows(read("-")) == {("A", "B"): 3}
    with pytest.raises(InputError, match="cut.gz"):
        reads(packed[:-9], "cut.gz")


def test_the_size_limit_holds_for_the_unpacked_data(reads, monkeypatch):
    monkeypatch.setattr(sources, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(InputError, match="MB"):
        reads(gzip.compress(b"1 2\n" * 2**20), "bomb.gz")


def workbook(cell, respell):
    """A list of flows whose last cell is spelt as given."""
    book = openpyxl.Workbook()
    for row in (("from", "to", "flow"), ("A", "B", 3), ("B", "A", 77)):
        book.active.append(row)
    book.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, respell(text.replace('t="n"><v>77</v>', cell)) if "sheet1" in name else text)
    return changed.getvalue()


@pytest.mark.parametrize(
    "respell",
    [
        str,
        lambda xml: xml.replace('t="e">', "t = 'e' >\n  "),
        lambda xml: (
            xml.replace("<", "<x:")
            .replace("<x:/", "</x:")
            .replace("<x:?", "<?")
            .replace("xmlns=", "xmlns:x=")
        ),
    ],
)
def test_an_error_cell_is_found_however_it_is_spelt(respell, reads):
    with pytest.raises(InputError, match="#N/A"):
        reads(workbook('t="e"><v>#N/A</v>', respell), "a.xlsx")


def test_a_formula_that_was_never_calculated_is_not_0(reads):
    with pytest.raises(InputError, match="formula"):
        reads(workbook("><f>C2*2</f><v>0</v>", str), "a.xlsx")


def test_graphml_has_its_defaults_and_its_nested_graphs(reads, flows):
    text = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
    <key id="k" for="edge" attr.name="weight" attr.type="int"><default>6</default></key>
    <graph edgedefault="directed"><node id="a"/><node id="cell"><graph edgedefault="directed">
    <node id="b"/><node id="c"/><edge source="b" target="c"/></graph></node>
    <edge source="c" target="a"><data key="k">2</data></edge></graph></graphml>"""
    assert flows(reads(text, "g.graphml")) == {("b", "c"): 6, ("c", "a"): 2}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("DOT", "// a note\nstrict digraph G {\na -> b;\nb -> c;\n}"),
        ("XES", '<?xml version="1.0"?>\n<log xes.version="1.0"><trace/></log>'),
        ("JSON", '{"nodes": [1, 2], "links": [[1, 2]]}'),
        ("Parquet", b"PAR1\x15\x00\x15PAR1"),
        ("Pajek", "*Vertices 2\n1 a\n2 b\n*Arcs\n1 2 1\n"),
    ],
)
def test_a_format_that_is_not_read_is_refused_by_name(name, content, reads):
    with pytest.raises(InputError, match=name):
        reads(content, "data.txt")


@pytest.mark.parametrize(
    ("common", "rare", "warned"),
    [
        ("Polisher", "Polsher", True),
        ("Furnace", "Furnaec", True),
        ("Lathe", "Lathe or Mill", True),
        ("Lathe", "Lathe/Mill", True),
        ("M1", "M2", False),
        ("Oven A", "Oven B", False),
        ("Press 11", "Press 1", False),
        ("Bend", "Bond", False),
    ],
)
def test_a_slip_or_a_choice_is_warned_of(common, rare, warned, reads):
    rows = [f"P{k},Saw > {name} > Mill" for k, name in enumerate([common] * 5 + [rare])]
    assert any(rare in warning for warning in reads("\n".join(["part,route", *rows])).warnings) == warned


def test_symmetric_flows_are_warned_of(reads):
    assert "symmetric" in reads(",A,B,C\nA,0,4,1\nB,4,0,2\nC,1,2,0\n").warnings[0]
    assert not reads(",A,B,C\nA,0,4,1\nB,4,0,2\nC,1,3,0\n").warnings


@pytest.mark.parametrize(
    ("head", "line"), [("", "{} {}"), ("", "{}\t{}\t{}"), ("from,to,flow\n", "m{},m{},{}.5")]
)
def test_a_long_list_is_read_in_bulk_as_it_would_be_row_by_row(head, line, reads, monkeypatch):
    rows = np.random.default_rng(0).integers(1, 400, (3000, 3)).tolist()
    text = head + "".join(line.format(*row) + "\n" for row in rows)
    slow = reads(text, "a.edges")
    monkeypatch.setattr(long_lists, "LONG", 0)
    quick = reads(text, "a.edges")
    assert (quick.labels, quick.fingerprint, quick.notes) == (slow.labels, slow.fingerprint, slow.notes)


def test_a_second_column_of_routes_is_named(reads):
    second = reads("Part,Route,Alternative\nP1,A>B>C,A>C>B\nP2,B>A,\n")
    assert any("'Alternative' has routes too" in warning for warning in second.warnings)
    assert not reads("Part,Route,Remark\nP1,A>B>C,heat > 200\nP2,B>A,\n").warnings


def test_the_only_numbers_beside_two_ends_and_a_date_are_offered_as_the_flow(refusal, flows):
    _, offered = refusal("actor,recipient,day,bouts\nAda,Bo,Mon,3\nBo,Cy,Tue,1\nAda,Cy,Mon,2\nCy,Bo,Wed,1\n")
    assert flows(offered[0]) == {("Ada", "Bo"): 3, ("Bo", "Cy"): 1, ("Ada", "Cy"): 2, ("Cy", "Bo"): 1}


def test_a_row_for_each_team_and_its_score_is_not_offered_as_routes(refusal):
    rows = "1,Bulls,101\n1,Heat,99\n2,Heat,88\n2,Nets,95\n3,Nets,70\n3,Bulls,90\n"
    assert refusal(f"game,team,score\n{rows}")[1] == []


@pytest.mark.parametrize("route", ["B <- C", "B <-> C", "B < C", "B<C<A", "B ← C", "B ↔ C"])
def test_an_arrow_that_does_not_point_right_is_no_part_of_a_name(refusal, route):
    message, offered = refusal(f"part,route\np,A -> B\nq,{route}\n")
    assert "row 3, column 2 (B)" in message and "points left or both ways" in message and not offered


def test_a_name_may_have_a_sign_for_less(reads):
    assert "Oven <200" in reads("part,route\np,Saw > Oven <200\nq,Oven <200 > Saw > Mill\n").labels


@pytest.mark.parametrize(
    "line",
    [
        "{n}:{route}",
        "{n}: {route}",
        "{route}: {n}",
        "{route}*{n}",
        "{n} * {route}",
        "{n} {route}",
        "{route} {n}",
    ],
)
def test_a_count_beside_a_route_is_neither_part_of_a_name_nor_dropped(refusal, flows, line):
    counts = {"A>B>C": 3, "B>A": 5, "C>A>D": 2}
    _, offered = refusal(
        "# A remark\n" + "\n".join(line.format(n=n, route=route) for route, n in counts.items())
    )
    assert flows(offered[0]) == {("A", "B"): 3, ("B", "C"): 3, ("B", "A"): 5, ("C", "A"): 2, ("A", "D"): 2}


@pytest.mark.parametrize("names", [(1, 2, 3), (4711, 1020, 3307)])
def test_numbers_that_rise_or_are_codes_may_name_bare_routes(reads, names):
    assert len(reads("{},A>B>C\n{},B>A\n{},C>A>D\n".format(*names)).parts) == 3


@pytest.mark.parametrize("amount", ["{}%", "${}", "{} pcs", "{} t", "x{}", "({})", "[{}]"])
@pytest.mark.parametrize(
    "sheet", ["part,route,each week\np,A>B>C,{}\nq,C>A,{}\n", "from,to,each week\nA,B,{}\nB,C,{}\n"]
)
def test_amounts_with_a_sign_or_a_unit_are_not_dropped_in_silence(reads, sheet, amount):
    (warning,) = reads(sheet.format(amount.format(30), amount.format(7))).warnings
    assert "column not used: 'each week'" in warning
