"""A node at which a bound fails a claim: making it small, and saving it."""

import json
import os
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from pathlib import Path

import numpy as np

from ..._support.files import make_folder, write_file
from ...bnb.bounds import Flows
from ...instances import InputError, Instance, write
from .catalogue import AuditedBound
from .oracle import Oracle

INVALID, DECREASES, INEXACT = "invalid", "decreasing", "inexact_leaf"
FORMAT_VERSION = 1
_SHRINK_S = 20.0


@dataclass(frozen=True)
class Counterexample:
    """A small instance and a node at which a bound fails.

    Attributes
    ----------
    bound, failure
        The bound's name, and the claim that it fails.
    instance, prefix, value
        The bound gives `value` for `instance.flows` and `prefix`.
    truth, order
        The cost of the best layout with that prefix, and that layout.

    Examples
    --------
    >>> from looplayout.compare import audit_bounds
    >>> audit = audit_bounds("article", {"fixed": "fixed", "mine": lambda *_: 10**6}, samples=3, search=False)
    >>> audit.counterexamples[0].value > audit.counterexamples[0].truth
    True
    """

    bound: str
    #: `invalid`, `decreasing` or `inexact_leaf`.
    failure: str
    instance: Instance
    prefix: tuple[int, ...]
    value: int | Fraction
    truth: int
    #: A layout that starts with the prefix and costs `truth`.
    order: tuple[int, ...]
    #: The bound at `prefix[:-1]`, if it was evaluated.
    parent_value: int | Fraction | None = None

    def save(self, folder: str | os.PathLike[str] = ".") -> Path:
        """Write the instance as a chart that `solve` reads, and the rest as JSON, under a new name."""
        stem = "counterexample-" + re.sub(r"\W+", "-", Path(self.bound).name.replace(".py", "")).strip("-")
        paths = (Path(folder, f"{stem}{f'-{n}' if n > 1 else ''}.csv") for n in count(1))
        path = next(path for path in paths if not path.exists() and not path.with_suffix(".json").exists())
        make_folder(folder)
        write(self.instance, path, "chart")
        facts = {
            "format_version": FORMAT_VERSION,
            "function": self.bound,
            "failure": self.failure,
            "instance": path.name,
            "flows": self.instance.flows.tolist(),
            "prefix": self.prefix,
            "bound": self.value if isinstance(self.value, int) else float(self.value),
            "truth": self.truth,
            "order": self.order,
        }
        write_file(path.with_suffix(".json"), json.dumps(facts).encode() + b"\n")
        return path


def is_balanced(flows: Flows) -> bool:
    return bool((flows.sum(axis=0) == flows.sum(axis=1)).all())


def shrunk(example: Counterexample, bound: AuditedBound) -> Counterexample:
    """Drop machines and lower flows for as long as the bound stays invalid. Balanced flows stay balanced."""
    balanced, deadline = is_balanced(example.instance.flows), time.perf_counter() + _SHRINK_S
    name = example.instance.name
    example = replace(example, instance=Instance.from_matrix(example.instance.flows, name=name))
    while True:
        for flows, prefix in _simpler(example.instance.flows, example.prefix, balanced):
            if time.perf_counter() > deadline:
                return example
            if smaller := _refutes(bound, _balanced(flows) if balanced else flows, prefix, name):
                example = smaller
                break
        else:
            return example


def _refutes(bound: AuditedBound, flows: Flows, prefix: tuple[int, ...], name: str) -> Counterexample | None:
    if not flows.any() or not (rest := Oracle(flows, "dp", None).complete(prefix)):
        return None
    instance, order = Instance.from_matrix(flows, name=name), prefix[1:] + rest[0]
    try:
        value = bound(instance.flows, prefix)
    except InputError:
        return None
    truth = instance.cost(order)
    return (
        Counterexample(bound.name, INVALID, instance, prefix, value, truth, order) if value > truth else None
    )


def _simpler(
    flows: Flows, prefix: tuple[int, ...], balanced: bool
) -> Iterator[tuple[Flows, tuple[int, ...]]]:
    """Each step has fewer machines or less flow. In balanced flows the store's follow from the others."""
    for gone in range(len(flows) - 1, 0, -1) if len(flows) > 2 else ():
        kept = np.delete(np.delete(flows, gone, axis=0), gone, axis=1)
        yield kept, tuple(station - (station > gone) for station in prefix if station != gone)
    own = flows[1:, 1:] if balanced else flows
    if own.max() > 1:
        yield np.minimum(flows, 1), prefix
        yield (flows + 1) // 2, prefix
    for i, j in np.argwhere(own) + int(balanced):
        for less in sorted({0, 1, flows[i, j] // 2} - {flows[i, j]}):
            lowered = flows.copy()
            lowered[i, j] = less
            yield lowered, prefix


def _balanced(flows: Flows) -> Flows:
    """Give the store the least flows that balance the machines'."""
    surplus = flows[1:, 1:].sum(axis=1) - flows[1:, 1:].sum(axis=0)
    balanced = flows.copy()
    balanced[0, 1:], balanced[1:, 0] = np.maximum(surplus, 0), np.maximum(-surplus, 0)
    return balanced
