"""CP-SAT and PuLP behind one interface, so that a formulation in whole numbers is stated once for both."""

from collections.abc import Iterable
from typing import Any, Protocol

from ..core.preconditions import need


class Modeller(Protocol):
    """Its variables take part in sums and comparisons, as the library's own do."""

    def integer(self, least: int, most: int) -> Any:
        """A new variable."""

    def total(self, terms: Iterable[Any]) -> Any:
        """The sum of expressions and numbers, as an expression."""

    def at_most(self, left: Any, right: Any) -> None:
        """Add a row. Both sides may be numbers."""


class CpModeller:
    def __init__(self) -> None:
        self._library = need("ortools.sat.python.cp_model")
        self.cp = self._library.CpModel()

    def integer(self, least: int, most: int) -> Any:
        if (least, most) == (0, 1):
            return self.cp.new_bool_var("")
        return self.cp.new_int_var(least, most, "")

    def total(self, terms: Iterable[Any]) -> Any:
        return self._library.LinearExpr.sum(list(terms))

    def at_most(self, left: Any, right: Any) -> None:
        self.cp.add(left <= right)


class PulpModeller:
    def __init__(self) -> None:
        self._library = need("pulp")
        self.lp = self._library.LpProblem("looplayout", self._library.LpMinimize)
        self.variables: list[Any] = []
        # Not every engine takes a row without a variable, so such a row gets this one.
        self._zero = self.integer(0, 0)

    def integer(self, least: int, most: int) -> Any:
        name = f"x{len(self.variables):07}"
        self.variables.append(self.lp.add_variable(name, least, most, cat=self._library.LpInteger))
        return self.variables[-1]

    def total(self, terms: Iterable[Any]) -> Any:
        return self._library.lpSum(list(terms))

    def at_most(self, left: Any, right: Any) -> None:
        excess = self.total([left - right])
        if not any(factor for _, factor in excess.items()):
            excess = excess + self._zero
        self.lp.addConstraint(excess <= 0)

    def minimise(self, objective: Any) -> float:
        """Returns the objective's constant, of which PuLP tells few solvers."""
        objective = self.total([objective, self._zero])
        self.lp.setObjective(objective - objective.constant)
        # PuLP hands over no variable that is in no row.
        self.at_most(self.total(self.variables), sum(variable.upBound for variable in self.variables))
        return objective.constant
