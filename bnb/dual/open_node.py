"""An open subproblem as a value. The queue, a checkpoint, a worker and the proof log all deal in these."""

from typing import NamedTuple

from .refinement import Frame

#: What Python needs for a node, beside its arrays.
NODE_BYTES = 600


class WarmStart(NamedTuple):
    """The bytes of a relaxation's point and of its `CutPool`, in the variables of its graph."""

    point: bytes
    used: bytes
    layout: bytes
    literals: bytes
    multiplier: bytes
    key: bytes


class SavedNode(NamedTuple):
    """A node put aside. Its order defines it, and the rest only saves the work of finding its rows again."""

    ahead: bytes
    warm: WarmStart | None = None
    frame: Frame | None = None

    @property
    def size(self) -> int:
        return len(self.ahead) + sum(map(len, self.warm or ()))


class OpenNode(NamedTuple):
    """A node that waits: its parent, with two more machines put in order.

    A root that is not begun has no parent. A node that was put aside half done is its own, with no pair.
    """

    bound: int
    depth: int = 0
    parent: SavedNode | None = None
    pair: tuple[int, int] | None = None
    #: Its number in the proof log.
    number: int = 0
    #: The bound before it was rounded up, in the units of a gap. Only estimates use it.
    level: float = 0.0

    @property
    def size(self) -> int:
        return NODE_BYTES + (self.parent.size if self.parent else 0)

    @property
    def is_warm(self) -> bool:
        return self.parent is not None and self.parent.warm is not None

    def without_rows(self) -> "OpenNode":
        return self._replace(parent=self.parent and self.parent._replace(warm=None))
