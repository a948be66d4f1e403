"""Caps, worst cases, copies and changes to the floor, in random combinations, against brute force."""

import random
import re
from fractions import Fraction

import pytest
from routed_shop import RoutedShop, random_routed_shop, random_routes

from looplayout import Instance, advise, check
from looplayout.instances import InputError, Part
from looplayout.plant.constrained import exact, search
from looplayout.plant.documents.screen import answer_text


def refusal_is_right(shop, message):
    allowed = list(filter(shop.within_budget, shop.layouts))
    if not allowed:
        assert re.search("no layout keeps (the|these) rules", message)
        return
    least = min(map(shop.max_laps, allowed))
    assert least > shop.question["max_laps"]
    assert message.endswith(f"the least cap that one meets is {least}")


def figures_are_right(shop, advice):
    question, layout = shop.question, shop.layout_of(advice.layout)
    assert layout in shop.capped and shop.within_budget(layout)
    assert advice.layout.turnover == shop.turnover(layout)
    assert list(advice.layout.laps) == shop.laps(layout)
    assert advice.max_laps == shop.max_laps(layout)
    for copy in advice.copies:
        rides = ((part.quantity, shop.ride(part, layout)[1]) for part in shop.instance.parts)
        assert copy.visits == sum(quantity * stops.count(copy.copy) for quantity, stops in rides)
    if "current" in question:
        assert {move.machine for move in advice.layout.moves} == shop.moved(layout)
        assert shop.carry_out(advice.plan) == layout
        steps, value = [], advice.value(advice.layout.current)
        for stage in advice.stages:
            steps, value = [*steps, *stage.steps], value - stage.saving
            assert shop.carry_out(steps) in shop.capped
            assert shop.value(shop.carry_out(steps)) == value
    return layout


def answer_is_right(shop, **more):
    try:
        advice = advise(shop.instance, **shop.question, **more)
    except InputError as error:
        refusal_is_right(shop, str(error))
        return None
    layout = figures_are_right(shop, advice)
    best = min(map(shop.rank, filter(shop.within_budget, shop.capped)))
    assert advice.proven and not advice.gap
    assert shop.rank(layout)[:2] == best[:2]
    if "current" in shop.question:
        assert advice.fewest_proven and shop.rank(layout) == best
    if "scenarios" in shop.question:
        assert advice.worst_regret == best[0]
        assert {each.name: each.optimum for each in advice.scenarios} == shop.optima
    for point in advice.curve:
        least = min(shop.value(x) for x in shop.capped if len(shop.moved(x)) <= point.max_moves)
        assert point.proven and advice.value(advice.layout.current) - point.saving == least
    assert answer_text(advice, everything=True)
    return advice


@pytest.mark.parametrize("seed", range(120))
def test_the_advice_is_the_best_of_all_layouts(seed):
    answer_is_right(random_routed_shop(seed))


@pytest.mark.parametrize("solver", ["cpsat", "milp-highs"])
@pytest.mark.parametrize("seed", range(1000, 1040))
def test_each_model_finds_and_proves_it_alone(seed, solver, monkeypatch):
    monkeypatch.setattr(search.ConstrainedSearch, "_relax", lambda *_: None)
    answer_is_right(random_routed_shop(seed), solver=solver)


@pytest.mark.parametrize("seed", range(2000, 2040))
def test_without_the_model_the_bounds_hold_and_nothing_false_is_proven(seed, monkeypatch):
    monkeypatch.setattr(exact.ExactSearch, "_run", lambda *_: None)
    shop = random_routed_shop(seed)
    allowed = list(filter(shop.within_budget, shop.capped))
    try:
        advice = advise(shop.instance, **shop.question)
    except InputError as error:
        assert not allowed or "was found" in str(error)
        return
    layout, best = figures_are_right(shop, advice), min(map(shop.rank, allowed))
    if advice.worst_case:
        assert advice.worst_case_bound <= best[0]
    elif advice.lower_bound is not None:
        assert advice.lower_bound <= best[1]
    if advice.proven:
        decisive = 1 if advice.worst_case == "regret" else 2
        assert shop.rank(layout)[:decisive] == best[:decisive]
    else:
        assert advice.gap > 0 and "not proven" in advice.status
    for each in advice.scenarios:
        assert each.lower_bound <= shop.optima[each.name] <= each.optimum


@pytest.mark.parametrize("seed", range(4000, 4030))
def test_annealing_alone_finds_the_best_layout(seed, monkeypatch):
    monkeypatch.setattr(exact.ExactSearch, "_run", lambda *_: None)
    monkeypatch.setattr(search.ConstrainedSearch, "_relax", lambda *_: None)
    monkeypatch.setattr(search, "_FEWEST_ANNEALED", 0)
    shop = random_routed_shop(seed)
    try:
        advice = advise(shop.instance, **shop.question)
    except InputError:
        assert not any(map(shop.within_budget, shop.capped))
        return
    best = min(map(shop.rank, filter(shop.within_budget, shop.capped)))
    assert shop.rank(figures_are_right(shop, advice))[:2] == best[:2]


@pytest.mark.parametrize("seed", range(3000, 3030))
def test_check_costs_the_advised_layout_alike(seed, tmp_path):
    shop = random_routed_shop(seed)
    question = shop.question | {"before": (), "together": (), "fix": (), "max_laps": None}
    advised = advise(shop.instance, **question).layout
    advised.save(tmp_path / "layout.csv")
    floor = {
        x: question[x] for x in ("current", "lengths", "copies", "reverse", "add", "remove") if x in question
    }
    checked = check(shop.instance, tmp_path / "layout.csv", **floor)
    assert (checked.turnover, checked.laps, checked.stops) == (advised.turnover, advised.laps, advised.stops)
    assert checked.moves == advised.moves


