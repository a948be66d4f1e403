"""Formats whose text says what it is, and graphs from Python."""

# ruff: noqa: E501 (a sample reads best as one line)

import random
from fractions import Fraction
from itertools import combinations, permutations

import networkx
import numpy as np
import pytest

from looplayout.instances import InputError, read, read_all


def layouts(instance):
    for order in permutations(range(1, instance.machines + 1)):
        yield [instance.labels[machine] for machine in order], instance.turnover(order)


@pytest.mark.parametrize("seed", range(4))
def test_pace_turnover_is_the_number_of_crossings(reads, seed):
    edges = random.Random(seed).sample([(a, b) for a in range(1, 5) for b in range(5, 10)], 9)
    cutwidth = " 3\n" + "\n".join(map(str, range(1, 10))) if seed % 2 else ""
    instance = reads(f"c one, two\np ocr 4 5 9{cutwidth}\n" + "".join(f"{a} {b}\nc\n" for a, b in edges))
    assert instance.labels[1:] == ("5", "6", "7", "8", "9")
    for labels, turnover in layouts(instance):
        site = {int(label): k for k, label in enumerate(labels)}
        assert turnover == sum((a - b) * (site[u] - site[v]) < 0 for (a, u), (b, v) in combinations(edges, 2))


def test_preflib_turnover_is_the_kemeny_distance(reads):
    names = "".join(
        f"# ALTERNATIVE NAME {k}: {name}\n" for k, name in enumerate(["Store", "B, b", "C", "C"], 1)
    )
    instance = reads(f"# DATA TYPE: toi\n# NUMBER ALTERNATIVES: 4\n{names}3: 2,{{1, 4}},3\n2: 3, 1\n1: 4\n")
    assert instance.labels[1:] == ("Store", "B, b", "C (3)", "C (4)")
    above = {(2, 1): 3, (2, 4): 3, (2, 3): 3, (1, 3): 3, (4, 3): 3, (3, 1): 2}
    assert {(u, v): instance.flow(u, v) for u in range(5) for v in range(5) if instance.flow(u, v)} == above


def test_rankings_need_no_header(reads):
    assert reads("2: 1,2,3\n1: 3,1,2\n").flows[1:, 1:].tolist() == [[0, 3, 2], [0, 0, 2], [1, 1, 0]]


@pytest.mark.parametrize(
    "content",
    [
        "# NUMBER ALTERNATIVES: 3\n# ALTERNATIVE NAME 0: A\n# ALTERNATIVE NAME 1: B, b\n# ALTERNATIVE NAME 2: C\n2: 0,{1,2}\n1: 2,1\n",
        "3\n1,A \n2,B, b \n3,C \n3,3,2\n2,1,{2,3}\n1,3,2\n",
        "3\r\n0,A\r\n1,B, b\r\n2,C\r\n3,3,2\r\n2,0,{1,2}\r\n1,2,1",
    ],
)
def test_preflib_from_zero_and_in_its_old_form(reads, flows, content):
    assert flows(reads(content)) == {("A", "B, b"): 2, ("A", "C"): 2, ("C", "B, b"): 1}


def test_rankings_without_names_may_count_from_zero(reads, flows):
    assert flows(reads("10: 2,0\n1: 1,2\n")) == {("2", "0"): 10, ("1", "2"): 1}


def test_dimacs_arcs(reads):
    instance = reads("c a, b\np sp 4 5\na 1 2 8\na 2 3 6\na 3 1 2.5\na 3 1 2.5\na 2 1 2\n")
    assert instance.machines == 4
    assert min(turnover for _, turnover in layouts(instance)) == 7


FLOWS = {("1", "2"): 8, ("2", "3"): Fraction(13, 2), ("3", "1"): 5, ("2", "1"): 2}
BANNER = "%%MatrixMarket matrix"
GML = 'Creator "x, y"\ngraph\n[\n directed 1\n{}\n{}\n]'
GRAPHML = '<?xml version="1.0" encoding="ISO-8859-1"?>\n<graphml{}>{}<graph edgedefault="directed">{}{}</graph></graphml>'
KEY = '<key id="w" for="edge" attr.name="trips" attr.type="double"><default>5</default></key>'
ARCS = '<edge source="1" target="2"><data key="w">8</data></edge><edge source="2" target="3"><data key="w">6.5</data></edge><edge source="3" target="1"/><edge source="2" target="1"><data key="w">2</data></edge>'


