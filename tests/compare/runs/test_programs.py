"""Any program as a solver: what it is given, what it may print, and every way that it can go wrong."""

import shlex
import sys
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import doubles
import pandas as pd
import pytest
from truth import awkward, brute_force

from looplayout.compare import compare, program, read_results, report
from looplayout.compare.runs.operating_system import PORTABLE
from looplayout.instances import InputError, Instance, read

PYTHON = f"{shlex.quote(sys.executable)} -S"
#: Brute force on a LOLIB file or an edge list. It gives its proof as a bound, which shows any wrong constant.
SOLVER = """
import itertools, sys
words = list(map(int, open(sys.argv[2]).read().split()))
if sys.argv[1] == "lolib":
    arcs = [(k // words[0] + 1, k % words[0] + 1, w) for k, w in enumerate(words[1:])]
else:
    arcs = list(zip(words[::3], words[1::3], words[2::3]))
assert all(w >= 0 for _, _, w in arcs)
cost = lambda order: sum(w for a, b, w in arcs if order.index(a) > order.index(b))
best = min(itertools.permutations({m for arc in arcs for m in arc[:2]}), key=cost)
print("order of search: all\\nbound 0\\norder", *best[::-1])
print("order", *best)
print("bound", cost(best), end="")
"""
#: It reads a PACE graph, and counts crossings.
PACE = """
import itertools, sys
(_, _, fixed, free, _), *edges = [line.split() for line in sys.stdin if line[0] != "c"]
edges = [(int(a), int(b)) for a, b in edges]
cost = lambda o: sum(a < b and o.index(u) > o.index(v) for a, u in edges for b, v in edges)
layer = range(int(fixed) + 1, int(fixed) + int(free) + 1)
print("c found", *min(itertools.permutations(layer), key=cost), sep="\\n")
"""
BEST = "order 3 6 2 1 5 4"


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch):
    doubles.install(tmp_path, monkeypatch)
    Path("my solver.py").write_text(SOLVER)


def shell(script, file="{lolib}"):
    return f"sh -c {shlex.quote(script)} {file}"


def race(programs, instances="article", solvers=(), **options):
    return compare(instances, solvers, programs=programs, **options).set_index("solver")


def test_orders_and_bounds_map_back_through_store_unit_signs_and_shuffles():
    instances = [
        Instance.from_matrix([[0, 4, 1, 0], [7, 0, -3, 0.25], [2, 5, 0, 0], [1, 1.5, -2, 0]], name="signs"),
        Instance.from_matrix([[0, 0, 0, 9], [0, 0, 3, 0], [0, 5, 0, 0], [9, 0, 0, 0]], name="loner"),
        Instance.from_matrix([[0, 2], [2, 0]], name="one"),
        *(awkward(seed, 5) for seed in range(4)),
    ]
    instances = [instance for instance in instances if not instance.rounded]
    programs = {form: f"{PYTHON} 'my solver.py' {form} {{{form}}}" for form in ("lolib", "edges")}
    results = race(programs, instances, repeats=2)
    truth = [brute_force(instance) * instance.unit for instance in instances for _ in programs]
    assert list(results.turnover) == list(results.lower_bound) == truth * 2
    assert set(results.status) == {"optimal"}
    assert set(results.verdict) == {"unconfirmed"}, "one script is one witness"


def test_an_optimum_of_rounded_flows_is_not_optimal_but_one_of_the_users_file_is():
    Path("long.lop").write_text("2\n0 1.00000000000000000001\n2 0\n")
    claim = "echo order 2 1; echo optimal"
    ours, own = race({"ours": shell(claim), "own": shell(claim, "{input}")}, "long.lop").itertuples()
    assert ours.status == "feasible" and "rounded" in ours.message and ours.lower_bound == 1
    assert own.status == "optimal" and own.lower_bound == Fraction("1.00000000000000000001")


def test_the_users_own_file_has_labels_and_its_own_units():
    Path("a plant.csv").write_text("part,quantity,route\np,0.5,Big saw>Mill\nq,0.2,Mill>Big saw\n")
    script = """test -f "$0" && echo order '"Big saw"' Mill && echo bound 0.9"""
    results = race({"own": shell(script, "{input}")}, ["a plant.csv", awkward(0, 3)], repeats=2)
    assert list(results.status) == ["optimal", "unavailable"] * 2 and results.turnover.iloc[2] == Fraction(
        "0.9"
    )
    assert "comes from no file" in results.message.iloc[1]


