"""What an engineer gets from `solve` and `check`: the screen, JSON, the workbook and the page."""

import html
import json
import os
import re
import shutil
import subprocess
from fractions import Fraction

import openpyxl
import pytest

from looplayout import read
from looplayout.cli.main import main

FILES = {
    "moves.csv": "part,quantity,route\nAxle,10,A > B > C\nBush,10,D > E\nCam,1,G > F\n",
    "chart.csv": ",Dock,Shear,Press,Pack\nDock,0,100,0,0\nShear,0,0,100,0\nPress,0,0,0,100\nPack,0,0,0,0\n",
    "idle.csv": "From/To,A,B,C,Spare\nA,0,1,9,0\nB,0,0,1,0\nC,0,0,0,0\nSpare,0,0,0,0\n",
    "odd.csv": "from,to,flow\n=1+1,007,5\n007,<script>alert(1)</script>,0.12345678901234567\n007,http://a.b,2\n",
}
ODD = ["http://a.b", "<script>alert(1)</script>", "007", "=1+1"]
#: Leaves in the page what a reader would see of it.
READER = """<script>
const all = (query) => [...document.querySelectorAll(query)];
document.body.textContent = "SEEN" + JSON.stringify({
  headline: all("h1")[0].textContent,
  downward: all("[id]:is(header, section)").sort((a, b) => a.offsetTop - b.offsetTop).map((part) => part.id),
  heights: all("figure svg").map((svg) => svg.clientHeight),
  drawn: all("#loops svg text").map((text) => text.textContent),
  moved: all("#steps td:nth-child(3)").map((cell) => cell.textContent),
  scripts: all("script").length,
  fetched: performance.getEntriesByType("resource").length,
  overflow: document.documentElement.scrollWidth > document.documentElement.clientWidth,
});
</script>"""
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync""".split()  # noqa: SIM905


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command that must end with this status, and give its output on one line."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    def command(line, *more, status=0):
        with pytest.raises(SystemExit) as end:
            main([*line.split(), *more])
        out, err = capsys.readouterr()
        assert end.value.code == status, err
        return " ".join((err if status == 2 else out).split())

    return command


def in_browser(page, *options):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("needs Chromium")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [
        browser,
        *FLAGS,
        *as_root,
        f"--user-data-dir={page.parent / 'profile'}",
        *options,
        page.as_uri(),
    ]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True).stdout


def test_no_machine_moves_without_need(run):
    out = run("solve moves.csv --current A,B,C,D,E,F,G")
    assert (
        "Turnover: 21 " in out
        and "2 of 7 machines change site; no layout as good moves fewer (proven)" in out
    )
    assert "site machine note 0 store 1 A 2 B" in out and "machine from site to site 1 1 G 7 parking" in out


def test_loads_that_never_go_back_still_ride_the_conveyor(run):
    line = "solve chart.csv --length 80m --current Dock,Press,Shear,Pack"
    out, answer = run(line), json.loads(run(line + " --json"))
    assert "Transport work: 4800 flow x m at length 80 m" in out and "(62.5%) of transport work" in out
    assert "--objective distance" in out and "0 store" not in out
    assert (answer["turnover"], answer["transport_work"], answer["current_transport_work"]) == (
        0,
        4800,
        12800,
    )
    assert "--objective" not in run("solve moves.csv --length 80m")


def test_the_distance_objective_is_certified_and_turnover_keeps_its_meaning(run):
    assert "No flow: Spare" in run("solve idle.csv")
    answer = json.loads(run("solve idle.csv --length 50 --objective distance --certificate proof --json"))
    assert (answer["status"], answer["turnover"], answer["transport_work"]) == ("optimal", 1, 90 + 20 + 40)
    out = run("check idle.csv --length 50 --objective distance --certificate proof")
    assert "accepted: the layout is optimal for transport work" in out and "Transport work: 150" in out
    assert "rejected" in run("check idle.csv --certificate proof", status=1)


def test_a_budget_shows_what_each_move_buys(run):
    out = run("solve article --current 1,2,3,4,5,6 --max-moves 2")
    assert "optimal within 2 moves" in out and re.search(r"2 moves give \d+% of the possible saving", out)
    refusal = run("solve moves.csv --current A,B,C,D,E,F,G --max-moves 1 --fix G=1", status=2)
    assert "no layout keeps the rules with 1 move or fewer, but one does with 2" in refusal


def test_together_is_kept_and_checked(run):
    order = json.loads(run("solve moves.csv --together C,A --fix E=2 --json"))["order"]
    assert order.index("A") == order.index("C") + 1 and order[1] == "E"
    assert "A is not directly after C" in run(
        "check moves.csv --order A,B,C,D,E,F,G --together C,A", status=1
    )


def test_the_workbook_has_each_table_with_labels_as_text_and_exact_numbers(run):
    answer = json.loads(run("solve odd.csv --json --max-moves 4 --xlsx a.xlsx --current", json.dumps(ODD)))
    book = openpyxl.load_workbook("a.xlsx")
    assert book.sheetnames == [
        "Summary",
        "Stages",
        "Plan",
        "Layout",
        "Moves",
        "Floor",
        "Load",
        "Laps",
        "Backward flows",
        "Curve",
    ]
    assert all(
        sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0 for sheet in book
    )
    labels = book["Layout"]["B"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in labels] == [
        (m, "s", None) for m in answer["order"]
    ]
    assert list(book["Moves"].values)[1:] == [tuple(move.values()) for move in answer["moves"]]
    run("check odd.csv --xlsx b.xlsx --order", json.dumps(ODD))
    flows = list(openpyxl.load_workbook("b.xlsx")["Backward flows"].values)
    assert flows[1][:3] == ("=1+1", "007", 5)
    assert Fraction(flows[3][3]) == Fraction("0.12345678901234567")
    run("solve moves.csv --current A,B,C,D,E,F,G --xlsx c.xlsx")
    assert list(openpyxl.load_workbook("c.xlsx")["Laps"].values)[3] == ("Cam", 1, 1, 1, 2, 1)


def test_the_page_renders_offline_with_the_saving_first_and_labels_as_text(run, tmp_path):
    answer = json.loads(run("solve odd.csv --json --length 60m --html a.html --current", json.dumps(ODD)))
    text = (tmp_path / "a.html").read_text(encoding="utf-8")
    ids = re.findall(r' id="([^"]*)"', text)
    assert len(ids) == len(set(ids))
    assert all(link.removeprefix("#") in ids for link in re.findall(r'(?:href="|src="|url\()([^")]*)', text))

    (driven := tmp_path / "driven.html").write_text(text.replace("</body>", READER + "</body>"), "utf-8")
    dom = in_browser(driven, "--dump-dom")
    seen = json.loads(html.unescape(re.search(r"<body>SEEN(.*)", dom)[1].removesuffix("</body></html>")))
    assert "less transport work by moving" in seen["headline"]
    assert seen["downward"][:6] == ["saving", "loops", "plan", "curve", "load", "proof"]
    assert len(seen["heights"]) == 4 and min(seen["heights"]) > 150
    assert seen["moved"] == [step["machine"] for step in answer["plan"]] and "=1+1" in seen["drawn"]
    assert (seen["scripts"], seen["fetched"], seen["overflow"]) == (1, 0, False)


@pytest.mark.parametrize(("kind", "machines"), [("routes", 6), ("routes", 90), ("dense", 30)])
def test_the_first_two_printed_sheets_hold_the_decision_the_picture_and_the_plan(
    run, tmp_path, kind, machines
):
    reader = shutil.which("pdftotext") or pytest.skip("needs pdftotext")
    run(f"generate {kind} {machines} --seed 1 -o plant.csv")
    labels = list(read("plant.csv").labels[1:])
    layouts = "--order", json.dumps(labels), "--current", json.dumps(labels[::-1])
    answer = json.loads(
        run("check plant.csv --json --html a.html --move-cost 9 --unit-cost 1 --length 99m", *layouts)
    )
    in_browser(tmp_path / "a.html", "--no-pdf-header-footer", f"--print-to-pdf={tmp_path / 'a.pdf'}")
    text = subprocess.run(
        [reader, "-layout", "a.pdf", "-"], capture_output=True, text=True, check=True
    ).stdout
    sheets = text.split("\f")[:-1]
    assert all(sheet.strip() for sheet in sheets)
    assert "Net benefit" in sheets[0] and "After" in sheets[0] and "conveyor, clockwise" in sheets[0]
    last = answer["plan"][-1]
    assert re.search(
        rf"{len(answer['plan'])} +{last['machine']} +parking +{last['to']}\b", sheets[0] + sheets[1]
    )


def test_the_screen_holds_the_decision_in_about_forty_lines(run, printed):
    run("generate routes 16 --seed 1 -o plant.csv")
    line = f"solve plant.csv --current {','.join(read('plant.csv').labels[1:])}"
    for options in ("", "--max-moves 9", "--move-cost 100 --unit-cost 1 --max-moves 12 --length 50m"):
        brief, whole = (printed(f"{line} {options} {more}") for more in ("", "--all"))
        assert len(brief.splitlines()) <= 44 < len(whole.splitlines())
        assert "The steps" in brief and "--all adds" in brief and "--all" not in whole
