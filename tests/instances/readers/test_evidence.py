"""A reading needs positive evidence and must account for the file. A refusal offers only what is plausible."""

# ruff: noqa: E501 (a sheet reads best as one line)

import re

import pandas as pd
import pytest

from looplayout import solve

ROWS = "A,10,Cutting,Saw,4\nA,20,Turning,Lathe,4\nA,30,Cutting,Shear,4\nB,10,Cutting,Shear,9\nB,20,Cutting,Saw,9\nB,30,Turning,Lathe,9\nC,10,Turning,Lathe,7\nC,20,Cutting,Saw,7\n"
BY_MACHINE = {("Saw", "Lathe"): 13, ("Lathe", "Shear"): 4, ("Shear", "Saw"): 9, ("Lathe", "Saw"): 7}
CHART = ",Saw,Mill,Oven\nSaw,0,30,5\nMill,8,0,40\nOven,12,3,0\n"
FLOWS = {("Saw", "Mill"): 30, ("Saw", "Oven"): 5, ("Mill", "Saw"): 8, ("Mill", "Oven"): 40, ("Oven", "Saw"): 12, ("Oven", "Mill"): 3}  # fmt: skip
TURNED = {(b, a): flow for (a, b), flow in FLOWS.items()}


def test_a_refusal_shows_the_rows_and_gives_each_option_a_line(refusal):
    lines = refusal("job;C1;C2;C3\nA;2;3;1\nB;3;1;2\n")[0].split("\n")
    assert lines[2:5] == ["    | A   | B  | C  | D", "  1 | job | C1 | C2 | C3", "  2 | A   | 2  | 3  | 1"]
    assert [line for line in lines if "--" in line] == ["  --format steps", "  --format visits"]


@pytest.mark.parametrize("name", ["Two words", 'Size 5"', "It's $5", "Back\\slash", "-x"])
def test_options_can_be_pasted_whatever_the_header(refusal, name):
    quoted = '"' + name.replace('"', '""') + ' Demand"'
    assert [i.total_flow for i in refusal(f"Part,{quoted},Demand B,Route\nP,2,3,A>B\n")[1]] == [6, 9]


@pytest.mark.parametrize(
    "heads", ["Department,Work center desc", "Tipo máquina,Centro trabalho", "Machine type,Machine"]
)
def test_a_machine_goes_before_its_department_or_its_type(reads, flows, heads):
    assert flows(reads(f"Part,Step,{heads},Qty\n{ROWS}")) == BY_MACHINE


@pytest.mark.parametrize(
    "heads", ["Area,Apparaat", "Machine type,Asset", "Cell,Machine assigned", "Work center,Machine name"]
)
def test_a_weak_header_does_not_beat_a_finer_column(refusal, flows, heads):
    coarse, fine = refusal(f"Part,Step,{heads},Qty\n{ROWS}")[1]
    assert (coarse.machines, flows(fine)) == (2, BY_MACHINE)


@pytest.mark.parametrize("heads", ["Department,Description", "Area,Operation name"])
def test_a_weak_header_will_do_where_nothing_else_may_be_the_machines(reads, heads):
    assert reads(f"Part,Step,{heads},Qty\n{ROWS}").machines == 2


def test_an_area_is_no_machine_where_nothing_orders_the_rows(refusal):
    assert "may be any place" in refusal("Product,Area,Sales\nTea,North,5\nTea,South,7\nRice,North,3\n")[0]


