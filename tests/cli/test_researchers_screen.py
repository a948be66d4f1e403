import re
from pathlib import Path

import pytest

NO_PLANTS = {
    "a.lop": "3\n0 5 1\n2 0 7\n4 1 0\n",
    "a.soc": "# DATA TYPE: soc\n# NUMBER ALTERNATIVES: 3\n2: 1,2,3\n1: 3,1,2\n",
    "a.gr": "p ocr 2 2 3\n1 4\n2 3\n1 3\n",
    "a.edges": "1 2\n2 3\n3 1\n1 3\n",
    "a.gml": "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
    "a.csv": "source,target,weight\na,b,2\nb,c,3\nc,a,1\n",
}
FLOOR_WORDS = re.compile(r"conveyor|travel|transport|\bsite\b|distance|station")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", NO_PLANTS)
def test_a_graph_or_a_ranking_gets_no_advice_about_conveyors(name, printed):
    Path(name).write_text(NO_PLANTS[name])
    said = printed(f"solve {name} --optima 5")
    assert "optimal" in said and "The order:" in said and not FLOOR_WORDS.search(said)


@pytest.mark.parametrize(
    "line", ["a.lop --current 1,2,3", "a.lop --store 1", "a.lop --length 9m", "plant.csv"]
)
def test_a_floor_or_a_store_makes_it_a_plant(line, printed):
    Path("a.lop").write_text(NO_PLANTS["a.lop"])
    Path("plant.csv").write_text("from,to,flow\nSaw,Mill,2\nMill,Saw,1\n")
    assert "in the direction of travel" in printed(f"solve {line}")
