"""The flow matrix in the order of a layout, as a picture."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from ..._support import canvas
from ..._support.formatting import shortened
from ...instances import Instance

#: Up to so many rows have their names beside them.
_NAMED = 40


def draw_matrix(
    instance: Instance,
    stations: Sequence[int],
    nodes: Sequence[Any],
    figures: str,
    path: str | os.PathLike[str] | None,
) -> Figure | None:
    canvas.check_size(instance.machines, path or instance.name)
    sizes = abs(instance.exact_network.among(np.array(stations)).matrix)
    shade = np.sqrt((sizes / (sizes.max() or 1)).astype(float))
    shade = np.where(sizes != 0, 0.15 + 0.85 * shade, 0) * np.where(np.tri(len(sizes)), -1, 1)
    axes = Figure(figsize=(6.4, 6.4), layout="constrained").add_subplot()
    colours = LinearSegmentedColormap.from_list("flows", [canvas.RED, "white", canvas.BLUE])
    axes.imshow(shade, cmap=colours, vmin=-1, vmax=1, interpolation="nearest")
    axes.axline((0, 0), slope=1, color=canvas.MUTED, linewidth=0.6)
    if len(stations) <= _NAMED:
        names = [shortened(str(nodes[station]), 20) for station in stations]
        axes.set_xticks(range(len(names)), names, rotation=90, parse_math=False)
        axes.set_yticks(range(len(names)), names, parse_math=False)
    axes.set(ylabel="from", xlabel="to (blue runs forward, red backward; darker is larger)")
    axes.set_title(f"{shortened(instance.name, 30)}: {figures}", color=canvas.INK, parse_math=False)
    return canvas.saved_or_shown(axes, path)
