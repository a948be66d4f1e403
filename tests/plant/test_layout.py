"""What a layout costs and saves."""

import random
from fractions import Fraction

import pytest
from truth import awkward

from looplayout._support.formatting import number, percent, readable
from looplayout.compare import check
from looplayout.instances import InputError, Instance
from looplayout.instances.mathematics import laps_by_following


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


@pytest.mark.parametrize("length", [0, -3, "nan", "inf", "12 kg", "1e999999999"])
def test_a_length_is_a_positive_number(length):
    with pytest.raises(InputError, match="length must be a positive number"):
        check("article", "1,2,3,4,5,6", length=length)


def test_shown_numbers_mislead_nobody():
    assert number(Fraction(2, 3), 4) == "0.6667"
    assert number(Fraction(2, 3), 4, down=True) == "0.6666"
    assert number(Fraction("123456.7"), 4) == "123457"
    assert readable(Fraction("123456789012.25")) == "123,456,789,012"
    assert (readable(Fraction(2, 3)), readable(Fraction(2, 3), down=True)) == ("0.666667", "0.666666")
    assert percent(0.0000123) == "0.0012%"
