"""Chains of machines beside fixed sites."""

import random

import pytest
from truth import awkward, brute_force

from looplayout import solve
from looplayout.bnb import dp, dual
from looplayout.compare import Rejected, check_certificate
from looplayout.instances import Settings, Status


def chained(seed, machines):
    instance, rng = awkward(seed, machines), random.Random(seed)
    hidden = rng.sample(instance.labels[1:], machines)
    fix = {hidden[k]: k + 1 for k in rng.sample(range(machines), rng.randint(1, 2))}
    chains = [hidden[k : k + rng.randint(2, 3)] for k in rng.sample(range(machines - 1), 2)]
    return instance.with_rules(fix, [(hidden[0], hidden[-1])] * (seed % 2), chains)


def test_the_optimum_is_that_of_brute_force_and_is_certified(tmp_path):
    for seed in range(60):
        instance, proof = chained(seed, 4 + seed % 4), tmp_path / f"{seed}.proof"
        result = dual.solve(instance, Settings(certificate=proof))
        assert result.status == Status.OPTIMAL and not instance.rules.broken(result.order, instance.labels)
        assert result.cost == result.lower_bound == brute_force(instance), seed
        assert check_certificate(instance, proof).turnover == instance.turnover(result.order), seed


def test_solve_takes_them_past_the_reach_of_the_quick_start():
    instance = chained(2, 19)
    answer = solve(instance)
    assert answer.status == "optimal" and answer.turnover == instance.turnover(
        dp.solve(instance, Settings()).order
    )


def test_a_certificate_with_another_penalty_is_rejected(tmp_path):
    instance, proof = awkward(9, 8).with_rules({"1": 4}, together=[("2", "3", "5")]), tmp_path / "a.proof"
    dual.solve(instance, Settings(certificate=proof))
    lines = proof.read_text().splitlines(keepends=True)
    proof.write_text("".join("penalty 0\n" if line.startswith("penalty") else line for line in lines))
    with pytest.raises(Rejected):
        check_certificate(instance, proof)
