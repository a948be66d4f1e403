"""The cache of kernels: under the faults that a disk can have, an upgrade, and a numba that differs."""

import os
import subprocess
import sys

import pytest
from copies import copy_source, python
from truth import brute_force

from looplayout.instances import generate, write

#: Runs one small kernel, and prints its result and whether it came from the cache.
CALL = """
import numpy as np
from looplayout.bnb.dp import kernel
best, table, none = np.zeros(2, np.int64), np.full((2, 1), 3), np.zeros((0, 2), np.int64)
kernel.fill(best, table[:1], table, np.array([1, 1]), np.array([0]), none, 1, 2)
print(best[1], bool(kernel.fill.stats.cache_hits))
"""
IN_FOLDER = """
import logging, pathlib, sys
from looplayout._support import kernel_cache
logging.basicConfig()
kernel_cache._folders = lambda: [pathlib.Path(sys.argv[1])]
"""
#: Each takes a private name from numba. The last also breaks numba's own cache.
CHANGES = {
    "renamed": "import numba.core.runtime as r; del r.rtsys",
    "failing": "from numba.core.compiler import CompileResult as c; c._rebuild = lambda *_: 1 / 0",
    "missing": "from numba.core.compiler import CompileResult as c; del c._reduce",
}


def started(folder, before=""):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", IN_FOLDER + before + CALL, folder], text=True, **pipes)


def test_two_first_runs_succeed_and_a_file_that_was_cut_short_is_compiled_again(tmp_path):
    for process in [started(tmp_path), started(tmp_path)]:
        assert process.communicate()[0].startswith("6 ")
    (file,) = tmp_path.glob("*.fill-*")
    os.truncate(file, file.stat().st_size // 2)
    assert started(tmp_path).communicate()[0] == "6 False\n"
    assert started(tmp_path).communicate()[0] == "6 True\n"


def test_without_a_writable_folder_the_run_works_and_says_why_it_is_slow(tmp_path):
    (tmp_path / "file").touch()
    output, warning = started(tmp_path / "file" / "cache").communicate()
    assert output == "6 False\n" and "NUMBA_CACHE_DIR" in warning


@pytest.mark.parametrize("first", ["import looplayout.bnb.dp.kernel", "import looplayout"])
def test_a_process_that_is_upgraded_beneath_saves_no_kernel_under_the_other_source(first, tmp_path):
    file = copy_source(tmp_path / "looplayout") / "bnb" / "dp" / "kernel.py"
    old = file.read_text()
    (tmp_path / "new").write_text(old.replace("best[subset] = least", "best[subset] = least + 10"))
    upgrade = f"{first}; import shutil; shutil.copy('new', {str(file)!r})"
    assert python(tmp_path, "-c", upgrade + CALL) == ("6 False" if "kernel" in first else "16 False")
    assert python(tmp_path, "-c", CALL) == "16 False"
    file.write_text(old)
    assert python(tmp_path, "-c", CALL) == "6 False"


def test_an_edit_of_what_a_kernel_imports_compiles_it_again_and_a_named_folder_hides_nothing(tmp_path):
    file = copy_source(tmp_path / "looplayout") / "_support" / "compilation.py"
    assert python(tmp_path, "-c", CALL) == "6 False"
    assert python(tmp_path, "-c", CALL, NUMBA_CACHE_DIR=str(tmp_path / "empty")) == "6 True"
    file.write_text(file.read_text() + "# An edit.\n")
    assert python(tmp_path, "-c", CALL) == "6 False"


@pytest.mark.parametrize("change", CHANGES)
def test_a_numba_without_a_private_name_gives_the_same_answer(change, tmp_path):
    runs = [started(tmp_path, CHANGES[change]).communicate() for _ in range(2)]
    assert [output for output, _ in runs] == ["6 False\n", f"6 {change == 'renamed'}\n"], runs


def test_the_search_needs_none_of_the_private_options(tmp_path):
    script = f"""{IN_FOLDER}
from looplayout._support import numba_internals
numba_internals.TAKES_OUR_CACHE, numba_internals._KNOWN_OPTIONS = False, {{}}
from looplayout.bnb import dual
from looplayout.instances import Settings, generate
print(dual.solve(generate("dense", 7), Settings()).cost)
"""
    assert python(tmp_path, "-c", script, tmp_path) == str(brute_force(generate("dense", 7)))
    assert any(tmp_path.glob("numba/*/*/step.*.nbi"))


@pytest.mark.parametrize(
    ("kind", "options"),
    [("dense", []), ("routes", []), ("near-acyclic", ["--fix", "M2=3", "--certificate", "a.proof"])],
)
def test_the_kernels_run_as_python_to_the_same_optimum(kind, options, tmp_path):
    write(generate(kind, 21, seed=1), tmp_path / "a.csv")
    solve = ("-m", "looplayout", "solve", "a.csv")
    slow = python(tmp_path, *solve, *options, NUMBA_DISABLE_JIT="1").splitlines()
    fast = python(tmp_path, *solve, *options[:2], "-s", "dp").splitlines()
    assert slow[1] == fast[1] and "proven by bnb-dual" in slow[2]
