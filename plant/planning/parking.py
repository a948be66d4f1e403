"""Which machines to park. A machine waits for each one that stands today where it is to go.

Where machines wait for each other in a circle, one must be parked. The fewest are a minimum feedback vertex
set.
"""

from collections.abc import Iterator, Mapping, Sequence
from heapq import nlargest

Waits = Mapping[int, Sequence[int]]
#: The search for the fewest stops after so much work, in about a second. A node costs its machines, and one
#: more for each so many pairs of them.
MOST_WORK, _PAIRS = 100_000, 50
#: The greedy answer parks one in so many of the open machines at a time.
_BATCH = 100


def circles(waits: Waits) -> Iterator[list[int]]:
    """The strong components, by Tarjan's algorithm. Each comes after those that it waits for."""
    low: dict[int, int] = {}
    stack: list[int] = []
    for root in waits:
        if root in low:
            continue
        path, low[root] = [(root, 0, iter(waits[root]))], 0
        stack.append(root)
        while path:
            machine, depth, others = path[-1]
            other = next(others, None)
            if other is not None and other not in low:
                low[other] = len(stack)
                path.append((other, len(stack), iter(waits[other])))
                stack.append(other)
                continue
            if other is None:
                path.pop()
                if low[machine] == depth:
                    yield stack[depth:]
                    low |= dict.fromkeys(stack[depth:], len(waits))
                    del stack[depth:]
                    continue
                machine, other = path[-1][0], machine
            low[machine] = min(low[machine], low[other])


class Parking:
    """`proven` turns False if some answer may not be the fewest."""

    def __init__(self, waits: Waits) -> None:
        self.waits, self.proven, self._work = waits, True, 0

    def fewest(self, circle: Sequence[int]) -> set[int]:
        """Machines whose parking frees a strong component. A simple circle parks its first."""
        members = set(circle)
        later = {machine: members.intersection(self.waits[machine]) for machine in circle}
        if all(len(others) <= 1 for others in later.values()):
            return {circle[0]} if len(circle) > 1 else set()
        graph = _Graph(later)
        best = _greedy(graph.copy())
        stack = [graph]
        while stack:
            graph = stack.pop()
            graph.reduce(list(graph.later))
            if not graph.later:
                best = min(best, graph.parked, key=len)
                continue
            self._work += len(graph.later) + len(graph.later) ** 2 // _PAIRS
            if self._work > MOST_WORK:
                self.proven = False
                break
            if len(graph.parked) + _disjoint_circles(graph.copy()) < len(best):
                (machine,), other = graph.busiest(1), graph.copy()
                other.bypass(machine)
                graph.park(machine)
                stack += [other, graph]
        return best


class _Graph:
    """The machines that are still open, with those that each waits for and is waited for by."""

    def __init__(self, later: dict[int, set[int]], parked: set[int] | None = None) -> None:
        self.later, self.parked = later, parked or set()
        self.earlier: dict[int, set[int]] = {machine: set() for machine in later}
        for machine, others in later.items():
            for other in others:
                self.earlier[other].add(machine)

    def copy(self) -> "_Graph":
        return _Graph({machine: set(others) for machine, others in self.later.items()}, set(self.parked))

    def busiest(self, count: int) -> list[int]:
        return nlargest(
            count, self.later, lambda machine: len(self.later[machine]) * len(self.earlier[machine])
        )

    def remove(self, machine: int) -> tuple[set[int], set[int]]:
        """Returns its neighbours on either side."""
        earlier, later = self.earlier.pop(machine) - {machine}, self.later.pop(machine) - {machine}
        for other in earlier:
            self.later[other].remove(machine)
        for other in later:
            self.earlier[other].remove(machine)
        return earlier, later

    def park(self, machine: int) -> set[int]:
        self.parked.add(machine)
        return set.union(*self.remove(machine))

    def bypass(self, machine: int) -> set[int]:
        """A machine that is not parked passes its waiting on."""
        earlier, later = self.remove(machine)
        for other in earlier:
            self.later[other] |= later
        for other in later:
            self.earlier[other] |= earlier
        return earlier | later

    def reduce(self, changed: list[int]) -> None:
        """Levy and Low's reductions: park a loop, and bypass a machine with one way in or out."""
        while changed:
            machine = changed.pop()
            if machine not in self.later:
                continue
            if machine in self.later[machine]:
                changed += self.park(machine)
            elif min(len(self.later[machine]), len(self.earlier[machine])) <= 1:
                changed += self.bypass(machine)

    def short_circle(self) -> list[int]:
        """A pair that wait for each other, or else the first circle that a breadth-first search closes."""
        pair = next(([a, b] for a, others in self.later.items() for b in others if a in self.later[b]), None)
        for start in () if pair else self.later:
            came_from, queue = {start: start}, [start]
            for machine in queue:
                if start in self.later[machine]:
                    circle = [machine]
                    while circle[-1] != start:
                        circle.append(came_from[circle[-1]])
                    return circle
                new = self.later[machine] - came_from.keys()
                came_from |= dict.fromkeys(new, machine)
                queue += new
        return pair or []


def _greedy(graph: _Graph) -> set[int]:
    graph.reduce(list(graph.later))
    while graph.later:
        chosen = graph.busiest(1 + len(graph.later) // _BATCH)
        graph.reduce([other for machine in chosen for other in graph.park(machine)])
    return graph.parked


def _disjoint_circles(graph: _Graph) -> int:
    """A lower bound on how many more must be parked."""
    graph.parked, found = set(), 0
    while graph.later:
        neighbours = [
            other for machine in graph.short_circle() for side in graph.remove(machine) for other in side
        ]
        graph.reduce(neighbours)
        found += 1
    return found + len(graph.parked)
