"""Formats whose text says what it is."""

import io
import random
from itertools import combinations, permutations

import pytest

from looplayout.instances import InputError, read


def text(content, **options):
    return read(io.StringIO(content), **options)


def layouts(instance):
    for order in permutations(range(1, instance.machines + 1)):
        yield [instance.labels[machine] for machine in order], instance.turnover(order)


@pytest.mark.parametrize("seed", range(4))
def test_pace_turnover_is_the_number_of_crossings(seed):
    edges = random.Random(seed).sample([(a, b) for a in range(1, 5) for b in range(5, 10)], 9)
    cutwidth = " 3\n" + "\n".join(map(str, range(1, 10))) if seed % 2 else ""
    instance = text(f"c one, two\np ocr 4 5 9{cutwidth}\n" + "".join(f"{a} {b}\nc\n" for a, b in edges))
    assert instance.labels[1:] == ("5", "6", "7", "8", "9")
    for labels, turnover in layouts(instance):
        site = {int(label): k for k, label in enumerate(labels)}
        assert turnover == sum((a - b) * (site[u] - site[v]) < 0 for (a, u), (b, v) in combinations(edges, 2))


def test_preflib_turnover_is_the_kemeny_distance():
    names = "".join(
        f"# ALTERNATIVE NAME {k}: {name}\n" for k, name in enumerate(["Store", "B, b", "C", "C"], 1)
    )
    instance = text(f"# DATA TYPE: toi\n# NUMBER ALTERNATIVES: 4\n{names}3: 2,{{1, 4}},3\n2: 3, 1\n1: 4\n")
    assert instance.labels[1:] == ("Store", "B, b", "C (3)", "C (4)")
    above = {(2, 1): 3, (2, 4): 3, (2, 3): 3, (1, 3): 3, (4, 3): 3, (3, 1): 2}
    assert {(u, v): instance.flow(u, v) for u in range(5) for v in range(5) if instance.flow(u, v)} == above


def test_rankings_need_no_header():
    assert text("2: 1,2,3\n1: 3,1,2\n").flows[1:, 1:].tolist() == [[0, 3, 2], [0, 0, 2], [1, 1, 0]]


def test_dimacs_arcs():
    instance = text("c a, b\np sp 4 5\na 1 2 8\na 2 3 6\na 3 1 2.5\na 3 1 2.5\na 2 1 2\n")
    assert instance.machines == 4
    assert min(turnover for _, turnover in layouts(instance)) == 7


@pytest.mark.parametrize("suffix", ["gr", "soc", "toi", "d"])
def test_the_name_leaves_out_the_suffix(tmp_path, suffix):
    (path := tmp_path / f"case-1.{suffix}").write_text("p ocr 1 2 0\n")
    assert read(path).name == "case-1"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p ocr 2 1000000000 1\n1 3\n", "row 1: 1,000,000,000 machines are past the limit"),
        ("p ocr 2 2 3\n1 3\n2 4\n", "row 1: this line promises 3 edges, and the file has 2"),
        ("p ocr 2 2 1\n1 2\n", "row 2: the free vertex must be from 3 to 4, not 2"),
        ("p ocr 2 2 1\n1 x\n", "row 2: the free vertex 'x' is not a whole number"),
        ("p ocr 2 2 1 1\n1 3\n", "row 2: after a cutwidth"),
        ("p ocr 2 2\n", "row 1: expected `p ocr"),
        ("p sp 1000000000 1\na 1 2 3\n", "past the limit"),
        ("p sp 2 1\na 1 3 3\n", "row 2: the node must be from 1 to 2"),
        ("p sp 2 2\na 1 2 3\na 2 1\n", "row 3: the arc's weight is missing"),
        ("p sp 2 1\na 1 2 nan\n", "row 2: the flow 'nan' is not a finite number"),
        ("p edge 2 1\ne 1 2\n", "row 2: an `e` edge has no direction"),
        ("p min 2 1\na 1 2 0 4 1\n", "bounds and costs"),
        ("# NUMBER ALTERNATIVES: 1000000000\n1: 1,2\n", "past the limit"),
        ("1: 1,1000000000\n", "past the limit"),
        ("# NUMBER ALTERNATIVES: 2\n1: 1,3\n", "row 2: the alternative must be from 1 to 2"),
        ("# NUMBER ALTERNATIVES: 2\n1: 1,{2,1}\n", "row 2: alternative 1 is ranked twice"),
        ("# NUMBER ALTERNATIVES: 2\n1: 1,{2\n", "row 2: expected a number of voters"),
        ("# NUMBER ALTERNATIVES: 2\n# NUMBER VOTERS: 5\n1: 1,2\n", "row 2: this line promises 5 voters"),
        ("# DATA TYPE: cat\n# NUMBER ALTERNATIVES: 2\n1: 1,2\n", "row 1: PrefLib's 'cat' holds no rankings"),
    ],
)
def test_bad_input_names_its_place_and_cause(content, message):
    with pytest.raises(InputError, match=message):
        text(content)
