"""Ballots count every pair, and a match is one flow from its winner to its loser."""

# ruff: noqa: E501 (a sheet reads best as one line)

from collections import Counter
from itertools import combinations

import pytest

BALLOTS = [text.split() for text in ("Fir Box Gum Bay", "Box Gum Fir Bay", "Bay Fir Box Gum", "Gum Bay Box Fir", "Fir Gum Bay Box", "Bay Fir Box Gum")]  # fmt: skip
NAMES = sorted(BALLOTS[0])
PAIRS = Counter(pair for ballot in BALLOTS for pair in combinations(ballot, 2))
GAMES = [("Owls", "Bees", 3, 1), ("Bees", "Elks", 2, 0), ("Owls", "Elks", 0, 1), ("Rams", "Owls", 1, 4), ("Elks", "Rams", 2, 2), ("Bees", "Owls", 1, 2)]  # fmt: skip
WINS = {("Owls", "Bees"): 2, ("Bees", "Elks"): 1, ("Elks", "Owls"): 1, ("Owls", "Rams"): 1}


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).lstrip()


def coded(header, won, lost, drawn):
    return table(header, [(a, b, won if x > y else lost if x < y else drawn) for a, b, x, y in GAMES])


IN_CELLS = [(f"V{k}", ">".join(ballot)) for k, ballot in enumerate(BALLOTS)]
IN_PLACES = [(k, *ballot) for k, ballot in enumerate(BALLOTS, 1)]
AS_RANKS = [(f"V{k}", *(ballot.index(name) + 1 for name in NAMES)) for k, ballot in enumerate(BALLOTS)]
LONG = [(f"V{k}", name, ballot.index(name) + 1) for k, ballot in enumerate(BALLOTS) for name in NAMES]


@pytest.mark.parametrize(
    "sheet",
    [
        table("Voter,Ranking", IN_CELLS),
        table("Respondent,Order", [(name, cell.replace(">", "-")) for name, cell in IN_CELLS]),
        table("Votes,Preference", [(n, cell) for cell, n in Counter(cell for _, cell in IN_CELLS).items()]),
        table("Voter,1st choice,2nd choice,3rd choice,4th choice", IN_PLACES),
        table("ID,Rank 1,Rank 2,Rank 3,Rank 4", IN_PLACES),
        table(",".join(["Judge", *NAMES]), AS_RANKS),
        table("Candidate," + ",".join(f"Judge {k}" for k in range(6)), zip(NAMES, *(row[1:] for row in AS_RANKS), strict=True)),
        table("ballot,candidate,rank", LONG),
        table("judge,item,position", sorted(LONG, key=lambda row: row[1])),
    ],
)  # fmt: skip
def test_ballots_in_each_shape(reads, flows, sheet):
    instance = reads(sheet)
    assert (flows(instance, store=True), instance.parts, instance.warnings) == (PAIRS, (), ())


@pytest.mark.parametrize(
    "sheet",
    [
        table("Äänestäjä,Järjestys", IN_CELLS),
        table("", [row[1:] for row in IN_CELLS]),
        table("", BALLOTS),
        table(",".join(["Name", *NAMES]), AS_RANKS),
        table("wyborca,kandydat,miejsce", LONG),
        table("Part,Ranking", IN_CELLS),
    ],
)
def test_whole_orders_that_nothing_calls_routes_or_ballots_are_the_users_choice(refusal, flows, sheet):
    found = refusal(sheet)[1]
    assert sorted(len(instance.parts) for instance in found) == [0, 6] and PAIRS in map(flows, found)


def test_whole_orders_under_the_headers_of_a_plant_are_routes(reads):
    assert len(reads(table("Job,Route", IN_CELLS)).parts) == 6


@pytest.mark.parametrize(
    ("sheet", "options"),
    [
        ("Kuka,Paino,Lista\nx,2,A>B=C\ny,0.5,C>A", {"route_column": "C"}),
        ("Kuka,Paino,A,B,C\nx,2,1,2,2\ny,0.5,2,,1", {"sequence_column": "C:E"}),
        ("Kuka,Paino,Mikä,Sija\nx,2,A,1\nx,2,C,2\nx,2,B,2\ny,0.5,A,2\ny,0.5,C,1", {"part_column": "Kuka", "machine_column": "Mikä", "sequence_column": "Sija"}),
    ],
)  # fmt: skip
def test_a_tie_or_an_unranked_alternative_adds_nothing(reads, flows, sheet, options):
    instance = reads(sheet, format="ballots", quantity_column="Paino", **options)
    assert flows(instance) == {("A", "B"): 2, ("A", "C"): 2, ("C", "A"): 0.5}


