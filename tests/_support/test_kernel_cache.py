"""The cache of kernels, under the faults that a disk can have."""

import os
import subprocess
import sys

#: Runs one small kernel, and prints its result and whether it came from the cache.
SCRIPT = """
import logging, pathlib, sys
import numpy as np
from looplayout._support import kernel_cache
from looplayout.bnb.dual import components
logging.basicConfig()
kernel_cache._folders = lambda: [pathlib.Path(sys.argv[1])]
found = components.strong_components(np.array([[0, 0, 0], [3, 0, 1], [0, 5, 0]]), np.zeros((0, 0), bool))
print(found[0], found[1].tolist(), bool(components._find_components.stats.cache_hits))
"""


def started(folder):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", SCRIPT, folder], text=True, **pipes)


def test_two_first_runs_succeed_and_a_file_that_was_cut_short_is_compiled_again(tmp_path):
    for process in [started(tmp_path), started(tmp_path)]:
        assert process.communicate()[0].startswith("4 [1, 0]")
    (file,) = tmp_path.iterdir()
    os.truncate(file, file.stat().st_size // 2)
    assert started(tmp_path).communicate()[0] == "4 [1, 0] False\n"
    assert started(tmp_path).communicate()[0] == "4 [1, 0] True\n"


def test_without_a_writable_folder_the_run_works_and_says_why_it_is_slow(tmp_path):
    (tmp_path / "file").touch()
    output, warning = started(tmp_path / "file" / "cache").communicate()
    assert output == "4 [1, 0] False\n" and "NUMBA_CACHE_DIR" in warning
