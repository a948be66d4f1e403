"""What a function that was registered from Python consists of, so that an edit of it can be told.

Its file will not do: a script also holds the campaign's settings, and a notebook has no file.
"""

import dis
import hashlib
import os
from collections.abc import Mapping, Set
from contextlib import suppress
from decimal import Decimal
from functools import partial
from numbers import Number
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

#: What a class holds that is no part of its behaviour.
_BOOKKEEPING = ("__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl")


class Footprint(NamedTuple):
    #: Of the code and the values that it reaches in its own module. Its place in the file plays no part.
    checksum: str
    #: The other modules that it uses, and its texts, some of which may name files.
    modules: frozenset[str]
    texts: frozenset[str]


def footprint(home: str, *functions: Any) -> Footprint:
    walk = _Walk(home)
    checksum = hashlib.sha256(walk.describe(functions).encode()).hexdigest()
    return Footprint(checksum, frozenset(walk.modules), frozenset(walk.texts))


class _Walk:
    def __init__(self, home: str) -> None:
        self.homes = {home, "__main__", None}
        self.modules: set[str] = set()
        self.texts: set[str] = set()
        #: By id. The objects are held so that no other takes the id of one.
        self._seen: dict[int, Any] = {}

    def describe(self, thing: Any) -> str:
        """A text that is the same in every process for the same code and values."""
        if isinstance(thing, str | os.PathLike):
            self.texts.add(os.fsdecode(thing))
        if thing is None or isinstance(thing, str | os.PathLike | bytes | Number | Decimal | range):
            return ascii(thing)
        if isinstance(thing, Set):
            return f"{{{','.join(sorted(map(self.describe, thing)))}}}"
        if isinstance(thing, tuple):
            return f"({','.join(map(self.describe, thing))})"
        if id(thing) in self._seen:
            return "seen"
        self._seen[id(thing)] = thing
        return self.describe(self._parts(thing))

    def _parts(self, thing: Any) -> tuple[Any, ...]:
        if isinstance(thing, list | Mapping):
            return tuple(thing.items() if isinstance(thing, Mapping) else thing)
        if isinstance(thing, ModuleType):
            self.modules.add(thing.__name__)
            return (thing.__name__,)
        if isinstance(thing, CodeType):
            self.modules.update(
                step.argval for step in dis.get_instructions(thing) if step.opname == "IMPORT_NAME"
            )
            return thing.co_code, thing.co_consts, thing.co_names
        if isinstance(thing, FunctionType | type):
            return self._definition(thing)
        if isinstance(thing, partial):
            return thing.func, thing.args, thing.keywords
        if isinstance(thing, MethodType):
            return thing.__func__, thing.__self__
        if isinstance(thing, property):
            return (thing.fget,)
        if hasattr(type(thing), "__array__"):
            array = np.asarray(thing)
            return (array.tolist() if array.dtype == object else hashlib.sha256(array.tobytes()).digest(),)
        if type(thing).__module__ in self.homes:
            return type(thing), getattr(thing, "__dict__", None)
        return type(thing), getattr(thing, "__wrapped__", None)

    def _definition(self, thing: FunctionType | type) -> tuple[Any, ...]:
        """A function or a class of another module is named. That module's file stands for it."""
        if thing.__module__ not in self.homes:
            self.modules.add(thing.__module__)
            return thing.__module__, thing.__qualname__
        if isinstance(thing, type):
            return thing.__bases__, {
                key: value for key, value in vars(thing).items() if key not in _BOOKKEEPING
            }
        used = {name: thing.__globals__[name] for name in _names(thing.__code__) if name in thing.__globals__}
        cells = []
        for cell in thing.__closure__ or ():
            with suppress(ValueError):  # The variable has no value yet.
                cells.append(cell.cell_contents)
        return thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells, used


def _names(code: CodeType) -> list[str]:
    """The global names that the code reads, also in the functions inside it."""
    names = [
        step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
    ]
    return names + [name for inner in code.co_consts if isinstance(inner, CodeType) for name in _names(inner)]
