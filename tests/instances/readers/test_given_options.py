"""Any ordinary table is read with options, whatever its headers say, and no option is second-guessed."""

# ruff: noqa: E501 (a sheet reads best as one line)

import pytest

FLOWS = {("Saha", "Sorvi"): 5, ("Sorvi", "Saha"): 7}


@pytest.mark.parametrize("title", ["", "Tehdas\n\n", "Huom\n" * 70])
@pytest.mark.parametrize(
    ("sheet", "options"),
    [
        ("Osa,Kpl,Tie\nA,5,Saha-Sorvi\nB,7,Sorvi-Saha", {"route_column": "C", "quantity_column": "B"}),
        ("Osa,Kpl,Eka,Aika,Toka,Aika\nA,5,Saha,3,Sorvi,4\nB,7,Sorvi,1,Saha,2", {"route_column": "C,E", "quantity_column": "Kpl"}),
        ("Osa,Kpl,Saha,Sorvi\nA,5,1,2\nB,7,2,1", {"sequence_column": "C:D", "quantity_column": "B"}),
        ("Osa,Kpl,Saha,Sorvi\nA,5,1,2\nB,7,2,1", {"sequence_column": "Saha:Sorvi", "quantity_column": "B"}),
        ("Kone,Osa,Vaihe,Kpl\nSorvi,A,2,5\nSorvi,B,1,7\nSaha,A,1,5\nSaha,B,2,7", {"machine_column": "A", "part_column": "B", "sequence_column": "C", "quantity_column": "D"}),
        ("Mihin,Mistä,Kpl,Matka\nSorvi,Saha,5,9\nSaha,Sorvi,7,9", {"from_column": "B", "to_column": "A", "flow_column": "C"}),
        # Headers that mean something else to the reader.
        ("From,To,Route\nA,5,Saha-Sorvi\nB,7,Sorvi-Saha", {"route_column": "Route", "quantity_column": "To"}),
        ("Part,Machine,Weight\nSaha,Sorvi,5\nSorvi,Saha,7", {"from_column": "Part", "to_column": "Machine", "flow_column": "C"}),
        ("Part,Weight,Route\nA,5,Saha-Sorvi\nB,7,Sorvi-Saha", {"quantity_column": "B"}),
        # Several columns add up.
        ("Part,Jan,Feb,Route\nA,2,3,Saha>Sorvi\nB,,7,Sorvi>Saha", {"quantity_column": "B:C"}),
        ("Part,Op,Machine,Jan,Feb\nA,1,Saha,2.5,2.5\nA,2,Sorvi,,\nB,1,Sorvi,6,1\nB,2,Saha,6,1", {"quantity_column": "Jan,Feb"}),
        ("from,to,day,night\nSaha,Sorvi,4,1\nSorvi,Saha,0,7", {"flow_column": "3:4"}),
    ],
)  # fmt: skip
def test_the_options_say_it_all(reads, flows, title, sheet, options):
    assert flows(reads(title + sheet, **options)) == FLOWS


def test_columns_of_a_table_of_quantities_add_up(reads, flows, tmp_path):
    (demand := tmp_path / "demand.csv").write_text("Part,Jan,Feb\nA,2,3\nB,3,4\n")
    instance = reads("Part,Route\nA,Saha>Sorvi\nB,Sorvi>Saha", quantities=demand, quantity_column="B:C")
    assert flows(instance) == FLOWS and "quantity='Jan', added='Feb'" in instance.notes[0]


def test_a_bad_cell_among_added_columns_is_named(refusal):
    assert "row 2, column 3" in refusal("Part,Jan,Feb,Route\nA,2,x,Saha>Sorvi\n", quantity_column="B:C")[0]


def test_a_role_of_one_column_takes_no_range(refusal):
    message, found = refusal("Part,Net,Gross,Route\nA,2,3,Saha>Sorvi\n", weight_column="B:C")
    assert "takes one column" in message and [instance.parts[0].weight for instance in found] == [2, 3]


def test_the_row_of_the_header(reads, routes):
    sheet = "Gear,Saw-Mill\nPin,Oven-Press\nCam,Press-Wash\n"
    assert "--header-row 0" in reads(sheet, route_column="B").warnings[0]
    for row in (0, 1, 2):
        instance = reads(sheet, route_column="B", header_row=row)
        assert routes(instance) == ["Saw Mill", "Oven Press", "Press Wash"][row:] and not instance.warnings


@pytest.mark.parametrize("option", [{"rows": "to"}, {"route_separator": "-"}, {"quantity_column": "C"}])
def test_an_option_that_is_of_no_use_is_named(reads, option):
    assert "was not used" in reads("from,to,flow\nA,B,5\n", **option).warnings[0]


@pytest.mark.parametrize(
    ("form", "expected"), [("steps", ["2 3 1", "3 1 2"]), ("visits", ["Uuni Saha Sorvi", "Sorvi Uuni Saha"])]
)
def test_a_format_alone_is_enough_where_the_cells_show_its_columns(reads, routes, form, expected):
    assert routes(reads("Osa,Saha,Sorvi,Uuni\nAkseli,2,3,1\nHolkki,3,1,2\n", format=form)) == expected


def test_some_of_the_options_lead_to_the_rest(refusal, flows):
    sheet = "Osa,Vaihe,Kone\nA,1,Saha\nA,2,Sorvi\nB,1,Sorvi\nB,2,Saha\n"
    assert list(map(flows, refusal(sheet, machine_column="C")[1])) == [dict.fromkeys(FLOWS, 1)]


def test_a_list_that_is_forced_names_its_further_numbers(reads):
    assert "'Matka'" in reads("Mistä,Mihin,Kpl,Matka\nA,B,5,9\nB,C,7,4\n", format="flows").warnings[0]


def test_a_transposed_table_names_its_rows_by_number(reads, refusal, flows):
    sheet = "Tehdas\n\nOsa,A,B\nKpl,5,7\nEka,Saha,Sorvi\nToka,Sorvi,Saha\n"
    options = {"transpose": True, "route_column": "5:6", "quantity_column": "Kpl"}
    assert flows(reads(sheet, **options)) == FLOWS
    assert "row 4, column 3 (C): the quantity 'x'" in refusal(sheet.replace("7", "x"), **options)[0]
    assert "--transpose was not used" in reads("2\n0 1\n2 0\n", format="lolib", transpose=True).warnings[0]
