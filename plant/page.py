"""Advice as one HTML page that needs nothing but itself, for the screen and for print."""

import os
from importlib.metadata import version
from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..instances.files import write_file
from ..instances.formatting import printable, readable
from . import canvas, summary
from .assessment import Assessment, scope
from .curve import highlight, in_a_sentence, thinned
from .curve_plot import draw_curve
from .drawing import common_extent, panels

#: Rows of the tables that only give detail. The layout and the moves are never cut short.
MOST_ROWS = 12
#: Rings wider than this many points stand under each other, so that their names can be read.
_SIDE_BY_SIDE = 720


def save_page(advice: Assessment, path: str | os.PathLike[str], arrows: int | None = None) -> None:
    layout = advice.layout
    canvas.check_size(layout.instance, path)
    drawn, marks = panels(layout, arrows)
    side, down, up = common_extent(drawn)
    rings = []
    for number, panel in enumerate(drawn):
        panel.draw(axes := canvas.canvas(-side, side, -down, up))
        rings.append((panel.title, panel.figures.replace(" x ", " × "), _svg(axes, f"ring{number}")))
    canvas.key(legend := canvas.canvas(-330, 330, -1, 0), 0, 0, marks, 10.5, ncols=3)

    marked, curve = highlight(advice.curve, advice.max_moves), None
    if len(advice.curve) > 1:
        draw_curve(axes := Figure(figsize=(9, 3.3)).add_subplot(), advice, 10.5, titled=False)
        curve = _svg(axes, "curve")
    points = thinned(advice.curve, marked, 24)
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, finalize=_plain
    )
    page = environment.from_string(_template("page.html")).render(
        advice=advice,
        name=layout.instance.name,
        headline=summary.headline(layout),
        tiles=_tiles(advice),
        rings=rings,
        stacked=2 * side > _SIDE_BY_SIDE,
        legend=_svg(legend, "legend"),
        moves=summary.moves_table(layout),
        order=summary.layout_table(layout),
        curve=curve,
        sentence=in_a_sentence(advice.curve, marked) if marked else "",
        points=summary.curve_table(advice, points),
        marked=points.index(marked) if marked else -1,
        proof=_proof(advice),
        details=[summary.backward_table(layout, MOST_ROWS), *summary.gains_tables(layout, MOST_ROWS)],
        version=version("looplayout"),
        style=Markup(_template("page.css")),
    )
    write_file(path, page.encode(errors="replace"))


def _tiles(advice: Assessment) -> list[tuple[str, str, str]]:
    """The name, the figure and the small print of each box under the headline."""
    layout, today = advice.layout, advice.layout.current
    measures = [("Turnover", "turnover", "weighted laps")]
    if layout.length is not None:
        measures.insert(0, ("Transport work", "work", summary.work_unit(layout).replace(" x ", " × ")))
    tiles = []
    for name, member, unit in measures:
        new, old = getattr(layout, member), getattr(today or layout, member)
        against = "as today" if new == old else f"{summary.change(old, new)} than today's {readable(old)}"
        tiles.append((f"{name}, {unit}".removesuffix(", "), readable(new), against if today else ""))
    if today:
        fewest = {True: "proven fewest for this saving", False: "fewest found, not proven", None: ""}
        small = fewest[advice.fewest_proven] if layout.moves else ""
        tiles.append(("Machines to move", f"{len(layout.moves)} of {len(layout.order)}", small))
    if advice.status:
        tiles.append(
            (
                f"Least {advice.measure}?",
                "Proven" if advice.proven else "Not proven",
                scope(layout.instance, "turnover", advice.max_moves).strip(),
            )
        )
    return tiles


def _proof(advice: Assessment) -> summary.Facts:
    layout = advice.layout
    lines = summary.proof_facts(advice) + [line for line in summary.moves_facts(advice) if line[0] == "Moves"]
    if rules := layout.instance.rules.in_words(layout.instance.labels):
        lines.append(("Rules", "; ".join(rules)))
    for name, each in (("This layout breaks", layout), ("Today's breaks", layout.current)):
        lines += [(name, "; ".join(each.broken_rules))] if each and each.broken_rules else []
    spacing = (
        "each machine has its own length" if layout.conveyor.uneven else "the stations are evenly spaced"
    )
    length = "" if layout.length is None else f"length {summary.length_text(layout)}; "
    return [*lines, ("Conveyor", length + spacing), *summary.remarks(advice)]


def _plain(value: object) -> object:
    return printable(value) if type(value) is str else value


def _svg(axes: Axes, prefix: str) -> Markup:
    return Markup(canvas.inline(canvas.encoded(axes, "svg")[0], prefix))


def _template(name: str) -> str:
    return (files(__package__) / "templates" / name).read_text(encoding="utf-8")
