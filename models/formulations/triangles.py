"""The textbook model: a binary for each pair, and two rows for each triple, stated in PuLP or on demand."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from ..core.incumbent import BlockSearch
from ..core.preconditions import check_size, need
from ..core.problem import Order
from .lazy import Constraint, LazyModel, Values
from .pairs import Pairs, Terms

#: The most rows that one round of separation adds.
ROUND = 1_000
#: 2.6 million rows, and some gigabytes in PuLP.
MAX_MACHINES = 200


def check_model_size(machines: int) -> None:
    check_size("the triangle model", machines, MAX_MACHINES)


def build(pairs: Pairs, check_time: Callable[[], object]) -> Any:
    """State the problem. The objective leaves out `pairs.constant`, as PuLP tells few solvers of one."""
    pulp = need("pulp")
    expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
    lp = pulp.LpProblem("looplayout", pulp.LpMinimize)
    x = [lp.add_variable(name, cat=pulp.LpBinary) for name in pairs.names()]
    lp.setObjective(expression(list(zip(x, pairs.costs, strict=True))))
    for terms, total in pairs.rules():
        lp.addConstraint(expression([(x[k], sign) for k, sign in terms]) == total)
    size = pairs.problem.size
    index: Any = pairs.index.tolist()
    for i, j in combinations(range(size), 2):
        check_time()
        for k in range(j + 1, size):
            triangle = expression([(x[index[i][j]], 1), (x[index[j][k]], 1), (x[index[i][k]], -1)])
            lp.addConstraint(triangle <= 1)
            lp.addConstraint(triangle >= 0)
    return lp


def _row(terms: Terms, side: int) -> Constraint:
    return Constraint([k for k, _ in terms], [sign for _, sign in terms], side)


class LazyTriangles(LazyModel):
    def __init__(self, search: BlockSearch) -> None:
        # Pairs without flow then start in the order of the first layout, where they close few cycles.
        self.pairs = Pairs(search.problem, zero=search.order)
        super().__init__(search, np.array(self.pairs.costs, dtype=float), self.pairs.constant)
        self._triples = np.empty((search.problem.size**2, 3), dtype=np.int64)
        self._excess = np.empty(len(self._triples))

    def equations(self) -> list[Constraint]:
        return [_row(terms, total) for terms, total in self.pairs.rules()]

    def violated(self, values: Values) -> list[Constraint]:
        """The most violated triangles, with ties drawn by lot so that they spread over all machines."""
        from .separation import violated_triangles

        count = violated_triangles(self.pairs.precedence(values), self._triples, self._excess)
        worst = np.argsort(self.rng.random(count) * 1e-3 - self._excess[:count])[:ROUND]
        turned = (self.pairs.count(((j, i), (k, j), (i, k))) for i, j, k in self._triples[worst].tolist())
        return [_row(terms, 1 - constant) for terms, constant in turned]

    def values(self, order: Order) -> Values:
        return self.pairs.values(order).astype(float)

    def follow(self, values: Values) -> None:
        before = self.pairs.precedence(values)
        self.rounding.follow(before * (self.search.problem.weights > 0))
        self.rounding.follow(before)
