"""The plan of moves as tables: its stages for the manager, and its steps for the riggers."""

from itertools import accumulate, islice

from ..._support.formatting import count
from ..._support.tables import Column, Table
from ..assessment import Assessment
from .advice_tables import in_unit
from .money import a_period, money, money_column

PARKING = "parking"


def stages_table(advice: Assessment, most: int | None = None) -> Table:
    stages, costs = advice.stages[:most], advice.costs
    columns = [
        Column("stage", range(1, len(stages) + 1)),
        Column("moves", [stage.moves for stage in stages]),
        Column(f"{advice.measure} saved", [stage.saving for stage in stages]),
    ]
    if costs:
        benefits = (stage.saving * costs.worth - (stage.cost or 0) for stage in stages)
        so_far = (benefit - costs.shutdown for benefit in accumulate(benefits))
        columns += [
            money_column("cost", (stage.cost for stage in stages), costs),
            money_column(
                f"saving {a_period(costs)}", (stage.saving * costs.unit_cost for stage in stages), costs
            ),
            money_column("net benefit so far", so_far, costs),
        ]
    return Table("The stages, best return first", columns, omitted=len(advice.stages) - len(stages))


def _coming_and_going(advice: Assessment) -> dict[str, str]:
    """The machines that are off the floor at one end of the plan, and are not parked."""
    floor = advice.layout.floor
    new = {floor.instance.labels[machine]: "delivery" for machine in floor.new}
    return new | {label: "out" for label, _ in floor.premise.removed}


def parked(advice: Assessment) -> int:
    off_floor = _coming_and_going(advice)
    return sum(step.target is None and step.machine not in off_floor for step in advice.plan)


def steps_table(advice: Assessment, most: int | None = None) -> Table:
    numbered = ((number, step) for number, stage in enumerate(advice.stages, 1) for step in stage.steps)
    shown, layout = list(islice(numbered, most)), advice.layout
    columns = [
        Column("stage", [number for number, _ in shown]),
        Column("step", range(1, len(shown) + 1)),
        Column("machine", [step.machine for _, step in shown], numeric=False),
    ]
    off_floor = _coming_and_going(advice)
    for word, end in (("from", 1), ("to", 2)):
        heading = in_unit(layout, word) if layout.floor.in_metres else f"{word} site"
        places = [
            off_floor.get(step.machine, PARKING) if step[end] is None else step[end] for _, step in shown
        ]
        columns.append(Column(heading, places))
    title = "The steps, in order"
    if layout.floor.in_metres:
        title += ", with each machine's stop measured from the store's"
    return Table(title, columns, omitted=sum(len(stage.steps) for stage in advice.stages) - len(shown))


def plan_text(advice: Assessment) -> str:
    stages, costs = advice.stages, advice.costs
    text = "1 stage" if len(stages) == 1 else f"{len(stages):,} stages, and the work may end after any"
    if not parked(advice):
        text += "; no machine is parked"
    else:
        fewest = "the fewest for this layout" if advice.schedule.fewest_parked else "the fewest found"
        text += f"; {count(parked(advice), 'machine')} must be parked on the way ({fewest})"
    if costs and costs.shutdown and len(stages) > 1:
        text += f"; each shutdown after the first costs another {money(costs.shutdown, costs)}"
    return text
