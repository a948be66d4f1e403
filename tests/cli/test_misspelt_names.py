"""An error about a misspelt name points at the cell that is misspelt, in whichever file it stands."""

import pytest

from looplayout import check, read
from looplayout.instances import InputError

ROUTES = "Part,Route\nShaft,Saw>Lathe>Grinder\nGear,Lathe>Grinder>Saw\nPin,Grinder>Lathe\nCam,Saw>Grinder\n"


@pytest.fixture
def saved(tmp_path):
    def save(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def test_a_part_in_the_table_of_quantities(saved):
    demand = saved("demand.csv", "Part,Demand\nBolt,9\nShaft,1\nGaer,2\nPin,3\nCam,4\n")
    with pytest.raises(
        InputError, match=r"demand.csv, row 4, column 1.*'Gaer'.*'Gear' in .*plant.csv, row 3"
    ):
        read(saved("plant.csv", ROUTES), quantities=demand)


def test_a_label_of_a_chart(saved):
    with pytest.raises(InputError, match=r"row 3, column 1 \(A\): 'Lahte'.*'Lathe' in column C"):
        read(saved("chart.csv", ",Saw,Lathe,Mill\nSaw,0,3,5\nLahte,8,0,2\nMill,1,6,0\n"))


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("site,machine\n1,Saw\n2,Lahte\n3,Grinder\n", "row 3, column 2"),
        ("Saw\nLahte\nGrinder\n", "row 2, column 1"),
    ],
)
def test_a_machine_in_a_layout(saved, text, cell):
    with pytest.raises(InputError, match=f"today.csv, {cell}.*'Lahte'; did you mean 'Lathe'"):
        check(saved("plant.csv", ROUTES), saved("today.csv", text))


def test_a_machine_among_lengths_and_not_the_spare_one_above_it(saved):
    lengths = saved("lengths.csv", "machine,length\nOld press,3\nSaw,2\nLahte,4\nGrinder,2\n")
    with pytest.raises(InputError, match="lengths.csv, row 4, column 1.*'Lahte'; did you mean 'Lathe'"):
        check(saved("plant.csv", ROUTES), "Saw,Lathe,Grinder", lengths=lengths)


def test_a_machine_in_the_routes_and_not_the_layout_that_lacks_it(saved):
    with pytest.raises(InputError, match=r"plant.csv: 'Grindr' in row 6, column 2 \(B\) may be a slip"):
        check(saved("plant.csv", ROUTES + "Nut,Saw>Grindr\n"), "Saw,Lathe,Grinder")
