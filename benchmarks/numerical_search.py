"""Search for false claims by the floating-point engines, against `dp`, on small instances with heavy flows.

Usage: python benchmarks/numerical_search.py [--cases N] [--first SEED] [--lifted] [--solver NAME ...]

With --lifted the engines get the weights as they are, which shows where each first fails. Without it there
must be no failure, and the exit status says if there was one. Ctrl-C prints the table so far.
"""

import argparse
import math
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from looplayout.bnb import dp
from looplayout.compare.registry import resolve
from looplayout.instances import Instance, Settings, Status, Unavailable
from looplayout.models.core.incumbent import TRUSTED, TRUSTED_IN_INTEGERS
from looplayout.models.core.problem import reduce
from looplayout.models.driver import component_loop as run
from looplayout.models.heuristics import local_search

KINDS = ("heavy arcs", "near-ties", "near multiples", "decimals", "wide range", "uniform")
#: Each solver's share of the cases, in percent. The quick ones get more.
SHARES = {
    "cpsat": 4,
    "cpsat:sites=false": 6,
    "milp-highs": 3,
    "milp-cbc": 2,
    "milp-scip": 2,
    "milp-gurobi": 3,
    "milp-cplex": 3,
    "milp-xpress": 3,
    "highs-cycles": 14,
    "scip-cycles": 8,
    "gurobi-cycles": 14,
    "cplex-cycles": 10,
    "xpress-cycles": 8,
    "scip-cuts": 6,
    "igraph": 14,
}


class Outcome(NamedTuple):
    seed: int
    #: The heaviest net flow or the least net cost, whichever is more, in multiples of their common factor.
    size: int
    proven: bool
    #: What was false, or how the run failed. Empty if all was well.
    fault: str


def trusted(name: str) -> int:
    return TRUSTED_IN_INTEGERS if name.startswith("cpsat") else TRUSTED


def case(seed: int, least: float = 1e6, most: float = 1e12) -> Instance:
    """Flows of one of the kinds on 5 to 12 machines. The heaviest is roughly between `least` and `most`."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    machines, top = int(rng.integers(5, 13)), 10 ** rng.uniform(math.log10(least), math.log10(most))
    if rng.random() < 0.3:
        top = 10.0 ** round(math.log10(top))
    shape = (machines, machines)
    pairs, turned = np.triu(rng.random(shape) < rng.choice([0.6, 1, 1]), 1), rng.random(shape) < 0.5
    arcs = (pairs & ~turned) | (pairs & turned).T
    noise = rng.integers(0, rng.choice([2, 4, 11, 100]), shape)
    weights = {
        "heavy arcs": np.where(rng.random(shape) < 4 / machines**2, top, rng.integers(1, 100, shape)),
        "near-ties": top + noise,
        "near multiples": top // 3 * rng.integers(1, 4, shape) + noise,
        # Thirds, sixths and sevenths, as a spreadsheet rounds them.
        "decimals": np.round(top * rng.integers(1, 4, shape) / rng.choice([3, 6, 7], shape)),
        "wide range": top ** rng.random(shape),
        "uniform": top * rng.random(shape),
    }[kind]
    return Instance.from_matrix(np.pad(arcs * weights.astype(np.int64), (1, 0)), name=f"{kind} {seed}")


def search(name: str, seeds: Iterable[int], lifted: bool = False, **sizes: float) -> Iterator[Outcome]:
    solver = resolve(name)
    backend, options = solver.load(), solver.preset | dict(solver.options)
    backend.prepare(**options)
    for seed in seeds:
        instance, turn = case(seed, **sizes), seed // len(KINDS)
        if backend.TAKES_RULES and turn % 5 == 0:
            instance = instance.with_rules({"1": 3} if turn % 3 else {}, [("3", "2")])
        optimum = dp.solve(instance, Settings()).cost
        reduction = reduce(instance)
        size = max(int(reduction.problem.weights.max()), (optimum - reduction.constant) // reduction.scale)
        with ExitStack() as patches:
            if lifted:
                patches.enter_context(patch.multiple(run, TRUSTED=2**63, TRUSTED_IN_INTEGERS=2**63))
            if turn % 4:  # Our own moves mostly find the optimum first, which would hide an engine's miss.
                patches.enter_context(patch.object(local_search, "insertion_pass", lambda *_: False))
                patches.enter_context(patch.object(local_search, "iterated_insertion", lambda _, x, __: x))
            try:
                result = backend.solve(instance, Settings(time_limit=10, seed=seed), **options)
            except Exception as error:
                yield Outcome(seed, size, False, repr(error))
                continue
        proven, fault = result.status == Status.OPTIMAL, ""
        if result.status == Status.ERROR:
            fault = result.message
        elif result.lower_bound > optimum or (proven and instance.cost(result.order) != optimum):
            fault = f"{result.status} with a bound of {result.lower_bound} for an optimum of {optimum}"
        yield Outcome(seed, size, proven, fault)


def batches(shares: dict[str, int], first: int, cases: int) -> Iterator[tuple[str, range]]:
    """Deal the seeds to the solvers in rounds, so that a search cut short has tried them all."""
    end = first + cases
    while first < end:
        for name, share in shares.items():
            yield name, range(first, first := min(first + 10 * share, end))


def show(outcomes: dict[str, list[Outcome]]) -> None:
    print("| solver | cases | in range | of those proven | failures | the least failure |")
    print("|---|--:|--:|--:|--:|---|")
    for name, found in outcomes.items():
        in_range = [it.proven for it in found if it.size < trusted(name)]
        faults = sorted((it.size, it.seed, it.fault) for it in found if it.fault)
        least = "".join(
            f"{size:.1e}, {KINDS[seed % len(KINDS)]}, seed {seed}: {fault}"
            for size, seed, fault in faults[:1]
        )
        counts = (len(found), len(in_range), sum(in_range), len(faults))
        print(f"| `{name}` |", *(f"{count:,} |" for count in counts), least, "|")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cases", type=int, default=100_000, help="in all, by the solvers' shares")
    parser.add_argument("--first", type=int, default=0, help="the first case's seed")
    parser.add_argument("--lifted", action="store_true", help="lift the limit on the weights")
    parser.add_argument("--solver", action="append", help="only these, in equal shares")
    parser.add_argument("--least", type=float, default=1e6, help="the least of a case's heaviest flow")
    parser.add_argument("--most", type=float, default=1e12)
    arguments = parser.parse_args()
    sizes = {"least": arguments.least, "most": arguments.most}
    shares = dict.fromkeys(arguments.solver, 6) if arguments.solver else SHARES
    outcomes: dict[str, list[Outcome]] = {name: [] for name in shares}
    with suppress(KeyboardInterrupt):
        for name, seeds in batches(shares, arguments.first, arguments.cases):
            try:
                outcomes[name] += list(search(name, seeds, arguments.lifted, **sizes))
            except Unavailable as error:
                print(f"{name}: {error}", file=sys.stderr)
            failures = sum(bool(it.fault) for found in outcomes.values() for it in found)
            print(f"before seed {seeds.stop}: {failures} failures", file=sys.stderr)
    show(outcomes)
    return int(not arguments.lifted and any(it.fault for found in outcomes.values() for it in found))


if __name__ == "__main__":
    raise SystemExit(main())