def test_a_ballot_ranks_no_one_twice(refusal):
    assert "row 3, column 2 (B): this ballot ranks 'A' twice" in refusal("Voter,Ranking\nx,A>B\ny,A>B>A\n")[0]


@pytest.mark.parametrize(
    "sheet",
    [
        table("home,away,home_goals,away_goals", GAMES),
        table("home_team,away_team,away_score,home_score", [(a, b, y, x) for a, b, x, y in GAMES]),
        table("id,team1,score1,team2,score2,crowd", [(k, a, x, b, y, 900 + 7 * k) for k, (a, b, x, y) in enumerate(GAMES)]),
        table("Date,HomeTeam,AwayTeam,FTHG,FTAG,HTHG,HTAG", [("2024-01-02", *game, 0, 1) for game in GAMES]),
        table("Heim,Gast,Ergebnis", [(a, b, f"{x}:{y}") for a, b, x, y in GAMES]),
        table("White,Black,Result", [(a, b, "1-0" if x > y else "0-1" if x < y else "½-½") for a, b, x, y in GAMES]),
        table("Player A,Player B,Winner", [(a, b, a if x > y else b if x < y else "draw") for a, b, x, y in GAMES]),
        table("home,away,home_goals,away_goals", [*GAMES, ("Rams", "Bees", "", "")]),
        coded("team,opponent,result", "W", "L", "D"),
        coded("Home,Away,Result", 1, 2, "X"),
        coded("White,Black,Result", 1, 0, 0.5),
        coded("white,black,winner", "white", "black", "draw"),
        coded("model_a,model_b,winner", "model_a", "model_b", "tie"),
    ],
)  # fmt: skip
def test_matches_in_each_shape(reads, flows, sheet):
    assert flows(reads(sheet), store=True) == WINS


@pytest.mark.parametrize("header", ["koti,vieras,km,vm", ""])
def test_matches_under_unknown_headers_are_offered_as_nothing_else(refusal, flows, header):
    assert list(map(flows, refusal(table(header, GAMES))[1])) == [WINS]


def test_a_side_that_only_draws_is_still_ranked(reads):
    assert reads("x,y,z\nA,B,1-0\nB,C,2-2\n", from_column="x", to_column="y", score_column="z").machines == 3


def test_a_bad_score_is_named(refusal):
    options = {"from_column": "A", "to_column": "B", "score_column": "C:D"}
    assert "row 3, column 4 (D): 'w/o'" in refusal("h,v,x,y\nOwls,Bees,1,0\nBees,Elks,1,w/o\n", **options)[0]


@pytest.mark.parametrize(
    "sheet", [table("Judge,Contestant,Score", LONG), table("Points\nJudge," + ",".join(NAMES), AS_RANKS)]
)
def test_scores_are_not_ranks(refusal, sheet):
    assert refusal(sheet)[1] == []


def test_a_column_of_ranks_beside_routes_makes_no_ballots(reads):
    assert len(reads("Osa,Reitti,Rank\nA,Saha>Sorvi,high\nB,Sorvi>Uuni,low\n").parts) == 2


def test_a_title_alone_leaves_ballots_to_the_user(refusal):
    assert [
        len(found.parts) for found in refusal("Candidate layout\nP1,Saw>Mill>Oven\nP2,Oven>Saw\n")[1]
    ] == [0, 2]


@pytest.mark.parametrize(
    ("sheet", "place"),
    [
        (table(",".join(["Judge", *NAMES]), AS_RANKS).replace("V2,1", "V2,#N/A"), "row 4, column 2"),
        (table("ballot,candidate,rank", LONG).replace("V0,Box,2", "V0,Box,two"), "row 3, column 3"),
        (table("home,away,home_goals,away_goals", GAMES).replace("3,1", "3?,1"), "row 2, column 3"),
    ],
)
def test_a_bad_cell_under_such_headers_is_named(refusal, sheet, place):
    assert place in refusal(sheet)[0]


