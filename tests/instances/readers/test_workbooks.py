"""Workbooks, folders, and the public files."""

import csv
import datetime
import re
import zipfile
from fractions import Fraction

import pytest

from looplayout.bnb import dp
from looplayout.instances import BUNDLED, InputError, Settings, read, read_all

ROUTES = [
    ["Routing"],
    [],
    [None, "Part", "Qty", "Weight", "Route"],
    [None, 1, 700, 0.13, "1,4"],
    [None, 2, 8, 1.125, "4, 1"],
    [None, 3, 1, 1, 4],
]
CHART = [[None, "A", "B"], ["A", None, 5], ["B", 1, None]]


def workbook(path, **sheets):
    if path.suffix == ".xls":
        book = pytest.importorskip("xlwt").Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    sheet.write(r, c, value)
        book.save(path)
        return path
    pytest.importorskip("odf" if path.suffix == ".ods" else "openpyxl")
    import pandas as pd

    with pd.ExcelWriter(path, engine="odf" if path.suffix == ".ods" else "openpyxl") as writer:
        for name, rows in sheets.items():
            pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object).to_excel(
                writer, sheet_name=name, header=False, index=False
            )
    return path


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_the_sheet_with_routes_is_found(tmp_path, flows, suffix):
    path = workbook(tmp_path / f"plant{suffix}", Cover=[["Study"], ["Year", 2024]], Empty=[], Parts=ROUTES)
    instance = read(path)
    assert (instance.name, flows(instance)) == ("plant", {("1", "4"): 91, ("4", "1"): 9})
    assert "sheet 'Parts'" in instance.notes[0]
    assert read(path.rename(tmp_path / "misnamed.csv")).fingerprint == instance.fingerprint


def test_two_sheets_that_fit_need_a_choice(tmp_path):
    path = workbook(tmp_path / "plant.xlsx", Distances=CHART, Old=CHART, New=[*CHART[:2], ["B", 2]])
    with pytest.raises(InputError, match="(?s)--sheet Old.*--sheet New"):
        read(path)
    assert read(path, sheet="new").total_flow == read(path, sheet=3).total_flow == 7
    with pytest.raises(InputError, match="no sheet is called 'x'.*'Old'"):
        read(path, sheet="x")


def test_demand_on_another_sheet_is_mentioned_and_joined(tmp_path, flows):
    demand = [["Item", "Annual demand", "Unit weight"], [42, 700, 0.13]]
    path = workbook(tmp_path / "plant.xlsx", Demand=demand, Routes=[["Item", "Route"], ["000042", "A>B"]])
    assert "sheet 'Demand' has some" in read(path).notes[1]
    assert flows(read(path, quantities=path)) == {("A", "B"): 91}


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("#N/A", "not a number"),
        ("=1+1", "no saved value"),
        (datetime.date(2024, 1, 4), "date"),
        (True, "not a number"),
    ],
)
def test_a_cell_without_a_number_is_not_a_blank(tmp_path, cell, cause):
    path = workbook(tmp_path / "plant.xlsx", Flows=[*CHART[:2], ["B", cell]])
    with pytest.raises(InputError, match=rf"sheet 'Flows', row 3, column 2 \(B\).*{cause}"):
        read(path)


@pytest.mark.parametrize("cell", [datetime.date(2024, 1, 4), 1.4])
def test_a_route_that_the_spreadsheet_converted_is_refused(tmp_path, cell):
    path = workbook(tmp_path / "plant.xlsx", Parts=[*ROUTES, [None, 4, 1, 1, cell]])
    with pytest.raises(InputError, match="row 7, column 5.*turned the route"):
        read(path)


