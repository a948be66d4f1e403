"""A layout as a CSV file, which `--current` and `--order` read back."""

import csv
import io
from collections.abc import Sequence

from ...instances.readers.layout_files import FORMAT_VERSION, FORMULA


def layout_csv(labels: Sequence[str], order: Sequence[int], current: Sequence[int] | None = None) -> bytes:
    """A row for each site, the store's first. A byte-order mark tells Excel where the text is not ASCII."""
    today = {station: site for site, station in enumerate((0, *current))} if current else {}
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["site", "machine", *(["current_site"] if today else []), "format_version"])
    for site, station in enumerate((0, *order)):
        label = labels[station]
        cell = "'" + label if FORMULA.match(label) and label != "-" else label
        writer.writerow([site, cell, *([today[station]] if today else []), FORMAT_VERSION])
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
