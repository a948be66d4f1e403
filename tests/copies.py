"""A copy of the package that a test may edit, and a Python that imports that copy."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from looplayout._support.source import FOLDERS

ROOT = Path(__file__).parents[1]


def copy_source(target):
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, target / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in (*ROOT.glob("_*.py"), ROOT / "py.typed"):
        shutil.copy(file, target)
    return target


def python(site, *arguments, **environment):
    """Run Python in the folder that holds the copy, and give what it prints."""
    usual = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment = usual | {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(site / "home")} | environment
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=site, env=environment, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