@pytest.mark.parametrize(
    ("printed", "bound"),
    [("99.2", 100), ("99.00001", 99), ("1.23457e+08", 123456500), ("1e2", 100), ("-3", -3)],
)
def test_a_bound_is_never_rounded_past_what_was_proven(printed, bound):
    instance = Instance.from_matrix([[0, 0, 0], [0, 0, 10**9], [0, 10**9, 0]])
    assert race({"p": shell(f"echo order 1 2; echo bound {printed}")}, instance).lower_bound["p"] == bound


def test_each_way_to_go_wrong_is_one_clear_row():
    Path("text").write_text("not a program")
    Path("text").chmod(0o755)
    expected = {
        "absent": ("./absent {lolib}", "unavailable", "open", "there is no program ./absent"),
        "local": ("text {lolib}", "unavailable", "open", "write ./text"),
        "text": ("./text {lolib}", "unavailable", "open", "cannot start ./text"),
        "garbage": (shell(r"printf 'hello \377\033'"), "error", "open", "it last printed: hello"),
        "crash": (shell(f"echo {BEST}; echo optimal; echo oops >&2; kill -SEGV $$"), "error", "open", "oops"),
        "endless": ("yes {lolib}", "error", "open", "100 MB"),
        "one-line": (shell("cat /dev/zero"), "error", "open", "100 MB"),
        "torn": (shell("echo order 1 x"), "error", "open", "printed 'order 1 x'"),
        "zero": (shell("echo order 0 1 2 3 4 6"), "feasible", "wrong", "not a permutation"),
        "liar": (shell("echo order 1 2 3 4 5 6; echo optimal"), "optimal", "wrong", "found a layout of 1298"),
        "pace-endless": ("yes 1", "error", "open", "more lines than the 6 machines"),
        "pace-garbage": ("echo hello", "error", "open", "'hello', which is no machine's label"),
        "pace-short": ("echo 1", "error", "open", "printed 1 of the 6 machines"),
    }
    results = race({name: case[0] for name, case in expected.items()})
    for name, (_, status, verdict, said) in expected.items():
        row = results.loc[name]
        assert (row.status, row.verdict) == (status, verdict) and said in row.reason + row.message, name
    assert results.turnover["crash"] == 1298


def test_a_program_is_asked_to_stop_and_then_killed_with_its_children():
    child = "sleep 600 & echo $$ $! >> pids"
    programs = {
        "deaf": shell(f"trap '' TERM; {child}; echo {BEST}; printf 'order 1 2'; wait"),
        "polite": shell(f"""trap 'printf "%s\\n" 3 6 2 1 5 4; exit' TERM; {child}; wait""", ""),
        "told": shell(
            f"sleep 0.7; echo {BEST}; echo $1 $2 $3 > told", "{lolib} {time_limit} {seed} {threads}"
        ),
        "silent": "sleep 600",
    }
    results = race(programs, time_limit=0.5, seed=7, exact="polite", jobs=4)
    assert list(results.status[list(programs)]) == ["feasible"] * 3 + ["timeout"]
    assert set(results.turnover.dropna()) == {1298} and "killed" in results.message["deaf"]
    assert Path("told").read_text() == "0.5 7 1\n" and doubles.gone(doubles.hanging(2))


@pytest.mark.skipif(sys.platform != "linux" or PORTABLE, reason="only Linux adopts orphans")
def test_what_a_program_leaves_running_is_ended_before_the_next_run():
    script = f"kill -0 $(cat pids) && exit 1; setsid sleep 600 & echo $! > pids; echo {BEST}"
    assert list(race({"p": shell(script)}, repeats=2).status) == ["feasible"] * 2


def test_a_program_answers_for_its_own_memory_alone():
    hog = f"""{PYTHON} -c "import time; held = b'x' * (99 << 20); time.sleep(600)" {{edges}}"""
    results = race({"hog": hog, "lean": shell(f"sleep 0.3; echo {BEST}")}, memory_limit=20)
    assert list(results.status) == ["memory", "feasible"]


def test_a_pace_program_proves_only_when_said_to_be_exact():
    Path("pace.py").write_text(PACE)
    Path("g.gr").write_text("c a graph\np ocr 3 3 6\n1 5\n1 6\n2 4\n2 6\n3 4\n3 5\n")
    programs = [f"{name}={PYTHON} pace.py" for name in ("sure", "unsure")]
    results = race(programs, "g.gr", "twin", exact="sure", repeats=2)
    assert list(results.verdict) == ["confirmed", "confirmed", "open"] * 2
    assert set(results.turnover) == {brute_force(read("g.gr"))}


