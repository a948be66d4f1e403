"""A chart's rows and columns that are not stations: sums of others, and figures beside the flows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...._support.lazy_regex import lazy_regex
from ..stations import named_store
from ..vocabulary import MEASURE, SUM, is_known, plain, roles

_BESIDE = lazy_regex(
    r"area|space|size|capacity|share|percent\w*|rank|ratio|average|mean|max|net flow|площадь"
)


def not_stations(body: NDArray[Any], down: list[str], across: list[str]) -> list[str]:
    """The labels to leave out. `body` has the diagonal's numbers, which a sum may include."""
    both = set(down) & set(across)
    worded = {label for label in (*down, *across) if SUM.search(plain(label))}
    column = {label: c for c, label in enumerate(across)}
    corners = {label for r, label in enumerate(down) if label in both and body[r, column[label]]}
    # A balanced store's row and column may be sums by chance, but they have no grand total.
    suspects = worded | ({*down, *across} - both) | {label for label in corners if not named_store([label])}
    rows, columns = _sums(body.T, across, down, suspects, worded), _sums(body, down, across, suspects, worded)
    out = (rows & columns) | ((rows | columns | worded | set(filter(_is_figure, suspects))) - both)
    if out.issuperset(down) or out.issuperset(across):
        return []
    return [label for label in dict.fromkeys([*down, *across]) if label in out]


def _is_figure(label: str) -> bool:
    """Whether a label is a header such as `Demand` or `Area (m2)`, not a name such as `Setup Room`."""
    amount = is_known(label) and roles(label).get("quantity", 2) < 2 and "final" not in plain(label)
    *before, last = plain(label).split() or [""]
    measure = len(before) < 2 and MEASURE.fullmatch(last) and last != "setup"
    return bool(amount or measure or label[:1] == "%" or _BESIDE.fullmatch(plain(label)))


def _sums(
    body: NDArray[Any], down: list[str], across: list[str], suspects: set[str], worded: set[str]
) -> set[str]:
    """The suspect columns that add up the columns just before them, or all that come after."""
    if not suspects:
        return set()
    column = {label: c for c, label in enumerate(across)}
    rows = [r for r, label in enumerate(down) if label in column and label not in worded]
    written = body[rows].astype(float)
    hollow = written.copy()
    hollow[range(len(rows)), [column[down[r]] for r in rows]] = 0
    found: set[str] = set()
    for flows in (written, hollow):
        totals, kept = flows.sum(axis=0), np.ones(len(across), dtype=bool)
        for c, label in enumerate(across):
            if label in suspects:
                others = np.array([down[r] != label for r in rows], dtype=bool)
                own = totals - flows[~others].sum(axis=0)
                before = np.flatnonzero(kept[:c])[::-1]
                ends = np.flatnonzero(_near(np.cumsum(own[before]), own[c]))
                runs = [before[: end + 1] for end in ends[-3:]] if c else [np.arange(1, len(across))]
                if any(_adds_up(flows[others][:, run], flows[others, c], label in worded) for run in runs):
                    found.add(label)
                kept[c] = label not in found and (label in down or label not in worded)
    return found


def _near(sums: NDArray[Any], total: Any) -> NDArray[np.bool_]:
    """Published tables round each figure, so their sums may be a little off."""
    return np.abs(sums - total) <= np.abs(total) / 200


def _adds_up(terms: NDArray[Any], total: NDArray[Any], worded: bool) -> bool:
    """Whether each row's terms give its total, in a way that chance does not explain."""
    enough = np.count_nonzero(terms) > np.count_nonzero(total) > (0 if worded else 2)
    return bool(enough and _near(terms.sum(axis=1), total).all())
