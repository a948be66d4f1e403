"""`looplayout solvers`."""

import json
from dataclasses import asdict
from typing import Annotated

import typer

from .._support.terminal import table
from ..compare.solving import SolverInfo, solvers
from .printing import say

EXAMPLES = """
looplayout solvers
looplayout solvers --json
"""


def command(as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False) -> None:
    """List the solvers: which are available, their versions and options, and how to get the rest."""
    found = solvers()
    if as_json:
        return say(json.dumps([asdict(solver) for solver in found], default=str, indent=2))
    header = ("solver", "status", "version", "rules", "together", "proofs", "options, with their defaults")
    say("\n".join(table([header, *map(_cells, found)], "<" * len(header))))
    if absent := [f"  {solver.name}: {solver.message}" for solver in found if not solver.available]:
        say("\n".join(["", "Unavailable:", *absent]))


def _cells(solver: SolverInfo) -> tuple[str, ...]:
    if not solver.available:
        return (solver.name, "unavailable", "", "", "", "", "")
    options = (f"{key}={str(v).lower() if isinstance(v, bool) else v}" for key, v in solver.options.items())
    able = ("yes" if it else "no" for it in (solver.takes_rules, solver.takes_together, solver.certifies))
    return (solver.name, "available", solver.version, *able, ",".join(options))
