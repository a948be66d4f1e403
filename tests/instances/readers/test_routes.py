"""Route tables as people keep them. Each must give the same parts as the clean table."""

# ruff: noqa: E501 (a sheet reads best as one line)

import random
from fractions import Fraction

import pytest

from looplayout.instances import InputError, read

PLANT = [(1200, ["Saw", "CNC-1", "Cold Storage"]), (30, ["CNC-1", "Saw", "Drill"]), (7, ["Drill", "CNC-1"])]
A, B, C = (">".join(route) for _, route in PLANT)


def routes(instance):
    return [[instance.labels[m] for m in part.route] for part in instance.parts]


def plant(instance):
    return list(zip((p.quantity * p.weight for p in instance.parts), routes(instance), strict=True))


OPERATIONS = """{}
P1,10,Saw,1200
P1,20,CNC-1,1200
P1,100,Cold Storage,1200
P2,100,Drill,30
P2,10,CNC-1,30
P2,20,Saw,30
P3,20,CNC-1,7
P3,10,Drill,7
"""
STEPS = "{}\nP1,1200,Saw,CNC-1,Cold Storage\nP2,30,CNC-1,Saw,Drill\nP3,7,Drill,CNC-1,\n"
CELLS = f"{{}}\nP1,1200,{A}\nP2,30,{B}\nP3,7,{C}\n"
CLEAN = CELLS.format("part,quantity,route")

