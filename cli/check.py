"""`looplayout check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..compare.proof_checker import Proof, Rejected, check_certificate
from ..compare.results.row import json_text
from ..instances import InputError, Instance, read
from ..instances.formatting import printable
from ..plant.canvas import check_loop
from ..plant.layout import check, conveyor_length
from . import answer, options
from .inputs import reading_options
from .outputs import check_outputs, note, say, written


@reading_options
def command(
    reading: dict[str, Any],
    source: answer.Source,
    order: Annotated[
        str | None,
        typer.Option(metavar="A,B,C", help="The machines from the store onward, or a layout's CSV file."),
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A proof from `solve --certificate`, to verify.")
    ] = None,
    fix: options.Fix = None,
    before: options.Before = None,
    current: answer.Current = None,
    length: answer.Length = None,
    plot: answer.Plot = None,
    csv: answer.Csv = None,
    as_json: answer.Json = False,
    everything: answer.Everything = False,
) -> None:
    """Cost a layout of your own, or verify a proof. A broken rule or a rejected proof exits with 1."""
    if (order is None) == (certificate is None):
        raise InputError(
            "give either --order A,B,C to cost a layout, or --certificate FILE to verify a proof"
        )
    metres = None if length is None else conveyor_length(length)
    inputs = [source, order, certificate, current, reading.get("quantities")]
    check_outputs({"--plot": plot, "--csv": csv}, inputs)
    instance = read(source, **reading)
    note(*instance.notes)
    instance = options.with_rules(instance, fix, before)
    today = None if current is None else check(instance, current).order
    if plot:
        check_loop(instance, plot)

    keys: dict[str, Any] = {"instance": instance.name, "machines": instance.machines}
    labels: str | list[str] = order or ""
    standing, caption = [], ""
    if certificate:
        proof = _verified(instance, certificate, keys if as_json else None)
        labels = [instance.labels[machine] for machine in proof.order]
        caption = "optimal" + " under the rules" * bool(instance.rules)
        standing = [("Certificate", f"accepted: the layout is {caption} (leaves checked: {proof.leaves:,})")]
        keys |= {"certified": True, "leaves": proof.leaves}
    layout = check(instance, labels, current=today, length=metres)
    if as_json:
        forward = instance.total_flow - layout.turnover
        keys |= {"turnover": layout.turnover, "forward_flow": forward, "order": layout.order}
        say(json_text(keys | answer.answer_keys(layout, everything)))
    else:
        say(answer.answer_text(layout, standing, everything))
    written(csv, layout.save)
    written(plot, lambda path: layout.plot(path, caption=caption))
    raise typer.Exit(1 if layout.broken_rules else 0)


def _verified(instance: Instance, certificate: Path, keys: dict[str, Any] | None) -> Proof:
    """The proof, or else its rejection, as JSON if there are keys, and the end of the command."""
    try:
        return check_certificate(instance, certificate)
    except Rejected as rejection:
        text = printable(f"Certificate rejected: {rejection}")
        say(text if keys is None else json_text(keys | {"certified": False, "reason": str(rejection)}))
        raise typer.Exit(1) from None