@pytest.mark.parametrize("header", ["Część,Krok,Wydział,Stanowisko,Ilość", "部品,工程,部門,設備,数量"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_operations_under_unknown_headers_are_offered_with_their_quantities(refusal, flows, header, shuffled):
    rows = sorted(ROWS.split(), key=lambda row: row.split(",")[3]) if shuffled else ROWS.split()
    found = refusal("\n".join([header, *rows]))[1]
    assert BY_MACHINE in map(flows, found) and {len(instance.parts) for instance in found} == {3}


def test_routes_under_unknown_headers_are_not_read_without_their_numbers(refusal):
    for header, mark in (("Osa,Kpl,Reitti", ","), ("#Osa Kpl Reitti", " ")):
        sheet = header + "\nT1,7,Cut>Bend\nT2,3,Weld>Cut\n".replace(",", mark)
        assert [instance.total_flow for instance in refusal(sheet)[1]] == [30, 6]


LOG = "W2,Oven,2024-03-02,10:30\nW1,Mill,2024-03-01,09:30\nW2,Mill,2024-03-02,08:30\nW1,Oven,2024-03-02,07:00\nW1,Saw,2024-03-01,08:30\nW2,Saw,2024-03-02,09:30\nW3,Saw,2024-03-03,09:30\nW3,Oven,2024-03-03,08:30\n"
LOGGED = ["Mill Saw Oven", "Oven Saw", "Saw Mill Oven"]


@pytest.mark.parametrize("heads", ["Date,End time", "Day,Finished at", "Datum,Ende", "Day,Time out"])
def test_a_day_and_the_time_of_an_end_give_the_order(reads, routes, heads):
    assert sorted(routes(reads(f"Case ID,Resource,{heads}\n{LOG}"))) == LOGGED


@pytest.mark.parametrize("header", ["Case ID,Resource,Date,Kello", "tilaus,kone,pvm,loppu"])
def test_a_time_under_an_unknown_header_is_not_passed_over(refusal, routes, header):
    assert LOGGED in [sorted(routes(instance)) for instance in refusal(f"{header}\n{LOG}")[1]]


def test_a_log_that_is_sorted_by_machine_is_offered_by_case(refusal, routes):
    events = [(machine, case, f"2024-06-1{case}T0{(k + case) % 3}:00:00Z") for k, machine in enumerate(["Wash", "Test", "Strip"]) for case in (1, 2, 3, 4)]  # fmt: skip
    rows = "".join(f"{machine},{case},{k},{time}\n" for k, (machine, case, time) in enumerate(events, 1))
    (found,) = refusal(f"treatment,motor,treatment_id,time\n{rows}")[1]
    assert routes(found)[:2] == ["Strip Wash Test", "Test Strip Wash"]


@pytest.mark.parametrize("cases", [2, 300])
def test_the_corner_of_a_log_is_no_chart(refusal, routes, cases):
    steps = [("Weigh", "5,"), ("Test", ",3"), ("Pack", ",")]
    rows = "".join(
        f"{c},{step},2024-01-01 0{k}:00,{cells}\n"
        for c in range(cases)
        for k, (step, cells) in enumerate(steps)
    )
    (found,) = refusal(f"Case,Activity,Timestamp,Weigh,Test\n{rows}")[1]
    assert routes(found) == ["Weigh Test Pack"] * cases


def test_two_shared_labels_are_too_few_for_a_long_table(refusal):
    rows = "".join(
        f"{name},{k},{k + 2}\n"
        for k, name in enumerate(["Saw", "Mill", "Oven", "Wash", "Pack", "Test", "Hone"])
    )
    assert "only 2 of 7 labels" in refusal(f"Operator,Saw,Mill\n{rows}")[0]


def test_a_small_table_does_not_stand_for_a_longer_one_under_unknown_headers(refusal, flows):
    message, found = refusal(f"From,To\nSaw,Mill\nMill,Oven\n\nOsa,Vaihe,Alue,Kone,Kpl\n{ROWS}")
    assert "9 rows from row 5" in message and found[0].total_flow == 2 and BY_MACHINE in map(flows, found)


def test_a_legend_does_not_stand_for_a_bare_matrix(refusal):
    assert refusal("Item,Route\nBin,Forklift\nBox,Tugger\n\n0,30,5\n8,0,40\n12,3,0\n")[1][1].total_flow == 98


def test_a_table_under_a_long_block_of_settings_is_offered(refusal, flows):
    settings = "".join(f"Key{k};value\n" for k in range(45))
    assert list(map(flows, refusal(f"{settings}\n{CHART}")[1])) == [FLOWS]


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("cols sources/rows targets" + CHART, TURNED),
        ("target (row) / source (column)" + CHART, TURNED),
        ("Importer \\ Exporter" + CHART, TURNED),
        ("Seller \\ Buyer" + CHART, FLOWS),
        ("receiver \\ sender" + CHART, TURNED),
        ("to ↓ from →" + CHART, TURNED),
        ("Flows from column to row\n" + CHART, TURNED),
        (CHART + "\nSource: planning; one column is estimated\n", FLOWS),
        ("Row i and column j: the flow from i to j\n" + CHART, FLOWS),
        (CHART + "\nNote: rows are destinations and columns origins\n", TURNED),
        ("From columns to rows\nSaw,Mill,Oven\n0,30,5\n8,0,40\n12,3,0\n", TURNED),
        ("From-to chart (rows = from; columns = to)\n" + CHART, FLOWS),
        ("From → To" + CHART, FLOWS),
        ("Row Labels" + CHART, FLOWS),
    ],
)
def test_words_that_settle_the_direction(reads, flows, sheet, expected):
    assert flows(reads(sheet)) == expected


