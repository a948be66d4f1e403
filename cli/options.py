"""Options that several commands share. Each arrives as text, and has a function here that parses it."""

import re
from collections.abc import Sequence
from typing import Annotated

import typer

from ..instances import InputError, Instance
from ..instances.readers.layouts import split_labels

TimeLimit = Annotated[
    str | None, typer.Option(metavar="T", help="Stop a run after this long: seconds, or 90s, 10m, 2h.")
]
MemoryLimit = Annotated[
    str | None, typer.Option(metavar="M", help="Stop a run that holds more: megabytes, or 500M, 2G.")
]
Threads = Annotated[int, typer.Option(min=1, metavar="N", help="Threads for a solver. Default: 1.")]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The solver's random seed. Default: 0.")]
Fix = Annotated[
    list[str] | None,
    typer.Option(metavar="MACHINE=SITE", help="Give a machine this site. Site 1 follows the store."),
]
Before = Annotated[
    list[str] | None, typer.Option(metavar="A,B", help="Keep machine A before B, seen from the store.")
]
Together = Annotated[
    list[str] | None,
    typer.Option(metavar="A,B,C", help="Keep a chain of machines side by side, in this order."),
]
Measure = Annotated[
    str,
    typer.Option(
        metavar="turnover|forward-flow",
        help="Show turnover, which is minimised, or forward flow, which the literature maximises.",
    ),
]

_SECONDS = {"": 1, "ms": 0.001, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_MEGABYTES = {"": 1.0} | {
    prefix + suffix: 1024.0**power for power, prefix in enumerate("kmgt", -1) for suffix in ("", "b", "ib")
}


def seconds(text: str | None) -> float | None:
    """Parse `--time-limit`. None is no limit."""
    return _amount(text, _SECONDS, "--time-limit", "a time above zero, such as 30, 90s, 10m or 2h")


def megabytes(text: str | None) -> float | None:
    """Parse `--memory-limit`. None is no limit."""
    return _amount(text, _MEGABYTES, "--memory-limit", "a size above zero, such as 500M or 2G")


def _amount(text: str | None, units: dict[str, float], option: str, expected: str) -> float | None:
    if text is None or text.strip().lower() in ("none", "inf"):
        return None
    match = re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*([a-z]*)", text.strip().lower())
    if not match or match[2] not in units or not float(match[1]):
        raise InputError(f"{option} {text!r}: give {expected}")
    return float(match[1]) * units[match[2]]


def with_rules(
    instance: Instance,
    fix: Sequence[str] | None,
    before: Sequence[str] | None,
    together: Sequence[str] | None = None,
) -> Instance:
    """Parse `--fix`, `--before` and `--together`, and add them to the instance."""
    if not fix and not before and not together:
        return instance
    return instance.with_rules(
        map(_fixed, fix or ()),
        [_pair("--before", text, instance) for text in before or ()],
        [_chain(text, instance) for text in together or ()],
    )


def _fixed(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(.+)=\s*(-?\d{1,9})\s*", text)
    if not match:
        raise InputError(f"--fix {text!r}: give MACHINE=SITE with a whole number for the site, as in Lathe=1")
    return match[1], int(match[2])


def _pair(option: str, text: str, instance: Instance) -> tuple[str, str]:
    """Split at the comma. Where labels hold commas too, take the one split that gives two labels."""
    splits = [(text[:at].strip(), text[at + 1 :].strip()) for at, sign in enumerate(text) if sign == ","]
    if len(splits) > 1:
        labels = {label.casefold() for label in instance.labels}
        splits = [(a, b) for a, b in splits if {a.casefold(), b.casefold()} <= labels]
    if len(splits) != 1:
        raise InputError(f"{option} {text!r}: give two machines, as in Saw,Lathe; repeat the option for more")
    return splits[0]


def _chain(text: str, instance: Instance) -> list[str]:
    labels = split_labels(instance, text)
    if len(labels) < 2 or "" in labels:
        raise InputError(f"--together {text!r}: give two or more machines, as in Saw,Lathe,Mill")
    return labels
