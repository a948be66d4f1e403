"""Input that could be read in more than one way is read on its evidence, or refused with options that work."""

# ruff: noqa: E501 (a sheet reads best as one line)

import random
import re
from itertools import permutations

import pytest

from looplayout.instances import InputError

ORDERS = "J1,3,1,2\nJ2,2,3,1\nJ3,3,1,2\n"
AS_STEPS, AS_VISITS = ["3 1 2", "2 3 1", "3 1 2"], ["{1} {2} {0}", "{2} {0} {1}", "{1} {2} {0}"]


def least(instance):
    return min(map(instance.turnover, permutations(range(1, instance.machines + 1))))


@pytest.mark.parametrize(
    "header",
    ["Job,O1,O2,O3", ",O1,O2,O3", "Auftrag,AG 1,AG 2,AG 3", "Pieza,Paso 1,Paso 2,Paso 3", "Job,Task1,Task2,Task3", "Job,1st op,2nd op,3rd op"],
)  # fmt: skip
def test_headers_that_say_step_make_the_cells_machines(reads, routes, header):
    assert routes(reads(f"{header}\n{ORDERS}")) == AS_STEPS


@pytest.mark.parametrize("names", ["M1,M2,M3", "1,2,3", "Machine1,Machine2,Machine3", "K1,K2,K3"])
def test_orders_under_headers_that_may_be_either_are_refused_with_both(refusal, routes, names):
    message, (steps, visits) = refusal(f"Job,{names}\n{ORDERS}")
    assert "--format steps" in message and "--format visits" in message
    assert routes(steps) == AS_STEPS
    assert routes(visits) == [route.format(*names.split(",")) for route in AS_VISITS]


def test_readings_that_agree_need_no_choice(reads, routes):
    assert routes(reads("Job,1,2,3\nJ1,1,2,3\nJ2,3,2,1\n")) == ["1 2 3", "3 2 1"]
    assert reads("part,Demand 2024,Demand 2025,route\nP1,4,4,A>B\n").total_flow == 12


