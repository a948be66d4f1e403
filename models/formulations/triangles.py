"""The textbook model in PuLP: a binary for each pair, and two rows for each triple."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

from ..guards import check_size, need
from .pairs import Pairs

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
