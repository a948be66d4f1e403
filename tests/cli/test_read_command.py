"""`looplayout read` shows what was understood."""

import json
import re

SHEET = "Week 12\nPart,Colour,Qty,Route\nShaft,red,120,Saw>Mill\nGear,blue,80,Mill>Saw>Oven\nTotal,,200,\n"


def squeezed(text):
    return [re.sub(" +", " ", line).strip() for line in text.splitlines()]


def test_routes_with_their_columns_and_what_is_left_out(printed, tmp_path):
    (tmp_path / "plant.csv").write_text(SHEET)
    lines = squeezed(printed(f"read {tmp_path / 'plant.csv'}"))
    wanted = [
        "Form: route table; 2 parts",
        "B Colour red not used",
        "C Qty 120 quantity",
        "1 Week 12",
        "5 Total | 200",
    ]
    assert {*wanted, "Gear 80 1 Mill > Saw > Oven"} <= {*lines}
    assert any(line.startswith("3 machines") and line.endswith("Mill, Oven, Saw") for line in lines)
    assert not any("Turnover" in line for line in lines)


def test_the_largest_flows_of_a_list_and_its_comments(printed, tmp_path):
    (tmp_path / "arcs.txt").write_text("# pallets\n" + "".join(f"m{k} m{k + 1} {k}.5\n" for k in range(30)))
    facts = json.loads(printed(f"read {tmp_path / 'arcs.txt'} --json"))
    assert [column["role"] for column in facts["columns"]] == ["from", "to", "flow"]
    assert facts["rows_left_out"] == [{"first": 1, "last": 1, "text": "# pallets"}]
    assert facts["largest_flows"][0] == {"from": "m29", "to": "m30", "flow": "29.5"}
    every = json.loads(printed(f"read {tmp_path / 'arcs.txt'} --json --all"))
    assert (len(facts["largest_flows"]), len(every["largest_flows"]), len(facts["machines"])) == (10, 30, 31)


def test_a_table_with_one_row_a_machine_is_shown_as_it_stands(printed, tmp_path):
    (tmp_path / "cells.csv").write_text("Study\n\n,P1,P2,P3\nM1,1,1,2\nM2,2,,1\nM3,,2,\n")
    lines = squeezed(printed(f"read {tmp_path / 'cells.csv'}"))
    assert {"5 M2 2 machine 2", "P3 1 1 M2 > M1", "1 Study"} <= {*lines}


def test_the_form_names_the_table_that_gives_the_quantities(printed, tmp_path):
    (tmp_path / "plant.csv").write_text(SHEET)
    (tmp_path / "demand.csv").write_text("Part,Demand\nShaft,7\nGear,9\n")
    lines = squeezed(printed(f"read {tmp_path / 'plant.csv'} --quantities {tmp_path / 'demand.csv'}"))
    assert lines[0].startswith("Form: route table; quantities from")
    assert "C Qty 120 not used" in lines


def test_a_day_that_completes_the_time_has_a_role(printed, tmp_path):
    rows = "J1,B,2024-03-02,09:00\nJ1,A,2024-03-01,15:00\nJ2,A,2024-03-02,10:00\nJ2,B,2024-03-01,11:00\n"
    (tmp_path / "log.csv").write_text(f"Job,Machine,Day,Finished\n{rows}")
    facts = json.loads(printed(f"read {tmp_path / 'log.csv'} --json"))
    assert [route["route"] for route in facts["first_routes"]] == [["A", "B"], ["B", "A"]]
    assert all(column["role"] for column in facts["columns"])
