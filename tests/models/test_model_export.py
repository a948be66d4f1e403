import io
import re
import subprocess
from contextlib import redirect_stdout
from fractions import Fraction
from itertools import permutations

import highspy
import pytest
from truth import awkward, brute_force, ruled

from looplayout.cli.main import main
from looplayout.instances import InputError, Instance, generate, read
from looplayout.models import export
from looplayout.models.engines import cbc

CASES = [ruled(awkward(seed), seed) if seed % 3 == 0 else awkward(seed) for seed in range(40)]
CASES += [awkward(0, 1, "store"), awkward(0, 2, "zeros"), read("article")]


def optimum(instance):
    return pytest.approx(float(brute_force(instance) * instance.unit), rel=1e-13, abs=1e-7)


def by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.resetGlobalScheduler(True)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    return highs.getObjectiveValue()


def by_scip(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal()


def by_cplex(path):
    with pytest.importorskip("cplex").Cplex() as model:
        model.read(str(path))
        model.solve()
        return model.solution.get_objective_value()


def by_gurobi(path):
    with pytest.importorskip("gurobipy").read(str(path)) as model:
        model.optimize()
        return model.ObjVal


def run(*words):
    with pytest.raises(SystemExit) as exit:
        main(["export", *map(str, words)])
    return exit.value.code


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_highs_finds_the_turnover_constant_and_rules_included(name, tmp_path):
    for instance in CASES:
        export(instance, tmp_path / name)
        assert by_highs(tmp_path / name) == optimum(instance), instance.name


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
@pytest.mark.parametrize("fix", [{}, {"2": 3}, {"5": 2}])
def test_an_exported_model_keeps_machines_together(name, fix, tmp_path):
    instance = awkward(0, 6, "dense").with_rules(fix, together=[("5", "1")])
    kept = [x for x in permutations(range(1, 7)) if not instance.rules.broken(x, instance.labels)]
    export(instance, tmp_path / name)
    assert by_highs(tmp_path / name) == pytest.approx(min(map(instance.cost, kept)))


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
@pytest.mark.parametrize("solver", [by_scip, by_cplex, by_gurobi])
def test_other_solvers_read_the_same_model(name, solver, tmp_path):
    instance = awkward(3, 6, "decimals").with_rules({"2": 3}, [("5", "1")])
    export(instance, tmp_path / name)
    assert solver(tmp_path / name) == optimum(instance)


@pytest.mark.parametrize("model", ["milp-cbc"], indirect=True)
@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_cbc_reads_the_same_model(model, name, tmp_path):
    export("article", tmp_path / name)
    log = subprocess.check_output([cbc.Cbc().program, tmp_path / name, "-solve"], text=True)
    assert float(re.search(r"Objective value: +(\S+)", log)[1]) == 1298


@pytest.mark.parametrize("name", ["model.pb", "model.pbtxt"])
def test_cpsat_finds_the_turnover_and_the_sites(name, tmp_path):
    from google.protobuf import text_format
    from ortools.sat import cp_model_pb2
    from ortools.sat.python import cp_model

    for instance in CASES:
        export(instance, tmp_path / name)
        content = (tmp_path / name).read_bytes()
        text = str(cp_model_pb2.CpModelProto.FromString(content)) if name == "model.pb" else content.decode()
        cp, solver = cp_model.CpModel(), cp_model.CpSolver()
        if hasattr(cp.proto, "parse_text_format"):
            assert cp.proto.parse_text_format(text)
        else:
            text_format.Parse(text, cp.proto)
        solver.parameters.num_workers = 1
        assert solver.solve(cp) == cp_model.OPTIMAL
        assert solver.objective_value == optimum(instance), instance.name
        sites = list(solver.response_proto.solution)
        order = sorted(range(1, instance.machines + 1), key=lambda machine: sites[machine - 1])
        assert instance.cost(order) == brute_force(instance)


def test_lolib_keeps_the_turnover(tmp_path):
    export("article", tmp_path / "article.lop")
    assert brute_force(read(tmp_path / "article.lop")) == 1298


def test_long_decimals_and_odd_labels_survive(tmp_path):
    third = Fraction(10**6, 3)
    flows = [[0, 1, 0], [Fraction("0.12345678901234567"), 0, third], [0, 2 * third, 0]]
    instance = Instance.from_matrix(flows, ["store", "Токарный\nEnd", "x" * 999])
    for name in ("model.lp", "model.mps"):
        export(instance, tmp_path / name)
        assert by_highs(tmp_path / name) == pytest.approx(float(instance.turnover((2, 1))), rel=1e-15)


@pytest.mark.parametrize(
    ("instance", "name", "format", "cause"),
    [
        ("article", "model.txt", None, "give a format"),
        ("article", "model.lp", "nl", "the formats are"),
        ("article", "absent/model.pb", None, "cannot write"),
        ("article", "absent/model.mps", None, "cannot write"),
        (generate("routes", 301), "model.mps", None, "up to 300 machines"),
        (awkward(0, 3).with_rules({"1": 2}), "model.lop", None, "rules"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(instance, name, format, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        export(instance, tmp_path / name, format)
    assert not list(tmp_path.iterdir())


def test_the_command_takes_rules_and_replaces_a_file_only_when_told(tmp_path):
    path = tmp_path / "model.mps"
    assert run("article", path) == 0
    assert run("article", "-o", path, "--fix", "1=1") == 2
    assert by_highs(path) == pytest.approx(1298)
    assert run("article", "-o", path, "--fix", "1=1", "--force") == 0
    assert by_highs(path) == optimum(read("article").with_rules({"1": 1}))


@pytest.mark.parametrize("option", ["--to", "--format"])
def test_the_command_writes_only_the_model_to_standard_output(option, tmp_path):
    with redirect_stdout(io.StringIO()) as text:
        assert run("article", option, "lp") == 0
    (tmp_path / "model.lp").write_text(text.getvalue())
    assert by_highs(tmp_path / "model.lp") == pytest.approx(1298)


def test_the_command_never_replaces_its_input(tmp_path):
    path = tmp_path / "article.lop"
    export("article", path)
    written = path.read_text()
    assert run(path, path, "--to", "lp", "--force") == 2
    assert path.read_text() == written


def test_format_lolib_is_the_outputs_unless_that_is_a_model(tmp_path):
    assert run("article", tmp_path / "matrix", "--format", "lolib") == 0
    assert run(tmp_path / "matrix", tmp_path / "model.mps", "--format", "lolib") == 0
    assert by_highs(tmp_path / "model.mps") == pytest.approx(1298)