@pytest.mark.parametrize(
    "corner", ["To/From", "Nach/Von", "Destination", "columns ship to rows", "Add 5 to each row\n"]
)
def test_words_that_leave_the_direction_open(refusal, flows, corner):
    assert list(map(flows, refusal(corner + CHART)[1])) == [TURNED, FLOWS]


@pytest.mark.parametrize(
    "sheet",
    [
        "Source,Target,Type,Weight\nA,B,Directed,4\nB,C,Undirected,2\n",
        "from,to,directed,weight\nA,B,true,4\nB,C,false,2\n",
        "from,to,Direction,weight\nA,B,->,4\nB,C,<->,2\n",
    ],
)
def test_an_edge_without_a_direction_is_no_arc(reads, refusal, sheet):
    message, found = refusal(sheet)
    assert re.search("row 3, column 3.*no direction", message) and not found
    assert "one way only" in reads(sheet, from_column="A", to_column="B").warnings[0]


def test_a_bill_of_materials_is_not_read_as_visits_in_silence(reads, refusal):
    sheet = "Product,Bolt,Nut,Panel\nStool,2,1,\nShelf,1,3,2\n"
    message, found = refusal(f"Pieces per product\n{sheet}")
    assert "bill of materials" in message and not found
    assert "bill of materials" in reads(sheet).warnings[0]
    assert not reads(sheet, format="visits").warnings


@pytest.mark.parametrize("header", ["h,i,j,k", "t,u,v,w", "Start,Mill,Wash,End"])
def test_a_matrix_whose_labels_look_like_a_lists_headers(reads, refusal, header):
    rows = "0,7,2,5\n3,0,9,1\n6,4,0,8\n2,6,3,0\n"
    assert (
        reads(f"{header}\n{rows}").total_flow
        == refusal(f"{header}\n{rows.replace('0', '1')}")[1][0].total_flow
        == 56
    )


@pytest.mark.parametrize(
    "sheet",
    [
        "0,6,1,7,2,2\n2,5,0,2,1,4\n1,7,2,9,0,5\n",
        "16 0 7 1 22 2\n5 2 12 0 34 1\n7 1 29 2 5 0\n",
        "J1,0,16,1,7,2,12\nJ2,2,5,0,21,1,4\nJ3,1,7,2,9,0,15\n",
    ],
)
def test_pairs_of_a_machine_and_a_time_are_offered_as_routes(refusal, routes, sheet):
    assert list(map(routes, refusal(sheet)[1])) == [["0 1 2", "2 0 1", "1 2 0"]]


def test_such_pairs_may_fill_a_square(refusal):
    matrix, shop = refusal("0,6,1,7,2,2\n2,5,0,2,1,4\n1,7,2,9,0,5\n" * 2)[1]
    assert (matrix.machines, shop.machines, len(shop.parts)) == (6, 3, 6)


def test_of_two_bare_matrices_the_symmetric_one_yields(reads):
    assert reads("Distances\n0,1,2\n1,0,1\n2,1,0\n\nFlows\n0,30,5\n8,0,40\n12,3,0\n").total_flow == 98


def test_lines_that_may_be_nodes_with_their_successors(refusal):
    assert [i.total_flow for i in refusal("1 2 3\n2 3 4\n3 4 1\n4 1 2\n5 1 3\n")[1]] == [13, 10]
    assert [i.total_flow for i in refusal("1 2 3 4\n2 3\n3 1\n4 2\n5 1\n")[1]] == [7]


def test_four_columns_of_a_list_are_offered_with_each_weight(refusal):
    sheet = "saw mill 5 12\nmill wash 8 3\nwash saw 4 7\nwash pack 6 29\npack mill 3 11\n"
    assert [instance.total_flow for instance in refusal(sheet)[1]] == [26, 62]


