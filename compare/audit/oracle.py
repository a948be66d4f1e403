"""The truth at a node: the best completion of its prefix.

The prefix adds the same fixed cost to every completion, so the oracle solves the free machines alone.
"""

import math

from ...bnb import dp
from ...bnb.bounds import Flows, free_block, free_machines, with_empty_store
from ...instances import InputError, Instance, Status
from ..solving import solve

#: The most free machines that the audit gives to `dp`, which takes a tenth of a second for them.
DP_MACHINES = 22


class Oracle:
    """Proves best completions for one flow matrix, each set of free machines once."""

    def __init__(self, flows: Flows, solver: str, time_limit: float | None) -> None:
        self.flows, self.solver, self.time_limit = flows, solver, time_limit
        self.solves = 0
        #: The fewest free machines that it has failed on, and why. It tries no set as large again.
        self.ceiling, self.excuse = math.inf, ""
        #: What it did wrong, if anything: a crash, or answers that contradict each other.
        self.fault = ""
        self._known: dict[tuple[int, ...], tuple[tuple[int, ...], int]] = {}

    def complete(self, prefix: tuple[int, ...]) -> tuple[tuple[int, ...], int] | None:
        """The free machines' best order and the flow that runs backward among them, or None if unproven."""
        free = free_machines(self.flows, prefix)
        if len(free) < 2:
            return free, 0
        if free not in self._known and len(free) < self.ceiling:
            rest = Instance.from_matrix(
                with_empty_store(free_block(self.flows, prefix)), name="free machines"
            )
            if order := self._solve(rest):
                self.solves += 1
                self._known[free] = tuple(free[machine - 1] for machine in order), rest.cost(order)
            else:
                self.ceiling = len(free)
        return self._known.get(free)

    def _solve(self, rest: Instance) -> tuple[int, ...] | None:
        if self.solver == "dp":
            if rest.machines > DP_MACHINES:
                self.excuse = f"the audit gives dp at most {DP_MACHINES}; try the oracle highs-cycles"
                return None
            return tuple(machine + 1 for machine in dp.best_order(rest.flows[1:, 1:]) or ())
        row = solve(rest, self.solver, time_limit=self.time_limit)
        if row.status == Status.UNAVAILABLE:
            raise InputError(f"the oracle {self.solver} is unavailable: {row.message}")
        if row.status == Status.OPTIMAL and row.order and not row.failed:
            return rest.order(row.order)
        cause = row.reason if row.contradicted else row.message
        self.excuse = f"{self.solver} ended as {row.status}" + (f" ({cause})" if cause else "")
        if row.failed:
            self.fault = self.excuse
        return None
