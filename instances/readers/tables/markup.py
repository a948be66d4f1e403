"""HTML tables and XML spreadsheets, which ERP systems save under the name .xls."""

from html.parser import HTMLParser

from ..grid import Grid, Stored, cell_text
from ..options import Reading

_WIDEST = 1000


def markup_grid(text: str, reading: Reading) -> Grid:
    """All the document's tables, one below another."""
    parser = _Tables()
    parser.feed(text)
    return Grid(reading.source, parser.rows)


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.text: list[str] | None = None
        self.span = 1
        self.number = False
        #: For each column, the number of the last row that a cell from above reaches.
        self.covered: dict[int, int] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        given = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        count = {name: min(int(v[:9]), _WIDEST) for name, v in given.items() if v.isdecimal()}
        if tag in ("tr", "row"):
            self._close()
            self.rows.append([])
        elif tag in ("td", "th", "cell") and self.rows:
            self._close()
            row = self.rows[-1]
            while len(row) < count.get("index", 0) - 1 or self.covered.get(len(row), 0) >= len(self.rows):
                row.append("")
            self.covered[len(row)] = len(self.rows) + count.get("rowspan", 1) - 1
            self.text, self.number = [], False
            self.span = count.get("colspan", count.get("mergeacross", 0) + 1)
        elif tag == "data":
            self.number = given.get("type") == "Number"
        elif tag == "br":
            self.handle_data(" ")

    def handle_data(self, data: str) -> None:
        if self.text is not None:
            self.text.append(data)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("td", "th", "cell", "tr", "row", "table"):
            self._close()
        if tag == "table":
            self.rows.append([])

    def _close(self) -> None:
        if self.text is not None:
            cell = cell_text(" ".join("".join(self.text).split()))
            self.rows[-1] += [Stored(cell) if self.number and "." in cell else cell] + [""] * (self.span - 1)
            self.text = None
