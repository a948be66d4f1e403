"""A model of the shop floor, for questions with every option. It shares no arithmetic with the product.

A layout here is where each machine starts, in whole lengths from the store's stretch. All are enumerated.
"""

import random
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import combinations, combinations_with_replacement, permutations

import numpy as np

from looplayout import Instance


@dataclass
class Shop:
    instance: Instance
    #: Today's stations as (label, length). An empty bay's label is "-".
    today: list
    store: int
    measured: bool
    question: dict = field(default_factory=dict)

    @cached_property
    def length(self):
        return {label: length for label, length in self.today if label != "-"}

    @cached_property
    def room(self):
        return sum(length for _, length in self.today)

    @cached_property
    def home(self):
        return self.starts(self.today)

    @property
    def bays(self):
        return [length for label, length in self.today if label == "-"]

    def starts(self, stations):
        found, reached = {}, 0
        for label, length in stations:
            found[label], reached = reached, reached + length
        found.pop("-", None)
        return found

    def stop(self, label, start):
        return start + Fraction(self.store + self.length[label], 2)

    def start_at(self, label, place):
        """From a place as the product names it: a stop, or a site."""
        return place - self.stop(label, 0) if self.measured else place - 1

    def moved(self, layout):
        return {label for label, start in layout.items() if start != self.home[label]}

    @cached_property
    def flows(self):
        labels, matrix = self.instance.labels, self.instance.flows
        return [(labels[a], labels[b], int(matrix[a, b])) for a, b in np.argwhere(matrix)]

    def rides(self, layout):
        """Each stop and the loop's length, doubled so that they are whole."""
        stops = {label: 2 * start + self.store + self.length[label] for label, start in layout.items()}
        return stops | {"store": 0}, 2 * (self.room + self.store)

    def value(self, layout):
        """Turnover or transport work, by riding each flow from stop to stop."""
        stops, loop = self.rides(layout)
        if self.question["objective"] == "turnover":
            return Fraction(sum(flow for a, b, flow in self.flows if stops[a] > stops[b]))
        return Fraction(sum(flow * ((stops[b] - stops[a]) % loop) for a, b, flow in self.flows), 2)

    def load(self, layout, after):
        """The flow that passes just behind a station's stop."""
        stops, loop = self.rides(layout)
        rides = ((stops[after] - stops[a], stops[b] - stops[a], flow) for a, b, flow in self.flows)
        return sum(flow for to_here, to_end, flow in rides if to_here % loop < to_end % loop)

    def investment(self, layout):
        moved, question = self.moved(layout), self.question
        return sum(question["move_cost"][label] for label in moved) + question.get("shutdown_cost", 0) * bool(
            moved
        )

    @cached_property
    def worth(self):
        rate, years = Fraction(self.question.get("discount_rate", 0)), range(1, self.question["periods"] + 1)
        return sum(self.question["unit_cost"] / (1 + rate) ** year for year in years)

    def net_benefit(self, layout):
        return self.worth * (self.value(self.home) - self.value(layout)) - self.investment(layout)

    def keeps_rules(self, layout):
        """All but the fixed sites."""
        question = self.question
        return (
            all(layout[label] == self.home[label] for label in question["keep"])
            and all(layout[a] < layout[b] for a, b in question["before"] if "-" not in a + b)
            and all(
                layout[a] + self.length[a] == layout[b] for a, b in question["together"] if "-" not in a + b
            )
        )

    @cached_property
    def layouts(self):
        """Each that keeps the rules. Free floor splits, unless a rule counts or names the bays."""
        question = self.question
        if question["fix"] or "-" in str(question["before"] + question["together"]):
            found = self._with_whole_bays()
        else:
            found, free = [], sum(self.bays)
            for order in permutations(self.length):
                close = self.starts([(label, self.length[label]) for label in order])
                for shifts in combinations_with_replacement(range(free + 1), len(order)):
                    found.append(
                        {label: close[label] + shift for label, shift in zip(order, shifts, strict=True)}
                    )
        return [dict(each) for each in {frozenset(x.items()) for x in found if self.keeps_rules(x)}]

    def _with_whole_bays(self):
        numbers, question = iter(range(1, 9)), self.question
        named = [(f"-{next(numbers)}" if label == "-" else label, length) for label, length in self.today]
        for stations in permutations(named):
            site = {label: k for k, (label, _) in enumerate(stations, 1)}
            if (
                all(site[label] == k for label, k in question["fix"].items())
                and all(site[a] < site[b] for a, b in question["before"])
                and all(site[a] + 1 == site[b] for a, b in question["together"])
            ):
                yield {label: x for label, x in self.starts(stations).items() if label in self.length}

    def overlaps(self, a, start_a, b, start_b):
        return start_a < start_b + self.length[b] and start_b < start_a + self.length[a]

    def replay(self, layout, steps):
        """Carry out the steps. Each must take a machine from where it is to floor that is free."""
        layout = dict(layout)
        for machine, source, target in steps:
            assert layout.pop(machine, None) == (None if source is None else self.start_at(machine, source))
            if target is not None:
                start = self.start_at(machine, target)
                assert 0 <= start <= self.room - self.length[machine]
                assert not any(self.overlaps(machine, start, *other) for other in layout.items())
                layout[machine] = start
        return layout

    def fewest_parked(self, layout):
        """Try each set of machines to park first, and move the others whenever their places are free."""
        moved = self.moved(layout)
        for size in range(len(moved) + 1):
            for parked in combinations(moved, size):
                left = moved - set(parked)
                while free := {
                    a
                    for a in left
                    if not any(self.overlaps(a, layout[a], b, self.home[b]) for b in left - {a})
                }:
                    left -= free
                if not left:
                    return size

    def layout_of(self, advised):
        return {
            label: self.start_at(label, advised.place(advised.instance.machine(label)))
            for label in self.length
        }