@pytest.mark.parametrize(
    "content",
    [
        f"{BANNER} coordinate real general\n% pallets per day, small shop\n3 3 4\n1 2 8\n2 3 6.5e0\n3 1 5\n2 1 2\n",
        f"{BANNER} array real general\n3 3\n" + "9 2 5 8 0 0 0 6.5 0".replace(" ", "\n"),
        GML.format(
            "node [ id 1 ] node [ id 2 ] node [ id 3 ]",
            "".join(f"edge [ source {a} target {b} value {w} ]\n" for a, b, w in ("128", (2, 3, "65e-1"), "315", "211", "211")),
        ),
        GRAPHML.format("", KEY, '<node id="1"/><node id="2"/><node id="3"/>', ARCS),
        GRAPHML.format(' xmlns="http://graphml.graphdrawing.org/xmlns"', KEY, '<node id="3"/><node id="2"/><node id="1"/>', ARCS),
    ],
)  # fmt: skip
def test_graph_formats(reads, flows, content):
    assert flows(reads(content), store=True) == FLOWS


def test_matrix_markets_symmetries(reads, flows):
    assert flows(reads(f"{BANNER} coordinate pattern symmetric\n3 3 1\n3 1\n")) == {
        ("1", "3"): 1,
        ("3", "1"): 1,
    }
    skew = flows(reads(f"{BANNER} array integer skew-symmetric\n3 3\n4\n0\n7\n"))
    assert skew == {("2", "1"): 4, ("1", "2"): -4, ("3", "2"): 7, ("2", "3"): -7}


def test_what_other_libraries_write_and_hold(tmp_path, flows):
    sparse, igraph = map(pytest.importorskip, ("scipy.sparse", "igraph"))
    named = {
        ("Säge", "Heat treat"): Fraction(13, 100),
        ("Heat treat", "store"): 4,
        ("store", "Säge"): 3000000,
    }
    arcs = [(a, b, float(flow)) for (a, b), flow in named.items()]
    ours, theirs = networkx.MultiDiGraph(), igraph.Graph.TupleList(arcs, directed=True, weights=True)
    ours.add_weighted_edges_from(arcs)
    networkx.write_gml(ours, tmp_path / "a.gml")
    networkx.write_graphml(ours, tmp_path / "b.graphml")
    theirs.write_gml(str(tmp_path / "c.gml"))
    theirs.write_graphml(str(tmp_path / "d.graphml"))
    for instance in (*read_all(tmp_path), read(ours), *read_all(networkx.DiGraph(ours)), read(theirs)):
        assert (instance.machines, flows(instance, store=True)) == (2, named)
    matrix = sparse.coo_array(([8, 6.5, 5, 1, 1], ([0, 1, 2, 1, 1], [1, 2, 0, 0, 0])), shape=(3, 3))
    pytest.importorskip("scipy.io").mmwrite(tmp_path / "e.mtx", matrix.tocsr())
    for source in (matrix, sparse.csr_matrix(matrix, dtype="float32"), matrix.todok(), tmp_path / "e.mtx"):
        assert flows(read(source)) == FLOWS
    with pytest.raises(InputError, match="past the limit"):
        read(sparse.coo_array((10**9, 10**9)))
    with pytest.raises(InputError, match="past the limit"):
        read(igraph.Graph(1_000_002, directed=True))
    with pytest.raises(InputError, match="no direction"):
        read(networkx.path_graph(3))


def test_an_arcs_attribute_is_chosen_like_a_column(reads, refusal):
    graph = GML.format('node [ id 0 label "A" ] node [ id 1 label "A" ]', "edge [ source 0 target 1 {} ]")
    assert [i.total_flow for i in refusal(graph.format("weight 2 flow 7"))[1]] == [2, 7]
    instance = reads(graph.format("lifts 7"))
    assert instance.labels[1:] == ("A (0)", "A (1)") and "--flow-column lifts" in instance.notes[1]
    assert [reads(graph.format("flow 7"), flow_column=name).total_flow for name in ("Flow", "none")] == [7, 1]


