"""The engines by name. Each imports its package only when it is made."""

from .base import Backend, CallbackBackend
from .cbc import Cbc
from .cplex import Cplex
from .gurobi import Gurobi
from .highs import Highs
from .scip import Scip
from .xpress import Xpress

WITH_CALLBACKS: dict[str, type[CallbackBackend]] = {
    "scip": Scip,
    "gurobi": Gurobi,
    "cplex": Cplex,
    "xpress": Xpress,
}
ENGINES: dict[str, type[Backend]] = {"highs": Highs, "cbc": Cbc, **WITH_CALLBACKS}
