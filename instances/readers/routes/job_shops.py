"""Job shops as the scheduling benchmarks write them. Jobs are parts, and the times are passed over.

After a line with the numbers of jobs and machines, the OR-Library has a row for each job, with pairs of a
machine and a time. Taillard has a block of times and then a block of machines, each with a row for each job.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ...._support.errors import InputError
from ...._support.formatting import count
from ...._support.lazy_regex import lazy_regex
from ...instance import STORE, Instance, Part
from ..lines import Line, check_promise, lines
from ..options import Reading
from ..stations import Found, check_count, stated_store
from ..weighing import one_of

_NUMBER = lazy_regex(r"-?\d{1,18}(\.\d*)?", re.ASCII)


class _Shop(NamedTuple):
    title: str
    header: Line
    rows: list[Line]
    #: For `times` and `machines`, if they head blocks, the index of the first row.
    blocks: dict[str, int]


def _shops(text: str, reading: Reading) -> Iterator[_Shop]:
    """Each run of lines of numbers, which only the headings of Taillard's blocks may break."""
    shop, title = None, ""
    for line in lines(text, reading, "#"):
        heading = " ".join(line.words).lower().rstrip(" :")
        if all(map(_NUMBER.fullmatch, line.words)):
            if shop:
                shop.rows.append(line)
            else:
                shop = _Shop(title, line, [], {})
        elif shop and heading in ("times", "machines"):
            shop.blocks[heading] = len(shop.rows)
        elif shop and shop.rows and _NUMBER.fullmatch(line.words[0]) and _NUMBER.fullmatch(line.words[-1]):
            shop.rows.append(line)  # A damaged row, which is reported.
        else:
            if shop and shop.rows:
                yield shop
            if line.words[0].lower() == "instance":
                title = line.words[-1]
            elif shop:
                title = ""
            shop = None
    if shop and shop.rows:
        yield shop


def is_job_shop(text: str) -> bool:
    start = text[:50_000]
    shop = next(_shops(start, Reading("", "", {}, [])), None)
    if shop is None or len(shop.header.words) < 2 or not all(map(str.isdecimal, shop.header.words[:2])):
        return False
    jobs, machines = map(int, shop.header.words[:2])
    if _is_flexible(shop):
        return True
    if shop.blocks or len(shop.header.words) > 2:
        return "times" in shop.blocks and len(shop.blocks) + (start != text) > 1
    first, widths = shop.rows[0].words, {len(row.words) for row in shop.rows}
    if machines < 2 or max(widths) < 4 and widths != {machines}:
        return False
    if widths == {machines} and len(shop.rows) == 2 * jobs:
        return all(_is_order(row.words) for row in shop.rows[jobs:]) and machines > 2
    pairs = len(first) % 2 == 0 and all(w.isdecimal() and int(w) <= machines for w in _machines(first))
    return pairs and (
        len(first) == 2 * machines or (len(shop.rows) == jobs and widths != {machines}) or first[-1] == "-1"
    )


def _is_flexible(shop: _Shop) -> bool:
    """Whether each row counts its operations, and each operation its pairs of a machine and a time."""

    def counts(words: list[str]) -> bool:
        numbers, at, operations = [int(float(word)) for word in words if _NUMBER.fullmatch(word)], 1, 0
        while at < len(numbers) and numbers[at] > 0:
            at, operations = at + 1 + 2 * numbers[at], operations + 1
        return at == len(words) > 3 and operations == numbers[0]

    jobs = shop.header.words[0] == str(len(shop.rows)) and len(shop.header.words) < 4
    return jobs and len(shop.rows) > 1 and all(counts(row.words) for row in shop.rows)


def _is_order(words: list[str]) -> bool:
    numbers = sorted(int(word) if word.isdecimal() else -1 for word in words)
    return numbers in (list(range(len(words))), list(range(1, len(words) + 1)))


def _machines(pairs: list[str]) -> list[str]:
    """Some collections end each job with `-1 -1`."""
    return pairs[: -2 if pairs[-2:] == ["-1", "-1"] else None : 2]


def read_job_shop(text: str, reading: Reading) -> Found:
    shops = {}
    for shop in _shops(text, reading):
        shops[f"{shop.title or 'the job shop'} at row {shop.header.row}"] = partial(_read, shop)
    if not shops:
        raise InputError(f"{reading.source}: expected the numbers of jobs and machines, and a row a job")
    return one_of(shops, reading)


def _read(shop: _Shop, reading: Reading) -> Found:
    routes = _routes(shop)
    names = [str(machine) for machine in sorted({machine for route in routes for machine in route})]
    store = stated_store(reading) or STORE
    labels = [store, *(name for name in names if name != store)]
    station = {label: k for k, label in enumerate(labels)}
    parts = [Part(f"J{k}", tuple(station[str(m)] for m in route)) for k, route in enumerate(routes, 1)]
    words = f"store {store!r}" if store in names else "a store added at both ends of each route"
    instance = Instance.from_parts(parts, labels, reading.name)
    return Found(instance, words, "jobshop", f"job shop; {count(len(parts), 'part')}")


def _routes(shop: _Shop) -> list[list[int]]:
    header, rows = shop.header, shop.rows
    if len(header.words) < 2:
        raise header.error("expected the numbers of jobs and machines")
    jobs = header.whole(header.words[0], "number of jobs", 1)
    machines = header.whole(header.words[1], "number of machines", 1)
    check_count(machines, header.place)
    if _is_flexible(shop):
        raise header.error("in a flexible job shop operations choose among machines, so the routes are open")
    blocks = bool(shop.blocks) or (len(rows) == 2 * jobs and all(len(row.words) == machines for row in rows))
    if blocks:
        start, times = shop.blocks.get("machines", jobs), shop.blocks.get("times", 0)
        rows = rows[start : times if times > start else None]
    check_promise(header, jobs, len(rows), "jobs")
    full = blocks or 2 * sum(len(row.words) == 2 * machines for row in rows) > len(rows)
    routes = []
    for row in rows:
        if (len(row.words) != machines) if blocks else len(row.words) % 2:
            raise row.error(
                f"expected {count(machines, 'machine')}" if blocks else "a machine or its time is missing"
            )
        visits = row.words if blocks else _machines(row.words)
        if not visits or (full and row is rows[-1] and len(visits) < machines and row.words[-1] != "-1"):
            raise row.error(f"the job is cut short: it has {len(visits)} of {count(machines, 'machine')}")
        routes.append([row.whole(word, "machine", 0, machines) for word in visits])
    if {0, machines} <= {machine for route in routes for machine in route}:
        raise header.error(
            f"this line promises {count(machines, 'machine')}, and the jobs name 0 to {machines}"
        )
    return routes