@pytest.mark.parametrize(
    "sheet",
    [
        "Part,M1,M2,M3,M4\nP1,1,2,,3\nP2,1,,3,2\nP3,2,1,,\n",
        "Part;Qty;M1;M2;M3;M4\nP1;1;1;2;0;3\nP2;1;1;0;3;2\nP3;1;2;1;0;0\n",
        ",M1,M2,M3,M4\nP1,10,20,-,30\nP2,10,-,30,20\nP3,20,10,-,-\n",
        "Part \\ Machine,M1,M2,M3,M4,Visits\nP1,1,2,,3,3\nP2,1,,3,2,3\nP3,2,1,,,2\n",
        "Machine,P1,P2,P3\nM1,1,1,2\nM2,2,,1\nM3,,3,\nM4,3,2,\n",
        "Parts/Machines,M1,M2,M3,M4\n1,1,2,,3\n2,1,,3,2\n3,2,1,,\n",
        "Machine\\Part,1,2,3\nM1,1,1,2\nM2,2,,1\nM3,,3,\nM4,3,2,\n",
        "Cell study\n\n,P1,P2,P3\nM1,1,1,2\nM2,2,0,1\nM3,0,3,0\nM4,3,2,0\n",
    ],
)
def test_a_matrix_of_parts_and_machines(reads, routes, sheet):
    assert routes(reads(sheet)) == ["M1 M2 M4", "M1 M4 M3", "M2 M1"]


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("Part,M1,M2,M3\nP1,4,2,7\nP2,2,4,\nP3,7,,\n", ["4 2 7", "2 4", "7"]),
        ("Job,O1,O2,O3\nJ1,0,2,1\nJ2,2,1,0\n", ["0 2 1", "2 1 0"]),
        ("Part,Op 1,Op 2,Op 3\nP1,410,220,135\nP2,515,730,\nP3,600,,\n", ["410 220 135", "515 730", "600"]),
        ("Part,Op 1,Op 2\nP1,Saw (4),Mill (2.5)\nP2,Mill (3),Saw (1)\n", ["Saw Mill", "Mill Saw"]),
        ("Part,Op 1,,Op 2,\n,Time,Machine,Time,Machine\nP1,4,Saw,2,Mill\nP2,3,Mill,1,Saw\n", ["Saw Mill", "Mill Saw"]),
        ("Part,Machine 1,Time 1,Machine 2,Time 2\nP1,3,5,1,2\nP2,1,4,2,1\n", ["3 1", "1 2"]),
        ("Machine sequence\nJob,1,2,3\nJ1,3,1,2\nJ2,1,2,3\n", ["3 1 2", "1 2 3"]),
        ("Part,Op 1,Op 2,Op 3\nP1,B,C,A\nP2,C,A,0\n", ["B C A", "C A"]),
        ("Job,Op,Machine,Material\n1,10,A,Steel\n1,20,B,Oil\n2,10,B,Steel\n2,20,C,Steel\n", ["A B", "B C"]),
        ("Part,Stop 1,Stop 2\nP1,A,B\n,1.5,2\nP2,B,A\nTime,2,1\n", ["A B", "B A"]),
        ("Job,O1,O2,O3\nJ1,1,2,3\nJ2,3,1,2\n\nJob,O1,O2,O3\nJ1,12,5,31\nJ2,7,44,9\n", ["1 2 3", "3 1 2"]),
        ("Times\nJob,O1,O2\nJ1,1,2\nJ2,2,2\n\nMachines\nJob,O1,O2\nJ1,2,1\nJ2,1,2\n", ["2 1", "1 2"]),
        ("Job,O1,O2\nJ1,2,1\nJob,O1,O2\nJ2,1,2\n", ["2 1", "1 2"]),
        ('Part,Route\nP1,"A,5,B,3"\nP2,"B,2,A,7"\n', ["A B", "B A"]),
        ("Part,Route\nP1,A (5 min) > B (3 min)\nP2,B (2 min) > A\n", ["A B", "B A"]),
        ("Part,Route,Qty\nP1,A>B,3\nP2,B>A,4\nTotal demand,,7\n", ["A B", "B A"]),
        ("Part,M1,M2,M3,M4,M5\nP1,M5,M3,,,\nP2,M4,M9,M8,,\nP3,M8,M6,M1,,\n", ["M5 M3", "M4 M9 M8", "M8 M6 M1"]),
        ('Part,Machine\nP1,"Press, big"\nP1,Saw\nP2,Saw\nP2,Mill\n', ["Press, big Saw", "Saw Mill"]),
        ("Part,M1,M2,M3\nP1,1,2,3\n\nP2,2,,1\n", ["M1 M2 M3", "M3 M1"]),
        ("Part,O1,O2\nP1,1,2\nP2,2E+00,1\n", ["1 2", "2 1"]),
        ("Part,Route,Times\nP1,1-4-2,0.5-1.2-3\nP2,4-1,2-0.7\n", ["1 4 2", "4 1"]),
        ("Part,Sequence,Machine\nP1,\"1,2,3\",\"A,B,C\"\nP2,\"1,2\",\"C,A\"\n", ["A B C", "C A"]),
        ("Part,Routing,Machine\nP1,Std route,Saw\nP1,Std route,Mill\nP2,Alt route,Mill\nP2,Alt route,Saw\n", ["Saw Mill", "Mill Saw"]),
    ],
)  # fmt: skip
def test_cells_that_are_machines(reads, routes, sheet, expected):
    assert routes(reads(sheet)) == expected


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("Part,Step 1,Step 2,Step 3\nAxle,0.4,1.6,2.2\nBush,1.6,0.4,\n", "not routes.*'0.4'"),
        ("Teil;Vorgang 1;Vorgang 2\nAchse;0,4;2\nBuchse;3;1,5\n", "not routes.*'0,4'"),
        ("Part,Op 1,Op 2\nAxle,00:04:30,00:12:00\nBush,00:01:00,00:07:10\n", "not routes"),
        ("Part,Op 1,Op 2\nAxle,5 min,12 min\nBush,3 min,5 min\n", "not routes"),
        ("Part,Op 1 (min),Op 2 (min)\nAxle,2,1\nBush,1,3\n", "not routes.*'min'"),
        ("Processing times\nJob,O1,O2\nJ1,2,1\nJ2,1,3\n", "not routes.*processing times"),
        ("Job,O1,O2,O3\nJ1,29,78,9\nJ2,43,90,75\nJ3,91,85,39\n", "not routes"),
        ("Job,M1,M2,M3\nJ1,5,3,7\nJ2,2,8,4\nJ3,6,6,1\nJ4,3,2,2\n", "not routes"),
        ("Part,M1,M2,M3\nP1,120,,120\nP2,40,40,\nP3,75,,75\n", "not routes.*gaps"),
        ("Part,Op1,Op2,Op3,Total\nP1,5,2,7,14\nP2,5,7,2,14\nP3,7,5,,12\n", "not routes.*add up"),
        ("Part,Step 1,Step 2,Step 3\nP1,100,100,100\nP2,250,250,\n", "not routes"),
        ("Part,Saw,Mill,Oven\nP1,12,,7\nP2,,4,30\n", "not routes"),
        ("Part,Week 1,Week 2,Week 3\nP1,10,20,10\nP2,20,10,\n", "not routes"),
        ("Part,Supplier 1,Supplier 2\nP1,Acme,Bolt\nP2,Bolt,Acme\n", "not routes"),
        ('Job,O1,O2\nJ1,"(1, 5)","(2, 9)"\nJ2,"(2, 4)","(1, 7)"\n', "not routes.*lists"),
        ('Part,Operations\nP1,"0.4, 1.6, 2"\nP2,"1.6, 0.4"\n', "not routes"),
        ("Part,Routing,,,\nP1,Saw,5,Mill,3\nP2,Mill,2,Saw,7\n", "not routes.*numbers among"),
        ("Part,Routing\nP1,R100\nP2,R200\nP3,R100\n", "no routes.*more than one machine"),
        ("Part,Saw,Mill,Oven\nP1,x,,x\nP2,,x,x\n", "no routes.*not in which order"),
        ("Part,Step,Operation,Minutes\nP1,10,Cut,4\nP1,20,Bend,2\nP2,10,Bend,3\n", "no machine column.*--machine-column Operation"),
        ("Case,Activity,Timestamp\n1,Cut,2024-01-01\n1,Bend,2024-01-02\n2,Bend,2024-01-03\n", "no machine column"),
        ("Part,Op,Machine\nP1,10,0.5\nP1,20,1.25\nP2,10,2\n", "no machine column"),
        ("Part,Op,Hours per machine\nP1,10,5\nP1,20,1\nP2,10,2\n", "no machine column"),
        ('Part,Op,Eligible Machines\nP1,1,"V1,V2"\nP1,2,"V2,V3"\nP2,1,"V1,V3"\n', "no machine column.*lists"),
        ("Name,Type,Item,Owner,Priority\nMake hinge,routing,Item,,1\nBend,fixed_time,,Make hinge,2\nCut,time_per,,Make hinge,1\n", "no machine column"),
        ("name,type,item\nMake lid,routing,lid\nMake box,alternate,box\nFold,time_per,\n", "no machine column"),
        ("Part,Step 1,Step 2\nP1,95%,98%\nP2,90%,95%\n", "not routes"),
        ("Part,Op 1,Op 2\nP1,30s,50s\nP2,40s,30s\n", "not routes"),
        ("Part,Op 1,Op 2\nP1,Yes,No\nP2,No,Yes\n", "not routes"),
        ("Part,Seq,Resource type\nP1,10,Labor\nP1,20,Machine\nP2,10,Machine\n", "no machine column"),
        ("Job;Demand;1;2\n1;33;18;37\n2;51;1;31\n3;17;1;42\n", "numbered parts.*--format steps"),
        ("Name,Work center\n1,2\n1,3\n2,1\n2,3\n", "--machine-column"),
        ("Part,M1,M2,M3\nP1,about 1,2,3\nP2,1,,2\nP3,2,1,\n", "gaps|not a step's number"),
        ("instance,machines,solver,order\na,2,dp,X Y\na,2,cpsat,X Y\nb,3,dp,Y X Z\n", "no machine column"),
        ("id,x,y\n1,1,2\n2,2,3\n3,3,1\n4,5,6\n", "not square"),
        ("digraph G {\nA -> B;\nB -> A;\n}\n", "DOT"),
        ("Shift,From,To\nEarly,06:00,14:00\nLate,14:00,22:00\n", "no flows"),
    ],
)  # fmt: skip
def test_times_amounts_and_kinds_of_operation_are_not_machines(refusal, sheet, cause):
    assert re.search(cause, refusal(sheet)[0], re.DOTALL)


