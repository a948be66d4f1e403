"""A file is written whole or not at all, under a name that says what it holds."""

import gzip
import os
import resource
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from looplayout import read
from looplayout._support import files
from looplayout.instances import InputError, generate, write


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def looplayout(line, **options):
    command = [sys.executable, "-m", "looplayout", *line.split()]
    return subprocess.run(command, text=True, stderr=subprocess.PIPE, **{"stdout": subprocess.PIPE} | options)


@pytest.mark.parametrize(
    "line",
    [
        "solve article --xlsx a.xlsx",
        "solve article --html a.html",
        "solve article --plot a.png",
        "generate dense 40 --force -o a.csv",
        "export dense-12-1 --force -o a.mps",
        "export dense-12-1 --force -o a.pb",
    ],
)
def test_a_failed_write_leaves_the_old_file_and_no_draft(line, monkeypatch):
    import matplotlib.font_manager  # noqa: F401 (it writes its cache now, and not under the limit)

    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # Python would leave stubs of its own.
    file = Path(line.split()[-1])
    file.write_text("the old one")
    done = looplayout(line, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048)))
    assert done.returncode == 2 and f"{file}: cannot write it" in done.stderr, done.stderr
    assert "Traceback" not in done.stderr and "Exception" not in done.stderr
    assert file.read_text() == "the old one" and os.listdir() == [file.name]


def test_ctrl_c_while_writing_leaves_no_new_file():
    with pytest.raises(KeyboardInterrupt), files.output("new") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert os.listdir() == []


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("content", [b"short", b"much longer than the old content"])
def test_a_link_still_leads_to_the_file_which_keeps_its_permissions(link, content):
    Path("real").write_text("the old content")
    os.chmod("real", 0o640)
    link("real", "link")
    files.write_file("link", content)
    assert Path("real").read_bytes() == content and os.path.samefile("real", "link")
    assert os.stat("real").st_mode & 0o777 == 0o640 and sorted(os.listdir()) == ["link", "real"]


def test_a_file_with_two_names_stays_whole_if_the_disk_fills_while_it_grows(monkeypatch):
    def half(source, target):
        target.write(source.read(3))
        raise OSError(28, "No space left on device")

    Path("real").write_text("old")
    os.link("real", "link")
    monkeypatch.setattr(files.shutil, "copyfileobj", half)
    with pytest.raises(InputError, match="No space"):
        files.write_file("link", b"new and longer")
    assert Path("real").read_text() == "old"


def test_a_pipe_and_a_redirected_standard_output_are_written_to():
    os.mkfifo("pipe")
    with ThreadPoolExecutor() as pool:
        heard = pool.submit(Path("pipe").read_bytes)
        files.write_file("pipe", b"through")
        assert heard.result(60) == b"through" and Path("pipe").is_fifo()
    with open("all", "w") as file:
        assert looplayout("solve article --csv /dev/stdout", stdout=file).returncode == 0
    assert Path("all").read_text().startswith("Layout:") and "\nsite,machine" in Path("all").read_text()


@pytest.mark.parametrize("name", ["a.csv.gz", "a.lop.gz", "a.gz"])
def test_an_instance_is_packed_if_its_name_says_so(name):
    instance = generate("dense", 5)
    write(instance, name)
    assert gzip.decompress(Path(name).read_bytes()).startswith(b"5\n" if "lop" in name else b"from/to")
    assert read(name).total_flow == instance.total_flow


@pytest.mark.parametrize(
    "line",
    [
        "generate dense 5 -o a.mtx",
        "generate dense 5 -o a.GraphML",
        "generate dense 5 -o a.mtx.gz",
        "generate dense 5 -o a.csv.xz",
        "export article --to lp -o a.mtx",
        "export article --to lolib -o a.graphml",
        "solve article --csv a.csv.gz",
        "solve article --html a.pdf",
        "solve article --certificate a.zip",
        "compare article -s dp --csv a.xlsx",
        "compare article -s dp --html a.pdf",
        "bounds article --csv a.json",
    ],
)
def test_a_name_that_promises_another_format_is_refused(line, printed):
    assert "cannot write this as a" in printed(line, 2) and os.listdir() == []


def test_files_whose_inodes_are_all_0_are_told_apart(printed, monkeypatch):
    def stat(*arguments, **options):
        found = list(usual(*arguments, **options))
        return os.stat_result([found[0], 0, *found[2:]])

    write(read("article"), "in.csv")
    Path("out.csv").touch()
    usual = os.stat
    monkeypatch.setattr(os, "stat", stat)
    printed("solve in.csv --csv out.csv")
    assert "would overwrite the input" in printed("solve in.csv --csv ./in.csv", 2)