SHEETS = {
    **{
        header: CELLS.format(header)
        for header in (
            "PART , QTY , ROUTING",
            "Part No.,Annual Demand (pcs),Process Sequence",
            "Item #,Qty/year,Machine sequence",
            "product_id,production_volume,operation_sequence",
            "PARTNO,ANNUALDEMAND,MACHINESEQUENCE",
            "SKU,Units per week,Operations",
            "Job,Batch size,Machines",
            "Part,Volume,Work centers",
            "Part,Volume,Machine",
            "Teil,Qty,Arbeitsplan",
            "Деталь,Количество,Маршрут",
            '№ детали,"Программа выпуска, шт.",Технологический маршрут',
            "Изделие,Кол-во,Последовательность операций",
            "Наименование,Объём выпуска,Маршрут обработки",
        )
    },
    **{
        header: OPERATIONS.format(header)
        for header in (
            "part,sequence,machine,quantity",
            "Material,Operation,Work Center,Order Qty",
            "ITEM_NO,OPER_SEQ,WORK_CTR,DEMAND",
            "PartNum,OprSeq,ResourceID,ProdQty",
            "Part Number,Op No,Workcentre,Annual volume",
            "Item,Operation Seq Num,Department,Quantity",
            "Product,Step,Station,Qty",
            "Part,Order,Machine,Qty",
            "Деталь,№ операции,Станок,Количество",
            "Номенклатура,Номер операции,Рабочий центр,Годовая программа",
        )
    },
    **{
        header: STEPS.format(header)
        for header in (
            "Part,Qty,Step 1,Step 2,Step 3",
            "Part,Qty,OP10,OP20,OP100",
            "Part,Qty,1st operation,2nd operation,3rd operation",
            "Part,Qty,First machine,Second machine,Third machine",
            "Part,Qty,Machine 1,Machine 2,Machine 3",
            "Part,Qty,1,2,3",
            "Part,Qty,Route,,",
            "Part,Qty,Route",
            "Part,Qty,Operation sequence,,\n,,1,2,3",
            "Деталь,Количество,Операция 1,Операция 2,Операция 3",
        )
    },
    "titles": f"Routing sheet\nPlant: North,,\nPrinted,2024-03-01,\n\n{CLEAN}\nTotal,1237,\n\nPrepared by planning,,\n",
    "title of one word": f"Routes\n{CLEAN}",
    "comments": f"# part routes, from planning\n{CLEAN}# end of list\n",
    "bare total": f"{CLEAN},1237,\n",
    "double spaced": CLEAN.replace("\n", "\n,,\n"),
    "indented": "\n\n" + "".join(f",,{line},\n" for line in CLEAN.splitlines()),
    "header on each page": CLEAN.replace("P3", "\nPage 2\npart,quantity,route\nP3"),
    "sections": CLEAN.replace("P1", "Gears,,\nP1").replace("P3", "Shafts,,\nP3"),
    "units row": CLEAN.replace("P1", ",pcs/year,\nP1"),
    "units in brackets": CLEAN.replace("P1", "(text),(pcs),(machines)\nP1"),
    "dashes": CLEAN.replace("P1", "-,-,-\nP1").replace("P3", "-,,-\nP3"),
    "full stop": CLEAN.replace(C, "Drill.>CNC-1"),
    "numbered columns": CELLS.format("Деталь,Количество,Маршрут\n1,2,3"),
    "table below": f"{CLEAN}\nMachine,Count,Area\nSaw,2,North\n",
    "unknown table below": STEPS.format("Part,Qty,Op 1,Op 2,Op 3") + "\nColour,Meaning,Owner\nRed,late,Ann\n",
    "table beside": f"part,qty,route,,Machine,Qty\nP1,1200,{A},,Saw,2\nP2,30,{B},,Drill,1\nP3,7,{C},,Mill,1\n,,,,Oven,1",
    "blank column": f"part,,qty,,route\nP1,,1200,,{A}\nP2,,30,,{B}\nP3,,7,,{C}",
    "other order": f"Route,Notes,Part,Qty\n{A},rush,P1,1200\n{B},,P2,30\n{C},,P3,7",
    "no part": f"route,quantity\n{A},1200\n{B},30\n{C},7",
    "weights": f'part;qty;Масса, кг;route\nP1;12 000;0,1;{A}\nP2;20;1,5;{B}\nP3;700;0,01;{C}',
    "point groups": f"part;qty;weight;route\nP1;2.400;0,5;{A}\nP2;30;1;{B}\nP3;7;1;{C}",
    "comma groups": CLEAN.replace("1200", '"1,200"'),
    "swiss groups": CLEAN.replace("1200", "1'200.00"),
    "exponent": CLEAN.replace("1200", "1.2E+03"),
    "total weight": f"part,qty,Total weight,route\nP1,1200,5,{A}\nP2,30,5,{B}\nP3,7,5,{C}",
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "old mac": CLEAN.replace("\n", "\r"),
    "aligned": CLEAN.replace(",", "    "),
    "markdown": "".join(f"| {line.replace(',', ' | ')} |\n" for line in CELLS.format("part,qty,route\n----,---,---").splitlines()),
    "html": "<html><table>" + "".join(f"<tr><td>{x.replace('>', '&gt;').replace(',', '</td><td>')}</td></tr>" for x in CLEAN.splitlines()) + "</table>",
    "case and spaces": CLEAN.replace("CNC-1>Saw>", " cnc-1 >\u00a0SAW\u200b > "),
    "store at the ends": CLEAN.replace(A, f"Store>{A}>STORE").replace(B, f"{B}>store"),
    "warehouse": CLEAN.replace(A, f"Warehouse>{A}>Warehouse"),
    "zero as the store": f'part,qty,route\nP1,1200,0>{A}>0\nP2,30,0>{B}>0\nP3,7,0>{C}>0',
    "dock at every end": f'part,qty,route\nP1,1200,Dock>{A}>Dock\nP2,30,Dock>{B}>Dock\nP3,7,Dock>{C}>Dock',
    "mixed separators": CLEAN.replace(B, '"CNC-1, Saw, Drill"').replace(C, "Drill → CNC-1"),
    "steps with times": "Part,Qty,Op 2,Op 2 time,Op 1,Op 1 time,Op 3\nP1,1200,CNC-1,4,Saw,5,Cold Storage\nP2,30,Saw,1,CNC-1,2,Drill\nP3,7,CNC-1,1,Drill,1,-",
    "merged parts": "Part,Qty,Op,Machine\nP1,1200,0010,Saw\n,,0020,CNC-1\n,,0030,Cold Storage\n\nP2,30,0010,CNC-1\n,,0020,Saw\n,,0030,Drill\n\nP3,7,0010,Drill\n,,0020,CNC-1",
    "part over its operations": "Part,Qty,Op,Machine\nGear,1200,,\n,,Op10,Saw\n,,Op20,CNC-1\n,,Op100,Cold Storage\nShaft,30,,\n,,Op10,CNC-1\n,,Op20,Saw\n,,Op30,Drill\nPin,7,,\n,,Op10,Drill\n,,Op20,CNC-1",
    "no sequence": "Part,Machine,Qty\nP1,Saw,1200\nP1,CNC-1,\nP1,Cold Storage,\nP2,CNC-1,30\nP2,Saw,\nP2,Drill,\nP3,Drill,7\nP3,CNC-1,",
    "erp": "".join(f"{'Plant,Routing,Operation Description,Valid From,Valid To,Setup Time,Base Quantity' if k == 0 else '1000,R-1,Cut to size,2020-01-01,9999-12-31,0.5,1'},{line}\n" for k, line in enumerate(OPERATIONS.format("Material,Activity,Work Center,Annual Demand").splitlines())),
    "column a machine": 'Part,Demand,Saw,Drill,CNC-1,Cold Storage\nP1,1200,1,,2,3\nP2,30,2,3,1,\nP3,7,0,1,2,0',
}  # fmt: skip