def test_numbered_parts_and_machines_are_not_taken_for_a_chart(reads, refusal, routes):
    rows = ",1,2,3,4\n1,1,2,,3\n2,2,,1,\n3,1,3,2,4\n4,1,,,2\n"
    chart, _, visits = refusal(rows)[1]
    assert chart.total_flow == 17
    assert routes(visits) == routes(reads("Part/Machine" + rows)) == ["1 2 4", "3 1", "1 3 2 4", "1 4"]


def test_an_unknown_column_that_counts_the_operations_in_another_order(refusal, routes):
    _, found = refusal("Part,Vaihe,Machine\nP1,20,Mill\nP1,10,Saw\nP2,10,Mill\nP2,20,Oven\n")
    assert list(map(routes, found)) == [["Saw Mill", "Mill Oven"], ["Mill Saw", "Mill Oven"]]


def test_two_columns_of_machines(reads, refusal, routes):
    rows = "P1,10,{},Saw\nP1,20,{},Mill\nP2,10,{},Oven\nP2,20,{},Saw\n"
    _, found = refusal("Part,Op,Work center,Machine\n" + rows.format(*"ABBA"))
    assert list(map(routes, found)) == [["A B", "B A"], ["Saw Mill", "Oven Saw"]]
    assert routes(reads("Part,Op,Work center,Machine\n" + rows.format(*"ABCA"))) == ["A B", "C A"]
    assert routes(reads("Part,Op,Location,Main work center\n" + rows.format(*"AAAA"))) == [
        "Saw Mill",
        "Oven Saw",
    ]


