"""What a small command imports, and what `--help` shows."""

import re
import shlex
import subprocess
import sys

import pytest

from looplayout.cli.main import COMMANDS, load_command
from looplayout.instances import generate, write

SCRIPT = """
import sys
from looplayout.cli.main import main
try:
    main(sys.argv[1:])
except SystemExit as end:
    print(end.code, sorted({"numba", "pandas", "scipy", "matplotlib", "ortools"} & set(sys.modules)))
"""
TODAY = ",".join(f"M{k}" for k in range(1, 19))


@pytest.mark.parametrize(
    "words",
    [
        "--help",
        "solve plant.csv",
        f"solve plant.csv --current {TODAY} --fix M1=3 --before M2,M4 --together M5,M6",
        f"solve plant.csv --current {TODAY} --max-moves 3",
        f"check plant.csv --order {TODAY}",
    ],
)
def test_a_plant_of_18_machines_imports_no_heavy_library(words, tmp_path):
    write(generate("routes", 18), tmp_path / "plant.csv")
    command = [sys.executable, "-c", SCRIPT, *words.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.endswith("0 []\n"), done.stderr


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_examples_of_real_options(name, printed):
    text = printed(f"{name} --help")
    assert not re.search(r"<bool>|\{[A-Z]", text)
    examples = re.findall(rf"looplayout {name}\b.*", text.partition("Examples")[2])
    assert 2 <= len(examples) <= 3
    known = {flag for option in load_command(name).params for flag in option.opts}
    for example in examples:
        assert {word.partition("=")[0] for word in shlex.split(example) if word.startswith("--")} <= known
