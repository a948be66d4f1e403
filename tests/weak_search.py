"""A `bnb-dual` so weak that it has to branch at sizes that the subset DP can check."""

import time

import numpy as np

from looplayout.bnb.dual import dp_handover, node_processor, relaxation, tree, workers
from looplayout.bnb.dual import threads as thread_pool
from looplayout.bnb.dual.graph import Form


def cost_as_it_stands(problem, order):
    return int(np.tril(problem.gain[np.ix_(order, order)], -1).clip(0).sum()), 0


def hamper(monkeypatch):
    """Give each node one step and take the heuristics away, so that only a leaf can bring the optimum."""

    def guess_at_leaves_only(self):
        return round_point(self) if (self.node.value >= 0).all() else None

    def start_badly(self, *arguments):
        start(self, *arguments)
        self.cuts_pay, long = True, self.component.long
        if self.component.problem.ruled:
            self.cost += 3 + self.cost // 5  # No layout goes with this cost, so a leaf has to bring one.
        else:
            self.order = self.order[::-1].copy()
            self.cost = (
                long.cost(self.order) if long else cost_as_it_stands(self.component.problem, self.order)[0]
            )

    round_point, start = relaxation.Relaxation.round_point, tree.SearchTree.__init__
    monkeypatch.setattr(relaxation.Relaxation, "round_point", guess_at_leaves_only)
    monkeypatch.setattr(relaxation, "insertion_search", cost_as_it_stands)
    monkeypatch.setattr(tree.SearchTree, "__init__", start_badly)
    monkeypatch.setattr(workers.SearchThread, "evolve", lambda self, budget, idle: time.sleep(0.0001))
    monkeypatch.setattr(thread_pool, "ALONE", 0)
    monkeypatch.setattr(dp_handover, "MOST_MACHINES", 0)
    monkeypatch.setattr(node_processor, "MOST_STEPS", 1)
    monkeypatch.setattr(node_processor.NodeProcessor, "_work_on_root", lambda self: self._work_on_node())
    monkeypatch.setattr(workers.SearchThread, "_heuristic_share", lambda self: 0)


def use(monkeypatch, form):
    monkeypatch.setattr(tree, "DENSE", 2 if form == Form.SPARSE else 0)
    monkeypatch.setattr(tree, "MOST_COMPLETE", 0 if form == Form.LAZY else 99)