@pytest.mark.parametrize(
    ("sheet", "place"),
    [
        ("Item,Operation,Work Center,Quantity\n,10,Shear,40\n7001,20,Press,40\n7002,10,Weld,15\n7002,20,Press,15\n", "row 2, column 1"),
        ("Op;Part;Qty;Machine\n1;;2;M3\n2;A;2;M4\n1;B;5;M4\n2;B;5;M3\n", "row 2, column 2"),
    ],
)  # fmt: skip
def test_a_first_row_with_no_part_is_not_a_header(refusal, sheet, place):
    assert re.search(f"{place}.*the part is missing", refusal(sheet)[0])


def test_a_first_route_with_no_part_is_read(reads, routes):
    assert routes(reads("Part,Step 1,Step 2,Step 3\n,1,2,3\nB,3,1,\n")) == ["1 2 3", "3 1"]
    assert routes(reads("Part,Step 1,Step 2\n,M1,M2\nB,M2,M1\n")) == ["M1 M2", "M2 M1"]


@pytest.mark.parametrize(
    ("sheet", "options", "expected"),
    [
        ("5,1,2\n7,2,3\n4,3,1\n", {"from_column": "2", "to_column": "3", "flow_column": "1"}, {("1", "2"): 5, ("2", "3"): 7, ("3", "1"): 4}),
        ("B,A\nA,C\nC,B\n", {"from_column": "A", "to_column": "B"}, {("B", "A"): 1, ("A", "C"): 1, ("C", "B"): 1}),
        ("Dock,Saw\nSaw,Mill\n", {"from_column": "1", "to_column": "2"}, {("Dock", "Saw"): 1, ("Saw", "Mill"): 1}),
        ("Skąd,Dokąd,Ile\n1,2,5\n2,1,3\n", {"from_column": "1", "to_column": "2", "flow_column": "3"}, {("1", "2"): 5, ("2", "1"): 3}),
        ("Gear,Saw\nGear,Mill\nPin,Mill\nPin,Oven\n", {"part_column": "A", "machine_column": "B"}, {("Saw", "Mill"): 1, ("Mill", "Oven"): 1}),
        ("7,1,2\n7,2,3\n8,1,3\n8,2,2\n", {"part_column": "1", "sequence_column": "2", "machine_column": "3"}, {("2", "3"): 1, ("3", "2"): 1}),
        ("Gear,Saw-Mill,4\nPin,Mill-Saw,3\n", {"route_column": "2", "quantity_column": "3"}, {("Saw", "Mill"): 4, ("Mill", "Saw"): 3}),
        ("Gear,Saw\nPin,Saw>Mill\nCam,Mill>Saw\n", {}, {("Saw", "Mill"): 1, ("Mill", "Saw"): 1}),
    ],
)  # fmt: skip
def test_a_row_of_data_is_not_a_header(reads, flows, sheet, options, expected):
    instance = reads(sheet, **options)
    assert flows(instance) == expected
    assert not instance.parts or len(instance.parts) == len({line.split(",")[0] for line in sheet.split()})


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        ("Osa,Vaihe,Kone\nAkseli,Op 10,Saha\nAkseli,Op 20,Sorvi\nHolkki,Op 10,Sorvi\nHolkki,Op 20,Saha\n", ["Saha Sorvi", "Sorvi Saha"]),
        ("Kone;Osa;Järj;Kpl\nSaha;Item;1;5\nSorvi;Item;2;5\nSorvi;Tappi;1;7\nSaha;Tappi;2;7\n", ["Saha Sorvi", "Sorvi Saha"]),
        ("Osa,Reitti\nAkseli,M1-M2-M3\nHolkki,M3-M1\n", ["M1 M2 M3", "M3 M1"]),
        ("Osa,Eka,Toka,Kolmas\nAkseli,M1,M2,M3\nHolkki,M3,M1,M2\n", ["M1 M2 M3", "M3 M1 M2"]),
        ("Gear,10,Saw\nGear,20,Mill\nPin,10,Mill\nPin,20,Saw\n", ["Saw Mill", "Mill Saw"]),
        ("Part,Machine,Time,Machine,Time\nP1,Saw,3,Mill,4\nP2,Mill,2,Saw,1\n", ["Saw Mill", "Mill Saw"]),
        ("mrp,sequence,workcenter_id,name\nG,20,Mill,Face\nG,10,Saw,Cut\nS,10,Mill,Slot\nS,20,Saw,Trim\n", ["Saw Mill", "Mill Saw"]),
        ("Routing No.,Operation No.,Type,No.\n1000,10,Work Center,300\n1000,20,Work Center,100\n1100,10,Work Center,100\n1100,20,Work Center,300\n", ["300 100", "100 300"]),
    ],
)  # fmt: skip
def test_under_unknown_headers_the_refusal_offers_the_right_reading(refusal, routes, sheet, expected):
    assert routes(refusal(sheet)[1][0]) == expected