def failed_workbook(path, rows):
    """A workbook in which each `#N/A` is the error of a formula, as the spreadsheets save it."""
    if path.suffix == ".xls":
        book = pytest.importorskip("xlwt").Workbook()
        sheet = book.add_sheet("Plant")
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                sheet.row(r).set_cell_error(c, "#N/A!") if value == "#N/A" else sheet.write(r, c, value)
        book.save(path)
        return path
    workbook(path, Plant=rows)
    if path.suffix == ".ods":
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        failed = (
            b'<table:table-cell xmlns:x="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1"'
            b' table:formula="of:=NA()" office:value-type="string" office:string-value=""'
            b' x:value-type="error"><text:p>#N/A'
        )
        members["content.xml"], changed = re.subn(
            rb"<table:table-cell[^>]*><text:p>#N/A", failed, members["content.xml"]
        )
        assert changed
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in members.items():
                archive.writestr(name, content)
    return path


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ([*CHART[:2], ["B", "#N/A"]], "row 3, column 2"),
        ([["Part", "Op", "Machine"], ["P", 1, "A"], ["#N/A", 2, "B"]], "row 3, column 1"),
        ([["Part", "Op 1", "Op 2"], [], ["P", "A", "B"], ["Q", "B", "#N/A"]], "row 4, column 3"),
        ([["Part", "Route"], ["P", "A>B"], ["#N/A", "#N/A"]], "row 3, column"),
    ],
)
def test_an_error_is_not_a_blank_in_any_workbook(tmp_path, suffix, rows, place):
    with pytest.raises(InputError, match=f"{place}.*#N/A"):
        read(failed_workbook(tmp_path / f"plant{suffix}", rows))


def test_a_sheet_of_times_yields_to_the_sheet_of_machines(tmp_path, routes):
    header = [None, "O1", "O2", "O3"]
    sheets = {
        "Processing Time": [header, ["J1", 2, 3, 1], ["J2", 1, 1, 2]],
        "Machines Sequence": [header, ["J1", 3, 1, 2], ["J2", 2, 1, 3]],
    }
    assert routes(read(workbook(tmp_path / "shop.xlsx", **sheets))) == ["3 1 2", "2 1 3"]


def test_sheets_that_agree_need_no_choice(tmp_path):
    assert read(workbook(tmp_path / "plant.xlsx", Flows=CHART, Copy=CHART)).total_flow == 6


def test_limits_on_workbooks(tmp_path, monkeypatch):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="1,048,576 rows by 16,384 columns is past the limit"):
        read(tmp_path / "far.xlsx")
    monkeypatch.setattr("looplayout.instances.readers.tables.workbooks.MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "far.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/filler.xml", bytes(3 * 2**20))
    with pytest.raises(InputError, match="unpacks to 3 MB, past the limit of 1 MB"):
        read(tmp_path / "far.xlsx")


def test_a_folder_gives_its_instances_and_names_the_rest(tmp_path):
    (tmp_path / "more").mkdir()
    files = {
        "p10.01": "1 0",
        "p2.CSV": "route\nA>B",
        "more/g.edges": "1 2",
        "README.md": "x",
        ".lock": "",
        "demand.csv": "part,qty\nP,1",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    found = read_all([tmp_path, "article"])
    assert [instance.name for instance in found] == ["g", "p2", "p10.01", "article"]
    assert "'demand.csv'" in found[2].notes[-1]
    (tmp_path / "short").write_text("2\n0 1\n")
    with pytest.raises(InputError, match="cut short"):
        read_all(tmp_path)
    assert [instance.name for instance in read_all([])] == list(BUNDLED)


def least(instance):
    return instance.turnover(dp.solve(instance, Settings()).order)


@pytest.mark.parametrize(
    ("name", "demand", "machines", "turnover"),
    [
        ("PartRoutings.xlsx", None, 12, "51"),
        ("gatech_Parts_Specs.csv", None, 13, "31"),
        ("gatech_Parts_Specs.csv", "gatech_Weekly_Part_Demand.csv", 13, "300384.615"),
        ("gatech_Functional_Flow_Matrix.csv", None, 13, "102884.615"),
        ("ie312_part1.xlsx", None, 9, "10"),
        ("lab_flows_example.csv", None, 8, "0"),
    ],
)
def test_other_peoples_spreadsheets(data, name, demand, machines, turnover):
    instance = read(data / "sheets" / name, quantities=demand and data / "sheets" / demand)
    assert (instance.machines, round(least(instance), 3)) == (machines, Fraction(turnover))


def test_public_instances_agree_with_their_published_figures(data):
    found = {i.name: i for i in read_all([data / "lolib", data / "graphs", data / "plants"])}
    with (data / "known.csv").open() as file:
        known = list(csv.DictReader(file))
    assert found.keys() == {row["instance"] for row in known}
    for row in known:
        instance, published = found[row["instance"]], row["source"].partition("published maximum ")[2]
        if published:
            assert instance.total_flow == int(row["turnover"]) + int(published), instance.name
        if instance.machines <= 15:
            assert least(instance) == int(row["turnover"]), instance.name
