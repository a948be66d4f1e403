"""Operations in the order of their dates and times."""

# ruff: noqa: E501 (a sheet reads best as one line)

import random
import re
from datetime import datetime, timedelta

import pandas as pd
import pytest

from looplayout.instances import read

SPELLINGS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.%fZ",
    "%Y/%m/%d %H:%M:%S.000",
    "%Y.%m.%d %H:%M",
    "%d.%m.%Y %H:%M",
    "%d.%m.%y %H:%M:%S",
    "%d/%m/%Y %H:%M",
    "%d-%m-%Y:%H.%M",
    "%m/%d/%Y %I:%M:%S %p",
    "%m/%d/%y %I:%M%p",
    "%d-%b-%y %H:%M",
    "%d %B %Y at %H:%M",
    "%b %d, %Y, %I:%M %p",
    "%A, %B %d, %Y %H:%M",
    "%a, %d %b %Y %H:%M:%S +0100",
    "%Y-%m-%d %H:%M:%S CET",
    "%Y-%m-%d %H:%M IST",
    "%m/%d/%Y %H:%M GMT+2",
    "%Y%m%dT%H%M%S",
    "%a %b %d %H:%M:%S CET %Y",
    "%H:%M %d.%m.%Y",
    "%Y.%m.%d. %H:%M",
    "%d.%m.%Y %H:%M Uhr",
]


def events(seed):
    """Shuffled rows of (order, machine, time) that run over the ends of a month and a year, and their routes."""
    rng, rows, routes = random.Random(seed), [], []
    for order in range(6):
        time, route = datetime(2023, 12, 20), rng.sample("ABCDE", 4)
        for machine in route:
            time += timedelta(hours=rng.choice([1, 5, 11, 200, 400]), minutes=rng.randrange(60))
            rows.append((f"W{order}", machine, time))
        routes.append(" ".join(route))
    rng.shuffle(rows)
    return rows, sorted(routes)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_log_is_sorted_by_its_time_unasked(reads, routes, spelling):
    rows, expected = events(spelling)
    text = "".join(f"{order};{machine};{time.strftime(spelling)}\n" for order, machine, time in rows)
    assert sorted(routes(reads("Case ID;Resource;Timestamp\n" + text))) == expected
    assert sorted(routes(reads("Order;Machine;Kdy\n" + text, sequence_column="Kdy"))) == expected


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("case:concept:name,concept:name,org:resource,time:timestamp", "{0},Work,{1},{2:%Y-%m-%d %H:%M}+01:00"),
        ("Case ID,Activity,Resource,Start Timestamp,Complete Timestamp", "{0},Test {2.minute},{1},{2},2025-01-01"),
        ("No,Job,Part,Work Center,Due date,Start date,Start time", "{2.minute},{0},Gear,{1},{3:%d.%m.%Y},{2:%d.%m.%Y},{2:%H:%M}"),
        ("Auftrag,Arbeitsplatz,Datum,Uhrzeit", "{0},{1},{2:%d.%m.%Y},{2:%H:%M:%S}"),
        ("Lot,Date,Operator,Start,Equipment", "{0},{2:%m/%d/%Y},Ann,{2:%I:%M %p},{1}"),
        ("Job,Machine,Start,End", "{0},{1},{2:%Y%m%d%H%M},0"),
        ("Work order,Machine,Order date,Finished", "{0},{1},{3},{2}"),
    ],
)  # fmt: skip
def test_the_time_is_found_among_other_columns(reads, routes, header, row):
    rows, expected = events(header)
    lines = [row.format(*event, datetime(2024, 3, 28) - timedelta(k)) for k, event in enumerate(rows)]
    assert sorted(routes(reads("\n".join([header, *lines])))) == expected


def test_stored_dates(routes, tmp_path):
    rows, expected = events(0)
    frame = pd.DataFrame(rows, columns=["Order", "Machine", "Start"])
    assert sorted(routes(read(frame))) == expected
    pytest.importorskip("openpyxl")
    frame.to_excel(tmp_path / "log.xlsx", index=False)
    assert sorted(routes(read(tmp_path / "log.xlsx"))) == expected


def log(*times, header="Start"):
    return f"Order;Machine;{header}\n" + "".join(f"W;{m};{t}\n" for m, t in zip("ABC", times, strict=False))


