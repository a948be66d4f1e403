"""A row names all the code and files that it rests on, and a campaign does not resume across a change."""

import shutil
import subprocess
import sys
from pathlib import Path

import doubles
import pytest
from copies import copy_source, python

import looplayout
from looplayout.compare import compare, report, solve
from looplayout.instances import InputError

STORED = Path(__file__).parents[2] / "stored"
FILES = {
    "b.py": "import helper\ndef bound(flows, prefix):\n    from parts.deep import ZERO\n    return ZERO\n",
    "helper.py": "n = int(open('table.txt').read())\n",
    "table.txt": "0\n",
    "parts/__init__.py": "",
    "parts/deep.py": "from .deeper import ZERO\n",
    "parts/deeper.py": "ZERO = 0\n",
    "run.py": "import helper\nopen('run.log', 'a').write('ran')\nprint('order 3 6 2 1 5 4')\n",
    "run.sh": f"{sys.executable} run.py\n",
    "options": "fast\n",
    "unused.py": "",
}
BOUND = ("b.py", "helper.py", "table.txt", "parts/deeper.py")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    doubles.install(tmp_path, monkeypatch)
    monkeypatch.syspath_prepend(tmp_path)
    Path("parts").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)


def edit(name):
    Path(name).write_text(Path(name).read_text() + "\n")


@pytest.mark.parametrize(
    ("race", "used"),
    [
        ({"solvers": "bnb-article:bound=b.py:bound"}, BOUND),
        ({"solvers": "bnb-article:bound=b:bound"}, BOUND[:1]),
        ({"solvers": "double:only=options,log=calls"}, ["options"]),
        (
            {"solvers": (), "programs": "p=sh run.sh {lolib} --with=options"},
            ["run.py", "table.txt", "options"],
        ),
    ],
)
def test_an_edit_of_what_a_run_used_stops_a_resume_and_nothing_else_does(race, used):
    for repeats in (1, 2, 3):
        results = compare("article", csv="r.csv", repeats=repeats, **race)
        edit("unused.py")
        Path(used[0]).touch()
    assert len(results) == 3 and results.versions.nunique() == 1 and not report(results).warnings
    for name in used:
        edit(name)
        with pytest.raises(InputError, match=rf"has changed \({Path(name).name}\).*--mix"):
            compare("article", csv="r.csv", **race)
        Path(name).write_text(FILES[name])
    edit(used[0])
    mixed = compare("article", csv="r.csv", repeats=4, mix=True, **race)
    assert any("mix code and files" in warning for warning in report(mixed).warnings)


def test_the_module_of_an_entry_point_is_part_of_its_rows():
    assert "uses doubles.py " in solve("article", "double").versions


def test_a_warm_worker_takes_up_an_edit_and_its_row_says_so():
    Path("b.py").write_text("import helper\ndef bound(flows, prefix):\n    return 1 // helper.n\n")
    Path("table.txt").write_text("1\n")
    solver = "bnb-article:bound=b.py:bound"
    assert "uses helper.py" in solve("article", solver).versions
    Path("table.txt").write_text("0\n")
    with pytest.raises(InputError, match="ZeroDivisionError"):
        solve("article", solver)


SCRIPT = """
import random
from looplayout.compare import compare, register_solver
from looplayout.instances import InputError, Result, Status
ORDER, WORDS, rng = [3, 6, 2, 1, 5, 4], {"a", "b", "c"}, random.Random()
class Picker:
    def pick(self):
        return ORDER[::1] if WORDS and rng else None
register_solver("mine", lambda instance, settings: Result(Status.FEASIBLE, Picker().pick()), version="1")
try:
    print(len(compare("article", "mine", csv="r.csv", repeats=1)))
except InputError as error:
    print(error)
"""


def test_a_registered_solver_is_its_code_and_not_the_script_round_it():
    def run(old, new):
        Path("script.py").write_text(SCRIPT.replace(old, new))
        return subprocess.check_output([sys.executable, "script.py"], text=True)

    assert run("", "") == "1\n" and run("import random", "# A note.\nimport random") == "1\n"
    assert run("repeats=1", "repeats=2") == "2\n"
    assert "of mine has changed" in run("3, 6", "6, 3") and "of mine has changed" in run("::1", "::-1")


def test_the_campaign_of_an_earlier_release_resumes_only_with_mix():
    shutil.copy(STORED / "results-2.csv", "r.csv")
    race = {"instances": STORED / "plant.csv", "solvers": "dp", "csv": "r.csv", "time_limit": 10}
    with pytest.raises(InputError, match="looplayout 0.1.0.* is now .*looplayout 0.2.*--mix"):
        compare(**race)
    assert Path("r.csv").read_bytes() == (STORED / "results-2.csv").read_bytes()
    assert list(compare(**race, repeats=2, mix=True).solver_version)[::4] == ["0.1.0", looplayout.__version__]


def test_a_row_names_the_code_of_its_worker_after_an_upgrade(tmp_path):
    file = copy_source(tmp_path / "copy" / "looplayout") / "models" / "milp.py"
    script = f"""import looplayout
open({str(file)!r}, "a").write("# Upgraded.")
print(looplayout.solve("article", "milp-highs").versions)"""
    versions = python(tmp_path / "copy", "-c", script)
    assert python(tmp_path / "copy", "-m", "looplayout", "--version") in versions
    assert looplayout.__version__ not in versions
