"""Check lower bounds node by node against the true best completion."""

from .auditing import audit_bounds
from .counterexample import Counterexample
from .findings import Audit

__all__ = ["Audit", "Counterexample", "audit_bounds"]