PAIRS = "0 7 1 4 2 9\n2 5 0 6 1 3\n"
BLOCKS = "7 4 9\n5 6 3\n{}1 2 3\n3 1 2\n"
TAILLARD = (
    "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n 2 3 84 39 20 19\nTimes\n"
)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"# pairs of machine, time\n2 3\n{PAIRS}", ["0 1 2", "2 0 1"]),
        (f" +++++\n instance tiny\n +++++\n A 2x3 shop, made up (1999)\n 2\t3\n{PAIRS} +++++\n EOF\n", ["0 1 2", "2 0 1"]),
        ("2 3\n1 7 3 4 1 2 2 8 -1 -1\n2 5 -1 -1\n", ["1 3 1 2", "2"]),
        ("2 4\n0 7 3 4\n2 5 1 1 0 2\n", ["0 3", "2 1 0"]),
        (TAILLARD + BLOCKS.format("Machines\n"), ["1 2 3", "3 1 2"]),
        ("2 3\n" + BLOCKS.format(""), ["1 2 3", "3 1 2"]),
    ],
)  # fmt: skip
def test_job_shops(reads, routes, content, expected):
    assert routes(reads(content)) == expected


def test_a_file_of_several_job_shops_needs_a_choice(refusal, routes):
    _, found = refusal(f"Two shops\ninstance one\n2 3\n{PAIRS}instance two\n1 2\n1 5 0 5\n")
    assert list(map(routes, found)) == [["0 1 2", "2 0 1"], ["1 0"]]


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
        ("2\n1,A\n2,B\n5,5,2\n3,1,2\n", "row 4: this line promises 5 voters, and the file has 3"),
        ("2\n1,A\n2,B\n3,3,1\n3,0,2\n", "row 5: the alternative must be from 1 to 2, not 0"),
        ("# DATA TYPE: cat\n# NUMBER ALTERNATIVES: 2\n1: 1,2\n", "row 1: PrefLib's 'cat' holds no rankings"),
        (f"{BANNER} coordinate real general\n1000000000 1000000000 1\n1 2 3\n", "row 2: .* past the limit"),
        (f"{BANNER} array real general\n5000 5000\n1\n", "row 2: this line promises 25,000,000 entries"),
        (f"{BANNER} coordinate real general\n2 3 1\n1 2 3\n", "row 2: the matrix is not square"),
        (f"{BANNER} coordinate real general\n2 2 1\n0 1 3\n", "row 3: the index must be from 1 to 2"),
        (f"{BANNER} coordinate real general\n2 2 1\n1 2\n", "row 3: expected 3 numbers"),
        (f"{BANNER} coordinate complex general\n2 2 1\n1 2 3 4\n", "row 3: .*imaginary"),
        ("graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]", "no direction"),
        ("graph [ directed 1 node [ id 0 ] edge [ source 0 target 1 ] ]", "cannot read it as GML.*undefined"),
        ("graph [ directed 1 node [ id 0 ]", "cannot read it as GML"),
        (
            GML.format("node [ id 0 ] node [ id 1 ]", 'edge [ source 0 target 1 weight "x" ]'),
            "from '0' to '1'",
        ),
        pytest.param(GML.format("node [ ]" * 1_000_002, ""), "past the limit", id="a million nodes"),
        ("<graphml><graph>", "cannot read it as GraphML.*line 1"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entities"),
        ("2 3\n2 1 1 3 2 2 3 3 1\n3 1 3 2 1 1 2 1 2 2\n", "row 1: in a flexible job shop"),
        (f"3 3\n{PAIRS}", "row 1: this line promises 3 jobs, and the file has 2"),
        ("2 3\n0 7 1 4 2 9\n2 5 0 6 1\n", "row 3: a machine or its time is missing"),
        ("2 3\n0 7 1 4 2 9\n2 5 7 6 1 3\n", "row 3: the machine must be from 0 to 3"),
        ("2 1000000000\n0 7 1 4\n1 5 0 6 2 2\n", "past the limit"),
        (TAILLARD + "7 4 9\n5 6 3\nMachines\n1 2 3\n3 1\n", "row 8: expected 3 machines"),
    ],
)
def test_bad_input_names_its_place_and_cause(reads, content, message):
    with pytest.raises(InputError, match=message):
        reads(content)


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
@pytest.mark.parametrize("name", ["g.edgelist", "g.edges", "g.txt"])
def test_edge_lists_of_networkx(tmp_path, flows, name, delimiter):
    graph = networkx.MultiDiGraph()
    graph.add_edge("#1", "saw", weight=np.float64(2.5), colour="dark red, {wet}")
    graph.add_weighted_edges_from([("saw", (0, 1), 4), ("saw", (0, 1), np.int64(3)), ((0, 1), "#1", 8)])
    networkx.write_edgelist(graph, tmp_path / name, delimiter=delimiter)
    assert flows(read(tmp_path / name)) == {("#1", "saw"): 2.5, ("saw", "(0, 1)"): 7, ("(0, 1)", "#1"): 8}