@pytest.mark.parametrize(
    "sheet",
    [
        "land,,N,N,S,S\nsector,,Farms,Mills,Farms,Mills\nland,sector,,,,\nN,Farms,1,2,0,0\nN,Mills,0,0,3,0\nS,Farms,0,0,0,4\nS,Mills,5,0,0,0\n",
        "World table\n\n,,N,,S,,Total\n,,Farms,Mills,Farms,Mills,\nN,Farms,1,2,0,0,3\n,Mills,0,0,3,0,3\nS,Farms,0,0,0,4,4\n,Mills,5,0,0,0,5\n",
    ],
)
def test_regions_over_sectors(reads, flows, sheet):
    ring = {
        ("N Farms", "N Mills"): 2,
        ("N Mills", "S Farms"): 3,
        ("S Farms", "S Mills"): 4,
        ("S Mills", "N Farms"): 5,
    }
    assert flows(reads(sheet)) == ring


def test_a_frame_of_regions_over_sectors():
    index = pd.MultiIndex.from_product([["N", "S"], ["Farms", "Mills"]])
    answer = solve(pd.DataFrame([[0, 0, 0, 0], [1, 0, 0, 0], [0, 2, 0, 0], [0, 0, 3, 0]], index, index))
    assert (list(answer.ranking), answer.turnover) == (list(index[::-1]), 0)


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as book:
        for name, text in sheets.items():
            rows = [line.split(",") for line in text.splitlines()]
            pd.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)
    return path.read_bytes()


def test_a_sheet_under_unknown_headers_is_not_left_for_an_example(reads, refusal, flows, tmp_path):
    data, example = f"Osa,Vaihe,Alue,Kone,Kpl\n{ROWS}", "Part,Route\nx,Saw>Mill\n"
    stock = "".join(f"x{k},{k % 7}.5\n" for k in range(30))
    for sheets in ({"Example": example, "Data": data}, {"Stock": stock, "Data": data}):
        assert BY_MACHINE in map(flows, refusal(workbook(tmp_path / "a.xlsx", **sheets))[1])
    routes = reads(workbook(tmp_path / "a.xlsx", Routes=example + "y,Mill>Oven\nz,Oven>Saw", Data=data))
    assert "in sheet 'Data', 9 rows" in routes.warnings[0]


def test_a_number_that_stands_once_in_each_case_of_a_log_is_not_the_case(refusal, routes):
    events = [
        (case, step, 10 * case + 7 * k)
        for case in range(10, 19)
        for k, step in enumerate(["In", "Test", "Out"])
    ]
    rows = [
        f"{'' if step != 'In' else 30 + case % 4},{step},c{case},2024-01-01 {time // 60:02}:{time % 60:02}"
        for case, step, time in sorted(events, key=lambda event: event[2])
    ]
    assert routes(refusal("\n".join(["ika,mita,kuka,milloin", *rows]))[1][-1]) == ["In Test Out"] * 9


def test_a_column_of_small_numbers_is_no_rival_of_a_department(reads):
    assert reads("Part,Step,Dept,Crew\nA,1,Saws,1\nA,2,Mills,2\nB,1,Mills,1\nB,2,Saws,2\n").machines == 2


@pytest.mark.parametrize(
    "below", ["Distance,Saw,Mill,Oven\nSaw,0,1,2\nMill,1,0,1\nOven,2,1,0\n", "Dept,Area\nSaw,4\nMill,3\n"]
)
def test_a_table_right_below_a_chart_is_not_more_of_it(reads, flows, below):
    assert flows(reads(CHART + below)) == FLOWS


def test_a_longer_table_of_places_is_no_list_of_flows(reads):
    places = "".join(f"M{k},{k % 4},{k % 3}\n" for k in range(9))
    assert len(reads(f"Part,Route\nA,M1>M2\nB,M2>M3\n\nMachine,x,y\n{places}").parts) == 2


def test_numbers_under_n_name_the_parts_only_if_they_rise(reads, refusal):
    assert [part.quantity for part in reads("n,Route\n10,A>B\n20,B>C\n40,C>A\n").parts] == [1, 1, 1]
    _, offered = refusal("n,Route\n40,A>B\n20,B>C\n20,C>A\n")
    assert [[part.quantity for part in instance.parts] for instance in offered] == [[40, 20, 20], [1, 1, 1]]


