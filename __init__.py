"""The provably best order of machines round a one-way circular conveyor."""

from typing import TYPE_CHECKING

from looplayout import _forwarders
from looplayout._lazy import lazy_names

__all__ = ["Instance", "__version__", "advise", "check", "read", "solve"]
__version__ = "0.1.0"

if TYPE_CHECKING:
    from looplayout.compare.advising import advise
    from looplayout.compare.solving import solve
    from looplayout.instances import Instance, read
    from looplayout.plant.layout import check
else:
    __getattr__ = lazy_names(
        __name__,
        {
            ".instances": "Instance read",
            ".compare.advising": "advise",
            ".compare.solving": "solve",
            ".plant.layout": "check",
        },
    )


def __dir__() -> list[str]:
    return __all__


_forwarders.install()
