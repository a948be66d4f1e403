import json
from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.optimize import linprog
from truth import awkward, brute_force, ruled

from looplayout.bnb import bounds
from looplayout.bnb.lp_bound import lp
from looplayout.compare import audit_bounds, register_solver
from looplayout.compare.audit import nodes
from looplayout.instances import InputError, Instance, Result, Status, TooLarge, generate, read


def best_completion(flows, prefix):
    instance = Instance.from_matrix(flows)
    return brute_force(instance.with_rules({str(m): site for site, m in enumerate(prefix) if site}))


def audited(function, sources="article", **options):
    return audit_bounds(sources, {"fixed": "fixed", "mine": function}, search=False, **options)


def test_the_articles_claims_hold_at_every_node_of_its_example():
    audit = audit_bounds("article", ["article", "fixed"])
    assert audit.ok and not audit.counterexamples
    assert audit.claims.loc["article"].tolist() == [1957, 0, 0, 0]
    assert audit.depths.set_index(["bound", "depth"]).tightness["article", 0] == 1012 / 1298
    assert audit.searches.query("bound == 'article'").nodes.tolist() == [45, 19]
    assert audit.instances.condition_keeps.all()


def test_every_built_in_bound_is_valid_on_awkward_instances():
    audit = audit_bounds([awkward(seed, 2 + seed % 7) for seed in range(20)], samples=4)
    assert list(audit.claims.index) == ["fixed", "article", "pairs", "dual", "lp"]
    assert audit.ok
    assert not audit.claims.inexact_leaf.any() and not audit.claims.drop("dual").decreasing.any()
    assert set(audit.searches.outcome) == {"optimal"}
    tightness = audit.depths.pivot(index=["instance", "depth"], columns="bound", values="tightness")
    assert tightness.le(tightness.lp, axis=0).all().all()


def test_the_truth_is_the_best_completion_by_brute_force():
    audit = audited(best_completion, [awkward(seed, 4) for seed in range(10)])
    mine = audit.depths.query("bound == 'mine'")
    assert mine.nodes.sum() == mine.exact.sum() == 10 * 65


def test_lp_is_the_whole_relaxation_solved_at_once():
    gaps = 0
    for seed in range(30):
        instance = awkward(seed, 7, ("tournament", "dense", "sparse")[seed % 3])
        flows = instance.flows * 10
        if seed % 3 == 0:  # A heavy 3-fence, which the triangle rows do not describe.
            flows[1:4, 4:7] += 301 * np.eye(3, dtype=int)
            flows[4:7, 1:4] += 301 * (1 - np.eye(3, dtype=int))
        pairs = list(permutations(range(1, 8), 2))

        def row(*ones, pairs=pairs):
            return [pair in ones for pair in pairs]

        cycles = [row((i, j), (j, k), (k, i)) for i, j, k in permutations(range(1, 8), 3)]
        either = [row((i, j), (j, i)) for i, j in combinations(range(1, 8), 2)]
        value = linprog([flows[j, i] for i, j in pairs], cycles, [2] * 210, either, [1] * 21).fun
        assert lp(flows, (0,)) == flows[:, 0].sum() + np.ceil(value - 1e-6)
        gaps += lp(flows, (0,)) < best_completion(flows, (0,))
    assert gaps


@pytest.mark.parametrize("depth", [0, 1, 4, 9])
def test_a_bound_too_high_by_one_at_a_single_depth_is_caught(depth, tmp_path):
    def too_high(flows, prefix):
        return bounds.article(flows, prefix) + (len(prefix) == depth + 1)

    audit = audited(too_high, (), samples=2)
    assert not audit.ok
    assert set(audit.depths.query("invalid > 0").depth) == {depth}
    path = next(x for x in audit.counterexamples if x.failure == "invalid").save(tmp_path)
    facts, saved = json.loads(path.with_suffix(".json").read_text()), read(path)
    assert saved.flows.tolist() == facts["flows"]
    assert saved.machines <= depth + 2
    assert too_high(saved.flows, facts["prefix"]) == facts["bound"] == facts["truth"] + 1
    assert saved.cost(facts["order"]) == facts["truth"]


def test_one_too_many_is_caught_among_flows_of_a_billion_even_as_a_float():
    def too_high(flows, prefix):
        return float(bounds.article(flows, prefix) + (len(prefix) == 3))

    assert not audited(too_high, awkward(0, 5, "wide")).ok


