"""Formats with a grammar of their own, whose text says what it is. Nothing about them is guessed."""

from collections.abc import Callable
from typing import NamedTuple

from .charts.lolib import fills_matrix, is_lolib, may_be_arcs, read_lolib
from .graphs.dimacs import is_dimacs, read_dimacs
from .graphs.gml import is_gml, read_gml
from .graphs.graphml import is_graphml, read_graphml
from .graphs.matrix_market import is_matrix_market, read_matrix_market
from .graphs.pace import is_pace, read_pace
from .options import Choice, Reading, Undecided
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
    # These two have no keyword. Their first numbers give the shape that the rest must have.
    "jobshop": Declared(is_job_shop, read_job_shop),
    "lolib": Declared(is_lolib, read_lolib),
}


def declared_format(text: str, reading: Reading) -> str | None:
    name = next((name for name, format in DECLARED.items() if format.recognises(text)), None)
    if name == "lolib" and may_be_arcs(text):
        if not fills_matrix(text):
            return None
        choices = [
            Choice("a LOLIB matrix", {"format": "lolib"}),
            Choice("a list of flows", {"format": "flows"}),
        ]
        raise Undecided(f"{reading.source}, row 1: arcs or a matrix may stand under this count", choices)
    return name
