"""One table of a study file. Each mistake in it is named with its place and its key."""

import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

from ..._support.formatting import suggestion
from ...instances import InputError, TooLarge

#: The types that a value may have, and how an error asks for them.
Kind = tuple[tuple[type, ...], str]
TEXT: Kind = (str,), "a text in quotes"
WHOLE: Kind = (int,), "a whole number"
NUMBER: Kind = (int, float), "a number"
FLAG: Kind = (bool,), "true or false"
AMOUNT: Kind = (int, float, str), 'a number, or a text such as "10m" or "2G"'
ANY: Kind = (str, int, float, bool), "a text, a number, true or false"


class Section:
    """`place` names the file and the table. Paths are relative to `folder`."""

    def __init__(self, values: Mapping[str, Any], place: str, folder: Path) -> None:
        self.place, self.folder = place, folder
        self.values = {key.replace("-", "_"): value for key, value in values.items()}
        if twice := [key for key in values if "-" in key and key.replace("-", "_") in values]:
            raise self.error(twice[0], "it is given twice, in two spellings")

    def error(self, key: str, cause: object) -> InputError:
        return InputError(f"{self.place}, key {key}: {cause}")

    @contextmanager
    def about(self, key: str) -> Iterator[None]:
        """Blame this key for an error in the block."""
        try:
            yield
        except (InputError, TooLarge) as error:
            raise error if str(error).startswith(self.place) else self.error(key, error) from None

    def allow(self, known: Collection[str], elsewhere: Mapping[str, Collection[str]] = {}) -> None:
        """Refuse any other key. `elsewhere` has the keys of other tables, under words for their place."""
        for key in self.values:
            if key in known:
                continue
            if home := next((where for where, keys in elsewhere.items() if key in keys), None):
                raise self.error(key, f"it belongs {home}")
            hint = suggestion(key, known) or f"; the keys here are {', '.join(known)}"
            raise self.error(key, f"there is no such key{hint}")

    def several(self, key: str, kind: Kind) -> list[Any]:
        """The values of a list, or the one value, or none if the key is absent."""
        given = self.values.get(key, [])
        if key in self.values and given == []:
            raise self.error(key, "its list is empty, so it stands for nothing; give a value")
        values = given if isinstance(given, list) else [given]
        for value in values:
            if type(value) not in kind[0]:
                raise self.error(key, f"give {kind[1]}, not {written(value, quoted=True)}")
        return list(dict.fromkeys(values))

    def one(self, key: str, kind: Kind, default: Any = None, instead: str = "") -> Any:
        """`instead` says what to do in place of a list."""
        values = self.several(key, kind)
        if len(values) > 1:
            raise self.error(key, f"give one value, not a list{instead}")
        return values[0] if values else default

    def at_least(self, key: str, least: int, default: int | None = None, instead: str = "") -> Any:
        value = self.one(key, WHOLE, default, instead)
        if value is not None and value < least:
            raise self.error(key, f"give {least} or more, not {value}")
        return value

    def amount(self, key: str, parse: Callable[[str, str], Any], default: Any = None) -> Any:
        with self.about(key):
            return parse(written(self.one(key, AMOUNT)), "it is") if key in self.values else default

    def combinations(self, kinds: Mapping[str, Kind]) -> Iterator[dict[str, Any]]:
        """Every choice of one value for each of these keys that is present, in the file's order."""
        lists = {key: self.several(key, kinds[key]) for key in self.values if key in kinds}
        return (dict(zip(lists, values, strict=True)) for values in product(*lists.values()))

    def path(self, key: str, text: str) -> Path:
        """A path may begin with `~`, and may hold `${VARIABLE}`."""
        for name in re.findall(r"\$\{(\w+)\}", text):
            if name not in os.environ:
                raise self.error(key, f"set the environment variable {name}, which {text!r} needs")
            text = text.replace(f"${{{name}}}", os.environ[name])
        return self.folder / os.path.expanduser(text)

    def sections(self, key: str, word: str = "") -> list["Section"]:
        """The tables under a key. A text in their place is short for a table with only the key `word`."""
        given, found = self.values.get(key, []), []
        for number, table in enumerate(given if isinstance(given, list) else [given], 1):
            if word and isinstance(table, str):
                table = {word: table}
            if not isinstance(table, dict):
                raise self.error(
                    key, f"give a table under a heading [[{key}]], not {written(table, quoted=True)}"
                )
            heading = f"[[{key}]] number {number}" if isinstance(given, list) else f"[{key}]"
            found.append(Section(table, f"{self.place}, {heading}", self.folder))
        return found

    def section(self, key: str) -> "Section | None":
        found = self.sections(key)
        if len(found) > 1:
            raise self.error(key, f"give one table [{key}], not {len(found)}")
        return found[0] if found else None


def written(value: Any, quoted: bool = False) -> str:
    """A value as a command line has it."""
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value) if quoted and isinstance(value, str) else str(value)
