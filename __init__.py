"""The provably best order of machines round a one-way circular conveyor."""

from typing import TYPE_CHECKING

from looplayout import _forwarders
from looplayout._lazy import lazy_names
from looplayout._support import source  # noqa: F401  It notes the source before any more of it is read.

__all__ = ["Instance", "__version__", "advise", "check", "optima", "read", "solve"]

if TYPE_CHECKING:
    from looplayout._version import __version__
    from looplayout.compare.all_optima import optima
    from looplayout.compare.solving import solve
    from looplayout.instances import Instance, read
    from looplayout.plant.advising import advise
    from looplayout.plant.layout import check
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "._version": "__version__",
            ".instances": "Instance read",
            ".compare.all_optima": "optima",
            ".compare.solving": "solve",
            ".plant.advising": "advise",
            ".plant.layout": "check",
        },
    )


def __dir__() -> list[str]:
    return __all__


_forwarders.install()
