"""Draw the article's search tree from left to right, with a line for each branch that says why it ended."""

import os
from dataclasses import dataclass, field
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch, Patch

from ..._support import canvas
from ..._support.canvas import BLUE, GREEN, INK, MUTED, PALE, RED, write
from ..._support.formatting import count, number, shortened
from ...bnb.article.tree import Fate, Node, Tree
from ...instances import Instance
from .notation import move_text, short_names

#: A taller tree has branches folded, those expanded last first, but never the optimal path.
MOST_LINES = 160
GREY = "#aab2bd"
LINE, BOX, FONT, LETTER, GAP = 22, 15, 9, 5.8, 20
#: Fill, edge and meaning of each kind of box.
STYLES = {
    "path": (GREEN, GREEN, "the optimal path"),
    "expanded": ("#e2eef8", BLUE, "expanded"),
    "bound": ("#f3f4f6", GREY, "ended by its bound"),
    "condition": ("white", RED, "refused by the necessary condition (a reconstruction)"),
}


@dataclass
class Branch:
    node: Node
    children: list["Branch"] = field(default_factory=list)
    folded: bool = False

    def below(self) -> int:
        """The nodes below this one that were given a bound."""
        return sum((child.node.bound is not None) + child.below() for child in self.children)


def draw_tree(instance: Instance, tree: Tree, path: str | os.PathLike[str]) -> None:
    canvas.picture_format(path)
    root, lines = _branches(tree)
    drawing = _Drawing(instance, tree, lines)
    drawing.branch(root)
    drawing.headings()
    canvas.save(drawing.axes, path)


def _branches(tree: Tree) -> tuple[Branch, int]:
    """The root, with as much unfolded as there are lines for, and the lines that it takes."""
    branches = {node.prefix: Branch(node) for node in tree.nodes}
    for node in tree.nodes[1:]:
        branches[node.prefix[:-1]].children.append(branches[node.prefix])
    expanded = [branch for branch in branches.values() if branch.children]
    lines = 1
    hidden: dict[tuple[int, ...], bool] = {(): False}
    for branch in sorted(expanded, key=lambda b: (not _on_path(tree, b.node), b.node.expansion)):
        prefix, more = branch.node.prefix, len(branch.children) - 1
        full = lines + more > MOST_LINES and not _on_path(tree, branch.node)
        branch.folded = hidden[prefix] = full or hidden[prefix[:-1]]
        lines += 0 if branch.folded else more
    return branches[0,], lines


def _on_path(tree: Tree, node: Node) -> bool:
    return node.prefix[1:] == tree.order[: len(node.prefix) - 1]


class _Drawing:
    def __init__(self, instance: Instance, tree: Tree, lines: int) -> None:
        self.instance, self.tree = instance, tree
        self.names = short_names(instance)
        self.name_width = 1.2 * LETTER * max(map(len, self.names)) + 10
        bounds = {node.bound for node in tree.nodes if node.bound is not None}
        self.width = self.name_width + LETTER * max(len(self._amount(bound)) for bound in bounds) + 6
        right = len(self.names) * (self.width + GAP)
        self.axes: Axes = canvas.canvas(-2, right, -lines * LINE, LINE)
        self.lines = 0
        self.kinds: set[str] = set()

    def _amount(self, cost: int) -> str:
        return number(cost * self.instance.unit, 7)

    def branch(self, branch: Branch) -> float:
        """Draw a node and all below it, and give the height at which it stands."""
        node = branch.node
        x = (len(node.prefix) - 1) * (self.width + GAP)
        if branch.children and not branch.folded:
            heights = [self.branch(child) for child in branch.children]
            on_path = [_on_path(self.tree, child.node) for child in branch.children]
            y = heights[on_path.index(True) if any(on_path) else (len(heights) - 1) // 2]
            right = x + self.width
            for best, height in zip(on_path, heights, strict=True):
                color, width = (GREEN, 2.4) if best else (GREY, 0.9)
                xs = [right, right + GAP / 2, right + GAP / 2, right + GAP]
                self.axes.plot(xs, [y, y, height, height], color=color, linewidth=width, zorder=1 + best)
            write(self.axes, right, y + BOX / 2 + 3.5, f"#{node.expansion}", 6, color=MUTED, ha="right")
        else:
            y = -self.lines * LINE
            self.lines += 1
            end = x + (self.name_width if node.bound is None else self.width)
            color = {Fate.OPTIMAL: GREEN, Fate.CONDITION: RED}.get(node.fate, MUTED)
            weight = "bold" if node.fate is Fate.OPTIMAL else "normal"
            write(
                self.axes, end + 6, y, self._reason(branch), FONT - 1, color=color, ha="left", weight=weight
            )
        self._box(node, x, y)
        return y

    def _reason(self, branch: Branch) -> str:
        node, best = branch.node, self._amount(self.tree.cost)
        if node.move:
            return move_text(self.instance, self.names, node.prefix, node.move)
        if branch.folded:
            return f"folded: {count(branch.below(), 'node')} below, and no layout under {best}"
        if node.fate is Fate.OPTIMAL:
            return "optimal for the rounded flows" if self.instance.rounded else "optimal"
        whole = len(node.prefix) == len(self.names)
        return f"{'turnover' if whole else 'bound'} {'=' if node.bound == self.tree.cost else '>'} {best}"

    def _box(self, node: Node, x: float, y: float) -> None:
        kind = "path" if _on_path(self.tree, node) else node.fate.value
        self.kinds.add(kind)
        fill, edge, _ = STYLES[kind]
        width = self.name_width if node.bound is None else self.width
        style: dict[str, Any] = {"boxstyle": "round,pad=0,rounding_size=4", "linewidth": 0.9, "zorder": 3}
        self.axes.add_patch(FancyBboxPatch((x, y - BOX / 2), width, BOX, fc=fill, ec=edge, **style))
        ink = {"path": "white", "condition": RED}.get(kind, INK)
        write(
            self.axes, x + self.name_width / 2, y, self.names[node.prefix[-1]], FONT, color=ink, weight="bold"
        )
        if node.bound is not None:
            write(self.axes, x + width - 5, y, self._amount(node.bound), FONT, color=ink, ha="right")

    def headings(self) -> None:
        bottom = -(self.lines - 0.4) * LINE
        for site in range(len(self.names)):
            x = site * (self.width + GAP) + self.width / 2
            write(self.axes, x, 1.5 * LINE, f"site {site}" if site else "store", FONT, color=MUTED)
        self.axes.axhline(LINE, color=PALE, clip_on=False)
        title = f"{shortened(self.instance.name, 50)}: the article's search"
        write(self.axes, 0, 4.3 * LINE, title, 15, ha="left", weight="bold")
        nodes = count(self.tree.generated, "node")
        guide = (
            f"{nodes} below the root. A box holds a machine and its node's bound; # is its turn to expand."
        )
        write(self.axes, 0, 3.1 * LINE, guide, FONT + 0.5, ha="left", color=MUTED)
        marks = [Patch(fc=f, ec=e, label=text) for kind, (f, e, text) in STYLES.items() if kind in self.kinds]
        canvas.key(self.axes, -8, bottom - 6, marks, FONT, loc="upper left", ncols=2)
        if self.names[1:] != self.instance.labels[1:]:
            for machine, label in enumerate(self.instance.labels[1:]):
                x, y = 260 * (machine % 3), bottom - 66 - 14 * (machine // 3)
                write(self.axes, x, y, f"{machine + 1}  {shortened(label, 42)}", FONT, ha="left")
