"""Regular expressions that are compiled at their first use, since a run needs few of the readers' many."""

import re
from typing import Any, AnyStr, cast


class _LazyRegex:
    def __init__(self, pattern: Any, flags: int) -> None:
        self.pattern, self._flags = pattern, flags

    def __getattr__(self, name: str) -> Any:
        value = getattr(re.compile(self.pattern, self._flags), name)
        setattr(self, name, value)  # Later calls go straight to the compiled pattern's method.
        return value


def lazy_regex(pattern: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    """It has the methods of a compiled pattern, but the functions of `re` do not take it."""
    return cast("re.Pattern[AnyStr]", _LazyRegex(pattern, flags))