@pytest.mark.parametrize(
    "header",
    [
        "from,to,forward,backward",
        "from,to,flow,return flow",
        "Station A,Station B,A to B,B to A",
        "a,b,ab,ba",
        "player1,player2,wins1,wins2",
    ],
)
def test_a_row_with_both_directions_is_offered_with_both(refusal, flows, header):
    _, offered = refusal(f"{header}\nSaw,Mill,30,8\nOven,Saw,12,5\nMill,Oven,40,3\n")
    assert list(map(flows, offered)) == [FLOWS]


def test_the_flow_back_may_be_blank_or_a_fraction_or_unwanted(reads, refusal, flows):
    sheet = "from,to,flow,back\nSaw,Mill,3,\nMill,Oven,,0.25\n"
    assert flows(reads(sheet, return_column="D")) == {("Saw", "Mill"): 3, ("Oven", "Mill"): 0.25}
    assert flows(reads(sheet.replace(",,", ",0,"), return_column="none")) == {("Saw", "Mill"): 3}
    assert "row 3, column 4 (D): the flow 'x'" in refusal(sheet.replace("0.25", "x"), return_column="D")[0]
    assert "needs another column" in refusal("from,to,back\nSaw,Mill,3\n", return_column="C")[0]


@pytest.mark.parametrize(
    "sheet",
    [
        "# Undirected graph: roads\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t1\n3\t4\n",
        "% sym unweighted\n1 2\n2 3\n3 1\n3 4\n",
        "Contacts (undirected)\nfrom,to\n1,2\n2,3\n3,1\n3,4\n",
        "from,to,arrow\n1,2,→\n2,3,←\n3,1,→\n3,4,→\n",
    ],
)
def test_a_title_or_a_mark_may_deny_the_direction(reads, refusal, sheet):
    message, offered = refusal(sheet)
    assert "has no direction, or another than its ends give" in message and not offered
    assert "each was read one way only" in reads(sheet, from_column="A", to_column="B").warnings[0]


@pytest.mark.parametrize(
    ("header", "expected"),
    [("Machine,Next machine", FLOWS), ("Machine,Previous machine", TURNED), ("Receiver,Sender", TURNED)],
)
def test_ends_have_the_direction_that_their_headers_give(reads, refusal, flows, header, expected):
    rows = "".join(f"2026-01-05,{a},{b},{flow}\n" for (a, b), flow in FLOWS.items())
    assert list(map(flows, refusal(f"Day,{header},Trips\n{rows}")[1])) == [expected]
    if "Machine" not in header:
        assert flows(reads(f"{header},Trips\n{rows.replace('2026-01-05,', '')}")) == expected


ARCS = [(a, b) for a in range(1, 13) for b in range(1, 13) if (a * a + 3 * b) % 11 < 3 and a != b]


@pytest.mark.parametrize("header", ["", "from,to,x\n"])
@pytest.mark.parametrize("stamp", [lambda k: 1082040961 + 977 * k, lambda k: 2015 + k % 7, lambda k: k + 1])
def test_times_and_serial_numbers_are_not_taken_for_flows(refusal, header, stamp):
    _, offered = refusal(header + "".join(f"n{a},n{b},{stamp(k)}\n" for k, (a, b) in enumerate(ARCS)))
    assert [found.total_flow for found in offered] == [len(ARCS), sum(map(stamp, range(len(ARCS))))]


def test_of_a_weight_and_a_time_only_the_weight_is_offered(refusal):
    lines = [f"{a} {b} {5 + (a * b) % 9} {1082040961 + 977 * k}" for k, (a, b) in enumerate(ARCS)]
    _, offered = refusal("\n".join(["% asym posweighted", f"% {len(ARCS)} 12 12", *lines]))
    assert (
        offered[0].total_flow == sum(5 + (a * b) % 9 for a, b in ARCS) == max(i.total_flow for i in offered)
    )


def test_the_index_of_a_frame_is_no_end_of_its_arcs(refusal, flows):
    _, offered = refusal(pd.DataFrame(ARCS).to_csv())
    assert flows(offered[0]) == {(str(a), str(b)): 1 for a, b in ARCS}


