"""The engineer's question: which machines to move, and what that saves."""

from typing import TYPE_CHECKING

from .._lazy import lazy_names

if TYPE_CHECKING:
    from .advice import Advice
    from .advising import advise
    from .layout import Layout, check
else:
    __getattr__ = lazy_names(
        __name__, {".advice": "Advice", ".advising": "advise", ".layout": "Layout check"}
    )

__all__ = ["Advice", "Layout", "advise", "check"]
