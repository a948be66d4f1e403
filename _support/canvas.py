"""What the drawings of the loop and of the tree share: a canvas measured in points, and saving it."""

import io
import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .files import write_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("svg", "png", "pdf")
INK, MUTED, PALE = "#1f2a37", "#667180", "#e3e7ec"
BLUE, RED, GREEN, AMBER = "#4a8fc7", "#cf4520", "#1b7f5c", "#ffcb52"
MAX_PIXELS = 30_000_000
MAX_DRAWN_MACHINES = 1_000


def picture_format(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in .svg, .png or .pdf")
    return suffix


def check_size(machines: int, path: object) -> None:
    """Refuse a drawing of more machines than can be told apart."""
    if machines > MAX_DRAWN_MACHINES:
        raise InputError(f"{path}: a drawing holds {MAX_DRAWN_MACHINES} machines, not {machines}")


def canvas(left: float, right: float, bottom: float, top: float) -> "Axes":
    """Axes whose unit is the point, as for fonts and lines. Text may run past their edges."""
    from matplotlib.figure import Figure

    axes = Figure(figsize=((right - left) / 72, (top - bottom) / 72)).add_axes((0, 0, 1, 1))
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    return axes


def write(axes: "Axes", x: float, y: float, text: str, size: float, **style: Any) -> None:
    """Put text on the canvas as it stands: a label with dollar signs is not a formula."""
    style = {"color": INK, "ha": "center", "va": "center_baseline", "zorder": 9, **style}
    axes.text(x, y, text, fontsize=size, parse_math=False, usetex=False, **style)


def lowest(axes: "Axes") -> float:
    """The height of the lowest thing drawn. Letters that the font lacks are reported on saving."""
    with warnings.catch_warnings(action="ignore"):
        extent = axes.get_tightbbox() or axes.bbox
    return extent.transformed(axes.transData.inverted()).y0


def key(axes: "Axes", x: float, y: float, marks: Sequence[Any], size: float, **style: Any) -> None:
    """A legend that hangs from (x, y)."""
    style = {"loc": "upper center", "frameon": False, "labelcolor": INK, "labelspacing": 0.6, **style}
    axes.legend(handles=marks, bbox_to_anchor=(x, y), bbox_transform=axes.transData, fontsize=size, **style)


def save(axes: "Axes", path: str | os.PathLike[str]) -> None:
    format = picture_format(path)
    picture, whole = encoded(axes, format)
    write_file(path, picture)
    if not whole:
        warnings.warn(f"{path}: the font lacks some letters of the labels; SVG shows them all", stacklevel=2)


def saved_or_shown(axes: "Axes", path: str | os.PathLike[str] | None) -> "Figure | None":
    """Save the picture. Without a path, return its figure, which a notebook shows as it would be saved."""
    if path is not None:
        save(axes, path)
        return None
    figure: Any = axes.figure
    figure._repr_svg_ = lambda: encoded(axes, "svg")[0].decode()
    return figure


def encoded(axes: "Axes", format: str) -> tuple[bytes, bool]:
    """The picture, and whether it has all its letters. A drawing gives the same SVG, with real text."""
    from matplotlib import rc_context

    figure: Any = axes.figure
    width, height = figure.get_size_inches()
    dpi = min(144, (MAX_PIXELS / (width * height)) ** 0.5, 30_000 / max(width, height))
    picture = io.BytesIO()
    with (
        rc_context({"svg.fonttype": "none", "svg.hashsalt": "looplayout"}),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always")
        metadata = {"Date": None} if format == "svg" else None
        figure.savefig(
            picture,
            format=format,
            dpi=dpi,
            bbox_inches="tight",
            pad_inches=0.2,
            facecolor="white",
            metadata=metadata,
        )
    return picture.getvalue(), format == "svg" or not any("missing from" in str(w.message) for w in caught)


def inline(svg: bytes, prefix: str) -> str:
    """An SVG file as an element of a page, with ids of its own. matplotlib escapes its text."""
    text = svg.decode()

    def renamed(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}-", tag[0])

    return re.sub(r"<[^>]+>", renamed, text[text.index("<svg") :])
