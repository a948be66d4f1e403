"""An explanation in words and tables, in the article's order."""

from fractions import Fraction
from typing import Any

from ..._support import terminal
from ..._support.formatting import count, number
from ..._support.terminal import table
from ...instances import mathematics as maths
from .notation import Blocks, Names, grid, layout_text, short_names, sum_text
from .search_text import bound_step, condition_step, search_step
from .steps import Steps

MOST_PARTS = 40


def walk_through(told: Steps) -> str:
    names = short_names(told.instance)
    routes = [("Laps, four ways", _laps), ("The sets D", _sets)] if told.instance.parts else []
    steps = [
        ("The instance", _instance),
        *routes,
        ("The flow matrix Q and its balance", _flows),
        ("Δ and the turnover", _delta),
        ("The reversed, the best and the worst layout", _extremes),
        ("The bound", bound_step),
        ("The necessary condition (a reconstruction)", condition_step),
        ("The search", search_step),
    ]
    blocks = []
    for place, (title, step) in enumerate(steps, 1):
        blocks.append(f"{place}. {title}\n{'-' * (len(title) + 3)}")
        blocks += [_filled(b) if isinstance(b, str) else "\n".join(b) for b in step(told, names)]
    return "\n\n".join(blocks)


def _filled(paragraph: str) -> str:
    return "\n".join(terminal.paragraph(paragraph))


def _first_parts(rows: list[list[Any]], align: str) -> list[str]:
    lines = table(rows[: MOST_PARTS + 1], align)
    if (more := len(rows) - 1 - MOST_PARTS) > 0:
        lines.append(f"  ... and {more:,} more parts")
    return lines


def _instance(told: Steps, names: Names) -> Blocks:
    instance = told.instance
    yield (
        f"{instance.name} has {count(instance.machines, 'machine')} and the store, written {names[0]}. "
        f"The layout worked through is P = {layout_text(names, told.order)}."
    )
    if names[1:] != instance.labels[1:]:
        yield "Numbers stand for the machines, to keep the matrices narrow."
        yield table(list(zip(names[1:], instance.labels[1:], strict=True)), "><")
    if not instance.parts:
        yield "It gives flows and no routes, so there are no laps to count and no sets D."
        return
    rows = [["part", "quantity N", "weight q", "qN", "route"]]
    for part in instance.parts[:MOST_PARTS]:
        sizes = (Fraction(part.quantity), Fraction(part.weight), part.load)
        rows.append([part.name, *map(number, sizes), layout_text(names, (*part.route, 0))])
    yield _first_parts(rows + [[]] * (len(instance.parts) - MOST_PARTS), "<>>><")


def _laps(told: Steps, names: Names) -> Blocks:
    yield [
        "  (1) Follow the part round the conveyor.",
        "  (2) One plus its main inversions: steps whose previous machine stands later in P.",
        "  (3) One plus its non-adjacencies: machines placed before their predecessor on the route.",
        "  (4) Count the part below the diagonal of D permuted by P.",
    ]
    rows: list[list[Any]] = [
        ["part", "(1)", "(2)", "(3)", "(4)", "qN x laps", "main inversions", "non-adjacencies"]
    ]
    total = Fraction()
    for part, laps in zip(told.instance.parts, told.laps, strict=True):
        inversions = " ".join(
            f"{names[a]}>{names[b]}" for a, b in maths.main_inversions(part.route, told.order)
        )
        apart = " ".join(names[machine] for machine in maths.non_adjacencies(part.route, told.order))
        rows.append([part.name, *laps, number(part.load * laps.following), inversions or "-", apart or "-"])
        total += part.load * laps.following
    yield _first_parts(rows, "<>>>>><<")
    agree = "agree" if all(len(set(laps)) == 1 for laps in told.laps) else "DO NOT AGREE"
    yield f"The four methods {agree}. The turnover is the sum of qN x laps: F(P) = {number(total)}."


