"""Seeded instances: plant-like routes, dense flows and near-acyclic flows."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from .._support.errors import InputError
from .._support.formatting import suggestion
from .._support.limits import MAX_DENSE_MACHINES, MAX_MACHINES, MAX_ROWS
from .instance import STORE, Instance, Matrix, Part, Recipe

KINDS = ("routes", "dense", "near-acyclic")


def generate(
    kind: str,
    machines: int,
    *,
    seed: int = 0,
    parts: int | None = None,
    density: float | None = None,
    backflow: float | None = None,
) -> Instance:
    """Make a random instance. The same arguments give the same instance everywhere.

    Parameters
    ----------
    kind
        `"routes"`, `"dense"` or `"near-acyclic"`.
    machines, seed
        The number of machines, and the random seed.
    parts
        The number of routes, for the first kind.
    density
        The share of pairs of machines that carry flow, for the other two kinds.
    backflow
        The chance that a step or a flow runs against a hidden order of the machines.

    Returns
    -------
    Instance
        It is named after the kind, the number of machines and the seed.

    Examples
    --------
    >>> generate("routes", 12, seed=1).name
    'routes-12-1'
    """
    check_arguments(kind, machines, seed, parts=parts, density=density, backflow=backflow)
    recipe = _recipe(kind, machines, seed, parts, density, backflow)
    return replace(_made(recipe, machines), recipe=recipe)


def _recipe(
    kind: str, machines: int, seed: int, parts: int | None, density: float | None, backflow: float | None
) -> Recipe:
    """The arguments, with the kind's defaults filled in."""
    if kind == "routes":
        return Recipe(kind, int(seed), int(parts or 2 * machines), backflow=_or(backflow, 0.3))
    if kind == "dense":
        return Recipe(kind, int(seed), density=_or(density, 1))
    return Recipe(kind, int(seed), density=_or(density, 0.5), backflow=_or(backflow, 0.15))


def _or(share: float | None, default: float) -> float:
    return float(default if share is None else share)


def _made(recipe: Recipe, machines: int) -> Instance:
    # The streams of RandomState, unlike those of Generator, are the same in every NumPy.
    rng = np.random.RandomState(recipe.seed)
    name = f"{recipe.kind}-{machines}-{recipe.seed}"
    labels = [STORE, *(f"M{machine}" for machine in range(1, machines + 1))]
    if recipe.kind == "routes":
        routes = _routes(rng, machines, recipe.parts or 0, recipe.backflow or 0)
        made = [
            Part(f"P{j}", route, Fraction(10 * rng.randint(1, 101)), Fraction(rng.randint(1, 51), 10))
            for j, route in enumerate(routes, 1)
        ]
        return Instance.from_parts(made, labels, name)
    flows = _weights(rng, machines, recipe.density or 0)
    if recipe.kind == "near-acyclic":
        flows = _near_acyclic(rng, flows, recipe.backflow or 0)
    return Instance.from_matrix(np.pad(flows, (1, 0)), labels, name)


def check_arguments(kind: str, machines: int, seed: int = 0, **options: float | None) -> None:
    if kind not in KINDS:
        offered = f"the kinds are {', '.join(KINDS)}{suggestion(str(kind), KINDS)}"
        raise InputError(f"no kind of instance is called {kind!r}; {offered}")
    given = {option: value for option, value in options.items() if value is not None}
    for option in {"routes": ["density"], "dense": ["parts", "backflow"], "near-acyclic": ["parts"]}[kind]:
        if option in given:
            raise InputError(f"{option} does not apply to {kind} instances")
    largest = MAX_MACHINES if kind == "routes" else MAX_DENSE_MACHINES
    ranges = {"machines": (1, largest), "seed": (0, 2**32 - 1), "parts": (1, MAX_ROWS - 1)}
    for option, value in {"machines": machines, "seed": seed, **given}.items():
        least, most = ranges.get(option, (0, 1))
        if not least <= value <= most:
            raise InputError(f"{option} must be from {least} to {most:,}, not {value}")


def _routes(
    rng: "np.random.RandomState", machines: int, parts: int, backflow: float
) -> list[tuple[int, ...]]:
    """Routes of about 3 to 10 steps that mostly follow a hidden order. Every machine is on one."""
    hidden = rng.permutation(machines) + 1
    everyone = rng.permutation(machines)
    routes = []
    for part in range(parts):
        drawn = rng.randint(0, machines, rng.randint(3, 11))
        places = sorted({*drawn.tolist(), *everyone[part::parts].tolist()})
        for step in range(1, len(places)):
            if rng.random_sample() < backflow:
                places.insert(rng.randint(step), places.pop(step))
        if len(places) > 2 and rng.random_sample() < backflow / 2:
            places.append(places[rng.randint(len(places) - 1)])  # Rework: back to an earlier machine.
        routes.append(tuple(hidden[places].tolist()))
    return routes


def _weights(rng: "np.random.RandomState", machines: int, density: float) -> Matrix:
    shape = (machines, machines)
    return rng.randint(1, 101, shape).astype(np.int64) * (rng.random_sample(shape) < density)


def _near_acyclic(rng: "np.random.RandomState", weights: Matrix, backflow: float) -> Matrix:
    """At most one flow for each pair of machines, along a hidden order unless it is turned round."""
    upper = np.triu(weights, 1)
    turned = upper * (rng.random_sample(upper.shape) < backflow)
    hidden = rng.permutation(len(upper))
    return (upper - turned + turned.T)[np.ix_(hidden, hidden)]