@pytest.mark.parametrize("sheet", SHEETS)
def test_each_way_of_keeping_routes_gives_the_same_plant(reads, sheet):
    assert plant(reads(SHEETS[sheet])) == PLANT


@pytest.mark.parametrize(
    "mark", [">", "->", " --> ", "→", " => ", ",", ", ", ";", "|", " - ", "–", "-", " ", "\n", " / "]
)
def test_names_stay_whole_under_each_separator(reads, mark):
    rows = "".join(f'P{k},{count},"{mark.join(route)}"\n' for k, (count, route) in enumerate(PLANT))
    assert plant(reads("part,quantity,route\n" + rows)) == PLANT


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1-4-8", "4-1", "6"], [["1", "4", "8"], ["4", "1"], ["6"]]),
        (["3 1 5", "2 3"], [["3", "1", "5"], ["2", "3"]]),
        (["(0, 4, 2, 0)", "(0, 2, 0)"], [["4", "2"], ["2"]]),
        (["0 1 2", "2 0 1"], [["0", "1", "2"], ["2", "0", "1"]]),
        (["['A', 'B']", "['B']"], [["A", "B"], ["B"]]),
        (["M1-M2-M10", "M2-M1"], [["M1", "M2", "M10"], ["M2", "M1"]]),
        (["M1>M2>M1", "M1>M3>M1"], [["M1", "M2", "M1"], ["M1", "M3", "M1"]]),
        (["CNC-1 CNC-2", "CNC-2"], [["CNC-1", "CNC-2"], ["CNC-2"]]),
        (["Lathe 1-Lathe 2-Mill", "Mill-Lathe 1"], [["Lathe 1", "Lathe 2", "Mill"], ["Mill", "Lathe 1"]]),
        (["Saw-Deep Draw-Mill", "Mill-Saw", "Deep Draw-Saw"], [["Saw", "Deep Draw", "Mill"], ["Mill", "Saw"], ["Deep Draw", "Saw"]]),
        (["Saw X-Ray Mill", "Mill Saw"], [["Saw", "X-Ray", "Mill"], ["Mill", "Saw"]]),
        (['Saw "Deep Draw"', "Saw Mill"], [["Saw", "Deep Draw"], ["Saw", "Mill"]]),
        (["Saw>Mill 4 - Big", "Mill 4 - Big", "Lathe 2 - Old"], [["Saw", "Mill 4 - Big"], ["Mill 4 - Big"], ["Lathe 2 - Old"]]),
        (["A(5)-B(2.5)", "B(1)-A(3)"], [["A", "B"], ["B", "A"]]),
        (["M1>M2>", "М2>м1"], [["M1", "M2"], ["M2", "M1"]]),
        (["A/B/C", "C/A"], [["A", "B", "C"], ["C", "A"]]),
    ],
)  # fmt: skip
def test_routes_in_one_cell(reads, cells, expected):
    rows = "".join('P{},"{}"\n'.format(k, cell.replace('"', '""')) for k, cell in enumerate(cells))
    assert routes(reads("part,route\n" + rows)) == expected


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251", "cp866", "koi8-r"]
)
def test_russian_in_each_encoding(reads, encoding):
    instance = reads(
        "Деталь;Количество;Вес;Маршрут\r\nВал;700;0,13;Склад>Пила>Пресс>Склад\r\n".encode(encoding)
    )
    assert instance.labels == ("Склад", "Пила", "Пресс")
    assert instance.flow(1, 2) == 91


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Fräse", "Säge"]),
        ("cp1252", ["Ébavurage", "Tour"]),
        ("cp1251", ["Пила", "Ток"]),
        ("cp1251", ["А1", "Б2"]),
    ],
)
def test_a_code_page_is_told_from_a_few_names(reads, encoding, names):
    instance = reads(f"part,route\nP1,{'>'.join(names)}\n".encode(encoding))
    assert routes(instance) == [names]
    assert encoding in instance.notes[1]