def _sets(told: Steps, names: Names) -> Blocks:
    parts, stations = told.instance.parts, (0, *told.order)
    sets = {
        step: "{" + ",".join(parts[j].name for j in found[:12]) + (",...}" if len(found) > 12 else "}")
        for step, found in maths.part_sets([part.route for part in parts]).items()
    }
    yield "D[k][r] holds the parts that go from k straight to r. Here it is permuted by P."
    rows = [[names[k], *(sets.get((k, r), ".") for r in stations)] for k in stations]
    matrix = table([["D", *(names[r] for r in stations)], *rows])
    site = stations.index
    steps = sorted(sets, key=lambda step: (site(step[0]), site(step[1])))
    one_a_line = [
        [f"D[{names[k]}][{names[r]}]", "below the diagonal" if site(k) > site(r) else "", sets[k, r]]
        for k, r in steps
    ]
    yield (
        matrix if len(matrix) == len(rows) + 1 and max(map(len, matrix)) <= 120 else table(one_a_line, "<<<")
    )


def _flows(told: Steps, names: Names) -> Blocks:
    flows = told.flows
    source = "the sum of qN over D[k][r]" if told.instance.parts else "the flow from k to r"
    yield f"Q[k][r] is {source}. C is the sum of Q: C = {number(flows.sum())}."
    rows = grid(names, range(len(flows)), flows, "Q")
    for row, total in zip(rows, ["sum", *(number(x, 6) for x in flows.sum(axis=1))], strict=True):
        row.append(total)
    yield table([*rows, ["sum", *(number(x, 6) for x in flows.sum(axis=0)), ""]])
    if any(Fraction(number(x, 6)) != x for x in flows.flat):
        yield "Matrices show six digits; the sums are worked out from the full numbers."
    off = [f"{names[k]}: {number(x, 6)}" for k, x in enumerate(maths.imbalance(flows)) if x]
    if off:
        yield f"Q is not balanced. A row's sum less its column's is, at station {'; '.join(off)}."
    else:
        yield "Q is balanced: each row's sum equals the same column's sum."
    laid_out = maths.permuted(flows, told.order)
    yield "F(P) is the sum below the diagonal of Q permuted by P."
    lower = [[x if r < k else None for r, x in enumerate(row)] for k, row in enumerate(laid_out)]
    yield table(grid(names, (0, *told.order), lower, "Q"))
    yield f"By columns, F(P) = {sum_text([laid_out[r + 1 :, r].sum() for r in range(len(flows) - 1)])}."


def _delta(told: Steps, names: Names) -> Blocks:
    delta, total, upper = maths.delta(told.flows), told.flows.sum(), told.upper_sum
    yield f"Δ is Q less its transpose. Permuted by P, its sum above the diagonal is U(P) = {number(upper)}."
    yield table(grid(names, (0, *told.order), maths.permuted(delta, told.order), "Δ"))
    difference = f"{number(total)} {'-' if upper >= 0 else '+'} {number(abs(upper))}"
    yield f"F(P) = (C - U(P)) / 2 = ({difference}) / 2 = {number((total - upper) / 2)}."
    sums = maths.rectangle_sums(delta, told.order)
    cause = "They would all be 0 if Q were balanced" if any(sums) else "They are 0 because Q is balanced"
    yield (
        "The rectangles of the first k rows and all later columns sum to "
        f"{', '.join(number(x, 6) for x in sums)}. {cause}."
    )


def _extremes(told: Steps, names: Names) -> Blocks:
    flows = told.flows
    layouts = {"P": told.order, "P reversed": maths.reversed_layout(told.order)}
    layouts |= {"best": told.best, "worst": told.worst}
    rows = [[name, layout_text(names, o), number(maths.lower_sum(flows, o))] for name, o in layouts.items()]
    yield table([["", "layout", "F"], *rows], "<<")
    surplus = maths.imbalance(flows)[0]
    both = "C less the store's row sum, plus its column sum" if surplus else "C"
    yield (
        f"Reversing a layout runs the conveyor the other way. The two together cost {both}, which is "
        f"{number(flows.sum() - surplus)}, so the best layout, reversed, is the worst."
    )
    if told.instance.rounded:
        yield (
            "The flows have too many digits to search exactly. The best and the worst layout, and all that "
            f"follows, are those of the flows rounded down to multiples of {number(told.instance.unit)}."
        )
