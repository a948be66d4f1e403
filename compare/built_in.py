"""The solvers that come with looplayout."""

from typing import NamedTuple


class BuiltIn(NamedTuple):
    #: Where its functions are, below the package.
    module: str
    #: Whose word its proofs are.
    engine: str
    #: The keywords that the name itself sets.
    preset: dict[str, str] = {}


ENGINES = {
    "highs": "HiGHS",
    "cbc": "CBC",
    "scip": "SCIP",
    "gurobi": "Gurobi",
    "cplex": "CPLEX",
    "xpress": "Xpress",
}
BUILT_IN = {
    "bnb-article": BuiltIn("bnb.article", "bnb-article"),
    "bnb-dual": BuiltIn("bnb.dual", "bnb-dual"),
    "dp": BuiltIn("bnb.dp", "dp"),
    "cpsat": BuiltIn("models.cpsat", "CP-SAT"),
    **{f"milp-{key}": BuiltIn("models.milp", engine, {"backend": key}) for key, engine in ENGINES.items()},
    "highs-cycles": BuiltIn("models.highs_cycles", "HiGHS"),
    **{
        f"{key}-cycles": BuiltIn("models.lazy_cycles", ENGINES[key], {"backend": key})
        for key in ("scip", "gurobi", "cplex", "xpress")
    },
    "scip-cuts": BuiltIn("models.scip_cuts", "SCIP"),
    "igraph": BuiltIn("models.igraph_fas", "GLPK"),
}
#: The licences of these solvers' engines forbid publishing benchmark results.
UNPUBLISHABLE = {name: it.engine for name, it in BUILT_IN.items() if it.engine in ("Gurobi", "Xpress")}
