"""The model of the shop floor with routes, for caps, worst cases, copies and changes to today's floor."""

import random
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from shop_floor import Shop

from looplayout.instances import Instance, Part


@dataclass
class RoutedShop(Shop):
    """`today` is the floor after the changes, with the `new` machines somewhere on it."""

    new: set = field(default_factory=set)
    #: The machines that are taken out, each with its start and its length.
    removed: dict = field(default_factory=dict)

    def moved(self, layout):
        return super().moved(layout) - self.new

    def ride(self, part, layout):
        """Push a part along the belt. Gives its laps and the stations at which it stops."""
        belt = ["store", *sorted(layout, key=layout.get)]
        at, laps, stops = 0, 0, []
        for machine in (*part.route, 0):
            while belt[at].partition("#")[0] != self.instance.labels[machine]:
                at = (at + 1) % len(belt)
                laps += at == 0
            stops.append(belt[at])
        return laps, stops

    def laps(self, layout):
        return [self.ride(part, layout)[0] for part in self.instance.parts]

    def max_laps(self, layout):
        demands = self.question.get("scenarios", {}).values()
        parts = zip(self.instance.parts, self.laps(layout), strict=True)
        return max(laps for part, laps in parts if part.quantity or any(x[part.name] for x in demands))

    def turnover(self, layout, quantities=None):
        parts = zip(self.instance.parts, self.laps(layout), strict=True)
        return sum((quantities[p.name] if quantities else p.quantity) * p.weight * laps for p, laps in parts)

    def value(self, layout):
        loop = self.room + self.store if self.question["objective"] == "distance" else 1
        return loop * self.turnover(layout)

    def cost(self, layout):
        """With the investment, in the units of the value."""
        priced = "move_cost" in self.question
        return self.value(layout) + (self.investment(layout) / self.worth if priced else 0)

    def within_cap(self, layout):
        return self.question.get("max_laps") is None or self.max_laps(layout) <= self.question["max_laps"]

    def within_budget(self, layout):
        return self.question["max_moves"] is None or len(self.moved(layout)) <= self.question["max_moves"]

    @cached_property
    def capped(self):
        return list(filter(self.within_cap, self.layouts))

    @cached_property
    def optima(self):
        scenarios = self.question.get("scenarios", {})
        return {
            name: min(self.turnover(x, demand) for x in self.capped) for name, demand in scenarios.items()
        }

    def worst_case(self, layout):
        if scenarios := self.question.get("scenarios"):
            return max(self.turnover(layout, x) / self.optima[name] - 1 for name, x in scenarios.items())
        return self.max_laps(layout) if self.question["objective"] == "max-laps" else 0

    def rank(self, layout):
        return self.worst_case(layout), self.cost(layout), len(self.moved(layout))

    def carry_out(self, steps):
        """The layout after these steps, from the floor as it really is."""
        whole = Shop(self.instance, self.today, self.store, self.measured)
        whole.length |= {label: length for label, (_, length) in self.removed.items()}
        real = {label: start for label, start in self.home.items() if label not in self.new}
        return whole.replay(real | {label: start for label, (start, _) in self.removed.items()}, steps)


def random_routes(rng, machines, parts, digits=0):
    """With revisits, repeated operations, returns to the store, and parts that are not made."""
    routes = [[rng.randint(1, machines) for _ in range(rng.randint(2, 7))] for _ in range(parts)]
    for route in routes:
        if rng.random() < 0.1:
            route.insert(1, 0)
    quantities = [
        rng.randint(k == 0, 9) + Fraction(rng.randrange(10**digits), 10**digits) for k in range(parts)
    ]
    made = [
        Part(f"p{k}", tuple(route), quantity, Fraction(rng.choice([2, 2, 3]), 2))
        for k, (route, quantity) in enumerate(zip(routes, quantities, strict=True))
    ]
    return Instance.from_parts(made, ["store", *"ABCDEFGHIJKL"[:machines]])


def random_routed_shop(seed, machines=4):
    """A small floor, and a question that has each option or not by chance."""
    rng = random.Random(seed)

    def maybe(chance=0.35):
        return rng.random() < chance

    instance = random_routes(rng, machines, rng.randint(1, 6))
    copies = rng.choice([{}, {}, {}, {"A": 2}, {"A": 2}, {"A": 3}, {"A": 2, "B": 2}])
    more = [f"{label}#{k}" for label, number in copies.items() for k in range(2, number + 1)]
    names, has_today = [*instance.labels[1:], *more], maybe(0.75)
    measured = has_today and len(more) < 2 and maybe(0.5)
    stations = names + ["-"] * (rng.choice([0, 1, 2 - len(more)]) if has_today else 0)
    rng.shuffle(stations)
    today = [(label, rng.randint(1, 3 - 2 * (label == "-")) if measured else 1) for label in stations]
    shop = RoutedShop(instance, today, rng.randint(0, 2) if measured else 1, measured)
    question = shop.question = {
        "objective": rng.choice(["turnover", "turnover", "distance", "max-laps"]),
        "copies": copies,
        "keep": [],
        "before": [tuple(rng.sample(names, 2))] * maybe(0.25),
        "together": [tuple(rng.sample(names, 2))] * maybe(0.2),
        "fix": {rng.choice(names): rng.randint(1, len(stations))} if not measured and maybe(0.2) else {},
        "max_moves": None,
    }
    if maybe(0.4):
        question["max_laps"] = shop.max_laps(shop.home) - rng.randint(0, 1)
    if question["objective"] != "max-laps" and maybe():
        demand = {part.name: 1 + rng.randint(0, 20) for part in instance.parts}
        question["scenarios"] = {
            f"s{k}": {name: rng.randint(name == "p0", most) for name, most in demand.items()}
            for k in range(rng.randint(1, 3))
        }
    if has_today:
        _describe_today(shop, rng, more)
    return shop


def _describe_today(shop, rng, copies):
    """Undo some changes, to get the floor that the engineer has."""
    question = shop.question
    shop.new = {label for label in ["C", *copies] if rng.random() < 0.3}
    real, reached = [], 0
    for label, length in shop.today:
        if label == "-" and not shop.removed and rng.random() < 0.4:
            label, shop.removed = "Old", {"Old": (reached, length)}
        real.append(("-" if label in shop.new else label, length))
        reached += length
    old = [label for label in shop.length if label not in shop.new]
    question |= {"reverse": rng.random() < 0.3, "add": sorted(shop.new & {"C"}), "remove": list(shop.removed)}
    real = real[::-1] if question["reverse"] else real
    question["current"] = [f"-:{size}" if label == "-" and shop.measured else label for label, size in real]
    question |= {"keep": rng.sample(old, rng.random() < 0.25), "curve": rng.random() < 0.3}
    if shop.measured:
        question["lengths"] = shop.length | {"store": shop.store}
        question["lengths"] |= {label: length for label, (_, length) in shop.removed.items()}
    if rng.random() < 0.4:
        question["max_moves"] = rng.randint(0, len(old))
    if rng.random() < 0.35:
        question |= {"move_cost": {name: rng.randint(0, 12) for name in old}, "unit_cost": Fraction(1, 2)}
        question |= {"periods": rng.randint(1, 3), "shutdown_cost": rng.choice([0, 0, 5])}
