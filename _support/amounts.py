"""Times and sizes as a user writes them, such as `10m` and `2G`."""

import re

from .errors import InputError

_SECONDS = {"": 1, "ms": 0.001, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_MEGABYTES = {"": 1.0} | {
    prefix + suffix: 1024.0**power for power, prefix in enumerate("kmgt", -1) for suffix in ("", "b", "ib")
}


def seconds(text: str | None, name: str = "--time-limit") -> float | None:
    """None is no limit. An error calls the value by this name."""
    return _amount(text, _SECONDS, name, "a time above zero, such as 30, 90s, 10m or 2h")


def megabytes(text: str | None, name: str = "--memory-limit") -> float | None:
    """None is no limit. An error calls the value by this name."""
    return _amount(text, _MEGABYTES, name, "a size above zero, such as 500M or 2G")


def _amount(text: str | None, units: dict[str, float], option: str, expected: str) -> float | None:
    if text is None or text.strip().lower() in ("none", "inf"):
        return None
    match = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*([a-z]*)", text.strip().lower())
    if not match or match[2] not in units or not float(match[1]):
        raise InputError(f"{option} {text!r}: give {expected}")
    return float(match[1]) * units[match[2]]
