"""A solver's label, which is its name with its options: `NAME:key=value,...`."""

import re
from functools import cache

#: The name of a function in a file has a colon of its own, and on Windows its path may have another.
_FUNCTION = re.compile(r"(?:[A-Za-z]:)?[^:]*\.py:\w+(?=\s*(?::|$))")


@cache
def solver_name(label: str) -> str:
    """The label without its options. Two settings of one solver share its mistakes."""
    found = _FUNCTION.match(label.strip())
    return found[0] if found else label.partition(":")[0].strip()


def is_function(name: str) -> bool:
    """Whether the name is `FILE.py:FUNCTION`, or `FILE.py` for its function `solve`."""
    return name.endswith(".py") or bool(_FUNCTION.fullmatch(name))


def split_label(label: str) -> tuple[str, list[tuple[str, str | None]]]:
    """The name, and each option as it is written. A value may hold a comma, and is None if it has no `=`."""
    name = solver_name(label)
    rest = label.strip().removeprefix(name).strip().removeprefix(":").strip()
    options = []
    for item in re.split(r",(?=\s*[\w-]+\s*(?:=|,|$))", rest) if rest else ():
        key, equals, value = (part.strip() for part in item.partition("="))
        options.append((key, value if equals else None))
    return name, options


def joined_label(name: str, options: list[tuple[str, str | None]]) -> str:
    written = ",".join(key if value is None else f"{key}={value}" for key, value in options)
    return f"{name}:{written}" if written else name
