"""A search that saves itself, resumes, stops when it is asked to, and may have workers."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import IO, Any

from ...._support import clock
from ....instances import InputError, Instance, Progress, Result, Settings, Status
from ..branch_and_cut import BranchAndCut
from ..proof_log import ProofLog
from ..saved_search import SavedSearch
from .checkpoint_file import Contents, Summary, locked, proof_log_of, read_checkpoint, write_checkpoint
from .coordinator import SubtreeCluster
from .encoding import Arrays, decoded, encoded
from .log_file import LogFile

log = logging.getLogger(__name__)

#: The threads come to rest this often. Only then is the search saved, stopped or handed to workers.
TURN_S = 0.25
#: However often a save is asked for, the search gets so many times as long as the latest save took.
LEAST_PAUSE = 3


def solve_long(
    solve: Callable[[Instance, Settings, "LongRun"], Result], instance: Instance, settings: Settings
) -> Result:
    """Run `solve` from the checkpoint, if there is one, and give what all its runs have found together."""
    with ExitStack() as stack:
        began, contents = clock.now(), None
        if settings.checkpoint:
            stack.enter_context(locked(settings.checkpoint))
            contents = read_checkpoint(settings.checkpoint, instance, bool(settings.certificate))
        run = LongRun(instance, settings, contents, stack)
        del contents  # The run has decoded it, and its bytes would be held to the end.
        # Loading and connecting count in the limit, but every run gets a turn, so that resuming gains.
        left = max(settings.time_limit - (clock.now() - began), min(settings.time_limit, TURN_S))
        return run.completed(solve(run.instance, replace(run.settings, time_limit=left), run))


class LongRun:
    def __init__(
        self, instance: Instance, settings: Settings, contents: Contents | None, stack: ExitStack
    ) -> None:
        """The `stack` closes what this opens."""
        self._given = settings
        self._earlier = earlier = contents.summary if contents else _unbegun(instance, settings)
        # Presolve goes by the machines' numbers, and the same input may have been read in another order.
        station = {label: number for number, label in enumerate(instance.labels)}
        self._stations = (0, *map(station.__getitem__, earlier.machines))
        self.instance = replace(instance, parts=(), origin=None)
        if earlier.machines != list(instance.labels[1:]):
            self.instance = self.instance.renumbered(self._stations[1:])
        self._layout: tuple[int, ...] = ()
        self._turnover: Fraction | float = math.inf
        self._bound, self._nodes = earlier.lower_bound, earlier.nodes
        self._began, self._cpu_before = clock.now(), time.process_time()
        #: What the checkpoint held, until the search takes it.
        self._saved = decoded(contents.search, contents.arrays) if contents else SavedSearch()
        self._proof: dict[str, Any] = (contents and contents.search["proof"]) or {}
        #: The penalty on chains that the checkpoint was made under.
        self.penalty: int | None = contents.search["penalty"] if contents else None
        self._log_file = self._cluster = None
        if settings.checkpoint and settings.certificate:
            kept = self._proof.get("length", 0), self._proof.get("crc", 0)
            self._log_file = LogFile(proof_log_of(settings.checkpoint), *kept, resumed=bool(contents))
            stack.callback(_close, self._log_file.file)
        if settings.scheduler is not None:
            self._cluster = stack.enter_context(closing(SubtreeCluster(settings.scheduler)))
        if settings.start:
            number = {station: k for k, station in enumerate(self._stations)}
            self._offer(tuple(map(number.__getitem__, settings.start)))
        if earlier.layout:
            self._offer(tuple(earlier.layout))
        self.settings = replace(settings, report=self._report, start=self._layout or None)
        self._report(Progress(self.settings.start))

    def _offer(self, layout: tuple[int, ...]) -> None:
        if (turnover := self.instance.turnover(layout)) <= self._turnover:
            self._layout, self._turnover = layout, turnover

    def _take(self, news: Progress | Result) -> None:
        if news.order:
            self._offer(news.order)
        if news.lower_bound is not None:
            bound = news.lower_bound * self.instance.unit
            self._bound = bound if self._bound is None else max(self._bound, bound)
        if news.nodes is not None:
            self._nodes = self._earlier.nodes + news.nodes

    def _as_given(self) -> tuple[int, ...] | None:
        return tuple(map(self._stations.__getitem__, self._layout)) or None

    def _report(self, news: Progress) -> None:
        self._take(news)
        order = self._as_given() if news.order else None
        bound = None if self._bound is None else math.floor(self._bound / self.instance.unit)
        self._given.report(Progress(order, bound, self._nodes, news.estimate))

    def completed(self, result: Result) -> Result:
        self._take(result)
        bound = result.lower_bound
        if self._bound is not None and (bound is None or self._bound > bound * self.instance.unit):
            bound = math.floor(self._bound / self.instance.unit)
        cost = self.instance.cost(self._layout) if self._layout else None
        return replace(result, order=self._as_given(), cost=cost, lower_bound=bound, nodes=self._nodes)

    def begin(self, penalty: int | None) -> None:
        """Begin a search under this penalty. The trees of another penalty are of no use to it."""
        if penalty != self.penalty:
            self.penalty, self._saved, self._proof = penalty, SavedSearch(), {}

    def proof_log(self, target: Path, names: Sequence[int]) -> ProofLog:
        file = self._log_file.file if self._log_file else None
        return ProofLog(target, names, file, self._proof.get("blocks", []))

    def search(self, instance: Instance, settings: Settings, proof_log: ProofLog | None = None) -> Result:
        search = BranchAndCut(instance, settings, proof_log, saved=self._saved, cluster=self._cluster)
        due, fault = clock.now() + settings.checkpoint_every, ""
        search.report()
        try:
            while not (search.series.finished or settings.should_stop()):
                if (now := clock.now()) >= search.terms.deadline:
                    break
                if now >= due:
                    if failure := self._save(search):
                        log.warning("%s", failure)
                    due = clock.now() + max(settings.checkpoint_every, LEAST_PAUSE * (clock.now() - now))
                search.series.run(clock.now() + min(TURN_S, settings.checkpoint_every))
        except InputError as error:  # The cluster is lost, and with it nothing but the work that is out.
            fault = str(error)
        except OSError as error:  # The log may end in half a statement, so the last checkpoint has to stay.
            message = f"cannot write the proof log: {error.strerror}"
            return replace(search.result(), status=Status.ERROR, message=message)
        failure, result = self._save(search), search.result()
        if result.status == Status.OPTIMAL and failure:
            log.warning("%s", failure)
        elif fault or failure:
            return replace(result, status=Status.ERROR, message="; ".join(filter(None, [fault, failure])))
        return result

    def _save(self, search: BranchAndCut) -> str:
        """Write the checkpoint, while no thread is at work. Returns why it could not, if so."""
        path, proof_log, earlier = self._given.checkpoint, search.terms.proof_log, self._earlier
        if path is None:
            return ""
        search.report()
        arrays = Arrays()
        fields = encoded(search.saved(), arrays) | {"penalty": self.penalty, "proof": None}
        summary = earlier._replace(
            layout=list(self._layout),
            lower_bound=self._bound,
            nodes=self._nodes,
            seconds=earlier.seconds + clock.now() - self._began,
            cpu_s=earlier.cpu_s + time.process_time() - self._cpu_before,
        )
        try:
            if self._log_file and proof_log:
                self._log_file.commit()
                kept = {"length": self._log_file.length, "crc": self._log_file.crc}
                fields["proof"] = kept | {"blocks": proof_log.saved_blocks()}
            write_checkpoint(path, summary, fields, arrays.parts)
        except OSError as error:
            older = "the one before it is kept" if path.exists() else "there is none yet"
            return f"{path}: cannot write the checkpoint: {error.strerror}; {older}"
        return ""


def _unbegun(instance: Instance, settings: Settings) -> Summary:
    labels = list(instance.labels[1:])
    return Summary(instance.fingerprint, labels, bool(settings.certificate), [], None, 0, 0.0, 0.0)


def _close(file: IO[bytes]) -> None:
    """On a full disk its last lines are lost, but no checkpoint counts those."""
    with suppress(OSError):
        file.close()
