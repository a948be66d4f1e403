"""Which solvers can run here."""

from contextlib import ExitStack, closing
from dataclasses import dataclass

from ..registry import names, resolve
from .protocol import Ready
from .worker import Worker


@dataclass(frozen=True)
class SolverInfo:
    """`message` says why a solver is unavailable, and how to get it."""

    name: str
    available: bool
    version: str
    takes_rules: bool
    certifies: bool
    options: dict[str, object]
    message: str


def solvers() -> list[SolverInfo]:
    """List every solver. Each is asked in a process of its own, as some cannot share one."""
    workers = [Worker(resolve(name), warm=False) for name in names()]
    with ExitStack() as stack:
        for worker in workers:
            stack.enter_context(closing(worker)).launch()
        return [_info(worker.solver.name, worker.ready()) for worker in workers]


def _info(name: str, ready: Ready) -> SolverInfo:
    message = ready.refusal.message if ready.refusal else ""
    return SolverInfo(
        name, not ready.refusal, ready.version, ready.takes_rules, ready.certifies, ready.options, message
    )
