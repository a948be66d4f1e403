"""Result files written by hand, for the tests of the report."""

from fractions import Fraction

from looplayout.compare.results import csv_cells
from looplayout.compare.results.row import Row
from looplayout.instances import Status

#: Each of these is markup in HTML, SVG, LaTeX, Markdown or matplotlib.
AWKWARD = (
    "<script>document.title='x'</script>",
    "$\\frac{a$ & 50% #1",
    "_a|b*c*`d`",
    "[x](y) ~^{--}",
    '=cmd("é") &amp;',
)


def run(instance, solver, seconds=1.0, status="optimal", turnover=100, bound=None, **more):
    """A run under a limit of 100 s. Only a proof and a `feasible` run have a layout."""
    turnover = Fraction(turnover) if status in ("optimal", "feasible") else None
    bound = turnover if status == "optimal" else None if bound is None else Fraction(bound)
    gap = float(1 - bound / turnover) if turnover and bound is not None else None
    fields = {"machines": 10, "instance_id": instance, "time_limit_s": 100.0, "cpu": "Z80", "cores": 2}
    fields |= {"build_s": seconds / 4, "solve_s": seconds * 3 / 4, "gap": gap, "lower_bound": bound}
    return Row(instance=instance, solver=solver, status=Status(status), turnover=turnover, **fields | more)


def race(**times):
    """Each solver's proofs of the instances i0, i1 and so on."""
    return [run(f"i{k}", solver, t, machines=5 + k) for solver in times for k, t in enumerate(times[solver])]


def saved(folder, rows, name="results.csv"):
    (folder / name).write_bytes(csv_cells.HEADER + b"".join(map(csv_cells.line, rows)))
    return folder / name


def awkward():
    """Every awkward label, as an instance and as a solver."""
    trace = ((0.001, 120.0, None), (0.01, 110.0, 50.0), (0.5, 100.0, 100.0))
    return [
        run(instance, solver, 1.0 + i + 2 * s, trace=trace, machines=5 + i, host=solver)
        for i, instance in enumerate(AWKWARD)
        for s, solver in enumerate(AWKWARD)
    ]
