"""How HiGHS and SCIP are set up and read, whichever model they hold."""

from typing import Any

from .guards import need
from .run import Run, check_ending


def highs_version() -> str:
    return f"HiGHS {need('highspy').Highs().version()}"


def set_up_highs(highs: Any, run: Run) -> None:
    # HiGHS keeps one pool of threads for the process, and refuses to run with another number.
    highs.resetGlobalScheduler(True)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", run.settings.threads)
    highs.setOptionValue("random_seed", run.seed)
    highs.setOptionValue("mip_rel_gap", 0.0)


def check_highs_ending(highs: Any) -> None:
    status = highs.getModelStatus().name
    check_ending("HiGHS", status, finished=["kOptimal"], time=["kTimeLimit"], memory=["kMemoryLimit"])


def scip_version() -> str:
    model = need("pyscipopt", "scip").Model()
    return f"SCIP {model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


def run_scip(model: Any, run: Run) -> None:
    """Solve to zero gap, which is SCIP's default, in the time that is left."""
    model.setParam("randomization/randomseedshift", run.seed)
    model.setParam("limits/time", run.left())
    model.optimize()
    run.count(model.getNTotalNodes())


def check_scip_ending(model: Any) -> None:
    check_ending(
        "SCIP",
        model.getStatus(),
        finished=["optimal"],
        time=["timelimit"],
        memory=["memlimit"],
        user=["userinterrupt"],
    )
