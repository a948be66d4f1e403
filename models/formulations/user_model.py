"""A researcher's own formulation in PuLP, which any engine can then solve."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support.user_code import cause, file_of, load_function
from ...instances import InputError
from ..core.preconditions import need
from ..core.problem import Order, Problem


def _used_variables(lp: Any) -> set[str]:
    """PuLP 4 hands unused variables to some engines only. A row for each gives all the same columns."""
    used = {variable.name for variable in getattr(lp, "exported_variables", lp.variables)()}
    for variable in lp.variables():
        if variable.name not in used:
            lp.addConstraint(variable == min(max(0, variable.lowBound), variable.upBound))
    return used


class UserModel:
    """Calls `model(flows)`, which returns a PuLP problem and a mapping `before`.

    `before[i, j]` is a variable or an expression that is 1 when machine i stands before j. The objective
    is the backward flow, or the forward flow if the problem maximises. Here it becomes the first, less
    `constant`, since PuLP tells few solvers of a constant.
    """

    def __init__(self, spec: str, problem: Problem) -> None:
        self._spec, self._size = spec, problem.size
        self.lp, before = self._stated(np.pad(problem.weights, (1, 0)))
        self.constant = self._minimise(problem.total)
        used = _used_variables(self.lp)
        #: For each pair of machines, from 0: the coefficients of its expression by name, and the constant.
        self._pairs: dict[tuple[int, int], tuple[dict[str, float], float]] = {}
        for pair, given in before.items():
            expression = need("pulp").lpSum([given])
            terms = {variable.name: factor for variable, factor in expression.items() if factor}
            if terms.keys() <= used:
                self._pairs[self._machines(pair)] = terms, expression.constant
        self._names = sorted({name for terms, _ in self._pairs.values() for name in terms})
        for i, j in np.argwhere(problem.weights).tolist():
            if (i, j) not in self._pairs and (j, i) not in self._pairs:
                raise InputError(
                    f"the model {spec} has no before[{i + 1}, {j + 1}], though that pair has flow"
                )

    def _stated(self, flows: NDArray[np.int64]) -> tuple[Any, Mapping[Any, Any]]:
        function = load_function(self._spec, "model", "flows")
        try:
            made = function(flows)
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            raise InputError(f"the model {self._spec} failed: {cause(error, file_of(function))}") from error
        lp, before = made if isinstance(made, tuple) and len(made) == 2 else (None, None)
        if not isinstance(lp, need("pulp").LpProblem) or not isinstance(before, Mapping):
            raise InputError(f"the model {self._spec} must return a PuLP problem and the dict before[i, j]")
        if lp.objective is None or not lp.isMIP():
            raise InputError(f"the model {self._spec} needs an objective and an integer variable")
        return lp, before

    def _machines(self, pair: Any) -> tuple[int, int]:
        stations = range(self._size + 1)
        if not (isinstance(pair, tuple) and len(pair) == 2 and all(station in stations for station in pair)):
            raise InputError(f"the model {self._spec} has before[{pair!r}], which is no pair of machines")
        return int(pair[0]) - 1, int(pair[1]) - 1

    def _minimise(self, total: int) -> float:
        pulp, constant = need("pulp"), self.lp.objective.constant
        if self.lp.sense == pulp.LpMinimize:
            self.lp.setObjective(self.lp.objective - constant)
            return constant
        self.lp.setObjective(constant - self.lp.objective)
        self.lp.sense = pulp.LpMinimize
        return total - constant

    def names(self) -> list[str]:
        return self._names

    def order(self, values: ArrayLike) -> Order:
        """An order that agrees with the solution. If that has a cycle, the order costs more than it says."""
        value = dict(zip(self._names, np.asarray(values).tolist(), strict=True))
        earlier: dict[int, set[int]] = {machine: set() for machine in range(self._size)}
        for (i, j), (terms, constant) in self._pairs.items():
            if i == j or min(i, j) < 0:  # The store has no flow, and comes first wherever the model puts it.
                continue
            if constant + sum(factor * value[name] for name, factor in terms.items()) > 0.5:
                earlier[j].add(i)
            else:
                earlier[i].add(j)
        try:
            return list(TopologicalSorter(earlier).static_order())
        except CycleError:
            return sorted(earlier, key=lambda machine: len(earlier[machine]))

    def start(self, order: Order) -> dict[str, float]:
        """The variables that stand for a pair by themselves. The engine works out the others."""
        site, values = np.append(np.argsort(order), -1), {}
        for (i, j), (terms, constant) in self._pairs.items():
            if len(terms) == 1 and i != j:
                ((name, factor),) = terms.items()
                values[name] = (float(site[i] < site[j]) - constant) / factor
        return values
