"""HiGHS: how it is set up and read, whichever model it holds."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..guards import need
from ..run import Run, Search, check_ending
from .base import Job


def highs_version() -> str:
    return f"HiGHS {need('highspy').Highs().version()}"


def set_up_highs(highs: Any, run: Run) -> None:
    # HiGHS keeps one pool of threads for the process, and refuses to run with another number.
    highs.resetGlobalScheduler(True)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", run.settings.threads)
    highs.setOptionValue("random_seed", run.seed)
    highs.setOptionValue("mip_rel_gap", 0.0)


@contextmanager
def _ctrl_c_later() -> Iterator[list[int]]:
    """Note Ctrl-C in a list and raise it afterwards. HiGHS would swallow it, if raised in a callback."""
    pressed: list[int] = []
    main = threading.current_thread() is threading.main_thread()
    ours = main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        yield pressed
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        raise KeyboardInterrupt


def run_highs_mip(highs: Any, search: Search, take: Callable[[Any], None], constant: int = 0) -> None:
    """Solve until the search is closed or HiGHS is done. `take` gets the columns of each better solution.

    The bound that HiGHS gives once its time limit has cut it short can be above the optimum, and is not used.
    """

    def check(event: Any) -> None:
        if not search.run.late:
            search.prove(event.data_out.mip_dual_bound + constant)
        event.interrupt(search.closed or bool(pressed))

    highs.setOptionValue("time_limit", search.run.left())
    highs.cbMipImprovingSolution.subscribe(lambda event: take(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(check)
    with _ctrl_c_later() as pressed:
        highs.run()
    highs.clearCallbacks()
    info, solution = highs.getInfo(), highs.getSolution()
    search.run.count(info.mip_node_count)
    if solution.value_valid:
        take(solution.col_value)
    if info.valid and highs.getModelStatus().name == "kOptimal":
        search.prove(info.mip_dual_bound + constant)
    if not search.closed:
        check_highs_ending(highs)


def check_highs_ending(highs: Any) -> None:
    status = highs.getModelStatus().name
    check_ending("HiGHS", status, finished=["kOptimal"], time=["kTimeLimit"], memory=["kMemoryLimit"])


class Highs:
    def __init__(self) -> None:
        need("highspy")

    def version(self) -> str:
        return highs_version()

    def solve(self, job: Job) -> None:
        with job.run.building():
            solver = need("pulp").HiGHS(msg=False)
            if hasattr(solver, "createAndConfigureSolver"):  # PuLP 3
                solver.createAndConfigureSolver(job.lp)
            solver.buildSolverModel(job.lp)
        highs = job.lp.solverModel
        set_up_highs(highs, job.run)
        run_highs_mip(highs, job.search, job.offer, job.pairs.constant)
