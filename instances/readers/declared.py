"""Formats with a grammar of their own, whose text says what it is. Nothing about them is guessed."""

from collections.abc import Callable
from typing import NamedTuple

from .charts.lolib import is_lolib, read_lolib
from .graphs.dimacs import is_dimacs, read_dimacs
from .graphs.gml import is_gml, read_gml
from .graphs.graphml import is_graphml, read_graphml
from .graphs.matrix_market import is_matrix_market, read_matrix_market
from .graphs.networkx_lists import is_adjacency_list, is_edge_list, read_adjacency_list, read_edge_list
from .graphs.pace import is_pace, read_pace
from .options import Reading
from .rankings.preflib import is_preflib, read_preflib
from .routes.job_shops import is_job_shop, read_job_shop
from .stations import Found


class Declared(NamedTuple):
    recognises: Callable[[str], bool]
    read: Callable[[str, Reading], Found]


DECLARED = {
    "pace": Declared(is_pace, read_pace),
    "dimacs": Declared(is_dimacs, read_dimacs),
    "preflib": Declared(is_preflib, read_preflib),
    "mtx": Declared(is_matrix_market, read_matrix_market),
    "gml": Declared(is_gml, read_gml),
    "graphml": Declared(is_graphml, read_graphml),
    "adjlist": Declared(is_adjacency_list, read_adjacency_list),
    "edgelist": Declared(is_edge_list, read_edge_list),
    # These two have no keyword. Their first numbers give the shape that the rest must have.
    "jobshop": Declared(is_job_shop, read_job_shop),
    "lolib": Declared(is_lolib, read_lolib),
}


def declared_format(text: str) -> str | None:
    return next((name for name, format in DECLARED.items() if format.recognises(text)), None)
