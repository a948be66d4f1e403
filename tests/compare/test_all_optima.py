"""Every optimal layout, against brute force."""

import json
from itertools import islice

import numpy as np
import pytest
from floor_truth import plant
from truth import all_optima, awkward, paley, ruled

from looplayout import Instance, advise, optima
from looplayout.bnb.dp import layers
from looplayout.bnb.dual.enumeration import optimal_orders

#: A sends to B and to C, and D has no flow.
FORK = "from,to,flow\nA,B,1\nA,C,1\nD,D,0\n"


def cases():
    for seed in range(90):
        yield plant(seed) if seed % 2 else ruled(awkward(seed), seed) if seed % 6 else awkward(seed, 7)
    yield Instance.from_matrix(paley(7))


def test_a_small_instance_yields_each_optimum_once():
    for instance in cases():
        found = optima(instance)
        assert sorted(found) == sorted(all_optima(instance)) and found.complete, instance.name


def test_the_tree_for_larger_instances_yields_each_optimum_once():
    for instance in cases():
        truth = sorted(map(instance.order, all_optima(instance)))
        assert sorted(optimal_orders(instance, truth[-1], lambda: 60.0)) == truth, instance.name


@pytest.mark.parametrize("kind", ["ties", "tournament", "revisits", "negative"])
def test_the_tree_agrees_with_the_dynamic_programme_where_it_must_branch(kind):
    for seed in range(4):
        instance = ruled(awkward(seed, 13, kind), seed)
        truth = sorted(map(instance.order, optima(instance)))
        assert sorted(optimal_orders(instance, truth[0], lambda: 60.0)) == truth, seed


def test_a_time_limit_leaves_the_list_incomplete():
    found = optima(Instance.from_matrix(np.zeros((layers.MOST_MACHINES + 5,) * 2, int)), time_limit=1)
    first = list(islice(found, 50))
    assert len(set(first)) == 50 and sum(1 for _ in found) and not found.complete


def test_the_summary_gives_the_sites_only_of_a_complete_list(tmp_path, printed):
    (tmp_path / "fork.csv").write_text(FORK)

    def solved(*options):
        return json.loads(printed(f"solve {tmp_path / 'fork.csv'} --json {' '.join(options)}"))

    whole, part = solved("--optima", "8"), solved("--optima", "7")
    assert (len(whole["optima"]), whole["optima_complete"], whole["unique"]) == (8, True, False)
    assert whole["site_ranges"] == {"A": [1, 2], "B": [2, 4], "C": [2, 4], "D": [1, 4]}
    assert (len(part["optima"]), part["optima_complete"], part.get("site_ranges")) == (7, False, None)
    assert solved("--optima", "5", "--fix", "D=4", "--before", "C,B")["unique"] is True


def test_the_list_is_ordered_by_moves(tmp_path):
    (tmp_path / "fork.csv").write_text(FORK)
    moves = [len(x.moves) for x in advise(tmp_path / "fork.csv", current="C,A,B,D", optima=20).optima]
    assert moves == sorted(moves) and (len(moves), moves[0]) == (8, 2)