def test_blank_rows_part_neither_ballots_nor_matches(reads, flows):
    assert flows(reads(table("ballot,candidate,rank", LONG).replace("\nV1,Bay", "\n\nV1,Bay"))) == PAIRS
    assert flows(reads(table("home,away,home_goals,away_goals", GAMES).replace("\nBees", "\n\nBees"))) == WINS


def test_sides_that_meet_once_each(reads, flows):
    assert flows(reads("Home,Away,Score\nA,B,2-1\nC,D,0-3\n")) == {("A", "B"): 1, ("D", "C"): 1}


def test_a_few_numbers_of_a_table_are_neither_a_matrix_nor_a_chart(reads, flows):
    assert flows(reads(table("ballot,candidate,rank\n,,-", LONG))) == PAIRS
    assert reads("Judge,A,B,C,D\nx,,2,3,4\ny,3,1,2,4\nz,2,3,4,1\nv,4,3,1,2\nw,1,4,2,3\n").total_flow == 27


@pytest.mark.parametrize("header", ["n", "N", "frequency", "Trips", "Anzahl"])
def test_a_column_that_may_count_the_ballots_is_offered_as_their_votes(refusal, flows, header):
    _, offered = refusal(f"{header},1st,2nd,3rd\n5,A,B,C\n3,B,C,A\n2,C,A,B\n")
    by_hand = {("A", "B"): 7, ("B", "A"): 3, ("A", "C"): 5, ("C", "A"): 5, ("B", "C"): 8, ("C", "B"): 2}
    assert by_hand in map(flows, offered)


def test_the_first_few_places_may_be_ballots_though_the_names_differ(refusal):
    message, _ = refusal("Race,1st,2nd,3rd\nSpa,Ann,Bob,Cy\nMonza,Bob,Di,Ann\nImola,Cy,Ann,Di\n")
    assert "\n  --format ballots --route-column B:D" in message


@pytest.mark.parametrize(
    "sheet", [coded("home,away,result", 2, 0, 1), coded("home,away,winner", 0, 1, "draw")]
)
def test_numbers_that_may_mean_either_side_are_no_results(refusal, sheet):
    message, _ = refusal(sheet, from_column="home", to_column="away", score_column="C")
    assert "'0' is no score" in message


DOWN = list(zip(*BALLOTS, strict=True))
JUDGES = ",".join(f"Judge {k}" for k in range(6))


@pytest.mark.parametrize(
    "sheet",
    [
        table(JUDGES, DOWN),
        table(f"Rank,{JUDGES}", [(k, *row) for k, row in enumerate(DOWN, 1)]),
        table("Number of voters,1,1,2,1,1", [(f"{k} choice", *row[:5]) for k, row in zip(("1st", "2nd", "3rd", "4th"), DOWN, strict=True)]),
    ],
)  # fmt: skip
def test_one_column_a_ballot(reads, flows, sheet):
    assert flows(reads(sheet)) == PAIRS


def test_columns_that_are_whole_orders_are_offered_as_ballots_in_any_language(refusal, flows):
    _, offered = refusal(
        table("Sija,Aino,Eero,Ilona,Olli,Pia,Uuno", [(k, *row) for k, row in enumerate(DOWN, 1)])
    )
    assert PAIRS in map(flows, offered) and {found.machines for found in offered} == {4}


@pytest.mark.parametrize(
    "header", ["Home \\ Away,Owls,Bees,Elks,Rams", ",OWL,BEE,ELK,RAM", "Team,Rams,Owls,Elks,Bees,Points"]
)
@pytest.mark.parametrize("result", ["{}-{}", "{}:{}", "{} – {}"])
def test_a_cross_table_is_offered_as_matches(refusal, flows, header, result):
    sides, played = ["Owls", "Bees", "Elks", "Rams"], {(a, b): result.format(x, y) for a, b, x, y in GAMES}
    across = header.split(",")[1:] if "Points" in header else sides
    rows = [
        (a, *("X" if a == b else played.get((a, b), 7 if b == "Points" else "") for b in across))
        for a in sides
    ]
    assert list(map(flows, refusal("League\n\n" + table(header, rows))[1])) == [WINS]


def test_a_cross_table_names_a_bad_result_and_warns_of_mirrored_ones(reads, refusal):
    sheet = ",A,B,C\nA,,2-1,0-3\nB,1-2,,1-1\nC,3-0,1-1,\n"
    assert "counted twice" in reads(sheet, format="matches").warnings[0]
    assert "row 3, column 2 (B): 'w/o'" in refusal(sheet.replace("1-2", "w/o"), format="matches")[0]


