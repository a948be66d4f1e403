"""Check lower bounds node by node against the true best completion."""

from .auditing import Audit, audit_bounds
from .counterexample import Counterexample

__all__ = ["Audit", "Counterexample", "audit_bounds"]
