"""A solver's label, which is its name with its options: `NAME:key=value,...`."""

import re


def split_label(label: str) -> tuple[str, list[tuple[str, str | None]]]:
    """The name, and each option as it is written. A value may hold a comma, and is None if it has no `=`."""
    name, _, rest = (part.strip() for part in label.partition(":"))
    options = []
    for item in re.split(r",(?=\s*[\w-]+\s*(?:=|,|$))", rest) if rest else ():
        key, equals, value = (part.strip() for part in item.partition("="))
        options.append((key, value if equals else None))
    return name, options