@pytest.mark.parametrize("suffix", ["", " choice"])
def test_ranks_may_be_ordinals(reads, flows, suffix):
    words = {1: "1st", 2: "2nd", 3: "3rd", 4: "4th"}
    rows = [(voter, *(words[rank] + suffix for rank in ranks)) for voter, *ranks in AS_RANKS]
    assert flows(reads(table(",".join(["Respondent", *NAMES]), rows))) == PAIRS


def test_the_mark_of_an_empty_place_is_no_alternative(reads, flows):
    instance = reads(
        "Ballot,Rank 1,Rank 2,Rank 3\n1,Ann,skipped,Bob\n2,Bob,undervote,undervote\n3,overvote,Cy,Ann\n"
    )
    assert flows(instance) == {("Ann", "Bob"): 1, ("Cy", "Ann"): 1} and instance.machines == 3
    assert "'overvote', 'skipped', 'undervote' taken as places that were left empty" in instance.warnings[0]


def test_semicolons_inside_the_ballots_of_a_survey_do_not_part_its_columns(reads, flows):
    rows = [(k, "anonymous", ";".join(ballot) + ";") for k, ballot in enumerate(BALLOTS, 1)]
    assert flows(reads(table("ID,Email,Please rank", rows))) == PAIRS


def test_the_positions_of_races_may_be_ballots(refusal, flows):
    rows = [
        (race, name, place)
        for race, names in {"Spa": "ABC", "Monza": "BCA", "Imola": "CAD"}.items()
        for place, name in enumerate(names, 1)
    ]
    _, offered = refusal(table("race,driver,position", rows))
    assert Counter(pair for names in ("ABC", "BCA", "CAD") for pair in combinations(names, 2)) in map(
        flows, offered
    )


def test_fixtures_in_one_cell_are_not_offered_as_routes(refusal):
    assert refusal(table("Match,Result", [(f"{a} vs {b}", f"{x}-{y}") for a, b, x, y in GAMES]))[1] == []


def test_a_square_in_which_rows_and_columns_count_is_turned_only_if_its_headers_say_so(reads, refusal):
    ranks = "\n10:00,1,2,3\n10:05,2,3,1\n10:09,3,1,2\n"
    _, offered = refusal("Timestamp,Rank [A],Rank [B],Rank [C]" + ranks)
    assert offered[0].labels[1:] == ("Rank [A]", "Rank [B]", "Rank [C]")
    for header in ("Slot,Judge 1,Judge 2,Judge 3", "Candidate,Ann,Bob,Cy"):
        assert reads(header + ranks).labels[1:] == ("10:00", "10:05", "10:09")


def test_the_score_at_half_time_and_a_mark_of_extra_time_change_no_result(reads, flows):
    sheet = "Home,Away,Score\nA,B,2:1\nB,C,1:3 (1:0)\nC,A,1:2 n.V.\n"
    assert flows(reads(sheet)) == {("A", "B"): 1, ("C", "B"): 1, ("A", "C"): 1}


def test_sides_beside_results_that_cannot_be_read_are_not_offered_as_flows(refusal):
    assert refusal("Home,Away,Result\nA,B,by 4 runs\nB,C,rain\nC,A,by 2 wickets\n")[1] == []


def test_matches_that_are_listed_for_each_side_are_named(reads):
    once = "team,opponent,goals_for,goals_against\nA,B,2,1\nB,C,0,3\nA,C,0,1\n"
    assert "counted twice" in reads(once + "B,A,1,2\nC,B,3,0\nC,A,1,0\n").notes[-1]
    assert len(reads(once + "B,A,1,2\nC,B,3,0\nC,A,0,1\n").notes) == 1


@pytest.mark.parametrize("tied", ["A,{B,C}", "A > {B, C}", "A,B=C"])
def test_alternatives_in_braces_share_a_place(reads, flows, tied):
    other = "C > B > A" if ">" in tied else "C,B,A"
    found = reads(f"Voter;Ranking\nAnn;{tied}\nBob;{other}\n")
    assert flows(found) == dict.fromkeys(map(tuple, ["AB", "AC", "CB", "CA", "BA"]), 1)
