"""The last steps of the walk-through: the bound, the necessary condition and the search."""

from ..._support.formatting import number
from ..._support.terminal import table
from ...bnb.article.tree import Tree
from ...instances import mathematics as maths
from .notation import Blocks, Names, grid, layout_text, move_text, sum_text
from .steps import MAX_NODES, Steps


def bound_step(told: Steps, names: Names) -> Blocks:
    node, unit = told.path[-1], told.instance.unit
    matrix, where = node.matrix, layout_text(names, node.prefix[1:])
    if node.constant:
        yield (
            "The bound needs flows that are not negative. Each pair with a negative flow is raised both ways "
            f"until it has none, and the constant {number(node.constant)} makes up for that."
        )
    yield (
        f"The fixed cost of node {where} adds up the flow into each placed station from all that is not "
        f"placed before it: {sum_text([term * unit for term in matrix.fixed_terms])}."
    )
    terms = [matrix.fixed_cost * unit]
    if len(matrix.free) < 2:
        yield "With fewer than two free machines, there is no matrix R."
    else:
        yield [
            "A is a free machine's flow to the other free machines, and B its flow from them.",
            "R[i][j] = A[i] + B[j] - Q[i][j] is the cost of putting i last and j next.",
        ]
        rows = grid(names, matrix.free, [[x and x * unit for x in row] for row in matrix.r], "R")
        for row, a in zip(rows, ["A", *(number(x * unit, 6) for x in matrix.a)], strict=True):
            row.append(a)
        yield table([*rows, ["B", *(number(x * unit, 6) for x in matrix.b), ""]])
        terms.append((matrix.bound - matrix.fixed_cost) * unit)
    formula = "fixed cost + min R" if len(terms) > 1 else "fixed cost"
    if node.constant:
        formula += " + constant"
        terms.append(node.constant)
    yield f"Bound = {formula} = {sum_text(terms)}."


def condition_step(told: Steps, names: Names) -> Blocks:
    yield (
        "The article prunes with a condition that it does not state. This reconstruction refuses a prefix in "
        "which a single station gains by moving. From the root down to the chosen node:"
    )
    rows = [["node", "bound", "children left", "refused", "because"]]
    for node in told.path:
        left = ", ".join(names[machine] for machine in node.children) or "none"
        moves = [(machine, move) for machine, move in node.refusals.items() if move]
        refused = [[names[m], move_text(told.instance, names, (*node.prefix, m), move)] for m, move in moves]
        rows.append(
            [layout_text(names, node.prefix[1:]), number(node.bound), left, *(refused or [["none", ""]])[0]]
        )
        rows += [["", "", "", *reason] for reason in refused[1:]]
    yield table(rows, "<><<<")
    if any(maths.imbalance(told.flows)):
        yield "For the store's moves, Q is first balanced through the store, which shifts all layouts alike."


def search_step(told: Steps, names: Names) -> Blocks:
    def nodes(tree: Tree | None) -> str:
        return str(tree.generated) if tree else f"given up: the tree passed {MAX_NODES:,} branches"

    yield "Expand the open node of least bound, the deeper one on a tie, until that node is a whole layout."
    alone = "the bound alone" if told.bound else "nothing"
    rows = [["pruning with", "nodes below the root"], [alone, nodes(told.tree_without_condition)]]
    if told.condition:
        rows.append(
            ["the bound and the condition" if told.bound else "the condition alone", nodes(told.tree)]
        )
    yield table(rows, "<<")
    finder = "The search ends at" if told.tree else "The subset DP finds instead"
    best = "the optimum for the rounded flows" if told.instance.rounded else "the optimum"
    turnover = number(told.instance.turnover(told.best))
    yield f"{finder} {best}: {layout_text(names, told.best)}, F = {turnover}."
