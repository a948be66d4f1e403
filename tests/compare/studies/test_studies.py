import shlex
import sys
from pathlib import Path

import pytest
from truth import brute_force

from looplayout.compare import compare, read_results, study
from looplayout.instances import InputError, generate, write

SMALL = """
time_limit = 10
[[instances]]
generate = "dense"
machines = [4, 5]
seed = [0, 1]
[[instances]]
family = "shop"
files = "plants/*.csv"
[[solvers]]
name = "bnb-article"
bound = ["article", "pairs"]
[report]
formats = "md"
"""
TINY = '[[instances]]\nfiles = "article"\n[report]\nformats = "md"\n'


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """The study stands in a folder of its own, whose name looks like a pattern."""
    monkeypatch.chdir(tmp_path)
    Path("my [1]/plants").mkdir(parents=True)
    write(generate("routes", 5), "my [1]/plants/a.csv")


def saved(text, name="s.toml"):
    Path("my [1]", name).write_text(text, encoding="utf-8")
    return Path("my [1]", name)


def test_it_writes_what_compare_would_and_all_that_a_paper_needs():
    done = study(saved(SMALL), "out")
    instances = [generate("dense", m, seed=seed) for m in (4, 5) for seed in (0, 1)]
    plain = compare(
        [*instances, "my [1]/plants/a.csv"], ["bnb-article:bound=article", "bnb-article:bound=pairs"]
    )
    columns = ["instance", "instance_id", "solver", "turnover", "nodes", "root_bound", "generator_seed"]
    assert read_results("out/results.csv")[columns].equals(plain[columns])
    assert list(done.results.family) == ["dense"] * 8 + ["shop"] * 2
    assert list(done.results.turnover[:8:2]) == list(map(brute_force, instances))
    assert list(done.report.grouped.index) == [("dense", 4), ("dense", 5), ("shop", 5)]
    assert Path("out/s.toml").read_text() == SMALL and len(list(Path("out/logs").rglob("*.log"))) == 10
    assert Path("out/report.html").exists() and Path("out/paper/grouped-nodes.md").exists()


def test_it_does_only_the_new_runs_and_reports_only_what_the_file_describes(monkeypatch):
    first = study(saved(SMALL), "out").results
    grown = (
        SMALL.replace("[4, 5]", "[4, 5, 6]").replace('["article", "pairs"]', '"pairs"').replace("shop", "fab")
    )
    assert (study(saved(grown), "out", dry_run=True).left, Path("out/s.toml").read_text()) == (2, SMALL)
    monkeypatch.chdir("my [1]/plants")
    heard = []
    done = study("../s.toml", "../../out", on_progress=lambda *news: heard.append(news[:2]))
    assert heard == [(5, 7), (6, 7), (7, 7)] and done.results.family.iloc[-1] == "fab"
    assert (
        set(first.solve_s[1::2]) < set(done.results.solve_s)
        and len(read_results("../../out/results.csv")) == 12
    )
    assert not Path("../../out/paper/pairs.md").exists()


def test_other_settings_are_refused_and_leave_the_copy_as_it_was():
    study(saved(SMALL), "out")
    with pytest.raises(InputError, match="was 10 and is now 5. Give -o another name"):
        study(saved(SMALL.replace("= 10", "= 5")), "out")
    assert Path("out/s.toml").read_text() == SMALL


def test_a_dry_run_counts_and_writes_nothing(printed):
    Path("s.toml").write_text("repeats = 3\njobs = 2\n" + SMALL.replace("plants/", "my*/plants/"))
    said = " ".join(printed("study s.toml -o out --dry-run").split())
    assert "30 runs: 2 solvers on 5 instances, 3 times each" in said and "300 s (5 minutes)" in said
    assert not Path("out").exists()
    assert "any time" in str(study(saved(TINY), dry_run=True))


def test_a_list_of_limits_stands_for_every_combination():
    text = 'solvers = ["dp", {name = "bnb-dual", time_limit = 3}]\n' + TINY
    first = study(saved("time_limit = 1\n" + text), "out").results
    results = study(saved('time_limit = [1, "1m"]\n' + text), "out").results
    assert list(results.time_limit_s) == [1, 60, 3] and list(results.solve_s[::2]) == list(first.solve_s)


def test_the_users_code_and_programs_are_found_beside_the_study():
    saved(
        "def bound(flows, prefix): return 0\ndef order(flows, limit, step=1): return range(1, 7)[::step]",
        "m.py",
    )
    saved("import sys; print('order', *sys.argv[1])", "p.py")
    text = f"""{TINY}
[[solvers]]
name = "bnb-article"
bound = "m.py:bound"
[[solvers]]
name = "m.py:order"
step = [1, -1]
[[solvers]]
name = "mine"
program = '{shlex.quote(sys.executable)} p.py {{inputs}} {{lolib}}'
inputs = [362154, 214365]
"""
    results = study(saved(text), "out").results.set_index("solver").turnover
    assert results["bnb-article:bound=m.py:bound"] == results["mine:inputs=362154"] == 1298
    assert results["m.py:order:step=1"] + results["m.py:order:step=-1"] == 3467
    assert results["mine:inputs=214365"] == 1332
    assert study(saved(text), "out").left == 0