def random_shop(seed, machines=4):
    """A small floor, and a question that has each option or not by chance."""
    rng = random.Random(seed)

    def maybe(chance=0.4):
        return rng.random() < chance

    routed = machines - maybe(0.3)
    labels = ["store", *"ABCDEFGHIJKLMNOP"[:routed]]
    flows = np.array([[rng.randint(1, 9) * maybe(0.5) for _ in labels] for _ in labels])
    if maybe(0.2):
        flows[0] = flows[:, 0] = 0
    measured = maybe(0.65)
    stations = [*labels[1:], *["Spare"] * (machines - routed), *["-"] * rng.choice([0, 1, 1, 2, 2])]
    rng.shuffle(stations)
    today = [(label, rng.randint(1, 3 - (label == "-")) if measured else 1) for label in stations]
    shop = Shop(Instance.from_matrix(flows, labels), today, rng.randint(0, 2) if measured else 1, measured)
    names = list(shop.length)
    named = names + ["-1"] * (bool(shop.bays) and len({length for _, length in today}) == 1)
    shop.question = {
        "current": stations,
        "objective": "distance" if maybe() else "turnover",
        "keep": rng.sample(names, maybe(0.25)),
        "before": [tuple(rng.sample(named, 2))] * maybe(0.25),
        "together": [tuple(rng.sample(named, 2))] * maybe(0.25),
        "fix": {rng.choice(named): rng.randint(1, len(stations))} if maybe(0.2) else {},
        "max_moves": rng.randint(0, machines) if maybe() else None,
        "curve": maybe(),
    }
    if measured:
        shop.question["current"] = [f"-:{length}" if label == "-" else label for label, length in today]
        shop.question["lengths"] = shop.length | {"store": shop.store}
    if maybe():
        shop.question |= {
            "move_cost": {name: rng.randint(0, 12) for name in names},
            "unit_cost": Fraction(1, 2),
        }
        shop.question["periods"] = rng.randint(1, 3)
        if maybe():
            shop.question["shutdown_cost"] = rng.randint(1, 9)
        if maybe():
            shop.question["discount_rate"] = "0.13"
    return shop
