"""Find from-to charts: a row of labels that come again down a column beside it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from ...._support.limits import MAX_DENSE_MACHINES
from ..grid import Grid, shown
from ..tables.numerals import DASHES, is_number, is_text
from ..vocabulary import FLOW, FROM_TO, MEASURE, is_total, key, plain

_PROBE = 40


@dataclass
class Chart:
    """The corner cell is at (`top`, `left`), which is on the right where the labels are.

    `rows` and `columns` carry labels; totals are left out.
    """

    grid: Grid
    top: int
    left: int
    columns: list[int]
    rows: list[int]
    totalled: bool = False
    #: A row that should belong to the chart and cannot, and why.
    fault: tuple[int, str] | None = None
    #: A labelled row of numbers just below, which was not taken.
    stray: int | None = None

    @property
    def span(self) -> range:
        return range(min(self.left, self.columns[0]), max(self.left, self.columns[-1]) + 1)

    @property
    def measures(self) -> bool:
        """Whether the corner, the words above it or the sheet's name speak of distances, times or costs."""
        texts = map(plain, (self.grid.cell(self.top, self.left), *self.grid.captions(self.top, self.span)))
        said = next((text for text in texts if FLOW.search(text) or MEASURE.search(text)), "")
        return bool(said) and not FLOW.search(said)

    def goes_on(self) -> bool:
        """Whether the labels come again in further rows right below, as they do in a list."""
        grid, below = self.grid, range(self.rows[-1] + 1, min(len(self.grid.rows), self.rows[-1] + _PROBE))
        more = list(takewhile(lambda row: grid.cell(row, self.left) and any(grid.rows[row][1:]), below))
        again = {*grid.column(self.left, more)} & {*grid.column(self.left, range(self.top + 1, below.start))}
        if len(more) < 2 or not again or any(is_text(grid.cell(more[0], c)) for c in self.columns):
            return False
        return sum(map(is_text, grid.rows[more[0]])) > 1 or len(more) > 2 * len(self.columns)

    def is_embedded(self) -> bool:
        """Whether a larger table holds these cells: it has a column beside them, and a full row above."""
        grid = self.grid
        first = next(c for c, cell in enumerate(grid.rows[self.top]) if cell)
        if first >= self.span.start or not all(grid.column(first, self.rows)):
            return False
        above = takewhile(lambda row: grid.cell(row, first), range(self.top - 1, -1, -1))
        return any(all(grid.cell(row, c) for c in range(first, self.span.stop)) for row in above)

    def doubt(self) -> str:
        """What speaks against a chart, where its corner does not say from and to."""
        across = {key(self.grid.cell(self.top, c)) for c in self.columns}
        shared = len(across.intersection(map(key, self.grid.column(self.left, self.rows))))
        if FROM_TO.search(plain(self.grid.cell(self.top, self.left))):
            return ""
        if self.goes_on():
            return "some labels stand on top and at the side, but the rows go on as those of a list do"
        most = max(len(across), len(self.rows))
        if most >= 3 * shared and (most > 3 or shared < len(self.rows)):
            return f"only {shared} of {most:,} labels stand both on top and at the side, as a chart's would"
        return ""


def find_charts(grid: Grid, rows: list[int], forced: bool) -> Iterator[Chart]:
    """The charts whose header is among these rows. If `forced`, less is asked of a chart's labels."""
    found: list[Chart] = []
    for top in rows:
        beside = [chart for chart in found if chart.top <= top <= chart.rows[-1]]
        cells, below = grid.rows[top], grid.filled(top + 1, _PROBE)
        left, before = 0, len(found)
        while left < len(cells) - 1:
            inside = next((c for c in beside if left in c.span), None)
            if inside:
                left = inside.span[-1]
            elif cells[left] and is_number(cells[left]) and not forced:
                break
            elif chart := _chart_at(grid, top, left, below, forced):
                found.append(chart)
                yield chart
                left = chart.columns[-1]
            elif left > 200 + max((c.columns[-1] for c in found), default=0):
                break
            left += 1
        if not beside and len(found) == before and (chart := _labelled_on_the_right(grid, top, below)):
            found.append(chart)
            yield chart


