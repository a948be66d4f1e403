"""Every name that a release documented still imports from the place that it documented."""

import subprocess
import sys
from importlib import import_module

import pytest

import looplayout

SOLVER = "solve prepare version TAKES_RULES"
RELEASED = {
    "": "read solve check advise optima Instance __version__",
    ".instances": "read read_all write generate BUNDLED Instance Part Rules Settings Progress Result Status "
    "InputError TooLarge Unavailable mathematics",
    ".instances.mathematics": "laps_by_following main_inversions laps_by_inversions non_adjacencies "
    "laps_by_non_adjacencies part_sets laps_by_sets flow_matrix imbalance delta permuted lower_sum upper_sum "
    "rectangle_sums reversed_layout",
    ".compare": "solve compare check check_certificate explain audit_bounds report read_results solvers "
    "register_solver Row Verdict Interrupted CampaignInterrupted Proof Rejected Report "
    "study Study advise Advice Answer optima Optima checking explaining audit",
    ".compare.checking": "Layout Flow Gain check",
    ".compare.explaining": "Explanation Working Laps working explain",
    ".compare.audit": "Audit Counterexample audit_bounds",
    ".compare.proof": "check_certificate Proof Rejected",
    ".bnb": "article article_tree bounds dp dual",
    ".bnb.bounds": "fixed article pairs dual article_matrix",
    ".bnb.article_tree": "search_tree Tree Node Fate",
    ".bnb.dual": f"{SOLVER} root_bound CERTIFIES",
    ".bnb.article": SOLVER,
    ".bnb.dp": SOLVER,
    ".models": "export cpsat milp highs_cycles scip_cuts igraph_fas",
    ".models.cpsat": SOLVER,
    ".models.milp": f"{SOLVER} BACKENDS",
    ".models.highs_cycles": SOLVER,
    ".models.scip_cuts": SOLVER,
    ".models.igraph_fas": "solve prepare version",
    ".cli.main": "main",
}


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("place", RELEASED)
def test_the_names_import_from_their_released_place(place):
    names, found = RELEASED[place].split(), {}
    exec(f"from looplayout{place} import {', '.join(names)}", found)
    assert set(names) <= set(found)


def test_an_old_place_gives_the_same_objects_as_the_new_one():
    old = import_module("looplayout.compare.checking")
    assert isinstance(looplayout.check("article", "1,2,3,4,5,6"), old.Layout)


def test_a_package_still_has_the_moved_modules_that_its_functions_used():
    script = "import looplayout.compare as c; print(isinstance(c.explain(), c.explaining.Explanation))"
    assert python("-c", script) == "True\n"


def test_importing_the_package_imports_no_library():
    script = "import sys, looplayout; print({'numpy', 'numba', 'pandas', 'typer'} & set(sys.modules))"
    assert python("-c", script) == "set()\n"


@pytest.mark.parametrize("module", ["looplayout", "looplayout.cli"])
def test_the_package_runs_as_a_command(module):
    assert python("-m", module, "--version") == f"looplayout {looplayout.__version__}\n"