def test_two_words_over_a_list_may_be_its_header_or_a_flow(refusal):
    _, found = refusal("Odkud,Kam\nPila,Lis\nLis,Pec\nPec,Pila\n")
    assert [instance.machines for instance in found] == [3, 5]


@pytest.mark.parametrize("mark", [" ", ","])
def test_three_rows_of_three_may_be_a_matrix_or_a_list(refusal, mark):
    _, found = refusal("1 2 5\n2 3 1\n3 1 1\n".replace(" ", mark))
    assert [instance.total_flow for instance in found] == [14, 7]


@pytest.mark.parametrize(
    "error", ["#N/A", "#REF!", "#NV", "#BEZUG!", "#ЗНАЧ!", "#¿NOMBRE?", "Err:502", "#DIV/0!"]
)
@pytest.mark.parametrize(
    "sheet",
    [
        "part,route\nP1,A>B\n{},B>A\n",
        "part,op,machine\nP1,1,A\n{},2,B\nP1,3,C\n",
        "part,op,machine\nP1,1,A\nP1,2,{}\n",
        "part,Step 1,Step 2\nP1,A,B\nP2,B,{}\n",
        "from,to,flow\nA,B,1\n{},A,2\n",
        "A B 1\nB C 2\n{} A 2\nC A 4\n",
        ",A,B,C\nA,0,1,2\n{},1,0,3\nC,4,1,0\n",
    ],
)
def test_a_spreadsheets_error_is_not_a_name(refusal, sheet, error):
    assert re.search(f"row 3.*{re.escape(error)}", refusal(sheet.format(error))[0])


