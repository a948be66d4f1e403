import csv
import json
from dataclasses import replace
from fractions import Fraction

import pandas as pd
import pytest

from looplayout.compare import Row, read_results
from looplayout.compare.results.csv_cells import HEADER, line
from looplayout.compare.results.files import read_rows, to_frame, to_rows
from looplayout.compare.results.known import known_values
from looplayout.instances import InputError, Status

ROW = Row(
    instance="plant",
    machines=2,
    solver="x:a=1,b=2",
    status=Status.OPTIMAL,
    turnover=Fraction(13, 100),
    order=('Пресс "1"', "a,\nb"),
    solve_s=0.5,
    nodes=3,
    certified=False,
    trace=((0.1, None, 0.0),),
)


def saved(path, *rows):
    path.write_bytes(HEADER + b"".join(map(line, rows)))
    return path


@pytest.mark.parametrize("number", ["1/3", "-22/7", "1/1000000007", "1e-40", "12345678901234567890.1", "-5"])
def test_numbers_come_back_exactly(tmp_path, number):
    row = replace(ROW, turnover=Fraction(number), lower_bound=Fraction(number) - 1)
    assert read_rows(saved(tmp_path / "r.csv", row)) == [row]


@pytest.mark.parametrize("name", ["=cmd()", "+1", "-1", "@x", " =1", "'=1", "'", "NA"])
def test_a_label_stays_text(tmp_path, name):
    path = saved(tmp_path / "r.csv", replace(ROW, instance=name, message=name))
    (cells,) = csv.DictReader(path.open(encoding="utf-8"))
    assert cells["instance"].strip()[0] not in "=+-@" and cells["message"].strip()[0] not in "=+-@"
    assert list(read_results(path).instance) == [name]


def test_pandas_opens_the_file_and_rows_survive_a_dataframe(tmp_path):
    rows = [ROW, Row(instance="b", machines=1, solver="y", status=Status.ERROR, certified=False)]
    frame = pd.read_csv(saved(tmp_path / "r.csv", *rows))
    assert frame.turnover[0] == 0.13 and tuple(json.loads(frame.order[0])) == ROW.order
    assert to_rows(to_frame(rows)) == rows
    assert "0.13" in to_frame(rows)[["turnover"]].to_string()
    assert json.loads(ROW.to_json(), parse_float=Fraction)["turnover"] == ROW.turnover


def test_files_are_judged_together_past_the_precision_of_a_float(tmp_path):
    one = saved(tmp_path / "1.csv", replace(ROW, turnover=1 + Fraction(1, 10**25)))
    two = saved(tmp_path / "2.csv", replace(ROW, solver="y", turnover=Fraction(1)))
    assert list(read_results([one, two]).verdict) == ["wrong", "unconfirmed"]


def test_a_row_cut_at_any_byte_is_left_out(tmp_path):
    whole, path = line(ROW), tmp_path / "r.csv"
    for length in range(len(whole) + 1):
        path.write_bytes(HEADER + whole + whole[:length])
        assert read_rows(path) == [ROW] * (2 if length >= len(whole) - 1 else 1)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"a,b\n1,2\n", "not a looplayout result file"),
        (b"\xff\xfe", "not a looplayout result file"),
        (HEADER + line(replace(ROW, format_version=4)), "line 2: format version '4'"),
        (HEADER + line(ROW).replace(b"0.13", b"many"), "line 2: column turnover"),
        (HEADER + b"a,b\n" + line(ROW), "line 2: it has 2 cells"),
    ],
)
def test_a_bad_result_file_is_refused(tmp_path, content, said):
    (tmp_path / "r.csv").write_bytes(content)
    with pytest.raises(InputError, match=said):
        read_results(tmp_path / "r.csv")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("instance,turnover\na,1", "no column 'status'"),
        ("instance,turnover,status\na,nan,optimal", "line 2, column turnover"),
        ("instance;turnover;status\na;1,23456E+11;optimal", "line 2, column turnover: .* spreadsheet"),
        ('instance,turnover,status\na,"1,125",optimal', "line 2, column turnover: .* spreadsheet"),
        ("instance,turnover,status\na,1,good", "line 2, column status"),
        ("instance,turnover,status\na,1,optimal\na,2,optimal", "line 3: a is listed before"),
    ],
)
def test_a_bad_file_of_known_values_is_refused(tmp_path, text, said):
    (tmp_path / "k.csv").write_text(text)
    with pytest.raises(InputError, match=said):
        known_values(tmp_path / "k.csv", [ROW])
