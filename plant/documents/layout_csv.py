"""A layout as a CSV file, which `--current` and `--order` read back."""

import csv
import io
from typing import Any

from ..._support.numbers import exact_text
from ...instances.readers.layout_files import FORMAT_VERSIONS, FORMULA
from ..floor import BAY
from ..placement import Placement


def layout_csv(layout: Placement) -> bytes:
    """A row for each site, the store's first. A byte-order mark tells Excel where the text is not ASCII."""
    stations, today, floor = (0, *layout.numbers), layout.current, layout.floor
    labels = (layout.instance.labels[station] for station in stations)
    columns: dict[str, Any] = {
        "site": range(len(stations)),
        "machine": ["'" + label if FORMULA.match(label) and label != BAY else label for label in labels],
    }
    if today:
        sites = today.instance.sites(today.numbers).tolist()
        without_site = floor.new | floor.bays if floor.recut_from else floor.new
        columns["current_site"] = ["" if station in without_site else sites[station] for station in stations]
    version = FORMAT_VERSIONS[0]
    if floor.splits:
        version, conveyor = FORMAT_VERSIONS[1], layout.conveyor
        columns["length"] = [exact_text(conveyor.lengths[station]) + conveyor.unit for station in stations]
    columns["format_version"] = [version] * len(stations)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *zip(*columns.values(), strict=True)])
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
