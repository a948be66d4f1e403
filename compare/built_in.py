"""The solvers that come with looplayout. Each is imported only when it is used."""

from collections.abc import Callable
from typing import NamedTuple

from ..instances import Solver


class BuiltIn(NamedTuple):
    load: Callable[[], Solver]
    #: Whose word its proofs may be.
    engines: tuple[str, ...]
    #: The keywords that the name itself sets.
    preset: dict[str, str] = {}
    #: Whether it loads no other people's solver, and so can run in a fork of the command.
    forks: bool = False


def _auto() -> Solver:
    from ..bnb import auto

    return auto


def _article() -> Solver:
    from ..bnb import article

    return article


def _dual() -> Solver:
    from ..bnb import dual

    return dual


def _heuristic() -> Solver:
    from ..bnb import heuristic

    return heuristic


def _dp() -> Solver:
    from ..bnb import dp

    return dp


def _cpsat() -> Solver:
    from ..models import cpsat

    return cpsat


def _milp() -> Solver:
    from ..models import milp

    return milp


def _highs_cycles() -> Solver:
    from ..models import highs_cycles

    return highs_cycles


def _lazy_cycles() -> Solver:
    from ..models import lazy_cycles

    return lazy_cycles


def _scip_cuts() -> Solver:
    from ..models import scip_cuts

    return scip_cuts


def _igraph_fas() -> Solver:
    from ..models import igraph_fas

    return igraph_fas


#: The default solver.
AUTO = "auto"
ENGINES = {
    "highs": "HiGHS",
    "cbc": "CBC",
    "scip": "SCIP",
    "gurobi": "Gurobi",
    "cplex": "CPLEX",
    "xpress": "Xpress",
}
BUILT_IN = {
    "bnb-article": BuiltIn(_article, ("bnb-article",)),
    "bnb-dual": BuiltIn(_dual, ("bnb-dual",), forks=True),
    "bnb-heuristic": BuiltIn(_heuristic, ("bnb-heuristic",), forks=True),
    "dp": BuiltIn(_dp, ("dp",)),
    "cpsat": BuiltIn(_cpsat, ("CP-SAT",)),
    **{f"milp-{key}": BuiltIn(_milp, (engine,), {"backend": key}) for key, engine in ENGINES.items()},
    "highs-cycles": BuiltIn(_highs_cycles, ("HiGHS",)),
    **{
        f"{key}-cycles": BuiltIn(_lazy_cycles, (ENGINES[key],), {"backend": key})
        for key in ("scip", "gurobi", "cplex", "xpress")
    },
    "scip-cuts": BuiltIn(_scip_cuts, ("SCIP",)),
    "igraph": BuiltIn(_igraph_fas, ("GLPK",)),
    AUTO: BuiltIn(_auto, ("bnb-dual", "dp"), forks=True),
}
#: The licences of these solvers' engines forbid publishing benchmark results.
UNPUBLISHABLE = {
    name: engine for name, it in BUILT_IN.items() for engine in it.engines if engine in ("Gurobi", "Xpress")
}
