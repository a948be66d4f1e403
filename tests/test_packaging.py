"""The wheel holds the whole product, under one name, and runs outside the checkout."""

import json
import re
import shutil
import subprocess
import sys
import zipfile
from collections import Counter

import pytest
from copies import ROOT, copy_source, python

import looplayout
from looplayout._support.source import FOLDERS


def test_the_wheel_holds_every_file_has_our_version_and_runs_elsewhere(tmp_path):
    pytest.importorskip("build")
    source, site = copy_source(tmp_path / "source"), tmp_path / "site"
    expected = {f"looplayout/{path.relative_to(source)}" for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True, cwd=tmp_path)
    with zipfile.ZipFile(tmp_path / f"looplayout-{looplayout.__version__}-py3-none-any.whl") as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(site)

    found = python(site, "-c", "import looplayout.instances as found; print(found.__file__)")
    assert found.startswith(str(site))
    row = json.loads(python(site, "-m", "looplayout", "solve", "article", "-s", "milp-highs", "--json"))
    assert row["turnover"] == 1298 and f"looplayout {looplayout.__version__};" in row["versions"]


def test_the_version_follows_the_source_and_nothing_else(tmp_path):
    package = copy_source(tmp_path / "looplayout")

    def version():
        return python(tmp_path, "-m", "looplayout", "--version").removeprefix("looplayout ")

    (package / "mybound.py").write_text("bound = None\n")
    kernel = package / "bnb" / "dp" / "kernel.py"
    kernel.write_bytes(kernel.read_bytes().replace(b"\n", b"\r\n"))
    seen = [version()]
    assert seen == [looplayout.__version__]
    for edited in (kernel, package / "_lazy.py", package / "plant" / "documents" / "templates" / "page.css"):
        edited.write_bytes(edited.read_bytes() + b"\n")
        assert version() not in seen
        seen.append(version())


def test_the_citation_names_the_release():
    release = looplayout.__version__.partition("+")[0]
    assert f"\nversion: {release}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_no_two_classes_share_a_name():
    sources = [
        path.read_text(encoding="utf-8") for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")
    ]
    names = Counter(re.findall(r"^class (\w+)", "\n".join(sources), re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []
