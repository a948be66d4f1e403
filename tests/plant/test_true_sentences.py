"""Every claim of the advice and its screen, against brute force over random combinations of the options."""

import random
import re
from collections import Counter
from fractions import Fraction

import pytest
from shop_floor import random_shop

from looplayout import advise
from looplayout.instances import InputError
from looplayout.plant.documents.screen import answer_text
from looplayout.plant.moves import portfolio
from looplayout.plant.moves.annealing import annealer

CLOSE = 1e-7


def number(text):
    return float(text.replace(",", ""))


def within(shop, moves):
    return [x for x in shop.layouts if moves is None or len(shop.moved(x)) <= moves]


def merit(shop, layout):
    """More is better."""
    return shop.net_benefit(layout) if "move_cost" in shop.question else -shop.value(layout)


def check_the_layout(shop, advice, layout):
    allowed = within(shop, shop.question["max_moves"])
    best = max(merit(shop, x) for x in allowed)
    assert layout in allowed and not advice.layout.broken_rules
    assert {move.machine for move in advice.layout.moves} == shop.moved(layout)
    assert advice.value(advice.layout) == shop.value(layout)
    assert (shop.home in shop.layouts) == (not advice.layout.current.broken_rules)
    if advice.proven:
        assert merit(shop, layout) >= best - CLOSE
    if advice.fewest_proven:
        fewer = within(shop, len(shop.moved(layout)) - 1)
        assert all(merit(shop, x) < merit(shop, layout) for x in fewer)
    if advice.lower_bound is not None:
        assert 0 <= advice.lower_bound <= -best
    if advice.costs:
        assert advice.net_benefit == pytest.approx(shop.net_benefit(layout), abs=CLOSE)
        assert advice.investment == shop.investment(layout)
        assert advice.net_benefit_bound is None or advice.net_benefit_bound >= best - CLOSE
    for point in advice.curve:
        least = min(map(shop.value, within(shop, point.max_moves)))
        reached = shop.value(shop.home) - point.saving
        assert reached == least if point.proven else reached >= least
        assert any((shop.value(x), len(shop.moved(x))) == (reached, point.moves) for x in shop.layouts)
    for each in advice.alternatives:
        saving, figures = (
            each.saving,
            (each.investment, each.moves, pytest.approx(each.net_benefit, abs=CLOSE)),
        )
        alike = (x for x in shop.layouts if shop.value(shop.home) - shop.value(x) == saving)
        assert any((shop.investment(x), len(shop.moved(x)), shop.net_benefit(x)) == figures for x in alike)
        assert not each.advised or (each.order, each.net_benefit) == (advice.layout.order, advice.net_benefit)


def check_the_plan(shop, advice, layout):
    here, returns = shop.home, []
    for stage in advice.stages:
        there = shop.replay(here, stage.steps)
        moved = {label for label in here if there[label] != here[label]}
        assert len(moved) == stage.moves and stage.saving == shop.value(here) - shop.value(there)
        assert shop.keeps_rules(there) if shop.measured else there in shop.layouts
        if advice.costs:
            assert stage.cost == sum(shop.question["move_cost"][label] for label in moved)
        price = stage.cost if advice.costs else stage.moves
        returns.append(stage.saving / price if price else stage.saving * 10**9)
        here = there
    assert here == layout
    assert all(a >= b or min(a, b) > 10**6 for a, b in zip(returns, returns[1:], strict=False))
    parked = sum(step.target is None for step in advice.plan)
    assert parked == shop.fewest_parked(layout) and len(advice.plan) == len(shop.moved(layout)) + parked
    labels = advice.layout.instance.labels
    assert all(load == shop.load(layout, labels[station]) for station, load in advice.layout.loads)


def check_the_screen(shop, advice, layout):
    """Returns the kinds of sentence that it has met."""
    text, question, met = answer_text(advice, everything=True), shop.question, set()
    today, allowed = shop.value(shop.home), within(shop, question["max_moves"])
    possible = today - min(map(shop.value, shop.layouts))

    def said(pattern):
        found = re.findall(pattern, text)
        met.update([pattern] * bool(found))
        return found

    for moves, share in said(r"(\d+) moves? gives? (all|\d+%) of the possible saving"):
        savings = {today - shop.value(x) for x in shop.layouts if len(shop.moved(x)) == int(moves)}
        assert (
            possible in savings
            if share == "all"
            else share in {f"{float(x / possible):.0%}" for x in savings}
        )
    if said("nothing need move"):
        assert possible == 0
    if said(r"no layout[^;\n]* has less"):
        assert min(map(shop.value, allowed)) == today
    if said(r"no change[^;\n]*(?<!found that) pays"):
        assert all(shop.net_benefit(x) <= CLOSE for x in allowed)
    for bound in said(r"has a net benefit above (\S+)"):
        assert all(shop.net_benefit(x) <= number(bound) + CLOSE for x in allowed)
    for figure in said(r"Break-even: +(\S+) for a unit"):
        dearer = random_like(shop, unit_cost=Fraction(figure) + Fraction(1, 10**6))
        assert any(dearer.net_benefit(x) > 0 for x in ([layout] if shop.moved(layout) else allowed))
    if said("the advised \\d+ move"):
        assert f"the advised {len(shop.moved(layout))} move" in text
    has_store = any(flow for a, b, flow in shop.flows if "store" in (a, b))
    if not has_store and shop.moved(layout) and not advice.layout.balanced:
        order = sorted(shop.home, key=shop.home.get)
        assert said("Store: .* between (\\w+) and (\\w+);") == [(order[-1], order[0])]
    if shop.measured and not question["fix"]:
        assert "site" not in text
    return met


def random_like(shop, **changes):
    return type(shop)(shop.instance, shop.today, shop.store, shop.measured, shop.question | changes)


def held_against_the_truth(seed, met, **more):
    shop = random_shop(seed)
    try:
        advice = advise(shop.instance, **shop.question, **more)
    except InputError as refusal:
        assert "no layout" in str(refusal)
        assert "was found" in str(refusal) or not within(shop, shop.question["max_moves"])
        for moves in re.findall(r"one does with (\d+)", str(refusal)):
            assert within(shop, int(moves))
        met["refused"] += 1
        return
    layout = shop.layout_of(advice.layout)
    check_the_layout(shop, advice, layout)
    check_the_plan(shop, advice, layout)
    met.update(check_the_screen(shop, advice, layout))
    met["proven" if advice.proven else "open"] += 1
    met["split"] += advice.layout.floor is not advice.layout.current.floor


def survey_of(seeds, **more):
    met = Counter()
    for seed in seeds:
        try:
            held_against_the_truth(seed, met, **more)
        except Exception as failure:
            failure.add_note(f"seed {seed}")
            raise
    return met


@pytest.mark.parametrize("first", [0, 200])
def test_a_small_floor_is_proven_and_all_that_is_said_of_it_is_true(first):
    met = survey_of(range(first, first + 200))
    assert not met["open"] and met["split"] > 10 and met["refused"] > 3 and len(met) >= 10


def test_the_searches_for_large_floors_say_only_what_is_true(as_if_large):
    met = survey_of(range(1000, 1100))
    assert met["proven"] > 80


def test_what_is_not_proven_is_not_claimed(as_if_large, monkeypatch):
    for name in ("_branch", "_cpsat", "_markers"):
        monkeypatch.setattr(portfolio.Portfolio, name, lambda *_: False)
    monkeypatch.setattr(annealer.Annealer, "_harvest", lambda *_: None)
    met = survey_of(range(2000, 2150))
    assert met["open"] > 30


def test_a_start_within_the_limits_is_never_beaten_by_the_answer(as_if_large, monkeypatch):
    for name in ("best_of_all", "best_within", "net_benefit", "prove_curve"):
        monkeypatch.setattr(portfolio.Portfolio, name, lambda *_: None)
    tried = 0
    for seed in range(3000, 3150):
        shop = random_shop(seed)
        allowed = sorted(within(shop, shop.question["max_moves"]), key=lambda x: sorted(x.items()))
        if not allowed or (shop.question["fix"] and shop.measured):
            continue
        start, listed, reached = (
            max(random.Random(seed).choices(allowed, k=30), key=lambda x: merit(shop, x)),
            [],
            0,
        )
        for label, at in [*sorted(start.items(), key=lambda item: item[1]), ("", shop.room)]:
            even = len({length for _, length in shop.today}) == 1
            listed += (
                ["-"] * ((at - reached) // shop.today[0][1])
                if even
                else [f"-:{at - reached}"] * (at > reached)
            )
            listed.append(label)
            reached = at + shop.length.get(label, 0)
        if even and any(at % shop.today[0][1] for at in start.values()):
            continue
        advice = advise(shop.instance, **shop.question, start=listed[:-1])
        assert merit(shop, shop.layout_of(advice.layout)) >= merit(shop, start) - CLOSE, seed
        tried += 1
    assert tried > 100


def test_the_optima_are_counted_as_they_look_on_the_floor():
    counted = 0
    for seed in range(4000, 4400):
        shop = random_shop(seed)
        question = {
            name: shop.question[name] for name in ("current", "objective", "before", "together", "fix")
        }
        shop = random_like(shop, keep=[])
        if not shop.layouts or (shop.measured and shop.bays and shop.question["fix"]):
            continue
        advice = advise(shop.instance, **question, lengths=shop.question.get("lengths"), optima=500)
        least = min(map(shop.value, shop.layouts))
        best = [x for x in shop.layouts if shop.value(x) == least]
        looks = {tuple(sorted(x, key=x.get)) if shop.measured else frozenset(x.items()) for x in best}
        assert (len(advice.optima), advice.unique) == (len(looks), len(looks) == 1), seed
        assert all(shop.layout_of(each) in best for each in advice.optima), seed
        counted += 1
    assert counted > 250


def test_asking_for_the_curve_changes_nothing_of_the_advice(as_if_large, monkeypatch):
    for name in ("_cpsat", "_markers"):
        monkeypatch.setattr(portfolio.Portfolio, name, lambda *_: False)
    monkeypatch.setattr(portfolio, "IN_PASSING_S", 0)
    for seed in range(5000, 5010):
        shop = random_shop(seed, 9)
        question = shop.question | {"max_moves": None, "fix": {}, "together": [], "keep": []}
        plain, curved = (advise(shop.instance, **question | {"curve": curve}) for curve in (False, True))
        assert (plain.layout.order, plain.plan) == (curved.layout.order, curved.plan), seed
