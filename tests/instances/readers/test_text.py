"""Titles, comments and code pages hide neither the delimiter nor any data."""

import csv

import pytest

from looplayout.instances import InputError

FLOWS = {("Saw", "Mill"): 5, ("Mill", "Saw"): 7}
LOOP = {("#1", "Saw"): 5, ("Saw", "Mill"): 4, ("Mill", "#1"): 3}


@pytest.mark.parametrize("lines", [1, 45, 300])
@pytest.mark.parametrize("title", ["Note {}", "Checked on day {}, by the planner"])
@pytest.mark.parametrize(
    "sheet",
    [
        "part,quantity,route\nP1,5,Saw>Mill\nP2,7,Mill>Saw\n",
        "Osa;Qty;Reitti\nP1;5;Saw>Mill\nP2;7;Mill>Saw\n",
        "from\tto\tflow\nSaw\tMill\t5\nMill\tSaw\t7\n",
        ",Saw,Mill\nSaw,0,5\nMill,7,0\n",
    ],
)
def test_a_title_of_any_length(reads, flows, lines, title, sheet):
    assert flows(reads("".join(title.format(k) + "\n" for k in range(lines)) + "\n" + sheet)) == FLOWS


@pytest.mark.parametrize(
    "sheet",
    [
        "#Task Qty Route\nT1 5 Saw->Mill\nT2 7 Mill->Saw\n",
        "% made by planning\n% Task Qty Route\nT1 5 Saw -> Mill\nT2 7 Mill -> Saw\n",
        "# weight target source\n5 Mill Saw\n7 Saw Mill\n",
        "#target,source,weight\nMill,Saw,5\nSaw,Mill,7\n",
        "# flows in pallets\nSaw Mill 5 # new\n# Saw Oven 9\n#see the plan\nMill Saw 7\n",
    ],
)
def test_a_header_may_stand_in_a_comment(reads, flows, sheet):
    assert flows(reads(sheet)) == FLOWS


def test_words_beside_routes_are_not_part_of_the_machines_names(reads, routes):
    assert routes(reads("T1 5 Saw>Mill\nT2 7 Mill>Saw\n")) == ["Saw Mill", "Mill Saw"]
    assert reads("Cold Storage>Saw\nPaint Booth>Saw\n").labels[1:] == ("Cold Storage", "Paint Booth", "Saw")


@pytest.mark.parametrize("mark", [" ", ",", "\t"])
def test_a_station_may_be_named_like_a_comment(reads, refusal, flows, mark):
    assert flows(reads("#1 Saw 5\nSaw Mill 4\nMill #1 3\n".replace(" ", mark))) == LOOP
    message, found = refusal("Saw Mill 4\n#1 Saw 5\nMill Saw 3\n".replace(" ", mark))
    assert "row 2" in message and [instance.total_flow for instance in found] == [12, 7]


def test_a_route_behind_a_comments_mark_is_the_users_choice(refusal):
    assert [len(found.parts) for found in refusal("Part Qty Route\nP1 5 A>B\n#P2 7 B>A\n")[1]] == [2, 1]


@pytest.mark.parametrize("header", ["Nº peça;Nº operação;Máquina", "Part;Op;Machine"])
def test_ordinal_marks_are_western(reads, routes, header):
    assert routes(reads(f"{header}\nP;10;Torno 2º\nP;20;Prensa 1ª\n".encode("cp1252"))) == [
        "Torno 2º Prensa 1ª"
    ]


def test_a_refusal_says_that_the_encoding_was_guessed(refusal):
    assert "--encoding" in refusal("Część;Kolor\nWał;żółty\n".encode("cp1250"))[0]


def test_a_long_cell_is_no_open_quote(reads):
    limit = csv.field_size_limit()
    assert len(reads("part,route\nP," + "Saw>Mill>" * 20_000 + "Oven\n").parts[0].route) == 40_001
    with pytest.raises(InputError, match="row 2.*quote"):
        reads('part,route\nP,"Saw>Mill\n' + "Q,Mill>Saw\n" * 20_000)
    assert csv.field_size_limit() == limit


def test_a_header_may_begin_with_the_sign_for_a_number(reads, flows):
    assert flows(reads("# of parts,Route\n5,Saw>Mill\n7,Mill>Saw\n")) == FLOWS


@pytest.mark.parametrize("lines", [3, 45])
def test_titles_above_bare_routes_are_no_machines(reads, routes, lines):
    assert routes(reads("Checked by planning\n" * lines + "Saw\nSaw > Mill\n")) == ["Saw", "Saw Mill"]
