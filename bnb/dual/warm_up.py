"""Calling every kernel as a search would, so that each is compiled or loaded before a timed run."""

import io
import math

import numpy as np

from ...instances import Instance, Rules, Settings
from ...instances.networks.two_layer import TwoLayerNetwork
from .branch_and_cut import BranchAndCut
from .graph import Form, add_variables, new_graph
from .memetic.search import FIRST_WORK
from .merging import merge_machines
from .presolve import Component, presolve
from .proof_log import ComponentLog
from .relaxation import Relaxation
from .rng import new_rng
from .separation.global_pool import new_global_pool
from .sparse.decomposition import sparse_series
from .sparse.root_search import RootSearch
from .subsearches import Terms
from .tree import SearchTree
from .workers import TreePool


def warm_up() -> None:
    ring = Instance.from_matrix(np.pad(np.roll(np.eye(9, dtype=np.int64), 1, axis=1), (1, 0)))
    for instance in (ring, ring.with_rules({"1": 2})):
        (worker,) = TreePool(SearchTree(_component(instance)), Settings(), math.inf, math.inf).workers
        relaxation = worker.processor.relaxation
        relaxation.propagate()
        relaxation.raise_bound(1, 1.0, 1.0)
        relaxation.round_point()
        worker.processor.brancher.choose(1.0)
        worker.evolve(FIRST_WORK)
        ComponentLog(io.BytesIO(), np.arange(1, 10)).leaf(0, relaxation, relaxation.bound())
        BranchAndCut(instance, Settings()).run()
    merge_machines(_component(ring).problem.gain)
    component = _component(ring)
    for form in (Form.LAZY, Form.COMPLETE):
        relaxation = Relaxation(component, new_graph(component.problem, 0, form)[0], form, 1.0, new_rng(0))
        add_variables(component.problem, relaxation.graph, *np.empty((2, 0), np.uint16))
        relaxation.propagate()
        relaxation.global_pool = new_global_pool(len(relaxation.graph.weight))
        relaxation.raise_bound(1, 1.0, 1.0, cuts=1)
        relaxation.round_point()
        relaxation.round_by_pivots()
    terms = Terms(Settings(), math.inf, lambda now: None)
    sparse_series(TwoLayerNetwork(3, [1, 1, 2], [0, 2, 1]), Rules(), terms)
    sparse_series(ring.network, Rules(), terms)
    RootSearch(np.arange(10), ring.network.arcs(), Rules(), terms).run(math.inf)


def _component(instance: Instance) -> Component:
    (component,) = (
        item for item in presolve(instance.flows, instance.rules)[1] if isinstance(item, Component)
    )
    return component
