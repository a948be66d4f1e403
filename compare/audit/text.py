"""An audit as text: the measurements first, and the verdicts last, where a terminal leaves them in view."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ..._support.formatting import count, number, printable, shortened
from ..._support.terminal import paragraph, table
from ...bnb.user_bound import HUGE
from .counterexample import DECREASES, INEXACT, INVALID, Counterexample, is_balanced
from .findings import Findings

_SHOWN_MACHINES = 12


def describe(audit: Findings) -> str:
    blocks: list[Iterator[str]] = []
    for machines, rows in audit.depths[~audit.depths.probe].groupby("machines"):
        blocks.append(_tightness(title(audit, machines), rows))
        if len(searches := audit.searches[audit.searches.machines == machines]):
            blocks.append(_searches(searches))
    invalid = audit.claims[INVALID]
    examples = [x for x in audit.counterexamples if x.failure == INVALID or not invalid[x.bound]]
    blocks += [_claims(audit), *map(_example, examples), _verdict(audit)]
    return "\n\n".join("\n".join(block) for block in blocks)


def title(audit: Findings, machines: int) -> str:
    """Name the measured instances of one size."""
    names = list(audit.instances[~audit.instances.probe & (audit.instances.machines == machines)].instance)
    which = shortened(names[0], 30) if len(names) == 1 else f"mean of {len(names)} instances"
    return f"{count(machines, 'machine')} ({which})"


def _tightness(heading: str, rows: Any) -> Iterator[str]:
    names = list(rows.bound.unique())
    means = rows.groupby(["depth", "bound"])[["tightness", "evaluation_us"]].mean().unstack()
    nodes = rows[rows.bound == names[0]].groupby("depth").nodes.sum()
    lines = [["depth", "nodes", *names]]
    for depth, shares in means.tightness[names].iterrows():
        lines.append([depth, f"{nodes[depth]:,}", *map(tightness_text, shares)])
    lines.append(["µs a call", "", *(f"{cost:,.0f}" for cost in means.evaluation_us[names].mean())])
    yield from paragraph(f"{heading}: the bound as a share of the best completion")
    yield from table(lines, ">")


def tightness_text(share: float) -> str:
    """Only an exact bound shows as 100%."""
    if share >= 10:
        return ">999%"
    tenths = round(share * 1000)
    return f"{(tenths if share == 1 or tenths != 1000 else 999 if share < 1 else 1001) / 10:.1f}%"


def _searches(rows: Any) -> Iterator[str]:
    lines = [["the article's search", "nodes", "ms", "with the condition: nodes", "ms", ""]]
    for name, runs in rows.groupby("bound", sort=False):
        line = [shortened(name, 24) + ("" if runs.compiled.all() else " *")]
        for _, run in runs.groupby("condition"):
            more = ">" if (run.outcome == "stopped").any() else ""
            line += [f"{more}{run.nodes.mean():,.0f}", f"{more}{1000 * run.cpu_s.mean():,.1f}"]
        lines.append([*line, "missed the optimum" if (runs.outcome == "missed").any() else ""])
    yield from table(lines)
    keys = {
        "* called through Python, not compiled in": not rows.compiled.all(),
        "> stopped at the time limit": (rows.outcome == "stopped").any(),
    }
    if any(keys.values()):
        yield "  " + "; ".join(filter(keys.get, keys))


def claims_scope(audit: Findings) -> str:
    checked = audit.instances
    whole = f"all nodes of {checked.all_nodes.sum()}, a sample of {(~checked.all_nodes).sum()}"
    if checked.all_nodes.nunique() == 1:
        whole = "all nodes" if checked.all_nodes.all() else "a sample"
    nodes, solves = count(int(checked.nodes.sum()), "node"), count(int(checked.oracle_solves.sum()), "solve")
    instances = count(len(checked), "instance")
    return f"Claims at {nodes} of {instances} ({whole}), against {solves} by {audit.depths.oracle.iloc[0]}"


def _claims(audit: Findings) -> Iterator[str]:
    checked, claims = audit.instances, audit.claims
    yield from paragraph(claims_scope(audit))
    lines = [["bound", "valid", "never decreasing", "exact at a leaf"]]
    for name, failed in claims[[INVALID, DECREASES, INEXACT]].iterrows():
        lines.append([name, *(f"NO, at {count(int(n), 'node')}" if n else "yes" for n in failed)])
    yield from table(lines, "<<<<")
    if len(kept := checked.condition_keeps.dropna()):
        instances = count(len(kept), "instance")
        yield f"The necessary condition keeps the optimal layout in {int(kept.sum())} of {instances}."


def _example(example: Counterexample) -> Iterator[str]:
    name, instance, prefix = printable(example.bound), example.instance, example.prefix
    value, where = _value(example.value), printable(instance.name)
    if example.failure == DECREASES:
        parent = _value(example.parent_value or 0)
        yield f"{name} is valid where checked, but decreases down the tree:"
        yield f"  in {where} it gives {parent} at {prefix[:-1]}, and {value} at {prefix}."
    elif example.failure == INEXACT:
        yield f"{name} is valid where checked, but not exact at a leaf:"
        yield f"  in {where} it gives {value} for {prefix}, which costs {example.truth}."
    else:
        yield f"{name} is INVALID. A counterexample with {count(instance.machines, 'machine')}, from {where}:"
        if instance.machines <= _SHOWN_MACHINES:
            flows = [["", station, *row] for station, row in enumerate(instance.flows.tolist())]
            yield from table([["flows", "", *range(len(flows))], *flows])
        yield f"  prefix {prefix}"
        yield f"  bound  {value}"
        yield f"  truth  {example.truth}, the turnover of {(0, *example.order)}"
        if not is_balanced(instance.flows):
            yield "  Unlike those of routes, these flows do not balance. No balanced ones refuted it."


def _value(value: int | Fraction) -> str:
    return str(math.copysign(math.inf, value)) if value in (HUGE, -HUGE) else number(value)


def _verdict(audit: Findings) -> Iterator[str]:
    yield from (f"Note: {printable(note)}." for note in audit.notes)
    yield from failures(audit)
    if audit.ok:
        yield "No bound exceeds the truth at any node checked."


def failures(audit: Findings) -> Iterator[str]:
    yield from (f"FAULT: {printable(fault)}." for fault in audit.faults)
    if invalid := [name for name, failed in audit.claims[INVALID].items() if failed]:
        yield f"Invalid: {printable(', '.join(invalid))}."
