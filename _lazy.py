"""Names that a package imports on first use: NumPy, pandas and matplotlib take longer than most solves."""

from collections.abc import Callable, Mapping
from importlib import import_module

from looplayout._forwarders import MOVED, MOVED_NAMES


def lazy_names(package: str, homes: Mapping[str, str]) -> Callable[[str], object]:
    """A module's `__getattr__`. `homes` maps each relative module to its names, between spaces."""
    home_of = {name: home for home, names in homes.items() for name in names.split()}

    def find(name: str) -> object:
        if f"{package}.{name}" in MOVED:
            return import_module(f"{package}.{name}")
        if f"{package}.{name}" in MOVED_NAMES:
            return getattr(import_module(MOVED_NAMES[f"{package}.{name}"]), name)
        if name not in home_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(home_of[name], package), name)

    return find
