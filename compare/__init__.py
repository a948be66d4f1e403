"""Run solvers, check what they claim, and report on it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .audit import audit_bounds
    from .campaign import CampaignInterrupted, compare
    from .checking import check
    from .explaining import explain
    from .proof import Proof, Rejected, check_certificate
    from .registry import register_solver
    from .reporting import Report, report
    from .results import read_results
    from .rows import Row, Verdict
    from .runs.availability import solvers
    from .solving import Interrupted, solve

__all__ = [
    "CampaignInterrupted",
    "Interrupted",
    "Proof",
    "Rejected",
    "Report",
    "Row",
    "Verdict",
    "audit_bounds",
    "check",
    "check_certificate",
    "compare",
    "explain",
    "read_results",
    "register_solver",
    "report",
    "solve",
    "solvers",
]

_HOMES = {
    "CampaignInterrupted": "campaign",
    "Interrupted": "solving",
    "Proof": "proof",
    "Rejected": "proof",
    "Report": "reporting",
    "Row": "rows",
    "Verdict": "rows",
    "audit_bounds": "audit",
    "check": "checking",
    "check_certificate": "proof",
    "compare": "campaign",
    "explain": "explaining",
    "read_results": "results",
    "register_solver": "registry",
    "report": "reporting",
    "solve": "solving",
    "solvers": "runs.availability",
}


def __getattr__(name: str) -> Any:
    """Import each name when it is first used: pandas and matplotlib take longer than most solves."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