ERP = {
    "odoo operations": "name,workcenter_id,time_cycle_manual,bom_id\nCut,Saw,4,[B1] Gear\nBend,Mill,6,[B1] Gear\nJoin,Mill,7,[B2] Pin\nTrim,Saw,3,[B2] Pin",
    "odoo with ids": "id,name,bom_id/id,workcenter_id/id,sequence\nop1,Cut,b1,Saw,100\nop2,Bend,b1,Mill,100\nop3,Join,b2,Mill,100\nop4,Trim,b2,Saw,100",
    "odoo labels": "Operation,Bill of Material,Work Center,Duration Computation,Duration\nCut,Gear,Saw,Manual,60\nBend,Gear,Mill,Manual,5\nCut,Pin,Mill,Manual,8\nTrim,Pin,Saw,Manual,2",
    "odoo bills": "id,product_tmpl_id,product_qty,bom_line_ids/product_id,bom_line_ids/product_qty,operation_ids/name,operation_ids/workcenter_id\nb1,Gear,1,Steel,2,Cut,Saw\n,,,Oil,3,Bend,Mill\n,,,Paint,1,,\nb2,Pin,1,Steel,5,Join,Mill\n,,,,,Trim,Saw",
    "odoo bills in words": "Product,BoM Lines/Component,Operations/Operation,Operations/Work Center\nGear,Steel,Cut,Saw\n,Oil,Bend,Mill\nPin,Steel,Join,Mill\n,,Trim,Saw",
    "odoo work orders": "Work Order,Work Center,Manufacturing Order,Product,Status\nCut,Saw,MO/1,Gear,Done\nBend,Mill,MO/1,Gear,Done\nCut,Mill,MO/2,Gear,Done\nBend,Saw,MO/2,Gear,Ready",
    "erpnext": "ID,Item Code (Items),Qty (Items),Item,Quantity,ID (Operations),Operation (Operations),Workstation (Operations)\nBOM-1,Steel,4,Gear,1,a1,Cut,Saw\n,Oil,2,,,a2,Bend,Mill\nBOM-2,Steel,7,Pin,1,a3,Cut,Mill\n,,,,,a4,Bend,Saw",
    "sap fields": "MATNR\tWERKS\tPLNNR\tVORNR\tARBPL\tSTEUS\tBMSCH\n100\t1000\t501\t0020\tMill\tPP01\t1\n100\t1000\t501\t0010\tSaw\tPP01\t1\n200\t1000\t502\t0010\tMill\tPP01\t1\n200\t1000\t502\t0020\tSaw\tPP01\t1",
    "sap list": "Material|Plnt|Oper./Act.|Work cntr|Operation short text\nGear|1000|0020|Mill|Bend\nGear|1000|0010|Saw|Cut\nPin|1000|0010|Mill|Cut\nPin|1000|0020|Saw|Trim",
    "sap in german": "Materialnummer;Werk;Vorgang;Arbeitsplatz;Rüstzeit;Basismenge\nGear;1000;0020;Mill;0,5;1\nGear;1000;0010;Saw;1;1\nPin;1000;0010;Mill;2;1\nPin;1000;0020;Saw;1;1",
    "dynamics": "ROUTEID,OPERATIONNUMBER,OPERATIONID,NEXTROUTEOPERATIONNUMBER,COSTINGOPERATIONRESOURCEID\nR1,20,Bend,0,Mill\nR1,10,Cut,20,Saw\nR2,10,Cut,20,Mill\nR2,20,Trim,0,Saw",
    "business central": "Routing No.,Operation No.,Next Operation No.,Type,No.,Work Center No.,Run Time\n1000,10,20,Work Center,1,Saw,5\n1000,20,,Work Center,2,Mill,3\n1100,10,20,Work Center,2,Mill,1\n1100,20,,Work Center,1,Saw,2",
    "netsuite": "Name,Item,Location,Routing Steps : Operation Sequence,Routing Steps : Operation Name,Routing Steps : Manufacturing Work Center\nR1,Gear,Plant,10,Cut,Saw\nR1,Gear,Plant,20,Bend,Mill\nR2,Pin,Plant,10,Cut,Mill\nR2,Pin,Plant,20,Trim,Saw",
    "epicor": "Company,PartNum,RevisionNum,OprSeq,OpCode,ResourceGrpID\nC,Gear,A,10,CUT,Saw\nC,Gear,A,20,BND,Mill\nC,Pin,A,10,CUT,Mill\nC,Pin,A,20,TRM,Saw",
    "mrpeasy": "Product,Workstation group,Operation,Setup time\nGear,Saw,Cut,5\nGear,Mill,Bend,4\nPin,Mill,Cut,3\nPin,Saw,Trim,1",
    "fields over labels": "MATNR,VORNR,ARBPL\nMaterial,Operation,Work center\nGear,10,Saw\nGear,20,Mill\nPin,10,Mill\nPin,20,Saw",
    "words in two rows": "Part,Op,Work,Setup\nNumber,No,Center,Hours\nGear,10,Saw,1\nGear,20,Mill,2\nPin,10,Mill,1\nPin,20,Saw,3",
    "french": "Article;N° opération;Poste de charge\nGear;10;Saw\nGear;20;Mill\nPin;10;Mill\nPin;20;Saw",
    "spanish": "Código de producto;Operación;Centro de trabajo\nGear;10;Saw\nGear;20;Mill\nPin;10;Mill\nPin;20;Saw",
    "italian": "Articolo;Fase;Macchina\nGear;10;Saw\nGear;20;Mill\nPin;10;Mill\nPin;20;Saw",
    "numbered orders": "Order,Part,Machine\n501,Gear,Saw\n501,Gear,Mill\n502,Gear,Mill\n502,Gear,Saw",
}  # fmt: skip

HEADERS = [
    "production_id,sequence,workcenter_id,name",
    "parent,idx,workstation,operation",
    "StockCode,Operation,WorkCentre,Narration",
    "WORKORDER_BASE_ID,SEQUENCE_NO,RESOURCE_ID,OPERATION_TYPE",
    "Manufacturing Routing,Operation Sequence,Manufacturing Work Center,Operation Name",
    "Prod. Order No.,Operation No.,Machine Center No.,Description",
    "Job.Part_Number,Job_Operation.Sequence,Job_Operation.Work_Center,Description",
]
ERP |= {h: f"{h}\nG,20,Mill,Face\nG,10,Saw,Cut\nS,10,Mill,Slot\nS,20,Saw,Trim" for h in HEADERS}


@pytest.mark.parametrize("system", ERP)
def test_exports_of_erp_systems(reads, routes, system):
    instance = reads(ERP[system])
    assert routes(instance) == ["Saw Mill", "Mill Saw"]
    assert {part.quantity for part in instance.parts} == {1}
    assert "table" not in "".join(instance.notes[1:])


@pytest.mark.parametrize(
    "header",
    [
        "Part,Details,,\nIdentifier,Demand,Weight (kg),",
        "Part,Annual,Unit,\nNo,demand,weight,",
        "Item,Plan,,\n,Quantity,Mass,",
        "Item,Demand,Weight,\n,(pcs),(kg),",
        "Деталь,Данные,,\n,Количество,Масса,",
    ],
)
def test_quantities_under_a_header_of_two_rows(reads, tmp_path, header):
    sheet = f"Part,Step 1,Step 2,\nP1,A,B,\nP2,B,A,\n,,,\n{header}\nP1,10,2,\nP2,5,3,\n"
    instance = reads(sheet, quantities=tmp_path / "plant.csv")
    assert [(part.quantity, part.weight) for part in instance.parts] == [(10, 2), (5, 3)]
    assert any("--quantities" in warning for warning in reads(sheet).warnings)