def test_times_under_their_own_header_are_not_the_flows_of_unknown_ends(reads):
    instance = reads("Mistä,Mihin,Time (min)\nSaha,Sorvi,5.5\nSorvi,Uuni,3\nUuni,Saha,4\n")
    assert instance.total_flow == 3 and "not used: 'Time (min)'" in instance.warnings[0]


def test_numbered_jobs_and_steps_are_not_the_ends_of_flows(refusal, routes):
    _, offered = refusal("Job,Vaihe,Kone\n1,1,7\n1,2,9\n1,3,8\n2,1,9\n2,2,7\n3,1,8\n3,2,7\n")
    assert list(map(routes, offered)) == [["7 9 8", "9 7", "8 7"]]


def test_part_numbers_under_an_unknown_header_are_no_quantities(reads):
    assert reads("Osa,Reitti\n47124,A>B>C\n47110,C>A\n").total_flow == 7


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        # One column a machine, with dashes or nothing in most cells, a second visit, or numbers for names.
        ("Osa,Kpl,M3,M9,M8,M7\nA,40,1,-,-,2\nB,7,-,2,-,1\nC,12,2,-,1,-\n", ["M3 M7", "M7 M9", "M8 M3"]),
        ('Osa,Kpl,Saha,Uuni,Pora,Sorvi\nA,40,"1,3",,,2\nB,7,,2,,1\nC,12,2,1,,\n', ["Saha Sorvi Saha", "Sorvi Uuni", "Uuni Saha"]),
        ("Osa,Kpl,30,70,60\nP1,40,1,0,2\nP2,7,0,2,1\nP3,12,2,1,0\nP4,0,1,2,0\n", ["30 60", "60 70", "70 30", "30 70"]),
        # One column a step, of which some share no machine with the others.
        ("Osa,Kpl,Vaihe 1,Vaihe 2,Vaihe 3,Vaihe 4\nP,40,a,b,c,x\nQ,7,c,d,a,\nR,12,a,e,,\n", ["a b c x", "c d a", "a e"]),
        ("Job,Kpl,Vaihe 1,Vaihe 2,Vaihe 3\nA,40,a,b,\nB,7,c,b,d\nC,12,e,b,\n", ["a b", "c b d", "e b"]),
        ("Osa,Kpl,Vaihe 1,Vaihe 2,Vaihe 3\nA,40,4,1,\nB,7,1,12,4\nC,12,4,12,\n", ["4 1", "1 12 4", "4 12"]),
        ("Osa,Kpl,V 1,A 1,V 2,A 2,V 3,A 3\nP,40,a,5 min,b,3 min,c,4 min\nQ,7,c,1 min,b,2 min,a,9 min\nR,12,b,7 min,a,8 min,,\n", ["a b c", "c b a", "b a"]),
        # Numbered machines beside words that change from row to row.
        ("Osa,Vaihe,Kone,Kpl,Description\nA,1,7,40,cut\nA,2,9,40,bend\nB,1,9,7,cut\nB,2,8,7,trim\nC,1,8,12,bend\nC,2,7,12,cut\n", ["7 9", "9 8", "8 7"]),
    ],
)  # fmt: skip
def test_the_first_offer_under_unknown_headers_has_every_step_and_the_quantities(
    refusal, routes, sheet, expected
):
    first = refusal(sheet)[1][0]
    assert (routes(first), [part.quantity for part in first.parts[:3]]) == (expected, [40, 7, 12])


def test_a_header_is_not_the_first_row_of_a_matrix_because_its_word_is_on_the_diagonal(refusal, routes):
    _, offered = refusal("Osa,Kpl,30,70,60\nP1,40,1,0,2\nP2,7,0,2,1\nP3,12,2,1,0\n")
    assert ["30 60", "60 70", "70 30"] in map(routes, offered)


def test_numbered_ends_are_offered_whatever_stands_beside_them(refusal, flows):
    _, offered = refusal("Mistä,Mihin,Kpl,Huom\n" + "".join(f"{a},{b},{90 + a * b},ok\n" for a, b in ARCS))
    assert flows(offered[0]) == {(str(a), str(b)): 90 + a * b for a, b in ARCS}