def test_an_edge_behind_a_comments_mark_is_the_users_choice(refusal):
    assert [found.total_flow for found in refusal("a b {}\n#c a {'weight': 4}\n# a remark\n")[1]] == [5, 1]


def test_adjacency_lists_of_networkx(tmp_path, reads, flows):
    graph = networkx.gnp_random_graph(7, 0.4, seed=1, directed=True)
    graph.add_node(9)
    networkx.write_adjlist(graph, tmp_path / "g.txt")
    for instance in (
        read(tmp_path / "g.txt"),
        reads("\n".join(networkx.generate_adjlist(graph)), "g.adjlist"),
    ):
        assert (instance.machines, flows(instance)) == (8, {(str(u), str(v)): 1 for u, v in graph.edges})


@pytest.mark.parametrize("delimiter", [" ", ",", ";", "\t"])
@pytest.mark.parametrize("save", [networkx.write_adjlist, networkx.write_multiline_adjlist])
def test_adjacency_lists_with_any_delimiter_and_on_several_lines(tmp_path, flows, save, delimiter):
    graph = networkx.MultiDiGraph()
    graph.add_weighted_edges_from(
        [("saw", "mill", 4), ("saw", "mill", 3), ("mill", "oven", 2), ("oven", "saw", 5)]
    )
    save(graph, tmp_path / "g.txt", delimiter=delimiter)
    sizes = (2, 1, 1) if save is networkx.write_adjlist else (7, 2, 5)
    assert flows(read(tmp_path / "g.txt")) == dict(zip(networkx.DiGraph(graph).edges, sizes, strict=True))


def test_a_multiline_adjacency_list_that_is_cut_short(refusal):
    message, _ = refusal("a 2\nb {}\nc {}\nb 2\nc {}\n", "g.adjlist")
    assert "row 4: this line promises 2 successors, and the file has 1" in message


@pytest.mark.parametrize("after", [": ", " -> ", " → "])
@pytest.mark.parametrize("between", [" ", ", "])
def test_successors_behind_a_colon_or_an_arrow_are_offered(refusal, flows, after, between):
    successors = {"A": "BC", "B": "CD", "C": "A", "D": "AC"}
    _, offered = refusal("\n".join(node + after + between.join(its) for node, its in successors.items()))
    assert list(map(flows, offered)) == [{(a, b): 1 for a, its in successors.items() for b in its}]


def test_an_edge_with_a_third_word_is_not_offered_without_its_weight(refusal):
    message, offered = refusal("a b 0 {'weight': 5}\na b 1 {'weight': 3}\nb a 0 {'weight': 2}\n")
    assert "row 1: expected two nodes and their edge's attributes" in message and not offered


@pytest.mark.parametrize("between", ["", "\n", "Distances\n"])
def test_of_two_matrices_the_symmetric_one_holds_the_distances(reads, refusal, between):
    flows, distances = "0 9 2\n3 0 8\n5 2 0\n", "0 1 2\n1 0 1\n2 1 0\n"
    for first, second in permutations([flows, distances]):
        instance = reads(f"3\n\n{first}{between}{second}")
        assert instance.total_flow == 29 and "--table" in instance.warnings[0]
    one_way = distances.replace("1 0 1", "2 0 1")
    assert [found.total_flow for found in refusal(f"3\n{flows}{between}{one_way}")[1]] == [29, 9]


def test_three_arcs_under_their_count_also_fill_a_matrix(refusal):
    assert [found.total_flow for found in refusal("3\n1 2 5\n2 3 7\n3 1 4\n")[1]] == [20, 16]
