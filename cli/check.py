"""`looplayout check`."""

import shlex
from functools import partial
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from .._support.formatting import printable
from ..compare.proof_checker import Proof, Rejected, check_certificate
from ..compare.results.row import json_text
from ..instances import InputError, Instance
from ..instances.readers.written_rules import with_rules
from ..plant.advice import Advice
from ..plant.costing import Costing
from ..plant.documents.json_keys import answer_keys
from ..plant.documents.screen import answer_text
from ..plant.floor import Arrangement
from ..plant.inputs.costs import Money
from ..plant.inputs.scenarios import read_plant
from ..plant.inputs.survey import survey
from ..plant.inputs.what_if import WhatIf
from ..plant.layout import Layout
from ..plant.question import Question
from ..plant.wording.sentences import best_in_words
from . import advice_options as shared
from . import options
from .advice_files import AdviceFiles
from .outputs import note_reading
from .printing import fail, note, say, say_data
from .reading_options import reading_options

EXAMPLES = """
looplayout check article --order 3,6,2,1,5,4
looplayout check article --order 3,6,2,1,5,4 --current 1,2,3,4,5,6 --html mine.html
looplayout solve article --certificate a.proof && looplayout check article --certificate a.proof --veripb a
"""


@reading_options
def command(
    reading: dict[str, Any],
    source: shared.Source,
    order: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,C|FILE", help="The machines from the store onward, or a file that lists them."
        ),
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A proof from `solve --certificate`, to verify.")
    ] = None,
    veripb: Annotated[
        Path | None,
        typer.Option(metavar="STEM", help="Write the certificate for VeriPB, as STEM.opb and STEM.pbp."),
    ] = None,
    fix: options.Fix = None,
    before: options.Before = None,
    together: options.Together = None,
    current: shared.Current = None,
    floor: shared.FloorFile = None,
    keep: shared.Keep = None,
    move_cost: shared.MoveCost = None,
    unit_cost: shared.UnitCost = None,
    periods: shared.Periods = None,
    period: shared.Period = None,
    currency: shared.Currency = None,
    shutdown_cost: shared.ShutdownCost = None,
    discount_rate: shared.DiscountRate = None,
    length: shared.Length = None,
    lengths: shared.Lengths = None,
    objective: shared.Objective = "turnover",
    max_laps: shared.MaxLaps = None,
    scenario: shared.Scenario = None,
    copies: shared.Copies = None,
    rank_copies: shared.RankCopies = False,
    reverse: shared.Reverse = False,
    add: shared.Add = None,
    remove: shared.Remove = None,
    plot: shared.Plot = None,
    arrows: shared.Arrows = None,
    csv: shared.Csv = None,
    xlsx: shared.Xlsx = None,
    html: shared.Html = None,
    as_json: shared.Json = False,
    everything: shared.Everything = False,
    quiet: options.Quiet = False,
) -> None:
    """Cost a layout of your own, or verify a proof. A broken rule or a rejected proof exits with 1."""
    if (order is None) == (certificate is None):
        raise InputError(
            "give either --order A,B,C to cost a layout, or --certificate FILE to verify a proof"
        )
    if veripb and not certificate:
        raise InputError("--veripb translates a certificate: give one with --certificate FILE")
    files = AdviceFiles(plot, csv, xlsx, html, arrows)
    translated = {}
    if veripb:
        from ..compare.certificates.veripb import veripb_files

        translated["--veripb"], translated["--veripb's proof"] = veripb_files(veripb)
    files.check(
        [source, order, certificate, current, floor, lengths, move_cost, reading.get("quantities")],
        translated,
    )
    instance, demands = read_plant(source, scenario or (), **reading)
    note_reading(instance)
    surveyed, costs, arranged = survey(
        instance,
        current,
        order,
        floor_file=floor,
        length=length,
        lengths=lengths,
        keep=shared.kept(instance, keep),
        money=Money(move_cost, unit_cost, periods, shutdown_cost, discount_rate, currency, period),
        add_rules=partial(with_rules, fix=fix, before=before, together=together),
        what_if=WhatIf(max_laps, demands, copies or (), reverse, add or (), remove or ()),
    )
    costing = Costing(objective, costs)  # type: ignore[arg-type]
    question = Question(surveyed, costing, certified=bool(certificate), rank_copies=rank_copies)
    if scenario or rank_copies:
        question.check_size()
    files.check_size(surveyed.instance)
    keys: dict[str, Any] = {"instance": instance.name, "machines": instance.machines}
    status, bound = "", None
    if certificate:
        if veripb:
            _translate(question.solved, certificate, veripb)
        proof = _verified(question.solved, certificate, keys if as_json else None)
        arranged, bound = Arrangement(surveyed, question.completed(proof.order)), proof.turnover
        optimal = best_in_words(surveyed, costing, None)
        status = f"accepted: the layout is {optimal} (leaves checked: {proof.leaves:,})"
        keys |= {"certified": True, "leaves": proof.leaves}
    layout = Layout.on(*cast(Arrangement, arranged))
    advice = Advice(
        layout=layout,
        objective=costing.objective,
        costs=costs,
        proven=bool(certificate),
        status=status,
        lower_bound=bound,
        **_compared(question, layout),
    )
    if as_json:
        forward = layout.instance.total_flow - layout.turnover
        keys |= {"turnover": layout.turnover, "forward_flow": forward, "order": layout.order}
        say_data(json_text(keys | answer_keys(advice, everything)))
    else:
        say(answer_text(advice, everything, "Certificate"))
    files.write(advice)
    if layout.broken_rules:
        fail(f"the layout breaks the rules: {'; '.join(layout.broken_rules)}")


def _compared(question: Question, layout: Layout) -> dict[str, Any]:
    """The fields of `Advice` that hold the layout against each scenario's best, or against more copies."""
    if question.floor.scenarios:
        from ..plant.constrained_advice import scenarios_for

        return {"scenarios": scenarios_for(question, layout)}
    if question.rank_copies:
        from ..plant.copy_ranking import copies_in_order

        return {"copy_savings": copies_in_order(layout)}
    return {}


def _translate(instance: Instance, certificate: Path, stem: Path) -> None:
    """VeriPB's verdict does not depend on ours. Our checker says what is wrong with a malformed file."""
    from ..compare.certificates.veripb import veripb_files, write_veripb

    model, proof = veripb_files(stem)
    try:
        write_veripb(instance, certificate, stem)
    except Rejected:
        note(f"warning: {model} and {proof} are not written, as the certificate cannot be read")
    else:
        note(f"Wrote {model} and {proof}. To check them: {shlex.join(['veripb', str(model), str(proof)])}")


def _verified(instance: Instance, certificate: Path, keys: dict[str, Any] | None) -> Proof:
    """The proof, or else its rejection, as JSON if there are keys, and the end of the command."""
    try:
        return check_certificate(instance, certificate)
    except Rejected as rejection:
        text = printable(f"Certificate rejected: {rejection}")
        if keys is None:
            say(text)
        else:
            say_data(json_text(keys | {"certified": False, "reason": str(rejection)}))
        fail(text)
