"""What a worker does: search some subtrees depth-first for a while, and send back what is left of them."""

import io
import math
import threading
from copy import deepcopy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._support import clock
from ...._support.source import version
from ....instances import InputError, Settings
from ..frontier import TreeFrontier, adopt, frontier_of
from ..memetic.search import MemeticSearch
from ..presolve import Component
from ..proof_log import ComponentLog, LogPiece
from ..tree import SearchTree
from ..tree_size import TreeSamples
from ..workers import SearchThread

#: A worker keeps the rows and cuts of so many components between jobs. A killed run cannot take its own away.
KEPT_COMPONENTS = 8


class SubtreeJob(NamedTuple):
    #: The release that made it, its run, and the number of its component in that.
    version: str
    key: tuple[str, int]
    #: None if the worker has had it.
    component: Component | None
    frontier: TreeFrontier
    seconds: float
    seed: int
    #: The component's machines as the certificate calls them, if there is to be one.
    names: NDArray[np.int64] | None


class JobResult(NamedTuple):
    """All of the job's subtrees is closed but the frontier. `unbegun` of its nodes came with the job."""

    frontier: TreeFrontier
    nodes: int
    unbegun: int
    log: LogPiece | None


class _Kept(NamedTuple):
    component: Component
    idle: list[SearchThread]


_lock = threading.Lock()
_kept: dict[tuple[str, int], _Kept] = {}


def search_subtrees(job: SubtreeJob) -> JobResult | None:
    """None if the job lacks its component, and this worker no longer has it."""
    if job.version != version():
        raise InputError(f"a worker has looplayout {version()}, and this command has {job.version}")
    job = deepcopy(job)  # Dask may give arrays that are read-only or unaligned, which kernels do not take.
    with _lock:
        kept = _kept.pop(job.key, None) or (job.component and _Kept(job.component, []))
        if not kept:
            return None
        _kept[job.key] = kept
        if len(_kept) > KEPT_COMPONENTS:
            del _kept[next(iter(_kept))]
        thread = kept.idle.pop() if kept.idle else None
    thread = thread or _new_thread(kept.component, job.seed)
    result = _search(thread, job)
    kept.idle.append(thread)
    return result


def forget(run: str) -> None:
    with _lock:
        for key in [key for key in _kept if key[0] == run]:
            del _kept[key]


def _new_thread(component: Component, seed: int) -> SearchThread:
    tree = SearchTree(component)
    tree.best_first = False
    return SearchThread(tree, MemeticSearch(tree, Settings(seed=seed), math.inf), seed)


def _search(thread: SearchThread, job: SubtreeJob) -> JobResult:
    tree, path, text = thread.tree, thread.processor.path, io.BytesIO()
    tree.nodes, tree.samples = 0, TreeSamples()
    tree.log = None if job.names is None else ComponentLog(text, job.names)
    tree.restart([ComponentLog.lent(node) for node in adopt(tree, job.frontier)])
    until = clock.now() + job.seconds
    while not tree.finished and (clock.now() < until or not tree.nodes or path.bound is not None):
        thread.step()
    frontier = frontier_of(tree, tree.open_nodes(), tree.samples)
    piece = LogPiece(text.getvalue(), tree.log.branches, tree.log.rows) if tree.log else None
    return JobResult(frontier, tree.nodes, tree.waiting, piece)
