"""Check the claims about each instance against each other, and against its known value.

A layout is hard evidence, since we costed it ourselves: a claim that one refutes is `wrong`, for good.
A known value is hearsay, and may be about other data: a claim that disagrees with it is in `conflict`.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from pathlib import PurePath

from ..._support.numbers import decimal_text
from ..._support.user_code import split_spec
from ...instances import Status
from ..built_in import BUILT_IN
from ..labels import is_function, solver_name, split_label
from .row import Row, Verdict

#: Flows are rounded past 2^53 units in all. This leaves room for a denominator that has cancelled.
_SURELY_UNROUNDED = 2**43
#: Release 0.1.0 stored a bound that its own layout refuted as an open row, with only these words to tell.
_REFUTED_IN_0_1 = " is invalid: at prefix "


def judge(rows: Iterable[Row]) -> list[Row]:
    """Give the rows back in their order, with verdicts and reasons drawn from all of them."""
    judged = list(rows)
    places = defaultdict(list)
    for place, row in enumerate(judged):
        places[row.key].append(place)
    for group in places.values():
        evidence = _Evidence([judged[place] for place in group])
        for place in group:
            row = judged[place]
            verdict, reason = evidence.weigh(row)
            if (verdict, reason) != (row.verdict, row.reason):
                judged[place] = replace(row, verdict=verdict, reason=reason)
    return judged


def engines(solver: str) -> tuple[str, ...]:
    """Whose word a solver's proofs may be. Two models on one engine share its mistakes."""
    name = solver_name(solver)
    if is_function(name):  # The functions of one file may share a mistake.
        return (PurePath(split_spec(name, "solve")[0]).name,)
    return BUILT_IN[name].engines if name in BUILT_IN else (name,)


def _engines(row: Row) -> frozenset[str]:
    """A row of version 1 does not say. Its `bnb-dual` left small instances with rounded flows to `dp`."""
    if row.engines:
        return frozenset(row.engines)
    inferred = set(engines(row.solver))
    if row.format_version == 1 and solver_name(row.solver) == "bnb-dual" and row.machines <= 22:
        figures = [row.turnover or Fraction(0), row.forward_flow or Fraction(0)]
        units = sum(map(abs, figures)) * math.lcm(*(figure.denominator for figure in figures))
        if units > _SURELY_UNROUNDED or row.nodes == 2**row.machines:
            inferred.update(engines("dp"))
    return frozenset(inferred)


def with_engines(row: Row) -> Row:
    return replace(row, engines=tuple(sorted(_engines(row))))


def _own_bound(row: Row) -> str:
    """The user's bound that drove the article's search, or "". A built-in one has no dot and no colon."""
    name, options = split_label(row.solver)
    bound = dict(options).get("bound") or ""
    return bound if name == "bnb-article" and ("." in bound or ":" in bound) else ""


def _floor(row: Row) -> Fraction | None:
    """The turnover below which the row claims that no layout lies."""
    claims = (row.lower_bound, row.turnover if row.status == Status.OPTIMAL else None)
    return max((claim for claim in claims if claim is not None), default=None)


class _Evidence:
    """What all the rows of one instance establish."""

    def __init__(self, rows: list[Row]) -> None:
        layouts = [(row.turnover, row.solver) for row in rows if row.turnover is not None]
        self.best: Fraction | None
        self.best, self.finder = min(layouts, default=(None, ""))
        self.known = sorted(
            {(r.known_turnover, r.known_status) for r in rows if r.known_turnover is not None}
        )
        self.provers = {
            (solver_name(row.solver), _engines(row))
            for row in rows
            if row.verdict != Verdict.WRONG and self.best is not None and _floor(row) == self.best
        }
        self.certified = any(row.certified and row.turnover == self.best for row in rows)

    def weigh(self, row: Row) -> tuple[Verdict, str]:
        if row.verdict == Verdict.WRONG:
            return Verdict.WRONG, row.reason or row.message
        if row.status == Status.ERROR and _own_bound(row) and _REFUTED_IN_0_1 in row.message:
            return Verdict.WRONG, f"its bound is refuted: {row.message}"
        floor = _floor(row)
        if floor is not None and self.best is not None and floor > self.best:
            reason = f"{_claim(row, floor)}, but {self.finder} found a layout of {decimal_text(self.best)}"
            if bound := _own_bound(row):
                reason += f", so the bound {bound} is refuted"
            return Verdict.WRONG, reason
        for value, status in self.known:
            known = f"the {'known optimum' if status == 'optimal' else 'best known'} is {decimal_text(value)}"
            if floor is not None and floor > value:
                return Verdict.CONFLICT, f"{_claim(row, floor)}, but {known}"
            if status == "optimal" and row.turnover is not None and row.turnover < value:
                return Verdict.CONFLICT, f"found a layout of {decimal_text(row.turnover)}, but {known}"
        if row.status != Status.OPTIMAL:
            return Verdict.OPEN, ""
        others = [(name, theirs) for name, theirs in self.provers if name != solver_name(row.solver)]
        own = _engines(row)
        witnesses = sorted({name for name, theirs in others if own.isdisjoint(theirs)})
        if self.certified:
            witnesses.append("a checked certificate")
        if (row.turnover, "optimal") in self.known:
            witnesses.append("the known optimum")
        if witnesses:
            return Verdict.CONFIRMED, f"agrees with {', '.join(witnesses)}"
        alike = ", ".join(sorted({name for name, _ in others}))
        return Verdict.UNCONFIRMED, f"agrees only with {alike}, on the same engine" if alike else ""


def _claim(row: Row, floor: Fraction) -> str:
    if row.status == Status.OPTIMAL and floor == row.turnover:
        return f"claims that {decimal_text(floor)} is optimal"
    return f"claims a lower bound of {decimal_text(floor)}"