def plain_shop(instance, more=(), **question):
    rules = {"objective": "turnover", "keep": [], "before": [], "together": [], "fix": {}, "max_moves": None}
    return RoutedShop(instance, [(x, 1) for x in (*instance.labels[1:], *more)], 1, False, rules | question)


@pytest.mark.parametrize("solver", ["auto", "milp-highs"])
@pytest.mark.parametrize("seed", range(4))
def test_quantities_with_many_digits_give_no_false_proof(seed, solver):
    rng = random.Random(seed)
    instance = random_routes(rng, 5, 6, digits=22)
    demands = {k: {p.name: p.quantity * rng.randint(1, 9) for p in instance.parts} for k in "ab"}
    for shop in plain_shop(instance, scenarios=demands), plain_shop(instance, ["A#2"], copies={"A": 2}):
        advice = advise(instance, **shop.question, solver=solver)
        reached, best = shop.rank(figures_are_right(shop, advice)), min(map(shop.rank, shop.capped))
        assert reached[:2] == best[:2] or not advice.proven
        assert float(reached[0] + reached[1]) == pytest.approx(float(best[0] + best[1]))


@pytest.mark.parametrize("seed", range(6))
def test_the_ranking_has_each_copys_true_saving(seed):
    rng = random.Random(seed)
    instance = random_routes(rng, 4, 5)
    question = {"before": [("B", "C")]}
    if seed % 2:
        question |= {"current": [*"ABCD", "-"], "max_moves": 2}
    if seed % 3 == 1:
        question |= {
            "current": [*"ABCD", "-"],
            "move_cost": dict.fromkeys("ABCD", 4),
            "unit_cost": 2,
            "periods": 1,
        }

    def least(*more):
        shop = plain_shop(instance, more, **question)
        shop.new = set(more)
        return min(map(shop.cost, filter(shop.within_budget, shop.capped))) * question.get("unit_cost", 1)

    ranking = advise(instance, **question, rank_copies=True).copy_savings
    without = least(*["-"] * ("current" in question))
    assert [each.saving for each in ranking] == sorted(
        (without - least(f"{x.machine}#2") for x in ranking), reverse=True
    )
    assert all(each.proven and each.saving == without - least(f"{each.machine}#2") for each in ranking)


@pytest.mark.parametrize("seed", [*range(5000, 5020), 5110, 5126, 5191])
def test_the_ranking_agrees_with_asking_for_each_copy(seed):
    shop = random_routed_shop(seed, machines=3)
    question = shop.question | {"objective": "turnover", "scenarios": (), "curve": False}
    try:
        advice = advise(shop.instance, **question)
    except InputError:
        return
    ranking = advise(shop.instance, **question, rank_copies=True).copy_savings
    assert ranking

    def cost(answer):
        worth = answer.costs.worth if answer.costs else 1
        return answer.layout.turnover * worth + (answer.investment or 0)

    for each in ranking:
        copies = question["copies"] | {each.machine: question["copies"].get(each.machine, 1) + 1}
        if each.saving is None:
            with pytest.raises(InputError, match="no room|no layout"):
                advise(shop.instance, **question | {"copies": copies})
        else:
            with_copy = advise(shop.instance, **question | {"copies": copies})
            assert each.proven and each.saving == cost(advice) - cost(with_copy)


def test_a_part_stays_at_its_copy_for_a_repeated_operation_and_goes_on_to_the_next_for_a_revisit():
    parts = [Part("twice", (1, 1), Fraction(3)), Part("again", (1, 2, 1), Fraction(1))]
    layout = check(Instance.from_parts(parts, ["store", "L", "M"]), "L,M,L", copies={"L": 2})
    assert layout.laps == (1, 1)
    assert [(x.copy, x.visits, x.share) for x in layout.copies] == [("L", 7, 7 / 8), ("L#2", 1, 1 / 8)]


def test_copies_that_a_layout_does_not_number_move_as_little_as_they_can():
    plant = Instance.from_parts([Part("p", (1, 2, 3))], ["store", "L", "M", "N"])
    layout = check(plant, "M,L,N,L", current="L,L,N,M", copies={"L": 2})
    assert layout.order == ("M", "L#2", "N", "L") and len(layout.moves) == 2


@pytest.mark.parametrize("seed", range(8))
def test_a_machine_is_added_to_a_chart_of_flows(seed):
    rng = random.Random(seed)
    flows = [[rng.randint(-1, 9) * (rng.random() < 0.6) for _ in range(5)] for _ in range(5)]
    instance, today = (
        Instance.from_matrix(flows, ["store", *"ABCD"]),
        [("B", 2), ("D", 2), ("A", 1), ("-", 1), ("C", 3)],
    )
    question = {
        "objective": ["turnover", "distance"][seed % 2],
        "keep": [],
        "before": [],
        "together": [],
        "fix": {},
    }
    shop = RoutedShop(instance, today, 1, True, question | {"max_moves": seed // 2}, {"D"})
    advice = advise(
        instance,
        **shop.question,
        current="B,-:2,A,-:1,C",
        add="D=2",
        lengths={"store": 1, "A": 1, "B": 2, "C": 3},
    )
    value = super(RoutedShop, shop).value
    assert advice.proven
    assert advice.value(advice.layout) == min(map(value, filter(shop.within_budget, shop.layouts)))
    assert shop.carry_out(advice.plan) == shop.layout_of(advice.layout)