def test_columns_that_end_at_different_rows_are_offered_as_routes(refusal, routes):
    _, offered = refusal("Gear,Shaft,Pin\nSaw,Mill,Saw\nMill,Saw,Oven\nOven,,Mill\n")
    assert list(map(routes, offered)) == [["Saw Mill Oven", "Mill Saw", "Saw Oven Mill"]]


def test_a_successor_after_a_colon_needs_no_line_of_its_own(refusal, flows):
    _, offered = refusal("a: b c\nb: c\nc: a d\n")
    assert list(map(flows, offered)) == [dict.fromkeys(map(tuple, ["ab", "ac", "bc", "ca", "cd"]), 1)]


@pytest.mark.parametrize(
    "sheet",
    [
        "Osa,Vaihe 1,Vaihe 2,Vaihe 3,Vaihe 4\nP1,a,b,c,d\nP2,b,a,d,c\nP3,a,d,,\nP4,b,c,,\nP5,c,a,b,d\n",
        "Osa,Väri,Saha,Uuni,Pora\nP1,red,3,2,1\nP2,red,,2,1\nP3,blue,2,,1\nP4,red,1,,2\nP5,red,2,1,3\n",
    ],
)
def test_labels_that_a_row_and_a_column_share_inside_a_table_make_no_chart(refusal, sheet):
    message, offered = refusal(sheet)
    assert "--format chart" not in message
    assert [part.name for part in offered[0].parts] in (
        ["1", "2", "3", "4", "5"],
        ["P1", "P2", "P3", "P4", "P5"],
    )


def test_a_chart_may_have_a_row_of_codes_above_it_and_a_column_of_them_beside_it(reads, flows):
    sheet = "Code,Name,X,Y,Z\nCode,Name,Saw,Mill,Oven\n7,Saw,,5,\n8,Mill,,,6\n9,Oven,2,,\n"
    assert flows(reads(sheet)) == {("Saw", "Mill"): 5, ("Mill", "Oven"): 6, ("Oven", "Saw"): 2}


@pytest.mark.parametrize("header", ["Osa,Saha,Uuni,Pora", "Osa,1,2,3"])
@pytest.mark.parametrize("rows", [4, 5])
def test_numbered_parts_that_count_their_steps_are_no_matrix(refusal, routes, header, rows):
    body = ["47001,2,0,1", "47002,0,1,2", "47003,3,1,2", "47004,1,2,3", "47005,2,1,0"][:rows]
    _, a, b, c = header.split(",")
    _, offered = refusal("\n".join([header, *body]))
    assert [f"{c} {a}", f"{b} {c}", f"{b} {c} {a}"] in [routes(instance)[:3] for instance in offered]


def test_a_note_under_the_table_changes_no_offer(reads, refusal):
    assert reads("Osa,Reitti\n47124,A>B>C\n47110,C>A\n\nNote: a draft\n").total_flow == 7
    steps = "P1,40,1,Saha\nP1,40,2,Uuni\nP2,7,1,Uuni\nP2,7,2,Pora\nP3,9,1,Pora\nP3,9,2,Saha\n"
    _, offered = refusal(f"Osa,Kpl,Vaihe,Kone\n{steps}\nNote: a draft\n")
    assert [part.quantity for part in offered[0].parts] == [40, 7, 9]


def test_a_colour_is_not_offered_as_the_part_of_a_log(refusal):
    visits = ["1 red a", "2 red b", "1 red c", "2 red a", "3 blue c", "4 blue b", "3 blue a", "4 blue c"]
    log = "".join(f"Q{'x' * int(v[0])} {v[2:]} 2024-03-14T0{k}:00\n" for k, v in enumerate(visits))
    message, offered = refusal(f"Osa Väri Kone Alku\n{log}".replace(" ", ","))
    assert len(offered[0].parts) == 4 and "--part-column Väri" not in message


@pytest.mark.parametrize("header", ["N", "Nº"])
def test_the_rows_numbers_are_no_quantities_without_the_users_word(refusal, header):
    _, offered = refusal(f"{header},Part,Route\n1,A,Saw>Mill\n2,B,Mill>Oven\n3,C,Oven>Saw\n")
    assert [[part.quantity for part in instance.parts] for instance in offered] == [[1, 1, 1], [1, 2, 3]]
