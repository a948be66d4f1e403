"""The checker accepts the solver's certificates, and rejects each kind of false one with its reason."""

import ast
import gzip
import random
from itertools import permutations
from pathlib import Path

import pytest
from truth import awkward, brute_force, ruled
from truth import paley as paley_flows

from looplayout.bnb import dual
from looplayout.compare import proof_checker
from looplayout.compare.certificates import blocks, reader
from looplayout.compare.proof_checker import Rejected, check_certificate
from looplayout.instances import InputError, Instance, Settings, generate, read


def certify(instance, path, **settings):
    dual.solve(instance, Settings(certificate=path, **settings))
    return path


@pytest.fixture(scope="module")
def paley(tmp_path_factory):
    """The Paley tournament on 11 machines, whose optimum of 20 takes a tree, and its certificate's lines."""
    instance = Instance.from_matrix(paley_flows(11).T)
    return instance, certify(instance, tmp_path_factory.mktemp("proof") / "paley").read_text().splitlines()


@pytest.fixture
def check(tmp_path):
    def check_lines(instance, lines):
        (tmp_path / "edited").write_text("".join(f"{line}\n" for line in lines))
        return check_certificate(instance, tmp_path / "edited")

    return check_lines


def header(instance, layout):
    machines = ", ".join(f'"{label}"' for label in instance.labels[1:])
    return [
        "looplayout-certificate 2",
        f"instance {instance.fingerprint}",
        f"machines [{machines}]",
        f"layout {layout}",
    ]


TRIANGLE = Instance.from_matrix([[0, 0, 0, 0], [0, 0, 3, 0], [0, 0, 0, 5], [0, 2, 0, 0]])


def test_accepts_a_proof_with_a_tree(paley, check):
    found = check(*paley)
    assert found.turnover == 20
    assert found.leaves == sum(line.startswith("branch") for line in paley[1]) + 1 > 2


def test_accepts_a_proof_written_by_hand(check):
    lines = [*header(TRIANGLE, "1 2 3"), "block 1 2 3", "bound 1", "cycles 2 1 2 3", "leaf", "end"]
    assert check(TRIANGLE, lines) == proof_checker.Proof((1, 2, 3), 2, 1)


def test_accepts_nodes_in_any_order_and_rows_by_number(check):
    first, second = (
        ["node 2", "bound 1", "leaf"],
        ["bound 2", "times 2", "cycles 1 1 2 3", "rows 1 1", "leaf"],
    )
    lines = [*header(TRIANGLE, "1 2 3"), "block 1 2 3", "branch 1 2", *first, *second, "end"]
    assert check(TRIANGLE, lines).leaves == 2


def test_a_row_is_spelled_again_once_the_checker_has_forgotten_it(monkeypatch, tmp_path):
    instance = awkward(2, 30, "tournament")
    path = certify(instance, tmp_path / "proof")
    monkeypatch.setattr(reader, "WINDOW", 300)
    with pytest.raises(Rejected, match="not among the latest"):
        check_certificate(instance, path)
    monkeypatch.setattr("looplayout.bnb.dual.proof_log.WINDOW", 300)
    assert check_certificate(instance, certify(instance, path)).leaves > 5


def test_a_proof_for_machines_that_stand_together_proves_nothing_without_that_rule(tmp_path, check):
    joined = TRIANGLE.with_rules(together=[("2", "1")])
    lines = certify(joined, tmp_path / "proof").read_text().splitlines()
    assert check(joined, lines).turnover == 5
    with pytest.raises(Rejected, match="no block accounts for"):
        check(TRIANGLE, [lines[0], f"instance {TRIANGLE.fingerprint}", *lines[2:]])


def test_proven_turnovers_equal_brute_force(tmp_path):
    for seed in range(200):
        instance = ruled(awkward(seed), seed) if seed % 3 else awkward(seed)
        found = check_certificate(instance, certify(instance, tmp_path / "proof"))
        assert found.turnover == brute_force(instance) * instance.unit


@pytest.mark.parametrize("threads", [2, 4])
def test_threads_write_one_proof_between_them(tmp_path, threads):
    instance = awkward(2, 30, "tournament")
    assert check_certificate(instance, certify(instance, tmp_path / "proof", threads=threads)).leaves > 5


