import html
import json
import os
import re
import shutil
import subprocess

import pytest
from made_up_runs import AWKWARD, awkward, race, run, saved

from looplayout.compare import report

#: Clicks and types as a reader would, and leaves what it saw in the page.
READER = """<script>
const section = document.getElementById("instances");
const heads = [...section.querySelectorAll("th")];
const click = (name) => heads.find((head) => head.textContent === name).firstChild.click();
const names = () => [...section.querySelectorAll("tbody tr")]
  .filter((row) => row.offsetHeight).map((row) => row.cells[0].textContent);
const seen = { title: document.title, heads: heads.map((head) => head.textContent), start: names() };
seen.figures = [...document.querySelectorAll("figure svg")].map((svg) => svg.clientHeight);
seen.overflow = document.documentElement.scrollWidth > document.documentElement.clientWidth;
click("a"); seen.up = names();
click("a"); seen.down = names();
click("Instance"); section.querySelector(".more").click(); seen.all = names();
const filter = section.querySelector("input");
filter.value = "TOO LARGE"; filter.dispatchEvent(new Event("input")); seen.filtered = names();
seen.fetched = performance.getEntriesByType("resource").length;
document.body.textContent = "SEEN" + JSON.stringify(seen);
</script>"""
FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--dump-dom"),
)
#: Times that sort differently as text and as numbers.
TIMES = [9, 10, 0.0002, 99, *[20] * 500]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    rows = [*race(a=TIMES), *awkward(), run("big", "a", status="too_large")]
    rows += [run("disputed", "a", 50), run("disputed", "milp-gurobi", turnover=101)]
    report(saved(folder, rows), html=folder / "page.html", title="</title>&")
    return folder / "page.html"


@pytest.fixture(scope="module")
def seen(page):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("needs Chromium")
    driven = page.with_name("driven.html")
    driven.write_bytes(page.read_bytes().replace(b"</body>", READER.encode() + b"</body>"))
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [browser, *FLAGS, *as_root, f"--user-data-dir={page.parent / 'profile'}", driven.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True).stdout
    return json.loads(html.unescape(re.search(r"<body>SEEN(.*)", dom)[1].removesuffix("</body></html>")))


def test_the_page_refers_to_nothing_outside_itself_and_its_ids_are_unique(page):
    text = page.read_text(encoding="utf-8")
    ids = re.findall(r' id="([^"]*)"', text)
    assert len(ids) == len(set(ids))
    links = re.findall(r'(?:href="|src="|url\()([^")]*)', text)
    assert links and all(link.startswith("data:") or link.removeprefix("#") in ids for link in links)


def test_the_answer_comes_first(page):
    text = page.read_text(encoding="utf-8")
    places = [text.index(part) for part in ("No: 1 contradiction", "licence forbids", "<table", "<svg")]
    assert places == sorted(places)


def test_it_renders_offline_with_labels_as_text(seen):
    assert seen["title"] == "</title>&" and set(AWKWARD) <= set(seen["heads"]) & set(seen["all"])
    assert len(seen["figures"]) == 6 and min(seen["figures"]) > 200
    assert (seen["fetched"], seen["overflow"]) == (0, False)


def test_sorting_is_by_number_with_contradictions_on_top(seen):
    assert seen["start"][0] == "disputed"
    assert seen["up"][:4] == ["disputed", "i2", "i0", "i1"]
    assert seen["down"][:2] == ["disputed", "i3"]
    assert "big" not in seen["up"] + seen["down"]
    assert [name for name in seen["all"] if name[0] == "i"] == [f"i{k}" for k in range(len(TIMES))]


def test_long_tables_unfold_and_filter(seen):
    assert (len(seen["start"]), len(seen["all"])) == (500, len(TIMES) + len(AWKWARD) + 2)
    assert seen["filtered"] == ["big"]
