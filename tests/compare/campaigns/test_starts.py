from dataclasses import replace

import pytest
from truth import awkward, brute_force, ruled

from looplayout.bnb import dual
from looplayout.compare import compare, register_solver, report, solve
from looplayout.compare.runs.starts import shared_layout
from looplayout.instances import InputError, Result, Settings, Status, generate
from looplayout.models import cpsat, highs_cycles

SOLVERS = ["bnb-dual", "highs-cycles", "bnb-article", "milp-highs", "dp"]
PLANT = generate("dense", 9)


def warned(results):
    return [warning for warning in report(results).warnings if "start alike" in warning]


def test_a_race_with_unequal_starts_says_who_had_one():
    results = compare(PLANT, SOLVERS)
    assert list(results.start) == ["own", "own", "none", "none", ""]
    (warning,) = warned(results)
    assert "bnb-dual, highs-cycles from a layout" in warning and "milp-highs from no layout" in warning


@pytest.mark.parametrize("start", ["same", "none"])
def test_one_option_starts_all_alike(start):
    results = compare(PLANT, SOLVERS, start=start)
    assert list(results.start) == [start] * 4 + [""] and not warned(results)
    assert set(results.verdict) == {"confirmed"}


def test_each_solver_gets_the_same_layout_in_each_numbering():
    for name in ("echo", "echo-too"):
        register_solver(name, lambda instance, settings: Result(Status.FEASIBLE, settings.start))
    results = compare(generate("dense", 30), ["echo", "echo-too"], start="same", repeats=2)
    assert list(results.order[::2]) == list(results.order[1::2])
    assert list(results.turnover) == list(results.start_turnover)
    assert all(row.trace[0][:2] == (0, row.start_turnover) for row in results.itertuples())
    assert set(compare(PLANT, "echo", start="none").status) == {"timeout"}


@pytest.mark.parametrize("solver", [dual, highs_cycles, cpsat])
def test_a_solver_that_may_not_find_a_start_has_no_better_layout_at_first(solver):
    instance, start = generate("dense", 30), tuple(range(30, 0, -1))
    settings = Settings(time_limit=1e-9, start=start)
    assert solver.solve(instance, replace(settings, own_start=False)).order == start
    assert solver.solve(instance, settings).cost < instance.cost(start)


@pytest.mark.parametrize("seed", range(40))
def test_the_search_from_any_start_proves_the_optimum(seed):
    instance = awkward(seed, 7)
    instance = ruled(instance, seed) if seed % 2 else instance
    for start in (None, shared_layout(instance)):
        result = dual.solve(instance, Settings(start=start, own_start=False))
        assert (result.status, result.cost) == (Status.OPTIMAL, brute_force(instance))


def test_no_single_move_improves_the_shared_layout():
    instance = generate("routes", 12)
    order = shared_layout(instance)
    for machine in order:
        others = [other for other in order if other != machine]
        moved = ([*others[:site], machine, *others[site:]] for site in range(12))
        assert min(map(instance.cost, moved)) == instance.cost(order)


def test_a_campaign_does_not_resume_with_other_starts(tmp_path):
    compare(PLANT, "bnb-dual", csv=tmp_path / "r.csv")
    with pytest.raises(InputError, match="the start of bnb-dual was 'own' and is now 'none'"):
        compare(PLANT, "bnb-dual", csv=tmp_path / "r.csv", start="none")


def test_a_layout_of_the_users_is_recorded():
    row = solve("article", "bnb-article", start="2,1,4,3,6,5")
    assert (row.start, row.start_turnover) == ("given", 1332)
