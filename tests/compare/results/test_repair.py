"""A result file that a spreadsheet has saved is mended or refused, and never marks a solver wrong."""

import csv
import io
import re
from fractions import Fraction
from pathlib import Path

import doubles
import pytest

from looplayout.compare import compare, read_results, report
from looplayout.compare.results.csv_cells import HEADER
from looplayout.compare.results.files import read_rows
from looplayout.compare.results.known import read_known
from looplayout.compare.results.repair import Repair
from looplayout.compare.results.spreadsheets import with_point
from looplayout.instances import InputError, read

CSV = Path("out.csv")
#: Each plant has two machines, and its optimum is this flow.
OPTIMA = {"huge": "123456489012", "past-15": "1234567890123456", "long": "1234.56789012345", "plain": "1.125"}


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    with pytest.MonkeyPatch.context() as patch:
        doubles.install(folder, patch)
        for name, flow in OPTIMA.items():
            Path(f"{name}.lop").write_text(
                f"2\n0 {flow}0\n{flow}0 0\n" if "." in flow else f"2\n0 {flow}\n{flow} 0\n"
            )
        compare([f"{name}.lop" for name in OPTIMA], "double", csv=CSV, time_limit=60)
    return {path.name: path.read_bytes() for path in folder.glob("*.*")}


@pytest.fixture(autouse=True)
def copied(campaign, tmp_path, monkeypatch):
    doubles.install(tmp_path, monkeypatch)
    for name, content in campaign.items():
        Path(name).write_bytes(content)


def general(cell, mark):
    """As a spreadsheet shows a cell of the general format."""
    if not re.fullmatch(r"-?[\d.]+(e-\d+)?", cell) or cell.count(".") > 1:
        return {"true": "WAHR", "false": "FALSCH"}.get(cell, cell)
    return (f"{float(cell):.5E}" if float(cell) >= 1e11 else f"{float(cell):.10G}").replace(".", mark)


def resave(delimiter=",", mark=".", encoding="utf-8", shown=general):
    rows, text = list(csv.reader(io.StringIO(CSV.read_text()))), io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([*([shown(c, mark) for c in r] for r in rows), [""] * 9])
    CSV.write_bytes(text.getvalue().encode(encoding))


def figures(rows):
    return [(r.turnover, r.lower_bound, r.forward_flow, r.order, r.time_limit_s, r.instance_id) for r in rows]


@pytest.mark.parametrize("style", [(",", "."), (";", ",", "utf-8-sig"), ("\t", ",", "utf-16"), (",", ",")])
def test_the_orders_are_costed_again_from_the_files_that_the_rows_name(style, caplog):
    before = read_rows(CSV)
    resave(*style)
    after = read_rows(CSV)
    assert figures(after) == figures(before) and "as a spreadsheet does, on line 2, 3, 4" in caplog.text
    assert [row.turnover for row in after] == list(map(Fraction, OPTIMA.values()))
    assert [row.seconds for row in after] == pytest.approx([row.seconds for row in before])


def test_a_resume_mends_the_file_and_marks_nobody_wrong():
    instances = [read(f"{name}.lop") for name in OPTIMA]
    resave(";", ",")
    for name in OPTIMA:
        Path(f"{name}.lop").unlink()
    results = compare(instances, ["double", "twin"], csv=CSV, time_limit=60)
    assert list(results.verdict) == ["confirmed"] * 8 and CSV.read_bytes().startswith(HEADER)
    assert list(read_results(CSV).turnover) == list(map(Fraction, OPTIMA.values())) * 2


@pytest.mark.parametrize(
    ("name", "saved"),
    [
        ("huge", "1.23456E+11"),
        ("huge", "1.23456e+11"),
        ("past-15", "1234567890123450"),
        ("long", "1234.56789"),
    ],
)
def test_without_the_instance_the_damage_is_named(name, saved):
    Path(f"{name}.lop").unlink()
    CSV.write_text(CSV.read_text().replace(OPTIMA[name], saved).replace(",0.0,", ",0,"))
    before = CSV.read_bytes()
    for use in (report, lambda file: compare("article", "double", csv=file, time_limit=60)):
        with pytest.raises(
            InputError, match=rf"line \d: column turnover: '{re.escape(saved)}' .* spreadsheet"
        ):
            use(CSV)
    assert CSV.read_bytes() == before


@pytest.mark.parametrize("sign", [(",0.0,", ",0.00,"), (",0.0,", ",0%,"), (",60.0,", ",60,")])
def test_a_cell_format_that_hides_decimals_is_undone(sign):
    header, *rows = CSV.read_text().splitlines()
    row = rows[-1].replace(OPTIMA["plain"], "1.1").replace(*sign, 1)
    CSV.write_text(f"{header.upper()}\n{row}\n")
    assert [(row.turnover, row.lower_bound) for row in read_rows(CSV)] == [(Fraction(9, 8),) * 2]


def test_a_verdict_that_earlier_damage_caused_is_lifted():
    header, first, *_ = CSV.read_text().splitlines(keepends=True)
    reason = '"claims that 123456489012 is optimal, but double found a layout of 123456000000"'
    victim = (
        first.replace("double", "twin").replace("unconfirmed", "wrong").replace("[],,", f"[],{reason},", 1)
    )
    CSV.write_text(header + first.replace(OPTIMA["huge"], "123456000000") + victim)
    assert list(read_results(CSV).verdict) == ["unconfirmed", "wrong"]
    assert list(compare("huge.lop", "twin", csv=CSV, time_limit=60).verdict) == ["confirmed"] * 2


def test_a_rounded_bound_is_lowered():
    flow = OPTIMA["huge"]
    CSV.write_text(
        CSV.read_text().replace(
            f"optimal,unconfirmed,{flow},{flow},{flow}", f"feasible,open,{flow},,1.23457E+11"
        )
    )
    assert read_rows(CSV)[0].lower_bound == 123456000000 and report(CSV).agree


def test_lines_that_were_opened_as_one_column_are_put_together_again():
    before, text = read_rows(CSV), io.StringIO()
    cells = [line.split(";") for line in CSV.read_text().splitlines()]
    csv.writer(text, delimiter=";").writerows(row + [""] * (5 - len(row)) for row in cells)
    CSV.write_text(text.getvalue())
    assert read_rows(CSV) == before


def test_an_id_that_was_taken_for_a_number_is_recognised():
    instance, row = read("huge.lop"), read_rows(CSV)[0]
    vars(instance)["fingerprint"] = "0123456789012345"
    damaged = type(row)(**vars(row) | {"instance_id": "1,23457E+14"})
    assert Repair([instance], None).mended(damaged, {}).instance_id == "0123456789012345"


@pytest.mark.parametrize(
    ("cell", "mark", "number"),
    [
        ("1,125", ",", "1.125"),
        ("1,125", ".", None),
        ("1.125", ",", None),
        ("0,125", ".", "0.125"),
        ("1.234.567", ",", "1234567"),
        ("1,234.5", ".", "1234.5"),
        ("1\u202f234,5", ",", "1234.5"),
    ],
)
def test_decimal_marks_and_groups(cell, mark, number):
    assert with_point(cell, mark) == number


def test_known_values_may_have_semicolons_and_decimal_commas():
    Path("known.csv").write_text("sep=;\ninstance;turnover;status\na;1,125;optimal\n")
    assert read_known("known.csv") == {"a": (Fraction(9, 8), "optimal")}
