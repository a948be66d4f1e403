import csv
from statistics import fmean

import pytest
from truth import brute_force

from looplayout.bnb import bounds
from looplayout.compare import audit_bounds
from looplayout.instances import generate


def lines(path):
    return list(csv.DictReader(path.open(encoding="utf-8")))


def test_the_tables_have_a_line_for_each_family_and_size(tmp_path):
    groups = {(k, m): [generate(k, m, seed=s) for s in (0, 1)] for k in ("routes", "dense") for m in (5, 4)}
    audit = audit_bounds([x for group in groups.values() for x in group], ["article", "pairs"])
    audit.export(tmp_path, "csv")
    roots = lines(tmp_path / "bound-roots.csv")
    assert [line["Family"] + line["Machines"] for line in roots] == ["routes4", "routes5", "dense4", "dense5"]
    for line in roots:
        group = groups[line["Family"], int(line["Machines"])]
        shares = [bounds.article(x.flows, (0,)) / brute_force(x) for x in group]
        assert float(line["article"]) == pytest.approx(fmean(shares))
    searches = audit.searches.query("instance.str.startswith('dense-5') and bound == 'pairs' and condition")
    assert (
        float(lines(tmp_path / "bound-searches.csv")[-1]["Nodes with the condition"]) == searches.nodes.mean()
    )
    assert [line["Above the truth"] for line in lines(tmp_path / "bound-claims.csv")] == ["0", "0"]


@pytest.mark.parametrize("option", ["--format", "--export-format"])
def test_the_command_exports_as_report_does(tmp_path, printed, option):
    printed(f"bounds article --bound article --samples 2 --no-search --export {tmp_path} {option} tex,svg")
    names = {path.name for path in tmp_path.iterdir()}
    assert names == {"bound-claims.tex", "bound-roots.tex", "bound-depths.tex", "bounds.svg"}
    assert "78.0\\%" in (tmp_path / "bound-roots.tex").read_text("utf-8")  # 1012 of 1298
