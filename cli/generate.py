"""The generate command."""

from pathlib import Path
from typing import Annotated

import typer

from ..instances import InputError, generate, write
from . import options
from .printing import note

EXAMPLES = """
looplayout generate routes 30 --seed 1 -o plant.csv
looplayout generate dense 20 --format lolib
"""


def command(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="routes, dense or near-acyclic.")],
    machines: Annotated[int, typer.Argument(metavar="MACHINES", help="The number of machines.")],
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same instance.")] = 0,
    parts: Annotated[
        int | None, typer.Option(metavar="N", help="The number of routes. Default: two a machine.")
    ] = None,
    density: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help="The share of pairs with flow. Default: 1 for dense, 0.5 for near-acyclic."
        ),
    ] = None,
    backflow: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="The chance of going backward. Default: 0.3 for routes, 0.15 for near-acyclic.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT", help="The file to write. Default: standard output."),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="routes|chart|lolib",
            help="The form of the file. Default: by the kind and the file's name.",
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
    quiet: options.Quiet = False,
) -> None:
    """Make a seeded instance: plant-like routes, dense flows or near-acyclic flows."""
    if output and output.is_file() and not force:
        raise InputError(f"{output}: the file exists; --force replaces it")
    instance = generate(kind, machines, seed=seed, parts=parts, density=density, backflow=backflow)
    write(instance, output or "-", format)
    if output:
        note(f"{output}: wrote {instance.name}")
