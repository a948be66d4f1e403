"""The answer of `solve`: a result row that also speaks in the input's own terms."""

import os
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._support.formatting import percent, readable, some
from ..instances import Instance
from ..instances.networks.base import Arcs
from ..instances.result import Estimate
from .results.row import Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: A notebook shows so many places of the ranking.
_SHOWN = 30


def stations_of(instance: Instance, order: Sequence[int]) -> list[int]:
    """The layout by the stations' numbers, without a store that the input did not have."""
    return [*order] if instance.origin and instance.origin.positions[0] < 0 else [0, *order]


def nodes_of(instance: Instance) -> Sequence[Any]:
    return instance.origin and instance.origin.nodes or instance.labels


def ranking_of(instance: Instance, order: Sequence[int]) -> list[Any]:
    """The layout in the input's own objects."""
    return list(map(nodes_of(instance).__getitem__, stations_of(instance, order)))


def _backward_arcs(instance: Instance, order: Sequence[int]) -> list[tuple[int, int, int | Fraction]]:
    sites, origin = instance.sites(order), instance.origin
    arcs = _listed(instance.exact_network.backward(sites), instance.exact_unit)
    if origin is None or origin.arcs is None:
        return arcs
    given = origin.arcs.where(sites[origin.arcs.tails] >= sites[origin.arcs.heads])
    own = _listed(
        given._replace(sizes=given.sizes * (given.tails != given.heads)), Fraction(1, origin.denominator)
    )
    # A pair that the input's own arcs give a flow is not listed again with their sum.
    listed = {(tail, head) for tail, head, flow in own if flow}
    return sorted([*own, *(arc for arc in arcs if arc[:2] not in listed)], key=lambda arc: arc[:2])


def _listed(arcs: Arcs, unit: Fraction) -> list[tuple[int, int, int | Fraction]]:
    scale = int(unit) if unit.denominator == 1 else unit
    return [
        (tail, head, size * scale) for tail, head, size in zip(*(side.tolist() for side in arcs), strict=True)
    ]


class Answer(Row):
    """What `solve` returns: a `Row`, with the layout also in the input's own objects.

    Where the input has a store, it is the first of `ranking` and `permutation`. A store that the reader
    had to add is in neither. All three are None if the run left no layout.

    Attributes
    ----------
    ranking
        The nodes of a graph, the index labels of a DataFrame, the indices of an array, or else the labels.
    permutation
        Their positions in the input, from 0, so that `m[np.ix_(p, p)]` is the ordered matrix.
    backward_arcs
        The feedback arc set, as (from, to, flow). Removing it leaves no cycle, so it has the backward arcs
        of weight zero, each of a graph's parallel arcs, and every self-loop. The flows add up to `turnover`,
        so that of a self-loop is given as 0.
    notes
        What the reader said: first what it read, then its warnings.
    estimate
        For an unfinished proof, the share of its tree that is `done`, and the `least_s` and `most_s` seconds
        that the rest is likely to take. It is None if the tree is too small to judge by.
    earlier_s
        The seconds of `solve_s` that the runs before this one spent on its checkpoint.

    Examples
    --------
    >>> from looplayout import solve
    >>> answer = solve(np.array([[0, 1, 0], [5, 0, 0], [2, 7, 0]]))
    >>> answer.ranking, answer.backward_arcs
    ([2, 1, 0], [(0, 1, 1)])
    """

    # Slots keep these out of `vars`, which holds the row's columns and nothing else.
    __slots__ = ("_instance", "_estimate", "_earlier_s")
    _instance: Instance
    _estimate: Estimate | None
    _earlier_s: float

    @classmethod
    def of(
        cls, row: Row, instance: Instance, estimate: Estimate | None = None, earlier_s: float = 0.0
    ) -> "Answer":
        answer = cls.__new__(cls)
        vars(answer).update(vars(row))
        answer._instance, answer._estimate, answer._earlier_s = instance, estimate, earlier_s
        return answer

    @property
    def estimate(self) -> Estimate | None:
        return getattr(self, "_estimate", None)

    @property
    def earlier_s(self) -> float:
        return getattr(self, "_earlier_s", 0.0)

    @property
    def notes(self) -> tuple[str, ...]:
        return self._instance.notes

    def _stations(self) -> list[int]:
        return stations_of(self._instance, self._instance.order(self.order or ()))

    @property
    def ranking(self) -> list[Any] | None:
        return None if self.order is None else ranking_of(self._instance, self._instance.order(self.order))

    @property
    def permutation(self) -> NDArray[np.intp] | None:
        if self.order is None:
            return None
        origin, stations = self._instance.origin, np.array(self._stations())
        return np.array(origin.positions)[stations] if origin else stations

    @property
    def backward_arcs(self) -> list[tuple[Any, Any, int | Fraction]] | None:
        if self.order is None:
            return None
        nodes = nodes_of(self._instance)
        arcs = _backward_arcs(self._instance, self._instance.order(self.order))
        return [(nodes[tail], nodes[head], flow) for tail, head, flow in arcs]

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure | None":
        """Draw the ordered matrix, with the backward flows in red.

        It is saved as SVG, PNG or PDF, by the ending of `path`. Without a path, the matplotlib figure is
        returned. `check(...).plot()` draws a layout as a conveyor.
        """
        from .reporting.matrix_plot import draw_matrix  # matplotlib is slow to import.

        if self.order is None:
            raise ValueError(f"{self.instance}: the run left no layout to draw")
        return draw_matrix(
            self._instance, self._stations(), nodes_of(self._instance), ", ".join(self._figures()), path
        )

    def _figures(self) -> list[str]:
        figures = ["wrong" if self.contradicted else str(self.status)]
        figures += [] if self.turnover is None else [f"turnover {readable(self.turnover)}"]
        return figures + ([f"gap {percent(self.gap)}"] if self.gap else [])

    def __repr__(self) -> str:
        order = f", order {some(self.order, 8)}" if self.order else ""
        return f"<Answer for {self.instance}: {', '.join(self._figures())}{order}>"

    def _repr_html_(self) -> str:
        from html import escape  # Only a notebook needs it.

        ranking = self.ranking or []
        rows = [f"<tr><td>{k}</td><td>{escape(str(x))}</td></tr>" for k, x in enumerate(ranking[:_SHOWN], 1)]
        if len(ranking) > _SHOWN:
            rows.append(f'<tr><td colspan="2">and {len(ranking) - _SHOWN:,} more</td></tr>')
        title = escape(f"{self.instance}: {', '.join(self._figures())} ({self.solver}, {self.seconds:.3f} s)")
        warnings = "".join(f"<p>Warning: {escape(warning)}</p>" for warning in self._instance.warnings)
        head = "<thead><tr><th>rank</th><th>node</th></tr></thead>"
        return f"<p><b>{title}</b></p>{warnings}<table>{head}<tbody>{''.join(rows)}</tbody></table>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Row) and vars(self) == vars(other)

    __hash__ = Row.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        slots = {name: getattr(self, name) for name in Answer.__slots__ if hasattr(self, name)}
        return partial(Answer, **vars(self)), (), (None, {"_instance": None} | slots)
