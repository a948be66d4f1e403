"""A model with too many rows to state, as an engine's callbacks see it."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.incumbent import BlockSearch
from ..core.problem import Order
from ..heuristics.rounding import Rounding

Values = NDArray[np.float64]

#: The most rows that an engine starts with, rules aside. The smallest free edition, CPLEX's, takes 1,000
#: in all, and none counts the rows that come from a callback.
FIRST_ROWS = 1_000
#: Shaking the best layout pays only once this many rounds of cuts have failed to prove it.
_PATIENCE = 6
#: An engine that comes back with the same relaxation has declined its cuts. It gets them so many times.
_OFFERS = 2
#: The relaxations that are remembered for that, and the most times that one solution is rejected on end.
_REMEMBERED, _MOST_REJECTIONS = 10_000, 1_000


class Constraint(NamedTuple):
    """The sum of `signs` times `columns` is at least `side`, or in an equation just that."""

    columns: Sequence[int]
    signs: Sequence[float]
    side: float


class LazyModel(ABC):
    """Minimise `constant` plus `costs` times whole numbers from 0 to `upper`, which is 1 or 0."""

    def __init__(self, search: BlockSearch, costs: Values, constant: int = 0) -> None:
        self.search, self.costs, self.constant = search, costs, constant
        self.upper = np.ones(len(costs))
        self.rounding, self.rng = Rounding(search), np.random.default_rng(search.run.seed)
        self._rounds, self._handed_over = 0, search.problem.total + 1
        self._offers: Counter[int] = Counter()
        self._rejected, self._rejections = b"", 0

    @abstractmethod
    def equations(self) -> list[Constraint]:
        """The rows that keep the rules."""

    @abstractmethod
    def violated(self, values: Values) -> list[Constraint]:
        """Some of the rows that these values break. Whole values that break none are a layout."""

    @abstractmethod
    def values(self, order: Order) -> Values:
        """The solution that stands for a layout."""

    @abstractmethod
    def follow(self, values: Values) -> None:
        """Round a solution to a layout, and offer that to the search."""

    def stated(self) -> list[tuple[str, list[Constraint]]]:
        """The rows to start with, by their sense in MPS: `E` for equations and `G` for the others."""
        equations = self.equations()
        first = self.violated(np.zeros(len(self.costs)))[: max(FIRST_ROWS - len(equations), 0)]
        return [(sense, rows) for sense, rows in (("E", equations), ("G", first)) if rows]

    def check(self, values: Values) -> list[Constraint]:
        """For a lazy-constraint callback: the rows that keep a whole solution from being a layout."""
        whole = np.round(values)
        self.follow(whole)
        return self.enforce(whole)

    def enforce(self, values: Values) -> list[Constraint]:
        """The rows that a solution must keep. An engine that will not take them is stopped with an error."""
        rows, solution = self.violated(values), values.tobytes()
        self._rejected, self._rejections = solution, self._rejections + 1 if solution == self._rejected else 0
        if rows and self._rejections > _MOST_REJECTIONS:
            raise RuntimeError("the engine keeps offering a solution that breaks the rows it was given")
        return rows

    def cuts(self, values: Values) -> list[Constraint]:
        """The rows that a relaxation breaks, or none once the engine has declined them."""
        if len(self._offers) > _REMEMBERED:
            self._offers.clear()
        self._offers[point := hash(values.round(6).tobytes())] += 1
        return self.violated(values) if self._offers[point] <= _OFFERS else []

    def separate(self, values: Values) -> list[Constraint]:
        """For a cut callback: the rows that a relaxation breaks."""
        self.improve(values)
        return self.cuts(values)

    def improve(self, values: Values) -> None:
        """Look for a better layout near a relaxation."""
        self.follow(values)
        self._rounds += 1
        if self._rounds == _PATIENCE:
            self.rounding.persist(10 * self.search.problem.size)

    def better(self) -> Values | None:
        """The best layout as a solution, if it is better than any that this has given."""
        if self.search.order is None or self.search.cost >= self._handed_over:
            return None
        self._handed_over = self.search.cost
        return self.values(self.search.order)

    def prove(self, bound: float, below_root: bool = False) -> None:
        """Take an engine's bound for the whole tree. The first one `below_root` is still the root's."""
        self.search.prove(bound + self.constant)
        if below_root:
            self.search.leave_root()