def test_operations_in_any_row_order(reads):
    header, *rows = OPERATIONS.format("Part,Op,Machine,Qty").splitlines()
    for seed in range(10):
        random.Random(seed).shuffle(rows)
        assert sorted(plant(reads("\n".join([header, *rows])))) == sorted(PLANT)


def test_each_order_of_a_part_counts(reads, flows):
    text = "Order,Part,Op,Machine,Qty\n1,P,10,A,5\n1,P,20,B,5\n2,P,10,A,7\n2,P,20,B,7\n"
    assert flows(reads(text)) == {("A", "B"): 12}


def test_numbered_parts_steps_and_machines_are_not_a_chart(reads):
    assert routes(reads("Part,1,2,3\n1,3,1,2\n2,2,3,0\n3,1,0,0\n")) == [["3", "1", "2"], ["2", "3"], ["1"]]


def test_routes_with_no_header(reads):
    assert routes(reads(f"{A}\n{B}\n{C}\n")) == [route for _, route in PLANT]
    bare = CLEAN.split("\n", 1)[1]
    assert "not used: B" in reads(bare).notes[1]
    assert plant(reads(bare, quantity_column="B")) == PLANT
    assert plant(reads(bare, route_column="3", quantity_column="2")) == PLANT


def test_options_name_unknown_columns(reads):
    assert plant(reads(CELLS.format("Osa,Kpl,Tie"), route_column="tie", quantity_column="Kpl")) == PLANT
    assert (
        plant(reads(STEPS.format("Teil,Menge,a,b,c"), route_column="C:E", quantity_column="Menge")) == PLANT
    )
    names = {
        "part_column": "Teil",
        "sequence_column": "AFO",
        "machine_column": "Platz",
        "quantity_column": "D",
    }
    assert plant(reads(OPERATIONS.format("Teil,AFO,Platz,Menge"), **names)) == PLANT
    assert {part.quantity for part in reads(CLEAN, quantity_column="none").parts} == {1}


def test_one_line_says_what_was_read(reads, tmp_path):
    assert reads(CLEAN).notes == (
        f"{tmp_path / 'plant.csv'}: route table, columns part='part', route='route', quantity='quantity'; "
        "3 parts, 4 machines, a store added at both ends of each route",
    )


def test_an_unused_number_is_mentioned(reads):
    assert "not used: 'Kpl'" in reads(CELLS.format("part,Kpl,route")).notes[1]


def test_a_named_store_may_be_visited_on_the_way(reads):
    instance = reads("part,route\nP,Dock>A>Dock>B\n", store="dock")
    assert instance.labels == ("Dock", "A", "B")
    assert instance.turnover([1, 2]) == 2


@pytest.mark.parametrize(
    "demand",
    [
        "Part,Demand\np3,7\nP2,30\nP1,1200\nP9,4\n",
        "P1;1 200\nP2;30\nP3;7\n",
        "Plan\n\nItem,2025\nP1,1200\nP2,30\nP3,7\nTotal,1237\n",
    ],
)
def test_quantities_are_joined_by_part(reads, tmp_path, demand):
    (tmp_path / "demand.csv").write_text(demand)
    assert plant(reads(CLEAN.replace("1200", "5"), quantities=tmp_path / "demand.csv")) == PLANT


def test_quantities_from_a_mapping(reads):
    assert plant(reads(CLEAN, quantities={"P1": 0.13, "P2": 1, "P3": 0}))[0][0] == Fraction(13, 100)
    with pytest.raises(InputError, match="no quantity for part 'P3'"):
        reads(CLEAN, quantities={"P1": 1, "P2": 1})


def test_the_articles_example():
    article = read("article")
    assert article.flows[1].tolist() == [120, 0, 0, 211, 0, 100, 0]
    assert (article.total_flow, article.turnover([3, 6, 2, 1, 5, 4])) == (3467, 1298)


@pytest.mark.parametrize(
    "sheet",
    [
        "Part,Gear,Shaft,Bolt\nOp 10,Saw,Mill,Saw\nOp 20,Mill,Drill,Paint\nOp 30,Drill,Paint,\nOp 40,Paint,,\n",
        "Part,Gear,Shaft,Bolt\nRoute,Saw>Mill>Drill>Paint,Mill>Drill>Paint,Saw>Paint\n",
    ],
)
def test_one_column_a_part_is_no_chart(reads, sheet):
    assert list(map(" ".join, routes(reads(sheet)))) == [
        "Saw Mill Drill Paint",
        "Mill Drill Paint",
        "Saw Paint",
    ]