def test_rules_are_refused():
    row = race({"p": shell(f"echo {BEST}")}, read("article").with_rules({"1": 1})).loc["p"]
    assert row.status == "unavailable" and "cannot keep rules" in row.message


def test_a_resume_knows_the_command_and_the_code_and_runs_nothing_from_the_file():
    Path("run.sh").write_text(f"echo ran >> calls; echo {BEST}")
    for _ in range(2):
        race({"p": "sh run.sh {lolib}"}, csv="out.csv")
    with pytest.raises(InputError, match="the program p was 'sh run.sh {lolib} .* is now 'sh run.sh {edges}"):
        race({"p": "sh run.sh {edges}"}, csv="out.csv")
    Path("run.sh").write_text("echo ran >> calls")
    with pytest.raises(InputError, match="the program p was"):
        race({"p": "sh run.sh {lolib}"}, csv="out.csv")
    with pytest.raises(InputError, match="no solver is called 'p'"):
        compare("article", "p", csv="out.csv")
    compare("article", "twin", csv="out.csv", repeats=2)
    assert report("out.csv").agree and len(read_results("out.csv")) == len(pd.read_csv("out.csv")) == 3
    assert Path("calls").read_text() == "ran\n"


def test_a_rebuilt_binary_is_noticed_behind_a_wrapper():
    Path("solver").write_text(f"#!/bin/sh\necho {BEST}")
    Path("solver").chmod(0o755)
    race({"p": "env ./solver {lolib}"}, csv="out.csv")
    Path("solver").write_text("#!/bin/sh\n")
    with pytest.raises(InputError, match="the program p was"):
        race({"p": "env ./solver {lolib}"}, csv="out.csv")


def test_killing_the_command_keeps_its_rows_and_ends_the_program():
    quick, deaf = shell(f"echo {BEST}"), shell("trap '' TERM; sleep 600 & echo $$ $! > pids; wait")
    entrants = ["-s", "quick", "--program", f"quick={quick}", "--program", f"deaf={deaf}"]
    with doubles.start("compare", "article", *entrants, "--csv", "out.csv") as process:
        try:
            pids = doubles.hanging()
        finally:
            process.kill()
    assert doubles.eventually(lambda: doubles.gone(pids))
    assert list(read_results("out.csv").turnover) == [1298]


def test_no_shell_reads_the_command():
    row = race({"p": "echo $HOME * > made {lolib}"}).loc["p"]
    assert "$HOME * > made" in row.message and not Path("made").exists()


@pytest.mark.parametrize(
    ("programs", "exact", "said"),
    [
        (["./solver"], (), "give NAME=COMMAND"),
        (["./solver --x=1"], (), "give NAME=COMMAND"),
        (["p= "], (), "give its command"),
        (["p=a 'b"], (), "no closing quotation"),
        (["dp=a"], (), "built-in"),
        (["p=a", "p=b"], (), "another solver has that name"),
        (["p=a {lolb}"], (), "did you mean {lolib}"),
        (["p=a"], "q", "no --program has that name"),
        (["p=a {lolib}"], "p", "by printing 'optimal'"),
    ],
)
def test_a_bad_program_stops_everything_before_any_run(programs, exact, said):
    with pytest.raises(InputError, match=said):
        race(programs, exact=exact)


def test_a_label_may_hold_a_quote():
    Path("names.csv").write_text("from,to\nO'Neil,Big saw\nBig saw,D'Arcy\n")
    Path("answer").write_text("""order O'Neil "Big saw" D'Arcy\n""")
    assert list(race({"p": shell("cat answer", "{input}")}, "names.csv").order["p"]) == [
        "O'Neil",
        "Big saw",
        "D'Arcy",
    ]


@pytest.mark.parametrize("written", ["17;0.5;2 5 1 0 4 3;9", "best 1298\n3,6,2,1,5,4\n"])
def test_a_program_may_leave_its_layout_in_a_file_and_count_from_0(written):
    Path("answer").write_text(written)
    assert race({"p": shell('cp answer "$1"', "{lolib} {output}")}).turnover["p"] == 1298


@pytest.mark.parametrize("name", ["solver", "solver.EXE", "./solver.EXE", "./tool.v2"])
def test_on_windows_a_program_is_found_by_its_full_name_and_through_pathext(name, monkeypatch):
    for file in ("solver.EXE", "tool.v2"):
        Path(file).touch()
    monkeypatch.setattr(program, "sys", SimpleNamespace(platform="win32"))
    found = program.Program.parse("p", f"{name} {{lolib}}", exact=False).executable()
    assert Path(found).name == ("tool.v2" if "tool" in name else "solver.EXE")
