"""`bnb-article`: Tyutyukin's branch and bound (2005): his bound, best-first, and the necessary condition.

Two things are ours. When the open nodes fill its memory, it searches below each of them depth-first.
When it is stopped, it gives a layout and a valid bound.
"""

from dataclasses import replace
from fractions import Fraction

from ..._support import clock
from ..._support.formatting import number, some, suggestion
from ..._support.memory import spare_bytes
from ..._support.source import version
from ..._support.user_code import names_code
from ...instances import InputError, Instance, Part, Result, Settings, Status
from ...instances.reductions.contraction import solve_contracted
from .. import bounds, user_bound
from ..bounds import BoundFunction
from ..lp_bound import lp

__all__ = ["CERTIFIES", "TAKES_RULES", "TAKES_TOGETHER", "compiled", "prepare", "solve", "version"]

TAKES_RULES = True
TAKES_TOGETHER = True
CERTIFIES = False
_SYNONYMS = dict.fromkeys(("false", "no", "none", "0"), "off") | dict.fromkeys(
    ("true", "yes", "on", "1"), "article"
)
#: The built-in bounds. Those without a function are compiled into the search.
_BOUNDS: dict[str, BoundFunction | None] = {
    **dict.fromkeys(("article", "off", "fixed", "pairs")),
    "dual": bounds.dual,
    "lp": lp,
}
_SEARCHES = ("best-first", "depth-first")
#: A run that was stopped may take this much longer to hold the bound against its layout.
_CHECK_S = 0.2


def compiled() -> bool:
    """Whether the kernels are in numba's cache."""
    from ..._support.compilation import is_cached
    from . import kernel

    return is_cached(kernel.run)


def prepare(*, bound: str = "article", condition: bool = True, search: str = "best-first") -> None:
    """Compile the kernels or load them from the cache, and warm up the bound."""
    name, function = _bound(bound)
    _open_nodes(search)
    from . import best_first

    if function is bounds.dual:
        from .. import dual

        dual.prepare()
    if function is lp:
        import highspy  # noqa: F401 (the small search below may need no relaxation)
    tours = [Part("out", (1, 2, 3)), Part("back", (3, 1, 2))]
    small = Instance.from_parts(tours, ("store", "1", "2", "3"))
    best_first.search(small, Settings(), name, function)
    spare_bytes(None)


def solve(
    instance: Instance,
    settings: Settings,
    *,
    bound: str = "article",
    condition: bool = True,
    search: str = "best-first",
) -> Result:
    """Run the article's branch and bound.

    Parameters
    ----------
    instance, settings
        The `Instance`, and the `Settings` with its limits.
    bound
        `article`, `off`, `fixed`, `pairs`, `dual`, `lp`, or your own as `FILE.py:FUNCTION`.
    condition
        Whether to prune by the necessary condition.
    search
        `best-first` or `depth-first`.

    Returns
    -------
    Result
        The solver's claim. It runs in your process, and nothing checks it.

    Examples
    --------
    >>> from looplayout import read
    >>> solve(read("article"), Settings()).cost
    1298
    """
    name, function = _bound(bound)
    from . import best_first

    deadline = clock.now() + settings.time_limit

    def run(instance: Instance, settings: Settings) -> Result:
        result = best_first.search(
            instance, settings, name, function, condition=condition, open_nodes=_open_nodes(search)
        )
        if function is bounds.dual:
            return replace(result, relies_on=("bnb-dual",))
        if function is None or function is lp:
            return result
        return _doubted(result, instance, name, function, deadline + _CHECK_S)

    return solve_contracted(run, instance, settings)


def _bound(spec: str) -> tuple[str, BoundFunction | None]:
    """The bound's name, and its function unless it is compiled into the search."""
    name = _SYNONYMS.get(str(spec).lower(), str(spec).lower())
    if name in _BOUNDS:
        return name, _BOUNDS[name]
    if not names_code(name):
        meant = suggestion(name, _BOUNDS)
        raise InputError(f"bound is {', '.join(_BOUNDS)} or FILE.py:FUNCTION, not {spec!r}{meant}")
    return spec, user_bound.load(spec)


def _open_nodes(search: str) -> int | None:
    if search not in _SEARCHES:
        raise InputError(f"search is {' or '.join(_SEARCHES)}, not {search!r}{suggestion(search, _SEARCHES)}")
    return 0 if search == "depth-first" else None


def _doubted(result: Result, instance: Instance, name: str, function: BoundFunction, until: float) -> Result:
    """Say that the claims rest on the user's bound, and withdraw them if their own layout refutes it."""
    flows, constant = bounds.without_negatives(instance.flows)
    assert result.order is not None and result.cost is not None
    for depth in range(instance.machines + 1):
        if result.status != Status.OPTIMAL and clock.now() > until:
            break
        prefix = (0, *result.order[:depth])
        if (value := user_bound.evaluate(function, name, flows, prefix) + constant) > result.cost:
            witness = _witness(instance, result.order, depth, value)
            found = f"the bound {name} is invalid, and so refuted: {witness}"
            withdrawn = replace(result, status=Status.ERROR, lower_bound=None, root_bound=None)
            return replace(withdrawn, message=found, refutation=found)
    if result.status != Status.OPTIMAL:
        return replace(result, message=f"the lower bound holds only if {name} is valid")
    return replace(result, message=f"optimal only if {name} is valid, which `looplayout bounds` tests")


def _witness(instance: Instance, order: tuple[int, ...], depth: int, value: int | Fraction) -> str:
    labels = [instance.labels[machine] for machine in order]
    node = f"the prefix {some(labels[:depth])}" if depth else "the root"
    bound, cost = (number(figure * instance.unit) for figure in (value, instance.cost(order)))
    return f"at {node} it gives {bound}, but the layout {some(labels)} starts so and costs {cost}"
