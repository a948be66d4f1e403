"""A user's bound that the rows show to be invalid is called refuted, with its witness."""

from pathlib import Path

import pytest
from made_up_runs import run, saved

from looplayout import check, solve
from looplayout.compare import compare, read_results, report
from looplayout.instances import generate, write

OWN = "bnb-article:bound=b.py:bound"
NINE = generate("dense", 9, seed=3)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bound(expression):
    head = "from looplayout.bnb.bounds import article\ndef bound(flows, prefix):\n"
    Path("b.py").write_text(f"{head}    return {expression}\n")


@pytest.mark.parametrize(
    "expression", ["article(flows, prefix) + 40 * (len(flows) - len(prefix))", "float('inf')"]
)
def test_a_bound_above_its_own_layout_is_refuted_alone(expression, printed):
    bound(expression)
    write(NINE, "d9.csv")
    text = printed(f"compare d9.csv -s {OWN} --csv r.csv", 1)
    assert "DISAGREEMENT" in text and "refuted" in text and "ended in an error" not in text
    (row,) = read_results("r.csv").itertuples()
    witness = f"the layout {', '.join(row.order)} starts so and costs {check(NINE, row.order).turnover}"
    assert row.verdict == "wrong" and witness in row.reason and not report("r.csv").agree
    assert "WRONG" in printed(f"solve d9.csv -s {OWN}", 1)


def test_a_run_that_was_stopped_refutes_its_bound_too():
    bound("10**9 * (len(prefix) == len(flows))")
    row = solve(generate("dense", 30), OWN, time_limit=0.1)
    assert row.verdict == "wrong" and "refuted" in row.reason


def test_a_bound_that_cuts_off_only_the_optimum_is_refuted_by_another_row():
    best = NINE.order(solve(NINE).order)
    bound(f"10**9 if prefix == (0, {best[0]}) else article(flows, prefix)")
    results = compare(NINE, [OWN, "dp"])
    assert list(results.verdict) == ["wrong", "unconfirmed"]
    assert results.reason[0].endswith(f"of {NINE.turnover(best)}, so the bound b.py:bound is refuted")


def test_an_open_row_of_an_earlier_release_that_shows_it_is_refuted(tmp_path):
    message = "b.py:bound is invalid: at prefix (0, 4) it gives 1500, above a layout of 1400"
    rows = [run("a", solver, status="error", message=message) for solver in (OWN, "mine")]
    assert list(read_results(saved(tmp_path, rows)).verdict) == ["wrong", "open"]
