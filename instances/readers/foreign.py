"""Formats that are not read. Each is refused by its name, with what to save instead."""

import re

from .grid import NoTable
from .options import Reading

_ARCS = "save the arcs as a CSV file with the columns from, to and flow"
_TABLE = "save the table as CSV or xlsx"
_UNPACK = "unpack it, or pack it with gzip"
_BINARY = {
    rb"PAR1": ("a Parquet file", _TABLE),
    rb"ARROW1|FEA1": ("an Arrow or Feather file", _TABLE),
    rb"\x89HDF": ("an HDF5 file", _TABLE),
    rb"SQLite format 3": ("an SQLite database", _TABLE),
    rb"\x80[\x02-\x05]": ("a pickle", _TABLE),
    rb"%PDF-": ("a PDF file", _TABLE),
    rb"BZh\d1AY": ("packed with bzip2", _UNPACK),
    rb"\xfd7zXZ": ("packed with xz", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("packed with Zstandard", _UNPACK),
    rb"(?s).{257}ustar": ("a tar archive", "unpack it, and give the folder or one file"),
}
_COMMENTS = r"(?:\s|//.*\n|[#%].*\n|/\*(?s:.*?)\*/)*+"
_PROLOGUE = r"(?:\s|<\?.*?\?>|<!--(?s:.*?)-->)*+"
_TEXT = {
    rf"""(?i){_COMMENTS}(strict\s+)?(di)?graph\s*("[^"]*"|[\w.]+)?\s*\{{""": (
        "Graphviz DOT",
        f"{_ARCS}, or as GraphML",
    ),
    rf"(?i){_COMMENTS}\*(vertices\s+\d|network\b|arcs(list)?\s*\n)": (
        "a Pajek network",
        f"{_ARCS}, or as GraphML",
    ),
    rf"{_PROLOGUE}<(\w+:)?log[\s>]": (
        "an XES event log",
        "export it as CSV, with the case, the resource and the time",
    ),
    rf"{_PROLOGUE}<gexf[\s>]": ("GEXF", f"{_ARCS}, or as GraphML"),
    r"""\s*(\[\s*)?\{\s*("[^"\n]*"\s*:|\})|\s*\[\s*\[\s*["\d[-][^\]]*\]\s*[,\]]""": (
        "JSON",
        f"{_TABLE}, or {_ARCS}",
    ),
}


def refuse_foreign(content: bytes | str, reading: Reading) -> None:
    """Raise if the first bytes, or the start of the text, show such a format."""
    for pattern, (name, advice) in (_BINARY if isinstance(content, bytes) else _TEXT).items():
        if re.match(pattern, content[:20_000]):  # type: ignore[arg-type]
            raise NoTable(f"{reading.source}: this is {name}, which is not read; {advice}")
