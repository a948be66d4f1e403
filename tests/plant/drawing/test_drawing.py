"""How a layout is drawn."""

from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import same_color
from matplotlib.patches import Circle, FancyBboxPatch, Polygon
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from looplayout import Instance, check
from looplayout._support import canvas
from looplayout.instances import generate


def named(machines):
    instance = generate("routes", machines, seed=1)
    return replace(instance, labels=("Goods in", *(f"Turning & Milling centre {k}" for k in range(machines))))


@pytest.fixture
def drawn(monkeypatch):
    """The axes of each picture that would have been saved."""
    canvases = []
    monkeypatch.setattr(canvas, "save", lambda axes, path: canvases.append(axes))
    return canvases


def outline(text):
    """The rectangle of a text, turned as the text is."""
    angle, anchor = text.get_rotation(), text.get_transform().transform(text.get_position())
    text.set_rotation(0)
    corners = text.get_window_extent().corners()[[0, 1, 3, 2, 0]]
    return Path(Affine2D().rotate_deg_around(*anchor, angle).transform(corners))


def discs(axes):
    return [patch for patch in axes.patches if isinstance(patch, Circle) and patch.get_fill()]


def degrees(point):
    return np.degrees(np.arctan2(*point)) % 360


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def arrows(axes):
    return [patch for patch in axes.patches if isinstance(patch, Polygon)]


@pytest.mark.parametrize(("machines", "moved"), [(1, 0), (2, 1), (6, 1), (13, 1), (14, 0), (17, 1), (60, 0)])
def test_no_two_texts_of_a_drawing_overlap(drawn, machines, moved):
    instance = named(machines)
    check(instance, instance.labels[1:], current=instance.labels[:0:-1] if moved else None).plot("loop.svg")
    (axes,) = drawn
    texts = [(text.get_text(), outline(text)) for text in axes.texts]
    texts.append(("legend", Path(axes.get_legend().get_window_extent().corners()[[0, 1, 3, 2, 0]])))
    assert set(instance.labels[1:]) <= {text.replace("\n", " ").split(" (")[0] for text, _ in texts}
    assert [(a, b) for (a, one), (b, other) in combinations(texts, 2) if one.intersects_path(other)] == []


def test_discs_hold_the_sites_clockwise_and_each_backward_flow_is_red(drawn):
    check("article", "3,6,2,1,5,4").plot("loop.svg")
    (axes,) = drawn
    texts = [text.get_text() for text in sorted(axes.texts, key=lambda text: degrees(text.get_position()))]
    assert [text for text in texts if len(text) == 1] == list("123456")
    assert [text[-1] for text in texts if text.startswith("machine")] == list("362154")
    assert [degrees(disc.center) for disc in discs(axes)] == pytest.approx(np.arange(1, 7) * 360 / 7)
    colors = [patch.get_facecolor()[:3] for patch in arrows(axes)]
    assert (len(colors), sum(same_color(color, canvas.RED) for color in colors)) == (24, 6)


def test_before_and_after_mark_the_machines_that_move(drawn):
    check("article", "3,6,2,1,5,4", current="3,4,2,1,5,6").plot("loop.svg")
    (axes,) = drawn
    marked = [same_color(disc.get_facecolor(), canvas.AMBER) for disc in discs(axes)]
    assert marked == [False, True, False, False, False, True] * 2
    assert {"Before", "After", "machine 4\n(to 6)", "machine 4\n(from 2)"} <= {
        t.get_text() for t in axes.texts
    }


def test_lengths_are_drawn_to_scale(drawn):
    check(Instance.from_matrix(np.ones((4, 4), int)), "2,1,3", length=36, lengths={1: 4, 2: 10, 3: 16}).plot(
        "a.svg"
    )
    assert [degrees(disc.center) for disc in discs(drawn[0])] == pytest.approx([80, 150, 250])
    assert "conveyor, clockwise; to scale" in legend(drawn[0])


@pytest.mark.parametrize("most", [0, 3, 100])
def test_a_plot_is_thinned_and_each_kind_of_arrow_is_in_the_legend(drawn, most):
    instance = Instance.from_matrix(np.arange(81).reshape(9, 9))
    check(instance, instance.labels[1:]).plot("loop.svg", arrows=most)
    (axes,) = drawn
    assert len(arrows(axes)) == min(3 * most, 72)
    keys = [line for line in axes.get_legend().get_lines() if line.get_alpha()]
    kinds = {patch.get_facecolor() for patch in arrows(axes)}
    assert len(keys) == len(kinds)
    assert all(any(same_color(kind, (key.get_color(), key.get_alpha())) for key in keys) for kind in kinds)
    assert ("of 72 flows, the 3 largest of each kind" in legend(axes)) == (most == 3)


def test_the_store_s_flows_stay_thin_and_behind_however_heavy_they_are(drawn):
    flows = [[0, 900, 0, 0], [0, 0, 5, 0], [0, 0, 0, 5], [900, 3, 0, 0]]
    check(Instance.from_matrix(flows), "1,2,3").plot("loop.svg")
    store = [patch for patch in arrows(drawn[0]) if same_color(patch.get_facecolor()[:3], canvas.MUTED)]
    others = [patch for patch in arrows(drawn[0]) if patch not in store]
    assert (len(store), len(others)) == (2, 3) and "a flow of 5 is this wide" in legend(drawn[0])
    assert max(patch.get_zorder() for patch in store) < min(patch.get_zorder() for patch in others)


def test_with_lengths_a_picture_speaks_of_metres(drawn):
    lengths = {1: 3, 2: 5, 3: 6, "-": 7}
    check(
        Instance.from_matrix(np.ones((4, 4), int)),
        "3,-,1,2,-",
        current="-,1,2,3",
        length="30m",
        lengths=lengths,
    ).plot("a.svg")
    texts = " ".join([*(text.get_text() for text in drawn[0].texts), *legend(drawn[0])])
    assert all(words in texts for words in ("7 m free", "1 m free", "6 m free", "22.5 → 7.5 m"))
    assert "site" not in texts


def test_an_idle_machine_is_named_and_an_empty_store_is_not_drawn(drawn):
    check(Instance.from_matrix([[0] * 4, [0, 0, 5, 0], [0] * 4, [0] * 4]), "1,2,3").plot("loop.svg")
    (axes,) = drawn
    texts = [text.get_text() for text in axes.texts]
    assert [text for text in texts if "no flow" in text] == ["machine 3\n(no flow)"] and "Store" not in texts
    assert not any(isinstance(patch, FancyBboxPatch) for patch in axes.patches)


def test_an_svg_holds_odd_labels_as_plain_text(tmp_path):
    labels = ["<b>&", "$\\bad$", "旋盤", "bell\a"]
    check(Instance.from_matrix(np.zeros((5, 5), int), ["store", *labels]), labels).plot(tmp_path / "a.svg")
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()}
    assert {"<b>&", "$\\bad$", "旋盤", "bell"} <= texts


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_name_chooses_the_format(tmp_path, name, start):
    check("article", "1,2,3,4,5,6").plot(tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