def test_rounding_error_is_not_invalid_but_half_a_unit_is():
    assert audited(lambda flows, prefix: bounds.article(flows, prefix) * (1 + 1e-15) + 1e-9).ok
    assert not audited(lambda flows, prefix: bounds.article(flows, prefix) + 0.5).ok


def test_a_valid_bound_that_decreases_is_reported_as_that():
    audit = audited(lambda flows, prefix: bounds.fixed(flows, prefix) * (len(prefix) != 3))
    assert audit.ok
    assert audit.claims.loc["mine"].tolist() == [1957, 0, 30, 0]
    assert [(x.failure, x.value) for x in audit.counterexamples] == [("decreasing", 0)]
    assert "decreases" in str(audit) and "invalid" not in str(audit).lower()


def test_a_valid_bound_that_misses_at_a_leaf_is_reported_as_that():
    audit = audited(lambda flows, prefix: bounds.fixed(flows, prefix) - 1)
    assert audit.ok
    assert audit.claims.loc["mine"].tolist() == [1957, 0, 0, 720]


def test_a_counterexample_is_made_small_and_stays_balanced(tmp_path):
    def counts_twice(flows, prefix):
        return bounds.article(flows, prefix) + bounds.pairs(flows, prefix) - bounds.fixed(flows, prefix)

    example = audited(counts_twice, generate("routes", 14), samples=5).counterexamples[0]
    flows = example.instance.flows
    assert len(flows) <= 4 and flows.max() == 1
    assert (flows.sum(axis=0) == flows.sum(axis=1)).all()
    assert counts_twice(flows, example.prefix) == example.value > example.truth
    assert example.truth == best_completion(flows, example.prefix)
    assert example.save(tmp_path) != example.save(tmp_path)


def test_a_bound_cannot_spoil_the_flows_for_the_others():
    def scribbles(flows, prefix):
        value = bounds.article(flows, prefix)
        flows[:] = 99
        return value

    assert not audited(scribbles).counterexamples


def test_a_sample_is_seeded_and_reaches_every_depth():
    def seen(seed):
        prefixes = set()
        audited(lambda flows, prefix: prefixes.add(prefix) or 0, generate("dense", 12), seed=seed, samples=5)
        return prefixes

    assert seen(1) == seen(1) != seen(2)
    assert {len(prefix) for prefix in seen(1)} == set(range(1, 14))


def test_a_condition_that_refuses_the_optimum_is_a_fault(monkeypatch):
    monkeypatch.setattr(nodes, "balanced_delta", lambda flows: flows.T - flows)
    audit = audit_bounds("article", "fixed", search=False)
    assert not audit.ok and "necessary condition refuses" in audit.faults[0]


def test_what_is_changed_or_left_unchecked_is_said():
    sources = [ruled(awkward(1, 5, "negative"), 0), generate("dense", 25)]
    audit = audit_bounds(sources, "article", samples=1)
    for said in ("negative flow", "rules are set aside", "23 or more free machines are not all checked"):
        assert said in str(audit)
    assert audit.depths.query("machines == 25").depth.min() == 3
    assert set(audit.searches.machines) == {5}


@pytest.mark.parametrize("oracle", ["cpsat", "milp-highs", "gurobi-cycles", "cplex-cycles", "xpress-cycles"])
def test_another_oracle_gives_the_same_truth(oracle):
    if package := {"gurobi-cycles": "gurobipy", "cplex-cycles": "cplex", "xpress-cycles": "xpress"}.get(
        oracle
    ):
        pytest.importorskip(package)
    audit = audited(best_completion, awkward(3, 4, "dense"), oracle=oracle)
    mine = audit.depths.query("bound == 'mine'")
    assert mine.exact.sum() == 65 and audit.instances.oracle_solves.sum() == 11


def test_an_oracle_that_lies_or_gives_up_is_named():
    def as_numbered(instance, settings):
        if instance.machines > 3:
            raise TooLarge("three at most")
        order = tuple(range(1, instance.machines + 1))
        return Result(Status.OPTIMAL, order, instance.cost(order), instance.cost(order))

    register_solver("as-numbered", as_numbered)
    audit = audit_bounds(awkward(3, 4, "dense"), "article", oracle="as-numbered")
    assert not audit.ok and "as-numbered called" in audit.faults[0]
    assert "three at most" in audit.notes[0]


@pytest.mark.parametrize("options", [{"bounds": "best"}, {"oracle": "delphi"}, {"samples": 0}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        audit_bounds("article", **options)
