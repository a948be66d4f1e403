"""Rules as a user writes them, such as `Lathe=1` and `Saw,Mill`."""

import re
from collections.abc import Sequence

from ..._support.errors import InputError
from ..instance import Instance
from .layouts import split_labels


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