def test_an_audit_is_kept_until_its_bound_changes(caplog, printed):
    caplog.set_level("INFO", "looplayout")
    text = SMALL + '[bounds]\nbound = ["pairs", "b.py"]\nmachines = 4\n'
    saved("from looplayout.bnb.bounds import fixed as bound", "b.py")
    first = study(saved(text), "out")
    assert (
        first.audit.ok and caplog.text.count("auditing dense") == 2 and "Are the bounds valid?" in str(first)
    )
    again = study(saved(text.replace("machines = 4", "machines = [4, 5]\nfamily = 'dense'")), "out")
    assert caplog.text.count("auditing dense") == 4 and again.audit.depths[:10].equals(
        first.audit.depths[:10]
    )
    assert "Tightness of each bound" in Path("out/report.html").read_text("utf-8")
    saved("def bound(flows, prefix): return 10**6", "b.py")
    assert study(saved(text), "out").faults == ("Invalid: b.py.",)
    assert Path("out/counterexamples/counterexample-b.csv").exists()


def test_a_study_may_be_an_audit_alone():
    done = study(saved(TINY + "[bounds]\nbound = 'article'\nsamples = 2"), "out")
    assert (done.runs, done.results, done.audit.ok) == (0, None, True)
    assert "78.0%" in Path("out/paper/bound-roots.md").read_text("utf-8")


def test_the_bundled_study_is_the_one_that_was_ordered():
    done = study("article", dry_run=True)
    assert done.runs == done.left > 500 and "5 solvers" in str(done)


GENERATED = '[[instances]]\ngenerate = "dense"\nmachines = 4\n'


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("time_limt = 3\n" + TINY, "s.toml, key time_limt: there is no such key; did you mean 'time_limit'?"),
        ('time_limit = "soon"\n' + TINY, "key time_limit: it is 'soon': give a time above zero"),
        ("repeats = 0\n" + TINY, "key repeats: give 1 or more"),
        ("repeats = true\n" + TINY, "key repeats: give a whole number, not true"),
        ("seed = [1, 2]\n" + TINY, "key seed: give one value, not a list; repeats"),
        ('start = "sam"\n' + TINY, "did you mean 'same'"),
        ('known = "absent.csv"\n' + TINY, "key known:"),
        ("format_version = 2\n" + TINY, "this looplayout reads 1"),
        ("time_limit = ten", "not valid TOML"),
        ("time_limit = 1", "key instances: it is missing"),
        ("[[instance]]", "did you mean 'instances'"),
        ("[[instances]]\nfamily = 'a'", "key generate: it is missing"),
        (
            GENERATED + "seeds = [1]",
            "[[instances]] number 1, key seeds: there is no such key; did you mean 'seed'",
        ),
        (GENERATED + "repeats = 2", "key repeats: it belongs at the top of the file"),
        (GENERATED + "seed = []", "key seed: its list is empty"),
        (GENERATED + "density = [1, 7]", "key density: density must be from 0 to 1"),
        (GENERATED + "parts = 3", "key parts: parts does not apply"),
        (GENERATED + "sheet = 1", "key sheet: it does not go with generate"),
        (GENERATED + "fix = 'M9=1'", "key fix: dense-4-0: no machine is called 'M9'"),
        (GENERATED + GENERATED + "family = 'b'", "number 2, key family: dense-4-0 is in dense too"),
        (GENERATED.replace("dense", "dence"), "key generate: no kind of instance is called 'dence'"),
        (GENERATED.replace("4", '"4"'), "key machines: give a whole number, not '4'"),
        ("[[instances]]\nfiles = 'plant/*.csv'", "key files: no file matches"),
        ("[[instances]]\nfiles = 'plants/aa.csv'", "did you mean 'a.csv'"),
        ("[[instances]]\nfiles = '${NO_SUCH_DATA}/a'", "set the environment variable NO_SUCH_DATA"),
        ("[[instances]]\nfiles = 'plants'\nrows = 'too'", "key rows:"),
        (TINY + "[[solvers]]\nnam = 'dp'", "key nam: there is no such key; did you mean 'name'"),
        (TINY + "[[solvers]]\nname = 'milp-hihgs'", "did you mean 'milp-highs'"),
        (
            TINY + "[[solvers]]\nname = 'bnb-article'\nbund = 'pairs'",
            "key bund: there is no such key; did you mean 'bound'",
        ),
        (TINY + "[[solvers]]\nname = 'bnb-article'\ncondition = 'maybe'", "key condition:"),
        (
            TINY + "[[solvers]]\nname = 'bnb-article'\nsearch = 'best-first'\nbound = 'pars'",
            "key bound: solver",
        ),
        (TINY + "[[solvers]]\nname = 'dp'\nthreads = 0", "key threads:"),
        (TINY + "[[solvers]]\nname = 'absent.py:f'", "key name: absent.py: no such file"),
        (TINY + "[[solvers]]\nname = 'x'\nprogram = 'x {lolb}'", "key program: program x: {lolb}"),
        (TINY + "[bounds]\nbound = 'artcle'", "[bounds], key bound: no bound is called 'artcle'"),
        (TINY + "[bounds]\nmachines = 7", "key machines: no instance has 7; they have 6"),
        (TINY + "metric = 'node'", "[report], key metric: no metric is called 'node'"),
        (TINY + "baseline = 'cpsatt'", "key baseline: the study has no 'cpsatt'; did you mean 'cpsat'"),
    ],
)
def test_a_mistake_is_named_by_its_key_before_anything_is_written(text, said):
    with pytest.raises(InputError) as error:
        study(saved(text), "out")
    assert said in str(error.value) and not Path("out").exists()


def test_a_study_gives_reading_options_as_numbers_and_flags():
    Path("my [1]/down.csv").write_text("Week,12,13\nOsa,A,B\nEka,Saha,Sorvi\nToka,Sorvi,Saha\n")
    options = 'files = "down.csv"\nheader_row = 2\ntranspose = true\nroute_column = "Eka:Toka"'
    done = study(saved(TINY.replace('files = "article"', options) + '[[solvers]]\nname = "dp"\n'), "out")
    assert list(done.results.turnover) == [3]