def unconvincing_charts(grid: Grid, rows: list[int]) -> list[Chart]:
    """What --format chart takes as labelled, though its rows and columns share few labels."""
    for chart in find_charts(grid, rows[:20], True):
        across = [grid.cell(chart.top, c) for c in chart.columns]
        down = grid.column(chart.left, chart.rows)
        counting = across == down == [str(k + 1) for k in range(len(across))]
        if counting or (all(map(is_text, across + down)) and not set(across).isdisjoint(down)):
            return [chart]
    return []


def _labelled_on_the_right(grid: Grid, top: int, below: list[int]) -> Chart | None:
    header = grid.rows[top]
    start = next(c for c, cell in enumerate(header) if cell)
    end = next((c for c in range(start, len(header)) if not header[c]), len(header))
    stations = [c for c in range(start, end) if header[c].isdecimal() or not is_total(header[c])]
    for left in (end, end - 1, end + 1, end - 2):  # The corner is blank or not, and a total may follow.
        columns = [c for c in stations if c < left]
        across = [header[c] for c in columns]
        # Numbers are labels only if they leave the corner free, since a matrix has none.
        counted = all(map(str.isdecimal, across)) and not is_number(grid.cell(top, left))
        if len(across) < (3 if counted else 2) or not (counted or all(map(is_text, across))):
            continue
        labels, chart = set(map(key, across)), Chart(grid, top, left, columns, [])
        if not labels.isdisjoint(map(key, grid.column(left, below))):
            _take_rows(chart)
            shared = len(labels.intersection(map(key, grid.column(left, chart.rows))))
            whole = shared == len(across) == len(chart.rows)
            if (whole if counted else shared > max(1, len(across) - 2)) and _convincing(chart):
                return chart
    return None


def _chart_at(grid: Grid, top: int, left: int, below: list[int], forced: bool) -> Chart | None:
    header = grid.rows[top]
    start = next((c for c in (left + 1, left + 2) if c < len(header) and header[c]), None)
    if start is None or not any(grid.column(left, below[:2])):
        return None
    end = next((c for c in range(start, len(header)) if not header[c]), len(header))
    side = set(map(key, set(grid.column(left, below))))
    if not forced and side.isdisjoint(map(key, header[start:end])):
        return None
    written = is_written(header[left])
    chart = Chart(grid, top, left, [c for c in range(start, end) if written or not is_total(header[c])], [])
    if not chart.columns:
        return None
    _take_rows(chart)
    side = {key(label) for label in grid.column(left, chart.rows)}
    labels = {key(header[c]) for c in chart.columns}
    # A blank column inside the chart is followed by labels that are still missing.
    while end + 1 < len(header) and header[end + 1] and key(header[end + 1]) in side - labels:
        start, end = end + 1, next((c for c in range(end + 1, len(header)) if not header[c]), len(header))
        chart.columns += [c for c in range(start, end) if not is_total(header[c])]
        labels = {key(header[c]) for c in chart.columns}
        _take_rows(chart)
    probe = chart.rows[:_PROBE]
    if plain(header[chart.columns[0]]) in ("to", "куда") and not any(grid.column(chart.columns[0], probe)):
        del chart.columns[0]
    chart.columns = [c for c in chart.columns if key(header[c]) in side or not _wordy(grid.column(c, probe))]
    if not chart.rows or not chart.columns:
        return None
    return chart if forced or _convincing(chart) else None


def is_written(corner: str) -> bool:
    """Whether `write` made the chart. It adds no sums, so `Total` is a machine."""
    return corner.startswith("from/to (store: ")


def _wordy(cells: list[str]) -> bool:
    """Whether these cells hold names or remarks."""
    return sum(map(is_text, cells)) > sum(is_number(cell) or cell in DASHES for cell in cells)


