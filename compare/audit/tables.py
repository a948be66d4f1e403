"""An audit as the tables of a paper, with a line for each family and size."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..._support.formatting import printable
from ..._support.tables import Cell, Column, Table
from ..reporting.columns import count_column, number_column, word_column
from ..reporting.comparison import NO_FAMILY
from .counterexample import DECREASES, INEXACT, INVALID
from .findings import Findings
from .text import claims_scope, tightness_text

_GROUP = ["family", "machines"]
_TIGHTNESS = (
    "The bound as a share of the best completion, which the oracle proves. Only an exact bound has 100%."
)


def tables(audit: Findings) -> dict[str, Table]:
    """Every table that has something to say, by name."""
    depths, searches = (
        _with_families(audit, rows) for rows in (audit.depths[~audit.depths.probe], audit.searches)
    )
    root = depths[depths.depth == 0]
    every = [
        _claims(audit),
        _tightness(root, _GROUP, "Tightness of each bound at the root", "bound-roots", _TIGHTNESS),
        _tightness(
            depths,
            [*_GROUP, "depth"],
            "Tightness of each bound by depth",
            "bound-depths",
            f"{_TIGHTNESS} The depth is the number of machines that are placed.",
        ),
        _searches(searches),
    ]
    return {table.name: table for table in every if table.columns[0].cells}


def _with_families(audit: Findings, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with their families, sorted by those as they came, and then by size."""
    keys = ["instance", "machines"]
    families = audit.instances.drop_duplicates(keys).set_index(keys).family.to_dict()
    named = [families[key] or NO_FAMILY for key in zip(rows.instance, rows.machines, strict=True)]
    rows = rows.assign(family=pd.Categorical(named, list(dict.fromkeys(named))))
    return rows.sort_values(_GROUP, kind="stable")


def _key_columns(keys: pd.DataFrame) -> list[Column]:
    return [
        word_column(name.capitalize(), own)
        if name in ("family", "bound")
        else count_column(name.capitalize(), own, "0")
        for name, own in keys.items()
    ]


def _tightness(rows: pd.DataFrame, by: list[str], title: str, name: str, note: str) -> Table:
    groups = rows.groupby(by, observed=True)
    counts = groups.instance.nunique()
    means = rows.groupby([*by, "bound"], observed=True).tightness.mean()
    columns = [*_key_columns(counts.index.to_frame()), count_column("Instances", counts)]
    for bound in rows.bound.unique():
        shares = means.xs(bound, level="bound")
        columns.append(number_column(printable(bound), shares, map(tightness_text, shares)))
    return Table(title, columns, name, f"{note} Each figure is a mean over the instances.", keys=len(by))


def _searches(rows: pd.DataFrame) -> Table:
    keys, lines = [*_GROUP, "bound"], []
    groups = list(rows.groupby(keys, observed=True, sort=False))
    for _, runs in groups:
        lines.append([cell for _, own in runs.groupby("condition") for cell in _search_cells(own)])
    columns = _key_columns(pd.DataFrame([key for key, _ in groups], columns=keys))
    heads = ["Nodes", "ms", "Nodes with the condition", "ms with the condition"]
    columns += [Column(head, [line[k] for line in lines]) for k, head in enumerate(heads)]
    note = (
        "Means over the instances. ≥ marks a mean with a search that the time limit stopped. Only fixed, "
        "article and pairs are compiled into the search, so the times of other bounds do not compare "
        "with theirs."
    )
    return Table("The article's search with each bound", columns, "bound-searches", note, keys=len(keys))


def _search_cells(runs: Any) -> Iterable[Cell]:
    mark = "≥ " if (runs.outcome == "stopped").any() else ""
    nodes, time = runs.nodes.mean(), 1000 * runs.cpu_s.mean()
    if (runs.outcome == "missed").any():
        return Cell(f"{mark}{nodes:,.0f}, missed the optimum", nodes, "bad"), Cell(f"{mark}{time:,.1f}", time)
    return Cell(f"{mark}{nodes:,.0f}", nodes), Cell(f"{mark}{time:,.1f}", time)


def _claims(audit: Findings) -> Table:
    claims = audit.claims
    columns = [word_column("Bound", claims.index), count_column("Nodes checked", claims.nodes)]
    for claim, head in (
        (INVALID, "Above the truth"),
        (DECREASES, "Below its parent"),
        (INEXACT, "Inexact at a leaf"),
    ):
        columns.append(
            Column(head, [Cell(f"{n:,}", n, "bad" if n and claim == INVALID else "") for n in claims[claim]])
        )
    note = f"{claims_scope(audit)}. A bound that is above the truth at any node is invalid."
    return Table("The nodes at which each bound fails a claim", columns, "bound-claims", note)
