"""The examples in the docstrings run, and the front door's functions explain each parameter."""

import doctest
import inspect
from importlib import import_module
from pathlib import Path

import pytest

import looplayout
from looplayout import compare, instances, models

ROOT = Path(__file__).parents[1]
MODULES = [
    ".".join(("looplayout", *path.relative_to(ROOT).with_suffix("").parts)).removesuffix(".__init__")
    for folder in ("_support", "instances", "bnb", "models", "compare", "plant")
    for path in sorted((ROOT / folder).rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]
PUBLIC = {
    name: getattr(home, name) for home in (looplayout, compare, instances, models) for name in home.__all__
}


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.testmod(import_module(name)).failed == 0


def test_each_public_name_has_an_example_and_names_its_parameters():
    for name, thing in PUBLIC.items():
        if inspect.isfunction(thing) or inspect.isclass(thing):
            assert ">>> " in thing.__doc__, name
        if inspect.isfunction(thing):
            assert [p for p in inspect.signature(thing).parameters if p not in thing.__doc__] == [], name
