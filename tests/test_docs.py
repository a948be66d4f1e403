"""The docs' `sh` and `python` blocks run in the order of their page, print what it shows, and links lead on.

A `text` block is output of the block before it, and so is a comment after `print(...)`. In both, `...` stands
for anything, and lines may be left out.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from looplayout.cli.main import COMMANDS, load_command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, languages="sh|python|text"):
    return re.findall(
        rf"^```({languages})\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def missing(shown, printed):
    """The lines that are shown, but not printed in that order."""
    lines = (" ".join(line.split()) for line in printed.splitlines())
    wanted = [" ".join(line.split()) for line in shown if line.strip(" .")]
    patterns = [re.compile(".*".join(map(re.escape, line.split("...")))) for line in wanted]
    return [
        line for line, pattern in zip(wanted, patterns, strict=True) if not any(map(pattern.fullmatch, lines))
    ]


def test_a_figure_that_differs_from_the_output_is_found():
    assert missing(["a: 1 (...)", "...", "c:  3"], "a: 1 (0.1 s)\nb: 2\nc: 3") == []
    assert missing(["a: 1", "c: 4"], "a: 1\nc: 3") == ["c: 4"]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    streams, printed = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}, ""
    for language, code in blocks(page):
        if language == "text":
            assert missing(code.splitlines(), printed) == [], printed
            continue
        command = (
            ["bash", "-e", "-o", "pipefail", "-c", code] if language == "sh" else [sys.executable, "-c", code]
        )
        done = subprocess.run(command, cwd=tmp_path, env=environment, text=True, **streams)
        printed = done.stdout
        assert done.returncode == 0, f"{code}\n{printed}"
        assert missing(re.findall(r"^ *print\(.*\)  # (.*)", code, re.MULTILINE), printed) == [], printed


def test_a_block_that_is_not_run_shows_no_output():
    lines = [line for page in PAGES for _, code in blocks(page, "console") for line in code.splitlines()]
    assert lines and [line for line in lines if not line.startswith("$ ")] == []


def test_the_python_reference_lists_modules_that_a_type_checker_finds():
    text = (ROOT / "docs" / "reference" / "api.md").read_text(encoding="utf-8")
    for module, names in re.findall(r"^\| `looplayout\.([\w.]+)` \|(.*)", text, re.MULTILINE):
        place = ROOT / module.replace(".", "/")
        source = (place / "__init__.py" if place.is_dir() else place.with_suffix(".py")).read_text("utf-8")
        for name in re.findall(r"`(\w+)`", names):
            assert re.search(rf"(import .*|def |class )\b{name}\b", source), (module, name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_index_lists_every_page():
    index = (ROOT / "docs" / "index.md").read_text(encoding="utf-8")
    pages = {page.relative_to(ROOT / "docs").as_posix() for page in PAGES[1:]}
    assert set(re.findall(r"\]\((.*?)\)", index)) == pages - {"index.md"}


def test_the_reference_has_each_option_and_no_other():
    text = (ROOT / "docs" / "reference" / "options.md").read_text(encoding="utf-8")
    options = (option for name in COMMANDS for option in load_command(name).params)
    flags = {flag for option in options for flag in option.opts if flag.startswith("--")}
    assert set(re.findall(r"^\| \[?`(--[a-z-]+)", text, re.MULTILINE)) == flags


def test_the_architecture_names_files_that_exist():
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    assert [path for path in re.findall(r"`(\w+/[\w/]+\.py)`", text) if not (ROOT / path).exists()] == []
