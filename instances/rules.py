"""Rules of the shop floor: machines that cannot move, must precede others, or stand side by side."""

import heapq
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

Chain = tuple[int, ...]
#: The first and the last site that a machine may take.
Windows = dict[int, tuple[int, int]]


@dataclass(frozen=True)
class Rules:
    """What a layout must keep. Machines and sites count from 1, and `Instance.with_rules` takes labels.

    Attributes
    ----------
    fixed
        Pairs of a machine and its site.
    before
        Pairs of an earlier machine and a later one.
    together
        Pairs (a, b) in which b stands directly after a.

    Examples
    --------
    >>> Rules(fixed=((2, 1),), before=((3, 1),)).first_layout(3)
    (2, 3, 1)
    """

    fixed: tuple[tuple[int, int], ...] = ()
    before: tuple[tuple[int, int], ...] = ()
    together: tuple[tuple[int, int], ...] = ()

    def __bool__(self) -> bool:
        return bool(self.fixed or self.before or self.together)

    def in_words(self, labels: Sequence[str]) -> list[str]:
        return [
            *(f"{labels[machine]} at site {site}" for machine, site in self.fixed),
            *(f"{labels[a]} before {labels[b]}" for a, b in self.before),
            *(f"{labels[b]} directly after {labels[a]}" for a, b in self.together),
        ]

    def broken(self, order: Sequence[int], labels: Sequence[str]) -> list[str]:
        """Say in words which rules the layout breaks."""
        site = {machine: place for place, machine in enumerate(order, 1)} if self else {}
        moved = [f"{labels[m]} is at site {site[m]}, not {s}" for m, s in self.fixed if site[m] != s]
        late = [f"{labels[a]} is not before {labels[b]}" for a, b in self.before if site[a] >= site[b]]
        apart = [(a, b) for a, b in self.together if site[b] != site[a] + 1]
        return moved + late + [f"{labels[b]} is not directly after {labels[a]}" for a, b in apart]

    def renumbered(self, order: Sequence[int]) -> "Rules":
        """The rules among the machines of `order`, with `order[k]` as machine k + 1."""
        if not self:
            return self
        new = {old: number for number, old in enumerate(order, 1)}
        return Rules(
            tuple(sorted((new[machine], site) for machine, site in self.fixed if machine in new)),
            tuple(sorted((new[a], new[b]) for a, b in self.before if a in new and b in new)),
            tuple(sorted((new[a], new[b]) for a, b in self.together if a in new and b in new)),
        )

    def with_chains_fixed(self, machines: int) -> "Rules":
        """The same rules, where a chain with a fixed machine has become a fixed site for each."""
        if not (self.fixed and self.together):
            return self
        fixed = dict(self.fixed)
        for chain in self.chains(machines) or ():
            for place, machine in enumerate(chain):
                if machine in fixed:
                    fixed |= {member: site for site, member in enumerate(chain, fixed[machine] - place)}
                    break
        loose = tuple((a, b) for a, b in self.together if a not in fixed)
        return Rules(tuple(sorted(fixed.items())), self.before, loose)

    def repaired(self, order: Sequence[int]) -> tuple[int, ...]:
        """A layout that keeps the rules and resembles this one. The rules must not contradict each other."""
        if not self or not self.broken(order, [""] * (len(order) + 1)):
            return tuple(order)
        return tuple(order[k - 1] for k in self.renumbered(order).first_layout(len(order)) or ())

    def chains(self, machines: int) -> list[Chain] | None:
        """All machines, in the runs that `together` makes, by their first. None if it forks or circles."""
        follower = dict(self.together)
        followers = set(follower.values())
        if len(followers) < len(set(self.together)):
            return None
        chains = [[machine] for machine in range(1, machines + 1) if machine not in followers]
        for chain in chains:
            while chain[-1] in follower:
                chain.append(follower[chain[-1]])
        return [tuple(chain) for chain in chains] if sum(map(len, chains)) == machines else None

    def first_layout(self, machines: int) -> tuple[int, ...] | None:
        """Find a layout that keeps every rule, or None if there is none."""
        chains = self.chains(machines)
        if chains is None:
            return None
        chain_of = {machine: chain for chain in chains for machine in chain}
        windows: Windows = {}
        for machine, site in self.fixed:
            for its_site, member in enumerate(chain_of[machine], site - chain_of[machine].index(machine)):
                if windows.setdefault(member, (its_site, its_site))[0] != its_site:
                    return None
        if any(chain_of[a] is chain_of[b] and b not in _after(chain_of[a], a) for a, b in self.before):
            return None
        between = {(chain_of[a][-1], chain_of[b][0]) for a, b in self.before if chain_of[a] != chain_of[b]}
        return _packed(chains, windows, between, machines)


def _after(chain: Chain, machine: int) -> Chain:
    return chain[chain.index(machine) + 1 :]


def _packed(chains: list[Chain], fixed: Windows, before: set[tuple[int, int]], machines: int) -> Chain | None:
    """Put each chain whole into one of the gaps between the fixed sites.

    That is bin packing, so this searches: it gives one chain after another a gap, longest first, and
    lets `_scheduled` place the rest as if chains could stretch. Within a gap they can be closed up again.
    """
    taken = sorted({0, machines + 1, *(site for site, _ in fixed.values())})
    gaps = [(a + 1, b - 1) for a, b in pairwise(taken)]
    loose = sorted((c for c in chains if len(c) > 1 and c[0] not in fixed), key=len, reverse=True)
    ordered = {machine for pair in before for machine in pair}
    plain = [chain for chain in loose if ordered.isdisjoint(chain)]
    arcs = [*before, *(pair for chain in chains for pair in pairwise(chain))]
    stack = [(0, fixed)]
    while stack:
        depth, windows = stack.pop()
        site = _scheduled(windows, arcs, machines)
        if site is None:
            continue
        order = tuple(m for _, chain in sorted((site[c[0]], c) for c in chains) for m in chain)
        if all(order[its_site - 1] == machine for machine, (its_site, _) in fixed.items()):
            return order
        chain = loose[depth]
        # Chains of one length that no other rule names are alike, so they take their gaps in turn.
        alike = [c for c in loose[depth + 1 :] if len(c) == len(chain) and c in plain and chain in plain]
        for first, last in reversed(gaps):
            if last - first + 1 >= len(chain) and first >= windows.get(chain[0], (1, machines))[0]:
                later = {c[0]: (first, machines) for c in alike}
                stack.append((depth + 1, windows | later | dict.fromkeys(chain, (first, last))))
    return None


def _scheduled(windows: Windows, before: Iterable[tuple[int, int]], machines: int) -> dict[int, int] | None:
    """A site for each machine, or None.

    This is scheduling unit jobs with release dates, deadlines and precedence, where earliest
    deadline first is exact once each deadline is below those of the job's successors.
    """
    release, deadline = [1] * (machines + 1), [machines] * (machines + 1)
    for machine, (first, last) in windows.items():
        release[machine], deadline[machine] = first, last
    later: list[list[int]] = [[] for _ in range(machines + 1)]
    waits = [0] * (machines + 1)
    for a, b in before:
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
    sites = {}
    for site in range(1, machines + 1):
        while waiting and release[waiting[-1]] <= site:
            machine = waiting.pop()
            heapq.heappush(ready, (deadline[machine], machine))
        if not ready or ready[0][0] < site:
            return None
        sites[heapq.heappop(ready)[1]] = site
    return sites
