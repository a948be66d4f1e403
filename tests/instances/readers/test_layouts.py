"""Layouts typed by hand, and kept in files."""

import numpy as np
import pytest

from looplayout import check
from looplayout.instances import InputError, Instance
from looplayout.instances.readers.layouts import parse_layout, parse_prefix


def plant(*labels):
    return Instance.from_matrix(np.ones((len(labels) + 1,) * 2, int), ["Depot", *labels], "plant")


SHOP = plant("Cold Storage", "Drill, big", "CNC-1")


@pytest.mark.parametrize(
    "text",
    [
        'CNC-1,"Drill, big",Cold Storage',
        ' cnc-1 , "Drill, big", cold storage ',
        "CNC-1,Drill, big,Cold Storage",
        '["CNC-1", "Drill, big", "Cold Storage"]',
        "CNC-1 > Drill, big -> Cold Storage",
        "CNC-1; Drill, big; Cold Storage",
        "Depot,CNC-1,Drill, big,Cold Storage,Depot",
        '(0, CNC-1, "Drill, big", Cold Storage)',
    ],
)
def test_labels_may_hold_commas_spaces_and_dashes(text):
    assert parse_layout(SHOP, text) == (3, 2, 1)


def test_zero_is_the_store_only_if_no_machine_is_called_so():
    assert parse_layout(plant("1", "2"), [0, 2, 1]) == (2, 1)
    assert parse_layout(plant("0", "1"), "0 1") == (1, 2)
    assert parse_prefix(plant("0", "1"), "0") == (0, 1)
    assert parse_prefix(plant("1", "2"), "0") == (0,)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A,B", "leaves out C"),
        ("A,B,B", "lists 'B' twice"),
        ("A,B,X", "no machine is called 'X'"),
        ("A>X>B", "no machine is called 'X'"),
        ("A,Depot,B,C", "is the store"),
        ("", "leaves out A, B, C"),
        ("absent.csv", "absent.csv: cannot read"),
    ],
)
def test_a_bad_layout_says_what_is_wrong(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_layout(plant("A", "B", "C"), text)


def test_a_saved_layout_reads_back_and_holds_no_formula(tmp_path):
    odd = plant("=cmd()", "'=x", 'a "b", c', "Фреза", "-1", "'plain")
    path = tmp_path / "layout.csv"
    check(odd, odd.labels[:0:-1], current=odd.labels[1:]).save(path)
    assert parse_layout(odd, str(path)) == (6, 5, 4, 3, 2, 1)
    assert "6,'=cmd(),1,1" in path.read_text("utf-8-sig").splitlines()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_a_layout_file_goes_by_its_sites_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "today.csv"
    path.write_bytes("Machine;Site\r\nПила;2\r\n;\r\nФреза;1\r\n".encode(encoding))
    assert parse_layout(plant("Пила", "Фреза"), path) == (2, 1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "columns site and machine"),
        ("stop at (m),machine\n9.5,A\n2,B\n", "row 3, column 1 .* not in the order of their stops"),
        ("site,machine\n1,A\n1,B\n", "row 3, column site: site 1 is given twice"),
        ("site,machine\n1,A\nx,B\n", "row 3, column site: 'x' is not a site"),
        ("site,machine\n0,A\n1,B\n", "row 2, column site: site 0 is the store's"),
        ("site,machine\n1,A\n", "today.csv: the layout leaves out B"),
        ("site,machine,format_version\n1,A,3\n", "format version 3"),
    ],
)
def test_a_bad_layout_file_names_the_place(tmp_path, content, cause):
    (tmp_path / "today.csv").write_text(content)
    with pytest.raises(InputError, match=cause):
        parse_layout(plant("A", "B"), tmp_path / "today.csv")
