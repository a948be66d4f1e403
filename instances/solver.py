"""What makes a module, or any object, a solver."""

from typing import Protocol, runtime_checkable

from .instance import Instance
from .result import Result, Settings


@runtime_checkable
class Solver(Protocol):
    """One signature and one result for every solver. A type checker can hold a module against it.

    Only `solve` is needed at run time. The harness takes a missing ability as False.

    Attributes
    ----------
    TAKES_RULES, TAKES_TOGETHER
        Whether it keeps the rules `fixed` and `before`, and the rule `together`.
    CERTIFIES
        Whether it writes a certificate to `settings.certificate`.

    Examples
    --------
    >>> from looplayout import read
    >>> from looplayout.bnb import dp
    >>> solver: Solver = dp
    >>> solver.solve(read("article"), Settings()).cost
    1298
    """

    TAKES_RULES: bool
    TAKES_TOGETHER: bool
    CERTIFIES: bool

    def solve(self, instance: Instance, settings: Settings, /) -> Result:
        """Minimise `instance.cost`. Each further parameter has a default, and is one of its options."""

    def prepare(self) -> None:
        """Import and warm up, outside the timing. It is given the same options as `solve`."""

    def version(self) -> str:
        """The version that result rows record. It raises `Unavailable` if the solver cannot run here."""
