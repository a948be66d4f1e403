"""Rules of the shop floor: machines that cannot move, and machines that must precede others."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Rules:
    """`fixed` holds (machine, site) pairs and `before` (earlier, later) pairs; both count from 1."""

    fixed: tuple[tuple[int, int], ...] = ()
    before: tuple[tuple[int, int], ...] = ()

    def __bool__(self) -> bool:
        return bool(self.fixed or self.before)

    def broken(self, order: Sequence[int], labels: Sequence[str]) -> list[str]:
        """Say in words which rules the layout breaks."""
        site = {machine: place for place, machine in enumerate(order, 1)}
        moved = [f"{labels[m]} is at site {site[m]}, not {s}" for m, s in self.fixed if site[m] != s]
        late = [f"{labels[a]} is not before {labels[b]}" for a, b in self.before if site[a] >= site[b]]
        return moved + late

    def first_layout(self, machines: int) -> tuple[int, ...] | None:
        """Find a layout that keeps every rule, or None if there is none.

        This is scheduling unit jobs with release dates, deadlines and precedence, where earliest
        deadline first is exact once each deadline is below those of the job's successors.
        """
        release, deadline = [1] * (machines + 1), [machines] * (machines + 1)
        for machine, site in self.fixed:
            release[machine] = max(release[machine], site)
            deadline[machine] = min(deadline[machine], site)
        later: list[list[int]] = [[] for _ in range(machines + 1)]
        waits = [0] * (machines + 1)
        for a, b in self.before:
            later[a].append(b)
            waits[b] += 1
        sorted_machines = [m for m in range(1, machines + 1) if not waits[m]]
        for a in sorted_machines:
            for b in later[a]:
                release[b] = max(release[b], release[a] + 1)
                waits[b] -= 1
                if not waits[b]:
                    sorted_machines.append(b)
        if len(sorted_machines) < machines:
            return None
        for a in reversed(sorted_machines):
            deadline[a] = min([deadline[a], *(deadline[b] - 1 for b in later[a])])

        waiting = sorted(sorted_machines, key=release.__getitem__, reverse=True)
        ready: list[tuple[int, int]] = []
        order = []
        for site in range(1, machines + 1):
            while waiting and release[waiting[-1]] <= site:
                machine = waiting.pop()
                heapq.heappush(ready, (deadline[machine], machine))
            if not ready or ready[0][0] < site:
                return None
            order.append(heapq.heappop(ready)[1])
        return tuple(order)
