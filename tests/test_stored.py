"""Files that a release wrote keep opening. Never edit a sample in stored/: add one for a new version."""

import shutil
from pathlib import Path

import numpy as np
from truth import paley

from looplayout.bnb import dp
from looplayout.compare import check, check_certificate, read_results, report, solve, study
from looplayout.instances import Instance, Settings, generate, read

STORED = Path(__file__).parent / "stored"


def test_a_certificate_of_version_1_still_proves_its_layout():
    instance = read(STORED / "tournament.lop").with_rules(fix={"1": 5}, before=[("2", "3")])
    proof = check_certificate(instance, STORED / "certificate-1.proof")
    assert (proof.turnover, proof.leaves) == (44, 3)


def long_tournament():
    flows = np.pad(paley(11), (0, 1)).astype(object)
    long = Instance.from_matrix(flows * 10**17 + flows.cumsum(axis=1) % 3)
    return long.with_rules(before=[("2", "3")], together=[("4", "12")])


def test_a_certificate_of_version_2_still_proves_its_layout():
    """The sample has nodes by number, rows by number, edits, factors, and machines that stand together."""
    instance = long_tournament()
    proof = check_certificate(instance, STORED / "certificate-2.proof")
    assert proof.turnover == instance.turnover(dp.solve(instance, Settings()).order)


def test_results_of_version_1_open_whole():
    results = read_results(STORED / "results-1.csv")
    assert list(results.turnover) == [68682, 68682, 68682, 42, 42, 54]
    assert list(results.verdict) == 5 * ["confirmed"] + ["open"]
    assert list(results.certified) == [True, False, False] * 2
    assert list(results.order[0]) == ["M8", "M7", "M3", "M5", "M1", "M9", "M6", "M4", "M2"]
    assert len(results.trace[5]) == 8
    assert report(STORED / "results-1.csv").agree


def test_stored_results_still_recognise_their_instances():
    ids = read_results(STORED / "results-1.csv").instance_id
    assert list(ids.unique()) == [read(STORED / name).fingerprint for name in ("plant.csv", "tournament.lop")]


def test_a_layout_of_version_1_costs_what_it_did():
    assert check(STORED / "plant.csv", str(STORED / "layout-1.csv")).turnover == 68682


def test_a_certificate_of_version_3_still_proves_its_layout():
    """The sample has a chain beside a fixed site, and so a penalty."""
    instance = read(STORED / "tournament.lop").with_rules(fix={"1": 5}, together=[("2", "9", "4")])
    proof = check_certificate(instance, STORED / "certificate-3.proof")
    assert proof.turnover == instance.turnover(dp.solve(instance, Settings()).order)


def test_a_study_of_version_1_still_runs(tmp_path):
    done = study(STORED / "study-1.toml", tmp_path)
    assert (done.runs, done.faults, set(done.results.verdict)) == (40, (), {"confirmed"})
    assert set(done.results.seed) == {3, 4} and set(done.results.memory_limit_mb) == {2048}
    assert list(done.report.grouped.index[:2]) == [("random", 0.5), ("random", 1)]
    assert list(done.audit.instances.instance) == [
        f"near-acyclic-5-1-density={d}-backflow=0.3" for d in (0.5, 1)
    ]


def test_results_of_version_3_open_whole():
    results = read_results(STORED / "results-3.csv")
    assert list(results.status) == ["optimal", "optimal", "feasible", "optimal", "skipped", "optimal"]
    assert list(results.start) == ["same"] * 4 + ["", "same"] and set(results.family) == {"dense"}
    for row in results[results.status != "skipped"].itertuples():
        made = generate(row.generator, row.machines, seed=row.generator_seed, density=row.generator_density)
        assert made.fingerprint == row.instance_id
        assert row.root_bound <= row.turnover == made.turnover(made.order(row.order)) <= row.start_turnover


def test_a_checkpoint_of_version_1_resumes_to_a_certificate(tmp_path):
    """The sample has open nodes with warm starts, one that is half done, rules, and a proof log."""
    instance = read(STORED / "tournament.lop").with_rules(fix={"1": 5}, before=[("2", "3")])
    for name in ("search-1.checkpoint", "search-1.checkpoint.prooflog"):
        shutil.copy(STORED / name, tmp_path)
    answer = solve(instance, checkpoint=tmp_path / "search-1.checkpoint", certificate=tmp_path / "proof")
    assert answer.earlier_s > 0 and check_certificate(instance, tmp_path / "proof").turnover == 44
    assert (tmp_path / "search-1.checkpoint.prooflog").read_bytes().count(b"block") == 1


def test_a_layout_of_version_2_has_its_free_floor_where_it_was():
    lengths = {f"M{k}": k for k in range(1, 10)}
    layout = check(STORED / "plant.csv", str(STORED / "layout-2.csv"), length="60m", lengths=lengths)
    assert [layout.conveyor.lengths[bay] for bay in layout.numbers if bay in layout.floor.bays] == [2.5, 5.0]
