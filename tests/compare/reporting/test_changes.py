from dataclasses import replace

from made_up_runs import run, saved

from looplayout.compare import report

STOPPED = {"seconds": 100, "status": "feasible"}
#: Each instance's old run and its new one.
CASES = {
    "lost": ({"seconds": 9}, STOPPED),
    "crashed": ({"seconds": 9}, {"status": "error"}),
    "slower": ({"seconds": 1}, {"seconds": 2}),
    "much slower": ({"seconds": 1}, {"seconds": 8}),
    "worse": (STOPPED, STOPPED | {"turnover": 101}),
    "won": (STOPPED, {"seconds": 9}),
    "faster": ({"seconds": 2}, {"seconds": 1}),
    "better": (STOPPED, STOPPED | {"turnover": 99}),
    "noise": ({"seconds": 1}, {"seconds": 1.2}),
    "tiny": ({"seconds": 0.0002}, {"seconds": 0.0009}),
}
OLD, NEW = ([run(name, "x", **case[side]) for name, case in CASES.items()] for side in (0, 1))


def test_each_kind_of_change_is_listed_with_the_worst_first():
    changes = report(NEW, against=OLD).changes
    assert list(zip(changes.instance, changes.change, strict=True)) == [
        ("lost", "lost"),
        ("crashed", "lost"),
        ("much slower", "slower"),
        ("slower", "slower"),
        ("worse", "worse layout"),
        ("won", "newly proven"),
        ("faster", "faster"),
        ("better", "better layout"),
    ]


def test_the_old_runs_are_in_no_mean():
    assert report(NEW, against=OLD).solvers.equals(report(NEW).solvers)
    assert report(NEW).changes is None


def test_instances_are_matched_by_content_and_the_rest_is_counted():
    old = [replace(run("p", "x", 4), instance="renamed"), run("q", "x"), run("p", "gone")]
    made = report(
        [run("p", "x", 1, time_limit_s=5.0), replace(run("q", "x"), instance_id="edited")], against=old
    )
    assert made.changes[["instance", "change", "old_seconds"]].to_numpy().tolist() == [["p", "faster", 4]]
    said = " ".join(made.summary.split())
    assert "Only the new have 1 more, and only the old 2. The time limits differ" in said


def test_results_with_nothing_in_common_say_so():
    assert "Nothing can be compared" in report([run("p", "x")], against=[run("q", "x")]).summary


def test_an_old_layout_refutes_a_new_proof():
    made = report([run("p", "x", 1)], against=[run("p", "x", 9, turnover=90)])
    assert not made.agree and list(made.changes.change) == ["lost"]


def test_the_command_lists_and_exports_them(tmp_path, printed):
    old, new = saved(tmp_path, OLD, "old.csv"), saved(tmp_path, NEW[2:], "new.csv")
    said = " ".join(printed(f"report {new} --against {old} --export {tmp_path} --format md").split())
    assert "What changed? 2 slower, 1 worse layout, 1 newly proven, 1 faster, 1 better layout." in said
    assert "| won | x | newly proven | ≥ 100 | 9.00 |" in (tmp_path / "changes.md").read_text("utf-8")