CORE = {("A", "B"): 30, ("A", "C"): 5, ("B", "A"): 8, ("B", "C"): 40, ("C", "A"): 12, ("C", "B"): 3}
TRADE = {("A", "Exports"): 11, ("B", "Exports"): 20, ("C", "Exports"): 44, ("Wages", "A"): 26, ("Wages", "B"): 35, ("Wages", "C"): 14}  # fmt: skip
SUMMED = ",A,B,C,{},Exports,{}\nA,4,30,5,39,11,50\nB,8,2,40,50,20,70\nC,12,3,1,16,44,60\n{},24,35,46,105,75,180\nWages,26,35,14,75,0,0\n{},50,70,60,180,75,0\n"


@pytest.mark.parametrize(
    "names",
    [
        ("Total intermediate", "Total use", "Total inputs", "Total output"),
        ("Intermediate use", "Output", "Intermediate inputs", "Supply"),
        ("Total intermediate", "Gross output", "Total intermediate", "Gross output"),
        ("Razem", "Ogółem", "Razem zużycie", "Produkcja"),
    ],
)
def test_sums_in_an_input_output_table_are_not_machines(reads, flows, names):
    instance = reads(SUMMED.format(*names))
    assert (flows(instance), least(instance)) == (CORE | TRADE, 23)


@pytest.mark.parametrize(
    "sheet",
    [
        ",A,B,C,Total shipped\nA,0,30,5,99\nB,8,0,40,99\nC,12,3,0,99\n",
        "Dept,A,B,C,Area (m2),Demand\nA,0,30,5,120,7\nB,8,0,40,80,9\nC,12,3,0,45,4\n",
        ",A,B,C\nA,0,30,5\nB,8,0,40\nC,12,3,0\nCycle time,4,7,2\n",
        "from,to,flow\nA,B,30\nA,C,5\nA,Total,35\nB,A,8\nB,C,40\nC,A,12\nC,B,3\nTotal inputs,A,20\nTotal use,,98\n",
        "A,B,C,\n0,30,5,A\n8,0,40,B\n12,3,0,C\n",
        "A;B;C\n-;30;5;A\n12;3;-;C\n8;-;40;B\n",
        "Trips\n\n,A,B,C,To/From\n,0,30,5,A\n,8,0,40,B\n,12,3,0,C\n",
        "A,B,C,Total,\n0,30,5,35,A\n8,0,40,48,B\n12,3,0,15,C\n20,33,45,98,Total\n",
        ",A,B,C,\nA,0,30,5,A\nB,8,0,40,B\nC,12,3,0,C\n",
        "# pallets, per day, small shop\nA B 30\nA C 5\nB A 8\nB C 40\nC A 12\nC B 3\n",
        "% from, to\n% in pallets, rounded\nA\tB\t30\nA\tC\t5\nB\tA\t8\nB\tC\t40\nC\tA\t12\nC\tB\t3\n",
        "A B 30 # saw, mill\nA C 5 # saw, oven\nB A 8 # rework, rare\nB C 40\nC A 12\nC B 3\n",
        "Pallets per day, week 12\n  A B C\nA 0 30 5\nB 8 0 40\nC 12 3 0\n",
        "# one; two; three\n# four; five\n,A,B,C\nA,0,30,5\nB,8,0,40\nC,12,3,0\n",
    ],
)
def test_what_stands_round_a_chart_is_not_part_of_it(reads, flows, sheet):
    instance = reads(sheet)
    assert (instance.machines, flows(instance)) == (3, CORE)
    assert "other table" not in "".join(instance.notes)


def test_a_matrix_whose_only_labels_are_on_the_right(reads, refusal, flows):
    rows = "0,30,5,A\n8,0,40,B\n12,3,0,C\n"
    assert flows(reads(rows)) == flows(reads(rows + "A,B,C,\n")) == CORE
    assert "another order" in refusal(rows + "B,A,C,\n")[0]


@pytest.mark.parametrize("sheet", ["Part,M1,M2,M3\nP1,A,B,C\nP2,C,A,\n", "Part,A,B,C\nP1,1,2,3\nP2,2,,1\n"])
def test_routes_are_not_the_top_of_the_chart_below_them(reads, routes, sheet):
    assert routes(reads(sheet + "\n,A,B,C\nA,0,1,0\nB,0,0,1\nC,1,0,0\n")) == ["A B C", "C A"]


