"""A researcher's plain function as a solver: it gets the flows and a time limit, and returns an order."""

import inspect
import math
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from .._support.numbers import is_permutation
from .._support.user_code import load_function
from ..bnb.user_bound import number_of
from ..instances import InputError, Instance, Progress, Result, Settings, Status

#: A function that has parameters of these names gets them from the run's `Settings`.
_FROM_SETTINGS = ("seed", "threads", "start")


class UserFunction:
    """The `Solver` for `FILE.py:FUNCTION`. The function's further keywords are its options."""

    TAKES_RULES = TAKES_TOGETHER = CERTIFIES = False

    def __init__(self, spec: str) -> None:
        self._spec, self._function = spec, load_function(spec, "solve", "flows, time_limit")
        signature = inspect.signature(self._function)
        further = list(signature.parameters)[2:]
        self._wanted = [name for name in _FROM_SETTINGS if name in further]
        self.TAKES_START = "start" in self._wanted
        try:
            signature.bind(None, None, **dict.fromkeys(self._wanted))
        except TypeError as error:
            raise InputError(
                f"{spec} must take (flows, time_limit), and have defaults for the rest: {error}"
            ) from None
        #: Its parameters that can be options.
        self.parameters = [signature.parameters[name] for name in further if name not in self._wanted]

    def version(self) -> str:
        """Rows name the file by a hash of its content instead."""
        return ""

    def prepare(self, **options: Any) -> None:
        """The file has been run, outside the timing. A call of the function could take any time."""

    def solve(self, instance: Instance, settings: Settings, /, **options: Any) -> Result:
        result = self._best(instance, settings, options)
        if result.status == Status.OPTIMAL and not result.message:
            return replace(result, message=f"optimal only if {Path(self._spec).name} is right")
        return result

    def _best(self, instance: Instance, settings: Settings, options: dict[str, Any]) -> Result:
        """The function's answer, or the best of those that it yields."""
        given = {name: getattr(settings, name) for name in self._wanted}
        answer = self._function(instance.flows.copy(), settings.time_limit, **given, **options)
        if not inspect.isgeneratorfunction(self._function):
            return self._result(answer, instance)
        best = Result(Status.TIMEOUT)
        for each in answer:
            result = self._result(each, instance)
            if result.order is None:
                continue
            if result.status == Status.OPTIMAL or not is_permutation(result.order, instance.machines):
                return result
            if best.order is None or instance.cost(result.order) <= instance.cost(best.order):
                best = result
                settings.report(Progress(best.order))
        return best

    def _result(self, answer: Any, instance: Instance) -> Result:
        """Read an order, or an order with a lower bound or with True for a proof."""
        if answer is None:
            raise TypeError(f"{self._spec} returned None, and not an order")
        if isinstance(answer, Result):
            return answer
        claim = None
        if isinstance(answer, tuple) and len(answer) == 2 and not isinstance(answer[0], Real):
            answer, claim = answer
        order, same_cost = _from_the_store(list(answer), instance)
        if claim is None or not same_cost or not is_permutation(order, instance.machines):
            return Result(Status.FEASIBLE, order)
        if isinstance(claim, bool | np.bool_):
            return Result(Status.OPTIMAL if claim else Status.FEASIBLE, order)
        bound = math.ceil(number_of(claim, lambda: f"{self._spec} returned the lower bound {claim!r:.60}"))
        proven = bound >= instance.cost(order)
        return Result(Status.OPTIMAL if proven else Status.FEASIBLE, order, lower_bound=bound)


def _from_the_store(stations: list[Any], instance: Instance) -> tuple[tuple[Any, ...], bool]:
    """The machines of an order that may hold the store or count from 0, and whether its cost is unchanged.

    An order of all stations is a ring, which is read from the store on. A store without flow is left out.
    """
    if not all(hasattr(station, "__index__") for station in stations):
        return tuple(stations), True
    if sorted(stations) == list(range(instance.machines)):
        return tuple(machine + 1 for machine in stations), True
    if sorted(stations) != list(range(instance.machines + 1)):
        return tuple(stations), True
    site, flows = stations.index(0), instance.flows
    if not (flows[0].any() or flows[:, 0].any()):
        return (*stations[:site], *stations[site + 1 :]), True
    balanced = np.array_equal(flows.sum(axis=0), flows.sum(axis=1))
    return (*stations[site + 1 :], *stations[:site]), site == 0 or balanced