def test_public_instances_are_certified(data, tmp_path):
    for path in [*data.glob("plants/*"), *data.glob("lolib/IO/N-t7*"), data / "lolib/RandB/N-p40-03"]:
        instance = read(path)
        found = check_certificate(instance, certify(instance, tmp_path / "proof"))
        assert found.turnover == instance.turnover(dual.solve(instance, Settings()).order)


def test_the_numbering_of_the_machines_does_not_matter(paley, check):
    instance, lines = paley
    shuffled = instance.renumbered(random.Random(0).sample(range(1, 12), 11))
    assert shuffled.turnover(check(shuffled, lines).order) == 20


def test_a_compressed_certificate_is_read_and_a_cut_one_rejected(paley, tmp_path):
    path = certify(paley[0], tmp_path / "proof.gz")
    assert gzip.decompress(path.read_bytes()).startswith(b"looplayout-certificate 2\n")
    assert check_certificate(paley[0], path).turnover == 20
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(Rejected, match="cut short"):
        check_certificate(paley[0], path)


def test_an_unfinished_search_writes_nothing_and_keeps_an_older_file(tmp_path):
    (tmp_path / "proof").write_text("older")
    result = dual.solve(
        generate("dense", 80, seed=1), Settings(time_limit=0.05, certificate=tmp_path / "proof")
    )
    assert "no certificate" in result.message
    assert [path.read_text() for path in tmp_path.iterdir()] == ["older"]


def test_rejects_a_changed_instance(paley, check):
    flows = paley[0].flows.copy()
    flows[1, 2] += 1
    with pytest.raises(Rejected, match="line 2: the certificate is for another instance"):
        check(Instance.from_matrix(flows), paley[1])


def test_rejects_a_changed_instance_whose_fingerprint_was_forged(paley, check):
    instance, lines = paley
    order, flows = check(*paley).order, instance.flows.copy()
    a, b = next((a, b) for k, a in enumerate(order) for b in order[k:] if flows[b, a])
    flows[b, a] += 5
    changed = Instance.from_matrix(flows)
    with pytest.raises(Rejected, match="does not"):
        check(changed, [lines[0], f"instance {changed.fingerprint}", *lines[2:]])


def test_rejects_a_worse_layout(paley, check):
    instance, lines = paley
    worse = "layout " + " ".join(reversed(lines[3].split()[1:]))
    with pytest.raises(Rejected, match="does not close|does not justify"):
        check(instance, [*lines[:3], worse, *lines[4:]])


def test_rejects_a_missing_branch(paley, check):
    instance, lines = paley
    ends = [k for k, line in enumerate(lines) if line in ("leaf", "void")]
    with pytest.raises(Rejected, match="a branch is missing"):
        check(instance, [*lines[: ends[-2] + 1], "end"])


def test_rejects_a_multiplier_that_no_longer_closes_its_leaf(paley, check):
    instance, lines = paley
    k = lines.index("leaf") - 1
    kind, multiplier, row = lines[k].split(" ", 2)
    with pytest.raises(Rejected, match=f"line {k + 2}: the leaf does not close"):
        check(instance, [*lines[:k], f"{kind} {int(multiplier) + 10**9} {row}", *lines[k + 1 :]])


