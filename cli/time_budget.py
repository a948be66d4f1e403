"""`--time-limit` of `solve`, shared out between reading, the search, and writing the answer."""

from typing import TYPE_CHECKING

from .._support import clock
from .printing import note

if TYPE_CHECKING:
    from ..plant.question import Question
    from .advice_files import AdviceFiles

#: However long the rest takes, the search gets this share of the limit, and so many seconds if it has them.
LEAST_SHARE, LEAST_S = 0.1, 0.25
#: Seconds to set aside, as measured on a slow core. The first is for Python's own start and end. Kernels are
#: loaded off the clock, for a solver's process and again for the moves.
PYTHON_S, SOLVER_LOADING_S, MOVES_LOADING_S = 0.1, 0.2, 0.6
#: Sending an instance, checking a layout and printing it take so long for each machine and each number.
MACHINE_S, NUMBER_S = 3e-6, 8e-8
#: The plan and the loads take so long for each machine.
PLAN_MACHINE_S = 3e-5
#: matplotlib takes so long to load, and so long to draw a machine.
DRAWING_S, DRAWN_MACHINE_S = 1.0, 6e-3
#: A workbook takes so long, and so long for each row. It lists the parts, and up to half of the flows.
WORKBOOK_S, WORKBOOK_ROW_S = 0.2, 5e-5
#: The last save of a checkpoint with a full queue takes so long.
CHECKPOINT_S = 0.3
#: The command is late if it passes the limit by this share, and by so many seconds more.
LATE_SHARE, LATE_S = 0.02, 0.5

#: When the command began, on the clock.
began = clock.now()


class TimeBudget:
    def __init__(self, limit: float, question: "Question", files: "AdviceFiles", saves: bool = False) -> None:
        """Make it once the input has been read. It `saves` if there is a checkpoint."""
        self.limit, self.reading_s = limit, clock.now() - began
        instance, has_today = question.floor.instance, bool(question.floor.today)
        numbers = instance.exact_network.sizes.size
        #: Estimates for the work round the search, and for the documents.
        self._handling_s = PYTHON_S + MACHINE_S * instance.machines + NUMBER_S * numbers
        self._documents_s = 0.0
        if saves:
            self._handling_s += CHECKPOINT_S
        if has_today or question.constraint or question.rank_copies:
            self._handling_s += MOVES_LOADING_S + PLAN_MACHINE_S * instance.machines
        if drawings := bool(files.plot) + bool(files.html):
            self._documents_s += DRAWING_S + DRAWN_MACHINE_S * instance.machines * drawings * (1 + has_today)
        if files.xlsx:
            rows = instance.machines + len(instance.parts) + numbers / 2
            self._documents_s += WORKBOOK_S + WORKBOOK_ROW_S * rows
        self._spent_s = self.reading_s

    def for_search(self, compile_s: float | None) -> float:
        """The seconds that are left to search in. `compile_s` is None if the solver needs no process."""
        self._spent_s = clock.now() - began
        if compile_s is not None:
            self._spent_s += SOLVER_LOADING_S - compile_s
        left = self.limit - self._spent_s - self._handling_s - self._documents_s
        return max(left, LEAST_SHARE * self.limit, min(LEAST_S, self.limit))

    def warn_if_late(self, solver_s: float, writing_s: float) -> None:
        """Say what took the time, if the command has passed its limit."""
        took_s = self._spent_s + solver_s + max(self._handling_s, writing_s)
        if took_s > (1 + LATE_SHARE) * self.limit + LATE_S:
            note(
                f"warning: the time limit of {self.limit:g} s could not be kept: starting and reading took "
                f"{self.reading_s:.1f} s, the solver {solver_s:.1f} s, "
                f"and writing the answer and its documents {writing_s:.1f} s"
            )
