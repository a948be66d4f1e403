"""Advice as one HTML page that needs nothing but itself, for the screen and for print."""

import os

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._support import canvas
from ..._support.files import PAGE_EXTENSIONS, check_extension, write_file
from ..._support.formatting import readable
from ..._support.pages import render_page
from ..._support.tables import Table
from ..assessment import Assessment
from ..curve import thinned
from ..drawing.charts import draw_loads, draw_trade_off, has_trade_off
from ..drawing.loop import common_extent, panels
from ..wording import advice_tables, money, plan_tables, ring_facts, sentences, what_if

#: Rows of the tables that only give detail. The layout and the plan are never cut short.
MOST_ROWS, MOST_POINTS = 12, 24
#: Rings wider than this many points are shown apart, so that their names can be read.
_SIDE_BY_SIDE = 720


def save_page(advice: Assessment, path: str | os.PathLike[str], arrows: int | None = None) -> None:
    check_extension(path, *PAGE_EXTENSIONS)
    layout = advice.layout
    canvas.check_size(layout.instance.machines, path)
    drawn, marks = panels(layout, arrows)
    side, down, up = common_extent(drawn)
    rings = []
    for number, panel in enumerate(drawn):
        panel.draw(axes := canvas.canvas(-side, side, -down, up))
        rings.append((panel.title, panel.figures.replace(" x ", " × "), _svg(axes, f"ring{number}")))
    canvas.key(legend := canvas.canvas(-330, 330, -1, 0), 0, 0, marks, 10.5, ncols=3)

    trade_off, marked = _trade_off(advice)
    chart = None
    if has_trade_off(advice):
        draw_trade_off(axes := Figure(figsize=(9, 3.3)).add_subplot(), advice, 10.5, titled=False)
        chart = _svg(axes, "curve")
    draw_loads(axes := Figure(figsize=(9, 2.2)).add_subplot(), layout, 10.5)
    page = render_page(
        __package__,
        advice=advice,
        name=layout.instance.name,
        headline=sentences.headline(layout, advice),
        tiles=[_tiles(advice), money.money_figures(advice)],
        rings=rings,
        stacked=2 * side > _SIDE_BY_SIDE,
        legend=_svg(legend, "legend"),
        warnings=[what_if.premise_text(layout), ring_facts.store_warning(layout)],
        plan=plan_tables.plan_text(advice) if advice.plan else "",
        answers=[fact for fact in what_if.what_if_facts(advice) if fact[1] != what_if.premise_text(layout)],
        asked=[table for table in what_if.all_tables(advice).values() if table.rows],
        stages=plan_tables.stages_table(advice),
        steps=plan_tables.steps_table(advice),
        order=advice_tables.layout_table(layout),
        chart=chart,
        sentence=sentences.trade_off_sentence(advice),
        trade_off=trade_off,
        marked=marked,
        load=ring_facts.load_text(layout),
        load_chart=_svg(axes, "load"),
        proof=_proof(advice),
        inputs=sentences.input_facts(advice),
        optima=advice_tables.optima_table(advice, MOST_ROWS),
        details=[
            advice_tables.site_ranges_table(advice),
            advice_tables.backward_table(layout, MOST_ROWS),
            *advice_tables.gains_tables(layout, MOST_ROWS),
        ],
    )
    write_file(path, page)


def _trade_off(advice: Assessment) -> tuple[Table, int]:
    """The table, and the row to stress."""
    if advice.costs:
        table = money.investment_table(advice, MOST_POINTS)
        return table, next((k for k, row in enumerate(table.rows) if row[-1] == money.ADVISED), -1)
    marked = advice.marked_point
    points = thinned(advice.curve, marked, MOST_POINTS)
    return advice_tables.curve_table(advice, points), points.index(marked) if marked else -1


def _tiles(advice: Assessment) -> list[tuple[str, str, str]]:
    """The name, the figure and the small print of each box under the headline."""
    layout, today = advice.layout, advice.layout.current
    measures = [("Turnover", "turnover", "weighted laps")]
    if layout.length is not None:
        measures.insert(0, ("Transport work", "work", sentences.work_unit(layout).replace(" x ", " × ")))
    tiles = []
    for name, member, unit in measures:
        new, old = getattr(layout, member), getattr(today or layout, member)
        against = "as today"
        if new != old:
            against = f"{advice_tables.change(old, new)} than today's {readable(old)}"
        if today and today.broken_rules:
            against += ", which breaks a rule"
        tiles.append((f"{name}, {unit}".removesuffix(", "), readable(new), against if today else ""))
    if today:
        small = sentences.fewest_text(advice) if layout.moves else ""
        tiles.append(("Machines to move", f"{len(layout.moves)} of {layout.floor.installed}", small))
    if advice.status:
        asked = sentences.aim(layout.floor, advice.costing).capitalize()
        limits = sentences.limits(layout.floor, advice.max_moves)
        tiles.append((f"{asked}{limits}?", "Proven" if advice.proven else "Not proven", ""))
    return tiles


def _proof(advice: Assessment) -> sentences.Facts:
    layout = advice.layout
    lines = sentences.proof_facts(advice) or [
        ("Status", "this layout was costed, and nothing is proven of it")
    ]
    lines += [fact for fact in sentences.moves_facts(advice) if fact[0] != "Plan"]
    if plan_tables.parked(advice):
        lines.append(("Parking", "a parked machine is lifted twice, but counts as one move"))
    if rules := sentences.rules_in_words(layout):
        lines.append(("Rules", "; ".join(rules)))
    for name, each in (("This layout breaks", layout), ("Today's breaks", layout.current)):
        lines += [(name, "; ".join(each.broken_rules))] if each and each.broken_rules else []
    spacing = (
        "each machine has its own length" if layout.floor.in_metres else "the stations are evenly spaced"
    )
    if layout.floor.splits:
        spacing += "; a machine that moves may stand on any free floor that it fits"
    length = "" if layout.length is None else f"length {advice_tables.length_text(layout, layout.length)}; "
    return [*lines, ("Conveyor", length + spacing), *sentences.remarks(advice)]


def _svg(axes: Axes, prefix: str) -> Markup:
    return Markup(canvas.inline(canvas.encoded(axes, "svg")[0], prefix))
