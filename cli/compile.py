"""`looplayout compile`."""

import compileall
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from functools import partial
from pathlib import Path

from ..compare.registry import resolve
from ..compare.runs.worker import Worker
from ..instances import InputError
from ..plant.moves import portfolio
from . import options
from .printing import note

EXAMPLES = """
looplayout compile
NUMBA_CACHE_DIR=kernels looplayout compile
"""


def command(quiet: options.Quiet = False) -> None:
    """Compile the kernels of every solver now, so that no later run waits for them."""
    from .._support.kernel_cache import writable_folder

    if (folder := writable_folder()) is None:
        raise InputError("no folder for compiled kernels can be written to; set NUMBA_CACHE_DIR to one")
    tasks: dict[str, Callable[[], None]] = {
        "bnb-dual and dp": partial(_load, "bnb-dual"),
        "bnb-article": partial(_load, "bnb-article"),
        "the models for other solvers": partial(_load, "highs-cycles"),
        "the searches over moves": _prepare_searches,
        "Python's bytecode": _compile_bytecode,
    }
    started = time.perf_counter()
    note(f"Compiling into {folder}")
    with ThreadPoolExecutor(2) as pool:
        running = {pool.submit(task): name for name, task in tasks.items()}
        for number, done in enumerate(as_completed(running), 1):
            done.result()
            note(
                f"[{number}/{len(tasks)}] {running[done]}: ready after {time.perf_counter() - started:.0f} s"
            )


def _prepare_searches() -> None:
    from ..plant.constrained import penalty_annealing

    portfolio.prepare()
    penalty_annealing.prepare()


def _load(solver: str) -> None:
    with closing(Worker(resolve(solver))) as worker:
        if refusal := worker.ready().refusal:
            raise InputError(f"{solver} could not be compiled: {refusal.message}")


def _compile_bytecode() -> None:
    package = Path(__file__).parents[1]
    compileall.compile_dir(package, maxlevels=0, quiet=2)
    for folder in package.glob("*/__init__.py"):
        compileall.compile_dir(folder.parent, quiet=2)
