"""GraphML as its specification has it, and as networkx, igraph, Gephi and yEd write it."""

# ruff: noqa: E501 (a sample reads best as one line)

import random
from collections import Counter
from fractions import Fraction

import networkx
import pytest

from looplayout.instances import InputError, read

WEIGHT = '<key id="w" for="edge" attr.name="weight" attr.type="double"/>'
NODES = '<node id="A"/><node id="B"/>'


def graphml(edges, keys=WEIGHT, nodes=NODES, default="directed"):
    spaces = 'xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml"'
    return f'<graphml {spaces}>{keys}<graph edgedefault="{default}">{nodes}{edges}</graph></graphml>'


def edge(ends, weight=None, more=""):
    data = "" if weight is None else f'<data key="w">{weight}</data>'
    return f'<edge source="{ends[0]}" target="{ends[1]}" {more}>{data}</edge>'


@pytest.mark.parametrize("seed", range(10))
def test_networkx_with_mixed_types_defaults_and_parallel_arcs(tmp_path, flows, seed):
    rng, graph, truth = random.Random(seed), networkx.MultiDiGraph(edge_default={"weight": 6}), Counter()
    for _ in range(25):
        ends, weight = tuple(rng.sample("ABCDE", 2)), rng.choice([3, 8, 2.5, None])
        graph.add_edge(*ends, **({"weight": weight} if weight else {}))
        truth[ends] += Fraction(weight or 6)
    networkx.write_graphml_xml(graph, tmp_path / "g.graphml")
    assert flows(read(tmp_path / "g.graphml")) == truth


def test_parallel_arcs_of_one_id_add_up(reads, flows):
    assert flows(reads(graphml(edge("AB", 4, 'id="e"') + edge("AB", 3, 'id="e"')))) == {("A", "B"): 7}


def test_an_edge_may_give_its_own_direction(reads, flows):
    assert flows(reads(graphml(edge("BA", 2, 'directed="true"'), default="undirected"))) == {("B", "A"): 2}


def test_gephi(reads, flows):
    keys = '<key attr.name="label" for="node" id="label"/><key attr.name="Edge Id" for="edge" id="edgeid"/><key attr.name="x" for="node" id="x"/>'
    nodes = "".join(f'<node id="{k}"><data key="label">{n}</data><data key="x">1.5</data></node>' for k, n in enumerate(["Saw", "Mill"]))  # fmt: skip
    instance = reads(graphml(edge("01", "4.0") + edge("10", "0.1"), keys + WEIGHT, nodes))
    assert flows(instance) == {("Saw", "Mill"): 4, ("Mill", "Saw"): Fraction(1, 10)} and not instance.warnings


def yed(label, arrows='source="none" target="standard"'):
    keys = '<key for="node" id="d6" yfiles.type="nodegraphics"/><key for="edge" id="d9" yfiles.type="edgegraphics"/>'
    node = '<node id="n{}"><data key="d6">\n<y:ShapeNode><y:NodeLabel>{}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>'
    arc = f'<edge source="n0" target="n1"><data key="d9"><y:PolyLineEdge><y:Arrows {arrows}/><y:EdgeLabel>{label}</y:EdgeLabel></y:PolyLineEdge></data></edge>'
    return graphml(arc, keys, node.format(0, "Saw") + node.format(1, "Mill"))


def test_yed(reads, refusal, flows):
    assert flows(reads(yed("pallets"))) == {("Saw", "Mill"): 1}
    assert [instance.total_flow for instance in refusal(yed(12))[1]] == [12, 1]
    assert "drawn with other arrows" in reads(yed("", 'source="standard" target="none"')).warnings[0]


def test_several_graphs_are_the_users_choice(refusal):
    second = f'</graph><graph edgedefault="directed">{NODES}{edge("BA", 9)}'
    assert [instance.total_flow for instance in refusal(graphml(edge("AB", 4) + second))[1]] == [4, 9]


def test_a_number_that_is_not_used_is_named_even_if_it_is_a_cost(reads):
    assert "--flow-column cost" in reads(graphml(edge("AB", 4), WEIGHT.replace("weight", "cost"))).warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (graphml(edge("AB", 1) + edge("BA", 1, 'directed="false"')), "from 'B' to 'A': it has no direction"),
        (graphml(edge("AB", 1), default="undirected"), "no direction"),
        (graphml(edge(["A", "b"], 1)), "from 'A' to 'b': no node has the id 'b'; did you mean 'B'"),
        (graphml('<hyperedge><endpoint node="A"/></hyperedge>'), "hyperedge"),
        (graphml(edge("AB"), "".join(f'<key id="{k}" attr.name="weight"><default>{k}</default></key>' for k in "12")), "'1 or 2'"),
        ("<graphml/>", "no node"),
    ],
)  # fmt: skip
def test_what_the_file_leaves_open_is_refused(reads, content, cause):
    with pytest.raises(InputError, match=cause):
        reads(content)
