"""Run solvers, check what they claim, and report on it."""

from typing import TYPE_CHECKING

from .._lazy import lazy_names

if TYPE_CHECKING:
    from ..plant.advice import Advice
    from ..plant.advising import advise
    from ..plant.layout import check
    from .all_optima import Optima, optima
    from .answer import Answer
    from .audit import audit_bounds
    from .campaigns.campaign import CampaignInterrupted
    from .campaigns.running import compare
    from .proof_checker import Proof, Rejected, check_certificate
    from .registry import register_solver
    from .reporting import Report, report
    from .results.files import read_results
    from .results.row import Row, Verdict
    from .solving import Interrupted, solve, solvers
    from .studies.running import Study, study
    from .walkthrough.explanation import explain
else:
    __getattr__ = lazy_names(
        __name__,
        {
            ".all_optima": "Optima optima",
            ".answer": "Answer",
            ".audit": "audit_bounds",
            ".campaigns.campaign": "CampaignInterrupted",
            ".campaigns.running": "compare",
            ".walkthrough.explanation": "explain",
            ".proof_checker": "Proof Rejected check_certificate",
            ".registry": "register_solver",
            ".reporting": "Report report",
            ".results.files": "read_results",
            ".results.row": "Row Verdict",
            ".solving": "Interrupted solve solvers",
            ".studies.running": "Study study",
        },
    )

__all__ = [
    "Advice",
    "Answer",
    "Optima",
    "optima",
    "CampaignInterrupted",
    "Interrupted",
    "Proof",
    "Rejected",
    "Report",
    "Row",
    "Study",
    "Verdict",
    "advise",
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
    "study",
]


def __dir__() -> list[str]:
    return __all__