def _convincing(chart: Chart) -> bool:
    grid = chart.grid
    across = [key(grid.cell(chart.top, c)) for c in chart.columns]
    down = [key(label) for label in grid.column(chart.left, chart.rows)]
    if (across != down or len(across) < 3) and chart.is_embedded():
        return False
    shared = len(set(across) & set(down))
    body = [
        grid.cell(row, c)
        for row, label in zip(chart.rows[:_PROBE], down, strict=False)
        for c, other in zip(chart.columns[:_PROBE], across, strict=False)
        if label != other
    ]
    texts = sum(map(is_text, body))
    if not shared or 3 * shared < min(len(across), len(down)) or (texts > 1 and _wordy(body)):
        return False
    block = [grid.cell(row, c) for row in chart.rows[:_PROBE] for c in chart.columns[:_PROBE]]
    if not any(map(is_number, block)) and not set(across).isdisjoint(map(key, block)):
        return False  # Routes, whose machines come again.
    corner = grid.cell(chart.top, chart.left)
    strays = [label for label in across if is_number(label) and label not in down]
    mixed = strays and not all(map(is_number, across))
    lopsided = len(across) != len(down) or shared < len(across) - 1
    if corner and (shared < 2 or strays) and (mixed or lopsided) and not FROM_TO.search(plain(corner)):
        return False  # A row of a list, such as `Saw, Drill, 40`.
    if not all(map(is_number, across)) or is_text(corner):
        return len(across) > 1 or len(down) == len(grid.filled(0, 3)) - 1 == 1
    if corner and across != down:
        return False
    # Numbers for labels under a blank corner may be the flows of a bare matrix.
    outside = grid.rows[chart.top - 1][chart.left :] if chart.top else []
    if grid.cell(chart.top, chart.left - 1) and sum(map(is_text, outside)) > 1:  # A row under a header.
        return False
    outside = outside + grid.rows[chart.top][chart.columns[-1] + 1 :]
    numbered = len(set(across)) + len(set(down)) >= len(across) + len(down) - (len(across) > 2)
    return numbered and shared >= max(2, len(across) - 2) and not any(map(is_number, outside))


def _take_rows(chart: Chart) -> None:
    grid, left = chart.grid, chart.left
    names = [grid.cell(chart.top, c) for c in chart.columns]
    missing = set(map(key, names))
    known, seen = set(missing), set()
    chart.rows, chart.totalled, chart.fault, chart.stray = [], False, None, None
    gap = spaced = False

    def resumes(row: int) -> bool:
        return any(key(label) in missing for label in grid.column(left, grid.filled(row + 1, 1)) if label)

    for row in range(chart.top + 1, min(len(grid.rows), chart.top + 3 * MAX_DENSE_MACHINES)):
        label = grid.cell(row, left)
        if not label or key(label) not in missing:
            cells = [grid.cell(row, c) for c in chart.columns]
            ruled = not label and DASHES.issuperset(filter(None, cells))
            if ruled or not any(cells) and not (label and not gap and key(label) in seen):
                gap = True
                continue
            if is_total(label):
                chart.totalled = True
                continue
            if not chart.rows and resumes(row) and not any(map(is_number, cells)) and _wordy(cells):
                continue  # Units, or the machines' names under their codes.
            if cells == names and resumes(row):  # The header again, at the top of a new page.
                continue
            if cells == names or (_wordy(cells) and (gap or not label or not resumes(row))):
                if chart.rows or label:
                    return
                continue
            if not label:
                chart.fault = (row, "the row has flows and no label") if resumes(row) and not gap else None
                return
            if key(label) in seen and not chart.totalled and (spaced or not gap):
                chart.fault = (row, f"the label {shown(label)} is repeated")
                if label not in names or label in grid.column(left, chart.rows):
                    return
                chart.fault = None  # Both spellings head a column: the labels differ in case on purpose.
            elif (
                chart.totalled
                or key(label) in known
                or (gap and chart.rows and not spaced and not resumes(row))
            ):
                chart.stray = row
                return
        chart.rows.append(row)
        missing.discard(key(label))
        seen.add(key(label))
        gap, spaced = False, gap
