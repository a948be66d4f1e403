"""`looplayout check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..compare.advising import Question
from ..compare.proof_checker import Proof, Rejected, check_certificate
from ..compare.results.row import json_text
from ..instances import InputError, Instance, read
from ..instances.formatting import printable
from ..instances.layouts import parse_layout
from ..plant.advice import Advice
from ..plant.assessment import scope
from ..plant.layout import costed
from . import answer, options
from .advice_files import AdviceFiles
from .inputs import reading_options
from .outputs import note, say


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
    together: options.Together = None,
    current: answer.Current = None,
    length: answer.Length = None,
    lengths: answer.Lengths = None,
    objective: answer.Objective = "turnover",
    plot: answer.Plot = None,
    arrows: answer.Arrows = None,
    csv: answer.Csv = None,
    xlsx: answer.Xlsx = None,
    as_json: answer.Json = False,
    everything: answer.Everything = False,
) -> None:
    """Cost a layout of your own, or verify a proof. A broken rule or a rejected proof exits with 1."""
    if (order is None) == (certificate is None):
        raise InputError(
            "give either --order A,B,C to cost a layout, or --certificate FILE to verify a proof"
        )
    files = AdviceFiles(plot, csv, xlsx, arrows=arrows)
    files.check([source, order, certificate, current, lengths, reading.get("quantities")])
    instance = read(source, **reading)
    note(*instance.notes)
    instance = options.with_rules(instance, fix, before, together)
    question = Question.parse(instance, current, length, lengths, objective)
    files.check_size(instance)

    keys: dict[str, Any] = {"instance": instance.name, "machines": instance.machines}
    status, bound = "", None
    if certificate:
        proof = _verified(question.minimised(), certificate, keys if as_json else None)
        numbers, bound = tuple(proof.order), proof.turnover
        optimal = "optimal" + scope(instance, question.objective, None)
        status = f"accepted: the layout is {optimal} (leaves checked: {proof.leaves:,})"
        keys |= {"certified": True, "leaves": proof.leaves}
    else:
        numbers = parse_layout(instance, order or "")
    layout = costed(instance, numbers, question.current, question.conveyor)
    advice = Advice(
        layout=layout,
        objective=question.objective,
        proven=bool(certificate),
        status=status,
        lower_bound=bound,
    )
    if as_json:
        forward = instance.total_flow - layout.turnover
        keys |= {"turnover": layout.turnover, "forward_flow": forward, "order": layout.order}
        say(json_text(keys | answer.answer_keys(advice, everything)))
    else:
        say(answer.answer_text(advice, everything, "Certificate"))
    files.write(advice)
    raise typer.Exit(1 if layout.broken_rules else 0)


def _verified(instance: Instance, certificate: Path, keys: dict[str, Any] | None) -> Proof:
    """The proof, or else its rejection, as JSON if there are keys, and the end of the command."""
    try:
        return check_certificate(instance, certificate)
    except Rejected as rejection:
        text = printable(f"Certificate rejected: {rejection}")
        say(text if keys is None else json_text(keys | {"certified": False, "reason": str(rejection)}))
        raise typer.Exit(1) from None
