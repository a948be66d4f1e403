"""True distances: transport work, the matrix that minimises it, and files of lengths."""

import random
from fractions import Fraction

import pytest
from floor_truth import plant, ridden

from looplayout import Instance, check
from looplayout.instances import InputError
from looplayout.plant.conveyor import Conveyor

LINE = Instance.from_matrix([[0] * 4, [0, 0, 7, 0], [0, 0, 0, 7], [0] * 4], ["store", "Saw", "Lathe", "Mill"])


def test_transport_work_and_its_matrix_match_a_ride_along_the_conveyor():
    for seed in range(150):
        instance, rng = plant(seed), random.Random(seed)
        lengths = [
            Fraction(rng.randint(k > 0, 90), rng.choice([1, 7, 10])) for k in range(len(instance.labels))
        ]
        conveyor, order = Conveyor(tuple(lengths)), rng.sample(range(1, len(lengths)), instance.machines)
        truth, transformed = ridden(instance, order, lengths), conveyor.work_instance(instance)
        assert conveyor.transport_work(instance, order) == transformed.turnover(order) == truth, seed
        assert transformed.cost(order) * transformed.unit <= truth, seed


def test_stations_are_evenly_spaced_and_the_store_takes_what_is_left():
    assert check(LINE, "Saw,Lathe,Mill", length="40m").transport_work == 7 * 10 + 7 * 10
    lengths = {"saw": 2, "Lathe": "400cm", "Mill": 10}
    layout = check(LINE, "Mill,Saw,Lathe", length="40m", lengths=lengths)
    assert layout.transport_work == 7 * 3 + 7 * (2 + 24 + 5)
    assert check(LINE, "Saw,Lathe,Mill", lengths={"Saw": 2, "Lathe": 4, "Mill": 10}).length == 16


@pytest.mark.parametrize(
    "content",
    [
        b"machine,length\nSaw,2.5\nLathe,4\nMill,10\n",
        b"\xef\xbb\xbfLength (m);Machine\r\n2,5;Saw\r\n4; lathe\r\n\r\n10;Mill\r\n",
        b"Hall 2\nmachine\tlength_mm\nSaw\t2500\nLathe\t4000\nMill\t10 m\nstore\t23500\n",
        "machine,length\nSaw,2.5m\nLathe,400 cm\nMill,10\n".encode("utf-16"),
    ],
)
def test_a_file_of_lengths_is_read_however_it_was_saved(tmp_path, content):
    (tmp_path / "l.csv").write_bytes(content)
    conveyor = check(LINE, "Saw,Lathe,Mill", length="40m", lengths=tmp_path / "l.csv").conveyor
    assert (conveyor.lengths, conveyor.unit) == ((23.5, 2.5, 4, 10), "m")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Saw,2\nLathe,4", "l.csv: no length is given for Mill"),
        ("Saw,2\nLathe,4\nMill,1\nsaw,3", "row 5, column 1 .* given twice"),
        ("Saw,2\nLath,4\nMill,1", "row 3, column 1 .* no machine is called 'Lath'"),
        ("Saw,2\nLathe,-4\nMill,1", "row 3, .* must be a positive number"),
        ("Saw,2\nLathe,long\nMill,1", "row 3, column 2 .* not a number"),
        ("Saw,2\nLathe,\nMill,1", "row 3, column 2 .* missing"),
        ("Saw,2,5\nLathe,4\nMill,1", "row 2, column 3 .* no heading"),
        ("Saw,20\nLathe,20\nMill,1", "the machines take 41 m, but the conveyor's length is 40 m"),
        ("Saw,2\nLathe,4\nMill,1\nstore,3", "the machines and the store take 10 m"),
    ],
)
def test_bad_lengths_are_named(tmp_path, rows, cause):
    (tmp_path / "l.csv").write_text(f"machine,length\n{rows}\n")
    with pytest.raises(InputError, match=cause):
        check(LINE, "Saw,Lathe,Mill", length="40m", lengths=tmp_path / "l.csv")