def test_a_line_that_counts_nodes_and_arcs_is_no_flow(reads):
    assert reads("4 5\n1 2 3\n2 3 1\n3 4 2\n4 1 7\n1 3 1\n").total_flow == 14
    assert reads("3 4\n1 2\n2 3\n3 1\n1 3\n").labels == ("store", "1", "2", "3")
    assert reads("3 2\n1 2\n2 3\n").total_flow == 3


def test_a_machine_may_have_total_in_its_name(reads):
    assert reads(",Saw,Total Wash,Mill\nSaw,0,4,1\nTotal Wash,2,0,7\nMill,3,5,0\n").machines == 3


@pytest.mark.parametrize(
    "sheet",
    [
        "Part,Op,Machine,Note\nP1,10,Cell,Item\nP1,20,Station,Routing\nP2,10,Station,Job\nP2,20,Cell,Path\n",
        "Part,Step 1,Step 2\n\nJ,M1,M2\n\nN,M2,M1\n\nJob,M1,M3\n",
        "from,to\nI,J\n\nU,V\n\nJ,U\n\nSource,Sink\n",
        "Part,Route\nP1,A>B\nP2,B>A\n\nNotes,\nRouting checked by planning,\n",
    ],
)
def test_no_warning_names_a_table_that_is_not_there(reads, sheet):
    assert not re.search("other table", "".join(reads(sheet).notes))


def test_every_option_that_a_message_suggests_works(reads, suggested):
    """Over sheets of each kind, whole and damaged: refusals and warnings alike."""
    sheets = [
        *ERP.values(),
        SUMMED.format(*"WXYZ"),
        f"Job,M1,M2,M3\n{ORDERS}",
        "Part;Lot size;Demand A;Demand B;Route\nP1;5;1.200;7;Saw-Deep Draw-Mill\nP2;6;30;9;Mill Saw\n",
        "Part,Cost,Stock,Route\nP1,5,8,Depot>A>B\nP2,6,3,B>A\n\nPart,Demand\nP1,4\nP2,9\n\n,A,B\nA,0,1\nB,2,0\n",
        "Case,Machine,Start,Booked\n1,A,01/02/2024,01/03/2024\n1,B,02/01/2024,01/01/2024\n2,B,03/01/2024,01/05/2024\n",
        "Osa,Vaihe,Kone\nA,1,Saha\nA,2,Sorvi\nB,1,Sorvi\nB,2,Saha\n",
    ]
    rng, tried = random.Random(0), set()
    for turn in range(400):
        text = sheets[turn % len(sheets)]
        for _ in range(turn // len(sheets) % 4):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice([*",;\n -.1A", "", "0.5", "\n\n"]) + text[at + rng.randint(0, 4) :]
        try:
            messages = reads(text).notes
        except InputError as error:
            messages = [str(error)]
        for message in messages:
            options = suggested(message)
            assert len(re.findall(r"(?<!\S)--[a-z]", message)) == sum(map(len, options)), message
            for chosen in options:
                assert reads(text, **chosen).machines
                tried.update(chosen)
    assert tried >= {"format", "table", "quantities", "decimal", "date_order", "route_separator", "store"}
    assert tried >= {f"{role}_column" for role in ("part", "machine", "sequence", "quantity")}


ROUTES = "Part,Route\nP1,A>B>C\nP2,C>A\n"
CHART = ",A,B,C\nA,0,30,5\nB,8,0,40\nC,12,3,0\n"


@pytest.mark.parametrize(
    "sheet", [f"{ROUTES}\n{CHART}", f"{CHART}\n{ROUTES}", f"{CHART}\nfrom,to\nA,C\nC,B\n"]
)
def test_tables_that_give_different_flows_are_the_users_choice(refusal, flows, sheet):
    message, found = refusal(sheet)
    assert "different flows" in message and len(found) == 2 and CORE in map(flows, found)


@pytest.mark.parametrize("legend", ["Item,Route\nBin,Forklift\nBox,Tugger\n", ",A,B,C\nA,,,\nB,,,\nC,,,\n"])
def test_a_table_with_no_flows_yields(reads, flows, legend):
    assert flows(reads(f"{legend}\n{CHART}")) == flows(reads(f"{CHART}\n{legend}")) == CORE


def test_a_legend_does_not_stand_in_for_a_damaged_chart(refusal):
    assert "'x' is not a number" in refusal(f"Item,Route\nBin,Forklift\n\n{CHART.replace('40', 'x')}")[0]


def test_tables_side_by_side_are_told_apart_by_their_columns(refusal):
    message, _ = refusal("from,to,flow,,from,to,flow\nA,B,3,,A,C,9\nB,C,4,,C,B,2\n")
    assert "at row 1, column A, add" in message and "at row 1, column E, add" in message
