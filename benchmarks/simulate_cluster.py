"""A simulation of `solve --scheduler`: record one proof's tree, and replay it on many workers.

    python benchmarks/simulate_cluster.py FILE [WORKERS...]

Jobs are made by the product's own `Handout`. The replay assumes that the tree is the same however it is
shared out, that each node takes as long as its counted work says, and that no worker dies.
"""

import argparse
import heapq
import time
from dataclasses import dataclass, field
from pathlib import Path
from unittest.mock import patch

from commands import table

from looplayout import read
from looplayout.bnb import dual
from looplayout.bnb.dual.long_runs.handout import Handout
from looplayout.bnb.dual.open_node import OpenNode
from looplayout.bnb.dual.tree import SearchTree
from looplayout.instances import Settings

#: As measured on loopback: the seconds before the first job, those that the one coordinating process spends
#: on each job, and those that a job spends on its way there and back.
RAMP_UP_S, COORDINATOR_S, TRAVEL_S = 1.5, 0.012, 0.02


@dataclass(order=True)
class Node:
    bound: int
    work: int = field(default=0, compare=False)
    children: "list[Node]" = field(default_factory=list, compare=False)


def recorded(file: Path) -> tuple[list[Node], int, float]:
    """The subtrees below the root, the number of nodes, and the processor's seconds for a unit of work."""
    waiting: dict[object, Node] = {}
    tops, works, sample = [], [], SearchTree.sample

    def key(node: OpenNode) -> object:
        return node.parent and node.parent.ahead, node.pair

    def record(tree: SearchTree, node: OpenNode, children: list[OpenNode], work: int) -> None:
        sample(tree, node, children, work)
        if node.depth == 1:
            tops.append(waiting.setdefault(key(node), Node(node.bound)))
        done = waiting.pop(key(node))
        done.work, done.children = work, [Node(child.bound) for child in children]
        waiting.update(zip(map(key, children), done.children, strict=True))
        works.append(work)

    instance = read(file)
    dual.prepare()
    began = time.process_time()
    with patch.object(SearchTree, "sample", record):
        dual.solve(instance, Settings())
    return tops, len(works), (time.process_time() - began) / sum(works)


def replayed(tops: list[Node], work_s: float, workers: int) -> float:
    """The seconds of the proof."""
    queue, now, handout = sorted(tops), 0.0, Handout()
    while queue and now < RAMP_UP_S:
        node = heapq.heappop(queue)
        now += node.work * work_s
        for child in node.children:
            heapq.heappush(queue, child)
    out: list[tuple[float, int, int, list[Node]]] = []
    while queue or out:
        while queue and len(out) < workers:
            seconds, count = handout.seconds(len(queue), workers), handout.nodes(len(queue), workers)
            unbegun = [heapq.heappop(queue) for _ in range(count)][::-1]
            stack: list[Node] = []
            spent = 0.0
            while (stack or unbegun) and spent < seconds:
                node = (stack or unbegun).pop()
                spent += node.work * work_s
                stack += reversed(node.children)
            now += COORDINATOR_S / 2
            heapq.heappush(out, (now + spent + TRAVEL_S, count, len(unbegun), stack + unbegun))
        while True:
            back, given, untouched, left = heapq.heappop(out)
            now = max(now, back) + COORDINATOR_S / 2
            handout.learn(given, untouched, len(left))
            for node in left:
                heapq.heappush(queue, node)
            if not out or out[0][0] > now:
                break
    return now


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("workers", nargs="*", type=int, default=[2, 16, 256])
    arguments = parser.parse_args()
    tops, nodes, work_s = recorded(arguments.file)
    alone = replayed(tops, work_s, 1)
    print(f"A simulation, on the {nodes:,} nodes of {arguments.file.name}. One worker takes {alone:.0f} s.\n")
    times = {count: replayed(tops, work_s, count) for count in arguments.workers}
    table(["workers", "seconds", "speed-up"], [[n, seconds, alone / seconds] for n, seconds in times.items()])


if __name__ == "__main__":
    main()
