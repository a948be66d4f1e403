import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from made_up_runs import AWKWARD, awkward, race, run, saved
from markdown_it import MarkdownIt

from looplayout.compare import report
from looplayout.compare.reporting.analysis import Analysis
from looplayout.compare.reporting.page import plots
from looplayout.compare.reporting.plot_style import house_style
from looplayout.compare.reporting.request import requested

FIGURES = ("profile", "cactus", "scaling", "progress")


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    rows = [*awkward(), run(AWKWARD[0], "milp-gurobi", turnover=101), run(AWKWARD[1], "z", status="timeout")]
    report(saved(folder, rows), export=folder / "out")
    return folder / "out"


@pytest.mark.parametrize("name", FIGURES)
def test_each_figure_is_written_in_each_format_with_its_labels_as_they_are(exported, name):
    assert (exported / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert (exported / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    texts = [node.text for node in ElementTree.parse(exported / f"{name}.svg").findall(".//{*}text")]
    assert all(any(text.startswith(label) for text in texts) for label in AWKWARD)
    assert any("Gurobi" in text for text in texts)


def test_markdown_gives_the_labels_back(exported):
    text = (exported / "instances.md").read_text(encoding="utf-8")
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(text)
    cells = [[(part.type, part.content) for part in token.children] for token in tokens if token.children]
    assert all(cells.count([("text", label)]) == 2 for label in AWKWARD)
    assert "Gurobi" in text


def test_latex_escapes(exported):
    text = (exported / "solvers.tex").read_text(encoding="utf-8")
    assert r"\$\textbackslash{}frac\{a\$ \& 50\% \#1 &" in text
    assert r"{[}x{]}(y) \textasciitilde{}\textasciicircum{}\{-{}-{}\} &" in text
    assert "Gurobi" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(exported, tmp_path):
    report(
        saved(tmp_path, race(**{f"solver{k}": [1 + k] * 60 for k in range(12)})),
        export=tmp_path,
        formats="latex",
    )
    files = [*sorted(exported.glob("*.tex")), tmp_path / "instances.tex"]
    assert len(files) == 9
    wide = files[-1].read_text(encoding="utf-8")
    assert wide.count(r"\begin{longtable}") == 2 and all(wide.count(f"solver{k} ") == 2 for k in range(12))
    body = "".join(file.read_text(encoding="utf-8") for file in files)
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{body}\\end{{document}}", encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "paper"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, re.findall(rb"!.*", done.stdout)


def curves(rows, traces=()):
    with house_style():
        drawn = plots(Analysis(rows, requested(shift=0, traces=traces), None))
    return {
        plot.name: [line.get_xydata().round(6).tolist() for line in plot.figure.axes[0].lines]
        for plot in drawn
    }


def test_the_figures_draw_the_right_points():
    rows = [
        *race(a=[1, 8, 2], b=[4, 2]),
        run("i2", "b", 130, "timeout"),
        run("i0", "c", status="unavailable"),
    ]
    drawn = curves(rows)
    assert list(drawn)[:3] == ["profile", "cactus", "scaling"]
    assert [line[1:-1] for line in drawn["profile"]] == [
        [[1, 0.666667], [4, 1]],
        [[1, 0.333333], [4, 0.666667]],
    ]
    assert drawn["cactus"] == [[[1, 1], [2, 2], [3, 8]], [[1, 2], [2, 4]], [[1, 1], [2, 2], [3, 2]]]
    assert drawn["scaling"][3:5] == [[[5, 4], [6, 2]], [[7, 100]]]


def test_the_trace_is_the_hardest_instances_unless_one_is_named():
    rows = [
        run("easy", "a", 1, trace=((0.5, 130.0, 20.0), (1.0, 100.0, 100.0))),
        run("hard", "a", 9, trace=((3.0, 150.0, 70.0), (9.0, 100.0, 100.0))),
    ]
    assert curves(rows)["progress"] == [[[3, 70], [9, 100]], [[3, 150], [9, 100]]]
    assert curves(rows, ["easy"])["progress"] == [[[0.5, 20], [1, 100]], [[0.5, 130], [1, 100]]]


@pytest.mark.parametrize(
    ("rows", "figures"),
    [
        ([run("i", "a", status="unavailable")], []),
        ([run("i", "a", 100, "timeout", trace=((1.0, None, None),))], ["progress", "scaling"]),
        ([run("i", "a", 0.0, turnover=0, machines=1, time_limit_s=None)], ["cactus", "profile", "scaling"]),
    ],
)
def test_one_run_of_any_kind_makes_a_page(tmp_path, rows, figures):
    report(saved(tmp_path, rows), html=tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert sorted(re.findall(r'<figure id="(\w+)"', page)) == figures
    assert not re.search(r"\bnan\b", page)


def test_letters_that_the_font_lacks_get_a_warning(tmp_path):
    made = report(saved(tmp_path, [run("i", "旋盤", 100, "timeout")]), export=tmp_path, formats="pdf")
    assert "lacks some letters" in made.warnings[0]
