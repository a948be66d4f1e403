import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from looplayout.compare import compare, read_results
from looplayout.compare.results.files import read_rows
from looplayout.instances import generate, write

STORED = Path(__file__).parents[2] / "stored"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_family_is_the_instances_own_folder(tmp_path):
    for seed, place in enumerate(["sets/fabs/a.csv", "sets/shops/b.csv", "c.csv"]):
        Path(place).parent.mkdir(parents=True, exist_ok=True)
        write(generate("routes", 4, seed=seed), place)
    assert list(compare(["sets", "c.csv"], "dp").family) == ["fabs", "shops", tmp_path.name]


def test_a_generated_instance_records_every_argument_that_makes_it_again():
    made = [generate("routes", 5, seed=3), generate("near-acyclic", 5, density=0.9), generate("dense", 4)]
    compare(made, "dp", csv="r.csv")
    assert list(pd.read_csv("r.csv").family) == ["routes", "near-acyclic", "dense"]
    for row, instance in zip(read_rows("r.csv"), made, strict=True):
        given = {key: getattr(row, f"generator_{key}") for key in ("seed", "parts", "density", "backflow")}
        assert sum(value is not None for value in given.values()) == (2 if row.generator == "dense" else 3)
        assert generate(row.generator, row.machines, **given).fingerprint == instance.fingerprint


def test_rows_follow_an_instance_that_is_given_another_family():
    first = compare([generate("dense", 4)], "dp", csv="r.csv")
    compare([replace(generate("dense", 4), family="random")], "dp", csv="r.csv")
    again = read_results("r.csv")
    assert (list(again.family), list(again.solve_s)) == (["random"], list(first.solve_s))


def test_a_file_of_version_2_resumes_with_all_its_rows():
    shutil.copy(STORED / "results-2.csv", "r.csv")
    before = read_rows("r.csv")
    compare("article", "dp", csv="r.csv", mix=True)
    after = read_rows("r.csv")
    assert after[:-1] == before and after[-1].format_version == 3