def test_rejects_a_file_cut_short_anywhere(paley, tmp_path):
    instance, lines = paley
    text = "\n".join(lines)
    for length in [0, 5, len(text) - 1, len(text) - 3, *random.Random(0).sample(range(len(text)), 25)]:
        (tmp_path / "cut").write_text(text[:length])
        with pytest.raises(Rejected, match="cut short"):
            check_certificate(instance, tmp_path / "cut")


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ([], "no block accounts for"),
        (["block 1 2", "bound 1", "leaf"], "does not close"),
        (["block 1 2 3 3"], "listed again"),
        (["block 0 1 2"], "unknown"),
        (["block 1 2 3", "void"], "no contradiction"),
        (["block 1 2 3", "bound 0", "leaf"], "scale must be positive"),
        (["block 1 2 3", "bound -1", "leaf"], "scale must be positive"),
        (["block 1 2 3", "bound 1", "cycles 3 1 2 3", "leaf"], "does not close"),
        (["block 1 2 3", "bound 1", "cycles -3 3 2 1", "leaf"], "negative"),
        (["block 1 2 3", "bound 1", "cycles 9 1", "leaf"], "three or more"),
        (["block 1 2 3", "bound 1", "cycles 3 1 2 3 /", "leaf"], "three or more"),
        (["block 1 2 3", "bound 1", "cycles 3 1 2 3 / 1 2 3", "leaf"], "does not close"),
        (["block 1 2 3", "bound 1", "cycles 2.5 1 2 3", "leaf"], "damaged"),
        (["block 1 2 3", "bound 1", "before 9 1", "leaf"], "no fixed site"),
        (["block 1 2 3", "bound 1", "fix 3 1"], "does not justify"),
        (["block 1 2 3", "bound 1", "fix"], "expected pairs"),
        (["block 1 2 3", "branch 1 1"], "expected pairs"),
        (["block 1 2 3", "node 1", "void"], "node 1 is not open"),
        (["block 1 2 3", "branch 1 2", "node 0", "void"], "node 0 is not open"),
        (["block 1 2 3", "bound 1", "rows 1 3", "leaf"], "not among the latest"),
        (["block 1 2 3", "bound 1", "cycles 1 1 2 3", "rows 1 1", "leaf"], "does not close"),
        (["block 1 2 3", "bound 1", "cycles 1 1 2 3", "rows 1", "leaf"], "damaged"),
        (["block 1 2 3", "bound 1", "cycles 1 3 2 1", "rows 1 -9", "leaf"], "negative"),
        (["block 1 2 3", "bound 1", "times -3", "cycles 1 3 2 1", "leaf"], "negative"),
        (["block 1 2 3", "bound 1", "cycles 9 1 2 3 a2", "leaf"], "three or more"),
        (["block 1 2 3", "bound 1", "cycles 9 1 2 3 a4", "leaf"], "three or more"),
        (["block 1 2 3", "bound 1", "cycles 9 1 2 3 d1", "leaf"], "damaged"),
        (["block 1 2 3", "bound 1", "cycles 9 1 2 3 A1", "leaf"], "does not close"),
    ],
)
def test_rejects_false_proofs_of_a_layout_that_is_not_optimal(check, body, reason):
    with pytest.raises(Rejected, match=reason):
        check(TRIANGLE, [*header(TRIANGLE, "2 3 1"), *body, "end"])


def test_no_edit_of_a_true_proof_proves_a_worse_layout(tmp_path, check):
    rng = random.Random(0)
    for seed in range(40):
        instance = ruled(awkward(seed, 6, "dense"), seed)
        lines = certify(instance, tmp_path / "proof").read_text().splitlines()
        allowed = [p for p in permutations(range(1, 7)) if not instance.rules.broken(p, instance.labels)]
        best = min(map(instance.cost, allowed))
        runner_up = min((p for p in allowed if instance.cost(p) > best), key=instance.cost)
        for _ in range(15):
            edited = [*header(instance, " ".join(map(str, runner_up))), *lines[4:]]
            k = rng.randrange(4, len(edited))
            words = edited[k].split()
            words[-1 if len(words) < 2 else rng.randrange(1, len(words))] = str(
                rng.choice([0, 1, 2, 5, 10**9])
            )
            edited[k] = " ".join(words)
            with pytest.raises(Rejected):
                check(instance, edited)


def test_rejects_a_layout_that_breaks_a_rule(check):
    instance = TRIANGLE.with_rules(before=[("3", "1")])
    with pytest.raises(Rejected, match="breaks a rule: 3 is not before 1"):
        check(instance, [*header(instance, "1 2 3"), "end"])


def test_rejects_a_later_version_and_a_file_of_another_kind(paley, check, tmp_path):
    with pytest.raises(Rejected, match="version 4"):
        check(paley[0], ["looplayout-certificate 4", *paley[1][1:]])
    (tmp_path / "noise").write_bytes(bytes(range(128, 256)) + b"\n")
    with pytest.raises(Rejected, match="damaged"):
        check_certificate(paley[0], tmp_path / "noise")
    with pytest.raises(InputError, match="absent: cannot read"):
        check_certificate(paley[0], tmp_path / "absent")


def test_the_checker_imports_nothing_of_ours_but_the_instance():
    sources = (Path(module.__file__).read_text() for module in (proof_checker, blocks, reader))
    nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
    ours = {node.module.split(".")[0] for node in nodes if isinstance(node, ast.ImportFrom) and node.level}
    assert ours == {"instances", "certificates", "reader"}
