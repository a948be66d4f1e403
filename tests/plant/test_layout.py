"""What a layout costs and saves, and how it is drawn."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from truth import awkward

from looplayout.compare import check
from looplayout.instances import InputError, Instance, generate
from looplayout.instances.formatting import in_full, number, percent
from looplayout.instances.mathematics import laps_by_following
from looplayout.plant import canvas


def test_the_articles_optimum_saves_34_on_its_example_layout():
    layout = check("article", [3, 6, 2, 1, 5, 4], current="2,1,4,3,6,5", length=0.1)
    assert (layout.turnover, layout.current.turnover, layout.saving) == (1298, 1332, 34)
    assert layout.saving_percent == pytest.approx(3400 / 1332)
    assert layout.transport_work == Fraction("129.8")
    assert layout.current.laps == (4, 2, 2, 2, 3)
    assert layout.gains[0] == ("1", 4, 2, 200)
    assert layout.backward_flows(2) == [("1", "3", 211), ("4", "6", 195)]


@pytest.mark.parametrize("seed", range(40))
def test_flows_laps_and_gains_add_up(seed):
    instance, rng = awkward(seed), random.Random(seed)
    order, current = (rng.sample(instance.labels[1:], instance.machines) for _ in range(2))
    layout = check(instance, order, current=current)
    flows = layout.backward_flows()
    assert layout.return_flow + sum(flow.flow for flow in flows) == layout.turnover
    assert all(order.index(flow.source) > order.index(flow.target) for flow in flows)
    assert [flow.flow for flow in flows] == sorted((flow.flow for flow in flows), reverse=True)
    assert list(layout.laps) == [laps_by_following(part.route, layout.numbers) for part in instance.parts]
    assert not instance.parts or sum(gain.saving for gain in layout.gains) == layout.saving


def test_long_decimals_are_costed_unrounded():
    big, tiny = Fraction("12345.678901234567"), Fraction("0.00000000000000001")
    instance = Instance.from_matrix([[0, 0, 0, 0], [0, 0, 0, 0], [0, big, 0, 0], [0, tiny, 0, 0]])
    assert instance.rounded
    assert [flow.flow for flow in check(instance, "1,2,3").backward_flows()] == [big, tiny]


def test_no_percentage_of_a_turnover_of_zero():
    layout = check(Instance.from_matrix([[0, 0, 0], [0, 0, 5], [0, 0, 0]]), "2,1", current="1,2")
    assert (layout.saving, layout.saving_percent) == (-5, None)


@pytest.mark.parametrize("length", [0, -3, "nan", "inf", "12 m", "1e999999999"])
def test_a_length_is_a_positive_number(length):
    with pytest.raises(InputError, match="length must be a positive number"):
        check("article", "1,2,3,4,5,6", length=length)


def test_shown_numbers_mislead_nobody():
    assert number(Fraction(2, 3), 4) == "0.6667"
    assert number(Fraction(2, 3), 4, down=True) == "0.6666"
    assert number(Fraction("123456.7"), 4) == "123457"
    assert in_full(Fraction("123456789012.25")) == "123456789012.25"
    assert in_full(Fraction(1, 3)) == "about 0.3333333333"
    assert percent(0.0000123) == "0.0012%"


def named(machines):
    instance = generate("routes", machines, seed=1)
    return replace(instance, labels=("Goods in", *(f"Turning & Milling centre {k}" for k in range(machines))))


@pytest.fixture
def drawn(monkeypatch):
    """The axes of each picture that would have been saved."""
    canvases = []
    monkeypatch.setattr(canvas, "save", lambda axes, path: canvases.append(axes))
    return canvases


@pytest.mark.parametrize("machines", [1, 2, 6, 16, 17, 60])
def test_no_two_texts_of_a_drawing_overlap(drawn, machines):
    instance = named(machines)
    check(instance, instance.labels[1:]).plot("loop.svg")
    (axes,) = drawn
    texts = [(text.get_text(), text.get_window_extent()) for text in [*axes.texts]]
    texts.append(("legend", axes.get_legend().get_window_extent()))
    assert set(instance.labels[1:]) <= {text.replace("\n", " ") for text, _ in texts}
    assert [(a, b) for (a, one), (b, other) in combinations(texts, 2) if one.overlaps(other)] == []


def test_machines_go_clockwise_and_each_backward_flow_is_red(drawn):
    from matplotlib.colors import same_color
    from matplotlib.patches import Polygon

    check("article", "3,6,2,1,5,4").plot("loop.svg")
    (axes,) = drawn
    discs = [text for text in axes.texts if len(text.get_text()) == 1]
    discs.sort(key=lambda text: np.arctan2(*text.get_position()) % (2 * np.pi))
    assert [text.get_text() for text in discs] == list("362154")
    arrows = [patch.get_facecolor()[:3] for patch in axes.patches if isinstance(patch, Polygon)]
    assert (len(arrows), sum(same_color(color, canvas.RED) for color in arrows)) == (24, 6)


def test_an_svg_holds_odd_labels_as_plain_text(tmp_path):
    labels = ["<b>&", "$\\bad$", "旋盤", "bell\a"]
    check(Instance.from_matrix(np.zeros((5, 5), int), ["store", *labels]), labels).plot(tmp_path / "a.svg")
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()}
    assert {"<b>&", "$\\bad$", "旋盤", "bell"} <= texts


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_name_chooses_the_format(tmp_path, name, start):
    check("article", "1,2,3,4,5,6").plot(tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
