from fractions import Fraction

import pytest

from looplayout.compare import Row, Verdict
from looplayout.compare.results.verdicts import judge
from looplayout.instances import Status


def proof(solver, turnover, **more):
    values = {"status": Status.OPTIMAL, "lower_bound": turnover, "instance": "a"} | more
    return Row(machines=3, solver=solver, turnover=turnover, **values)


def layout(solver, turnover, bound=None, **more):
    return proof(solver, turnover, status=Status.FEASIBLE, lower_bound=bound, **more)


def known(turnover, status="optimal"):
    return {"known_turnover": Fraction(turnover), "known_status": status}


@pytest.mark.parametrize(
    ("rows", "verdicts"),
    [
        ([proof("x", 5), proof("y", 5), layout("z", 6, 4)], "confirmed confirmed open"),
        ([proof("x", 5), proof("x:a=1", 5), proof("x", 5, repeat=1)], "unconfirmed unconfirmed unconfirmed"),
        ([proof("milp-highs", 5), proof("highs-cycles", 5)], "unconfirmed unconfirmed"),
        ([proof("milp-scip", 5), proof("scip-cuts", 5), proof("dp", 5)], "confirmed confirmed confirmed"),
        ([proof("dp", 5), proof("x", 5, engines=("x", "dp"))], "unconfirmed unconfirmed"),
        ([proof("dp", 5), proof("bnb-dual", 5, format_version=1)], "confirmed confirmed"),
        ([proof("dp", 10**17), proof("bnb-dual", 10**17, format_version=1)], "unconfirmed unconfirmed"),
        ([proof("dp", 10**17), proof("bnb-dual", 10**17, engines=("bnb-dual",))], "confirmed confirmed"),
        ([proof("x", 5), layout("y", 5, 4)], "unconfirmed open"),
        ([proof("x", 5), layout("y", 7, 5)], "confirmed open"),
        ([proof("x", 6), proof("y", 6), layout("z", 5)], "wrong wrong open"),
        ([layout("x", 9, 6), layout("y", 5)], "wrong open"),
        ([proof("x", 10**17 + 1), proof("y", 10**17)], "wrong unconfirmed"),
        ([proof("x", 5), proof("y", 5, verdict=Verdict.WRONG)], "unconfirmed wrong"),
        ([proof("x", 5, certified=True)], "confirmed"),
        ([proof("x", 5, certified=True), layout("y", 4)], "wrong open"),
        ([proof("x", 5, **known(5))], "confirmed"),
        ([proof("x", 5, **known(5, "best_known"))], "unconfirmed"),
        ([proof("x", 4, **known(5, "best_known"))], "unconfirmed"),
        ([proof("x", 6, **known(5, "best_known"))], "conflict"),
        ([layout("x", 9, 6, **known(5)), layout("y", 9, 5)], "conflict open"),
        ([layout("x", 4, **known(5))], "conflict"),
        ([proof("x", 5, instance_id="1"), proof("y", 6, instance_id="2")], "unconfirmed unconfirmed"),
        (
            [proof("x", 5, instance_id="1"), proof("y", 5, instance_id="1", instance="b")],
            "confirmed confirmed",
        ),
    ],
)
def test_verdicts_follow_from_the_evidence_in_any_order(rows, verdicts):
    judged = judge(rows)
    assert [row.verdict for row in judged] == verdicts.split()
    assert judge(judged) == judged == judge(rows[::-1])[::-1]
