"""`looplayout explain`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .._support.canvas import picture_format
from ..compare.walkthrough.explanation import explain
from ..instances import read
from . import options
from .outputs import check_outputs, note_reading, write_all
from .printing import can_print, say
from .reading_options import reading_options

EXAMPLES = """
looplayout explain
looplayout explain article --order 1,2,3,4,5,6 --tree tree.svg
"""


@reading_options
def command(
    reading: dict[str, Any],
    source: Annotated[
        str, typer.Argument(metavar="[INPUT]", help="A small instance: a file, - or a bundled name.")
    ] = "article",
    order: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="The layout to work through. Default: the best.")
    ] = None,
    node: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="The first machines of the node to bound; 0 is the root."),
    ] = None,
    tree: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Draw the search tree: .svg, .png or .pdf.")
    ] = None,
    bound: Annotated[bool, typer.Option(help="Whether the search prunes with the bound.")] = True,
    condition: Annotated[
        bool, typer.Option(help="Whether it prunes with the necessary condition, a reconstruction.")
    ] = True,
    quiet: options.Quiet = False,
) -> None:
    """Work through a small instance as the article does: laps, matrices, the bound and the search."""
    if tree:
        picture_format(tree)
    check_outputs({"--tree": tree}, [source, order, reading.get("quantities")])
    instance = read(source, **reading)
    note_reading(instance)
    explanation = explain(instance, order=order, node=node, bound=bound, condition=condition)
    say(str(explanation).replace("Δ", "Δ" if can_print("Δ") else "Delta"))
    write_all((tree, explanation.draw_tree))
