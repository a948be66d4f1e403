"""The traps of PuLP and of the solvers behind it."""

import os
import sys
import tempfile

import pytest
from truth import awkward

from looplayout.instances import InputError, Instance, Settings, Status, TooLarge, Unavailable, generate
from looplayout.models import milp
from looplayout.models.engines import cbc, highs

#: One cycle of 3, 4 and 5, whose best layout is 1, 2, 3 and costs 3.
CYCLE = Instance.from_matrix([[0, 0, 0, 0], [0, 0, 5, 0], [0, 0, 0, 4], [0, 3, 0, 0]])
BEST = "0 x_1_2 1 -5\n1 x_1_3 1 3\n2 x_2_3 1 -4"


@pytest.mark.parametrize(
    ("model", "most"), [("milp-cplex", 15), ("milp-gurobi", 19), ("milp-xpress", 25)], indirect=["model"]
)
def test_a_free_edition_solves_up_to_its_size_and_then_says_too_large(model, most):
    assert model(generate("near-acyclic", most)).status == Status.OPTIMAL
    try:
        result = model(generate("near-acyclic", most + 1))
    except TooLarge as refusal:
        assert f"takes {most} machines" in str(refusal)
    else:
        assert result.status == Status.OPTIMAL  # A full licence.


@pytest.mark.parametrize(
    ("backend", "package"),
    [("scip", "pyscipopt"), ("gurobi", "gurobipy"), ("cplex", "cplex"), ("xpress", "xpress")],
)
def test_a_missing_solver_says_how_to_get_it(backend, package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    for call in (milp.version, lambda backend: milp.solve(CYCLE, Settings(), backend=backend)):
        with pytest.raises(Unavailable, match=rf"pip install \S+ \(our extra '{backend}'\)"):
            call(backend=backend)


def test_an_unknown_back_end_is_bad_input():
    with pytest.raises(InputError, match="highs, cbc, scip"):
        milp.solve(CYCLE, Settings(), backend="glpk")


@pytest.fixture
def fake_cbc(tmp_path, monkeypatch):
    """Solves the cycle with a shell script in CBC's place."""
    if os.name != "posix":
        pytest.skip("needs a shell")
    program, scratch = tmp_path / "cbc", tmp_path / "with space"
    scratch.mkdir()
    monkeypatch.setattr(cbc.shutil, "which", lambda *_, **__: str(program))
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))

    def solve(script, **settings):
        program.write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o755)
        return milp.solve(CYCLE, Settings(**settings), backend="cbc")

    yield solve
    assert not list(scratch.iterdir())


def answering(heading, values=BEST, log=""):
    return f"echo '{log}'; echo '{heading}\n{values}' > answer"


def test_cbc_within_a_gap_of_zero_is_a_proof(fake_cbc):
    result = fake_cbc(answering("Optimal (within gap tolerance) - objective value -6.0"))
    assert (result.status, result.order, result.lower_bound) == (Status.OPTIMAL, (1, 2, 3), 3)


def test_cbc_stopped_keeps_its_layout_and_the_bound_in_its_log(fake_cbc):
    result = fake_cbc(answering("Stopped on time - objective value -6.0", log="Lower bound:   -7.500"))
    assert (result.status, result.cost, result.lower_bound) == (Status.FEASIBLE, 3, 2)


def test_cbc_stopped_with_only_a_relaxation_has_no_layout(fake_cbc):
    result = fake_cbc(
        answering("Stopped on time (no integer solution - continuous used) - objective value -9")
    )
    assert (result.status, result.order, result.lower_bound) == (Status.TIMEOUT, None, 0)


def test_optimal_with_broken_rows_is_not_believed(fake_cbc):
    result = fake_cbc(answering("Optimal - objective value -9.0", "0 x_1_2 1 0\n** 2 x_2_3 1 0"))
    assert (result.status, result.cost, result.lower_bound) == (Status.FEASIBLE, 3, 0)


def test_cbc_that_overruns_is_ended(fake_cbc, tmp_path):
    result = fake_cbc(f"echo $$ > '{tmp_path}/pid'; exec sleep 600", time_limit=1)
    assert result.status == Status.TIMEOUT
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_infeasible_is_an_error_unless_time_ran_out(fake_cbc):
    infeasible = answering("Integer infeasible - objective value 0")
    assert fake_cbc(f"sleep 0.3; {infeasible}", time_limit=0.25).status == Status.TIMEOUT
    with pytest.raises(RuntimeError, match="infeasible"):
        fake_cbc(infeasible)


def test_optimal_without_a_solution_is_an_error(monkeypatch):
    monkeypatch.setattr(highs.Highs, "solve", lambda self, job: job.prove(-6))
    result = milp.solve(awkward(1, 5, "dense"), Settings())
    assert (result.status, result.order) == (Status.ERROR, None)