@pytest.mark.parametrize(
    ("times", "route"),
    [
        (("02.02.2024", "29.01.2024", "31.01.2024"), "B C A"),
        (("02/01/2024", "01/02/2024", "01/13/2024"), "B C A"),
        (("05/03/2024", "04/03/2024", "06/03/2024"), "B A C"),
        (("1/1/2024 12:10 PM", "1/1/2024 12:30 AM", "1/1/2024 1 pm"), "B A C"),
        (("2024-03-01 09:00+02:00", "2024-03-01 08:00Z", "2024-03-01 02:30 EST"), "A C B"),
        (("3. März 2024", "12 févr. 2024", "1 января 2024"), "C B A"),
        (("14:00", "9:30", "11:15"), "B C A"),
        (("1.2.10", "1.2.3", "1.10.1"), "B A C"),
    ],
)
def test_the_whole_column_decides_the_order(reads, routes, times, route):
    assert routes(reads(log(*times), sequence_column="Start")) == [route]


def test_days_and_months_that_change_the_order_are_refused(refusal, routes):
    message, found = refusal(log("01/02/2024", "02/01/2024"))
    assert "row 2, column 3" in message
    assert list(map(routes, found)) == [["B A"], ["A B"]]
    assert ["A B"] in map(routes, refusal(log("24/03/05", "24/04/01"))[1])


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (("13/01/2024", "01/13/2024", "14/01/2024"), "row 3.*is no date"),
        (("2024-01-01", "soon", "2024-01-03"), "row 3.*not a date"),
        (("2024-01-01", "", "2024-01-03"), "row 3.*missing"),
        (("2024-01-01 08:00Z", "2024-01-01 09:00", "2024-01-03 08:00Z"), "row 3.*zone"),
    ],
)
def test_times_that_give_no_order_are_refused(refusal, routes, times, cause):
    message, found = refusal(log(*times))
    assert re.search(cause, message)
    assert list(map(routes, found)) == [["A B C"]]


@pytest.mark.parametrize(
    "days", ["02.02 29.01", "02.02. 29.01.", "2/2 1/29", "02-Feb 29-Jan", "02022024 29012024"]
)
def test_dates_that_look_like_numbers_are_not_sorted_as_numbers(refusal, days):
    assert "not a date with its year" in refusal(log(*days.split(), header="Date"))[0]


def test_short_dates_and_unix_times(reads, routes):
    assert routes(reads(log("2.2.24", "29.1.24", header="Date"))) == ["B A"]
    assert routes(reads(log("1706865600", "1706565600", header="Time"))) == ["B A"]


def test_events_of_one_time_go_by_their_ends_or_their_rows(reads, routes):
    instance = reads(log("2024-01-01", "2024-01-01", "2024-01-02"))
    assert routes(instance) == ["A B C"] and "rows 2 and 3" in instance.notes[1]
    assert routes(reads(log("2024-01-01;2024-01-03", "2024-01-01;2024-01-02", header="Start;End"))) == ["B A"]


def test_a_time_that_may_not_be_the_events_is_the_users_choice(reads, refusal, routes):
    two = log("2024-01-01;2024-01-04", "2024-01-02;2024-01-03", header="Planned start;Actual start")
    assert list(map(routes, refusal(two)[1])) == [["A B"], ["B A"]]
    assert list(map(routes, refusal(log("2024-01-02", "2024-01-01", header="Checked"))[1])) == [
        ["B A"],
        ["A B"],
    ]
    assert routes(reads(log("2024-01-02", "2024-01-01", header="Valid from"))) == ["A B"]
    assert routes(reads(log("00:30:00", "00:05:00", header="Time"))) == ["A B"]


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    frame = pd.DataFrame({"Order": "W", "Machine": [*"AB"], "Start": ["29/01/2024", datetime(2024, 1, 2)]})
    with pytest.raises(ValueError, match="swapped"):
        read(frame)


def test_the_orders_quantity_goes_before_those_of_its_operations(reads):
    sheet = "Case,Resource,Start,Qty Completed,Work Order Qty\n1,A,2024-01-01,4,10\n1,B,2024-01-02,6,10\n"
    assert reads(sheet).parts[0].quantity == 10


def test_a_tied_time_goes_by_the_rows_with_a_warning(reads, routes):
    instance = reads(log("2024-01-02", "2024-01-01", "2024-01-01"))
    assert routes(instance) == ["B C A"] and "rows 3 and 4" in instance.warnings[0]


def test_a_sign_for_more_in_one_name_does_not_turn_a_log_into_routes(reads, routes):
    events = ["c1,Oven >200", "c2,Mill", "c1,Mill", "c2,Saw", "c1,Saw"]
    log = "".join(f"{event},2024-03-14 0{hour}:00\n" for hour, event in enumerate(events))
    assert routes(reads(f"Case,Resource,Start\n{log}")) == ["Oven >200 Mill Saw", "Mill Saw"]
