from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
import typer
from truth import awkward, brute_force
from typer.testing import CliRunner

from looplayout.cli.generate import command
from looplayout.cli.reading_options import reading_options
from looplayout.instances import BUNDLED, InputError, Instance, Part, generate, read, write
from looplayout.instances.readers.options import Options


@pytest.mark.parametrize("name", BUNDLED[1:])
def test_each_bundled_file_is_what_its_name_generates(name):
    kind, machines, seed = name.rsplit("-", 2)
    assert read(name).fingerprint == generate(kind, int(machines), seed=int(seed)).fingerprint


@pytest.mark.parametrize("kind", ["routes", "dense", "near-acyclic"])
def test_the_seed_decides_the_instance(kind):
    assert [generate(kind, n).machines for n in (1, 2, 30)] == [1, 2, 30]
    assert len({generate(kind, 9, seed=seed).fingerprint for seed in (1, 2, 1)}) == 2


def test_without_backflow_a_layout_has_none():
    routes = generate("routes", 7, parts=2, backflow=0)
    assert {machine for part in routes.parts for machine in part.route} == set(range(1, 8))
    assert brute_force(routes) == routes.flows[:, 0].sum()
    assert brute_force(generate("near-acyclic", 7, density=1, backflow=0)) == 0


@pytest.mark.parametrize(
    ("kind", "machines", "options"),
    [
        ("ring", 5, {}),
        ("dense", 0, {}),
        ("dense", 10**9, {}),
        ("dense", 5, {"parts": 3}),
        ("routes", 5, {"backflow": 2}),
    ],
)
def test_bad_requests_are_refused(kind, machines, options):
    with pytest.raises(InputError):
        generate(kind, machines, **options)


@pytest.mark.parametrize("seed", range(100))
def test_what_is_written_comes_back(tmp_path, seed):
    instance = awkward(seed)
    for name, format in (("a.csv", None), ("a.tsv", "chart")):
        write(instance, tmp_path / name, format)
        assert read(tmp_path / name).fingerprint == instance.fingerprint
    if instance.machines > 1:
        write(instance, tmp_path / "a.lop")
        again = read(tmp_path / "a.lop")
        for _, order in zip(range(20), permutations(range(1, instance.machines + 1)), strict=False):
            assert again.turnover(order) == instance.turnover(order)


@pytest.mark.parametrize(
    "labels",
    [
        ["Dock", "a", "A"],
        ["0", "1", "01"],
        ["x", "store", 'say "a,b"'],
        ["store", "Total", "To"],
        ["store", "A>B", "Part"],
        ["from", "to", "flow"],
    ],
)
def test_awkward_labels_and_numbers_come_back(tmp_path, labels):
    parts = [
        Part("P", (2, 1, 2), Fraction(1, 3)),
        Part("Q", (1,), Fraction("1.125"), Fraction("1234.5678901234567")),
    ]
    for instance in (
        Instance.from_parts(parts, labels),
        Instance.from_matrix(np.arange(9).reshape(3, 3), labels),
    ):
        write(instance, tmp_path / "a.csv")
        again = read(tmp_path / "a.csv")
        assert (again.labels[0], again.fingerprint) == (labels[0], instance.fingerprint)


def test_parts_come_back_and_rules_are_not_dropped(tmp_path):
    write(read("article"), tmp_path / "a.csv")
    assert read(tmp_path / "a.csv").parts == read("article").parts
    with pytest.raises(InputError, match="rules"):
        write(read("article").with_rules({"1": 1}), tmp_path / "a.csv")


def run(function, *arguments):
    app = typer.Typer()
    app.command()(function)
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_the_command_writes_a_file_and_keeps_an_old_one(tmp_path):
    path = tmp_path / "made.csv"
    assert run(command, "routes", 6, "--seed", 3, "-o", path).exit_code == 0
    assert "--force" in str(run(command, "dense", 6, "-o", path).exception)
    assert read(path).parts == generate("routes", 6, seed=3).parts
    assert run(command, "routes", 6, "--seed", 3).stdout == path.read_text()


def test_each_keyword_of_read_is_an_option():
    given = {}
    run(reading_options(lambda reading: given.update(reading)), "--quantity-column", "Qty")
    assert given.keys() == Options.__annotations__.keys()
    assert given["quantity_column"] == "Qty"
