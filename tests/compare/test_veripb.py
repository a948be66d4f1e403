"""The model is the problem, and VeriPB accepts the proof of a true optimum and of no other."""

import random
import re
import shutil
import subprocess
from fractions import Fraction
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np
import pytest
from truth import as_arcs, awkward, paley, ruled
from weak_search import hamper

from looplayout.bnb import dual
from looplayout.compare.certificates.veripb import write_veripb
from looplayout.instances import Instance, Settings, read

needs_veripb = pytest.mark.skipif(not shutil.which("veripb"), reason="veripb is not on the PATH")
PROOF, STORED = Path("a.proof"), Path(__file__).parents[1] / "stored"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def translate(instance, certificate=None):
    if certificate is None:
        dual.solve(instance, Settings(certificate=PROOF))
    write_veripb(instance, certificate or PROOF, Path("a"))


def accepted():
    done = subprocess.run(["veripb", "a.opb", "a.pbp"], capture_output=True, text=True, check=False)
    assert "Verification succeeded" in done.stdout or "Verification failed" in done.stdout, done
    return done.returncode == 0


def with_any_rules(instance, seed):
    a, b, c, d, e, f = random.Random(seed).sample(instance.labels[1:], 6)
    return [
        instance,
        ruled(instance, seed),
        instance.with_rules({a: 2, b: 5}, before=[(c, d)]),
        instance.with_rules(before=[(b, e)], together=[(a, b, c), (d, e)]),
        instance.with_rules({b: 3}, together=[(a, b, c), (d, e)]),
        instance.with_rules({f: 1}, together=[(a, b, c)]),
    ][seed % 6]


@pytest.mark.parametrize("seed", range(6))
def test_the_models_solutions_are_the_layouts_at_their_costs(seed):
    """The file is read here with none of our code, and every assignment of its variables is tried."""
    instance = with_any_rules(awkward(seed, 6), seed)
    translate(instance)
    text, pairs = Path("a.opb").read_text(), list(combinations(range(1, 7), 2))
    values = np.array(list(product((0, 1), repeat=len(pairs))))

    def total(line):
        columns = []
        for coefficient, negated, a, b in re.findall(r"([-+]\d+) (~?)x(\d+)_(\d+)", line):
            column = values[:, pairs.index((int(a), int(b)))]
            columns.append(int(coefficient) * (1 - column if negated else column))
        return sum(columns, np.zeros(len(values), np.int64))

    objective, *constraints = (line for line in text.splitlines() if not line.startswith("*"))
    assert f"#constraint= {len(constraints)}\n" in text
    feasible = np.all([total(line) >= int(line.split()[-2]) for line in constraints], axis=0)
    constant, unit = re.search(r"costs \((\S+) \+ objective\) \* (\S+)\.", text).groups()
    costs = [(int(constant) + int(value)) * Fraction(unit) for value in total(objective)[feasible]]
    assert dict(zip(map(tuple, values[feasible].tolist()), costs, strict=True)) == {
        tuple(int(order.index(a) < order.index(b)) for a, b in pairs): instance.turnover(order)
        for order in permutations(range(1, 7))
        if not instance.rules.broken(order, instance.labels)
    }


@needs_veripb
@pytest.mark.parametrize("weak", [False, True])
def test_veripb_accepts_true_proofs_and_rejects_the_next_best_layout(weak, monkeypatch):
    if weak:
        hamper(monkeypatch)
    for seed in range(24):
        instance = with_any_rules(awkward(seed + seed // 6, 7), seed)
        translate(instance)
        assert accepted(), seed
        allowed = [p for p in permutations(range(1, 8)) if not instance.rules.broken(p, instance.labels)]
        best = min(map(instance.turnover, allowed))
        worse = [order for order in allowed if instance.turnover(order) > best]
        if worse and not weak:
            layout = " ".join(map(str, min(worse, key=instance.turnover)))
            PROOF.write_text(re.sub("(?m)^layout .*", f"layout {layout}", PROOF.read_text()))
            translate(instance, PROOF)
            assert not accepted(), seed


@needs_veripb
def test_veripb_accepts_several_blocks_fixings_trees_and_long_flows():
    flows = np.triu(np.ones((25, 25), np.int64))
    flows[1:12, 1:12], flows[12:, 12:] = 6 * paley(11)[1:, 1:], awkward(0, 12, "dense").flows
    flows[1:, 0] = 3
    tournament = awkward(1, 11, "tournament").flows.astype(object)
    instances = [Instance.from_matrix(flows), Instance.from_matrix(tournament * 10**25 + paley(11))]
    instances += [
        awkward(2, 26, "tournament"),
        as_arcs(awkward(3, 40, "sparse")),
        Instance.from_matrix(0 * flows),
    ]
    texts = []
    for instance in instances:
        translate(instance)
        assert accepted()
        texts.append(PROOF.read_text())
    assert texts[0].count("\nblock") > 1 and "\ntimes" in texts[1]
    assert all(f"\n{word} " in "".join(texts) for word in ("fix", "branch", "rows"))


@needs_veripb
def test_veripb_accepts_the_certificates_of_earlier_releases():
    tournament = read(STORED / "tournament.lop")
    translate(tournament.with_rules({"1": 5}, before=[("2", "3")]), STORED / "certificate-1.proof")
    assert accepted()
    translate(tournament.with_rules({"1": 5}, together=[("2", "9", "4")]), STORED / "certificate-3.proof")
    assert accepted()


def test_the_command_writes_both_files_whatever_our_checker_thinks(printed):
    printed("solve article --certificate a.proof")
    assert "accepted" in printed("check article --certificate a.proof --veripb true")
    assert "which is a cost of 1298." in Path("true.pbp").read_text()
    PROOF.write_text(re.sub("(?m)^layout .*", "layout 1 2 3 4 5 6", PROOF.read_text()))
    assert "rejected" in printed("check article --certificate a.proof --veripb false", 1)
    assert Path("false.opb").read_text() == Path("true.opb").read_text() and Path("false.pbp").exists()
    PROOF.write_text(PROOF.read_text()[:-20])
    assert "rejected" in printed("check article --certificate a.proof --veripb cut", 1)
    assert not list(Path().glob("cut*"))


def test_what_cannot_be_translated_is_refused(printed):
    assert "give one with --certificate" in printed("check article --order 1,2,3,4,5,6 --veripb a", 2)
    Path("ring.edges").write_text("".join(f"{k} {k % 301 + 1}\n" for k in range(1, 302)))
    printed("solve ring.edges --certificate a.pbp")
    assert "takes 3 to 300 machines, and this has 301" in printed(
        "check ring.edges --certificate a.pbp --veripb b", 2
    )
    assert "would overwrite the input" in printed("check ring.edges --certificate a.pbp --veripb a", 2)
