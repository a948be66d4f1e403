"""A command that the user gives as a solver."""

import difflib
import hashlib
import os
import re
import shlex
import shutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..instances import InputError, Unavailable

PLACEHOLDERS = ("lolib", "edges", "input", "output", "time_limit", "seed", "threads")
_PLACEHOLDER = re.compile(rf"\{{({'|'.join(PLACEHOLDERS)})\}}")
#: Where a command names such a file, the executable is only its interpreter.
_SCRIPTS = (".py", ".sh", ".jar", ".jl", ".js", ".r", ".pl", ".rb", ".lua", ".ps1")


@dataclass(frozen=True)
class Program:
    """`folder` is where it runs. `exact` says that it proves what it prints, though it cannot say so."""

    words: tuple[str, ...]
    folder: str
    exact: bool = False

    @classmethod
    def parse(cls, name: str, command: str, exact: bool, folder: str = "") -> "Program":
        """Split a command into words as a shell would, with no other service of a shell."""
        splitter = shlex.shlex(command, posix=True)
        splitter.whitespace_split, splitter.commenters = True, ""
        splitter.escape = "" if sys.platform == "win32" else "\\"
        try:
            program = cls(tuple(splitter), folder or os.getcwd(), exact)
        except ValueError as error:
            raise InputError(f"program {name}: cannot split {command!r}: {str(error).lower()}") from None
        if not program.words or not program.words[0] or "\0" in command:
            raise InputError(f"program {name}: give its command, as in '{name}=./solver {{lolib}}'")
        for word in program.words:
            found = re.fullmatch(r"(?:[\w-]+=)?\{([\w-]+)\}", word)
            meant = difflib.get_close_matches(found[1].lower(), PLACEHOLDERS, 1, 0.7) if found else []
            if meant and not _PLACEHOLDER.search(word):
                raise InputError(f"program {name}: {word} has no placeholder; did you mean {{{meant[0]}}}?")
        if "output" in program.placeholders and not program.numbered:
            raise InputError(f"program {name}: {{output}} holds numbers, so it needs {{lolib}} or {{edges}}")
        if exact and not program.pace:
            raise InputError(f"--exact {name}: a program that is given a file says so by printing 'optimal'")
        return program

    @cached_property
    def placeholders(self) -> frozenset[str]:
        return frozenset(name for word in self.words for name in _PLACEHOLDER.findall(word))

    @property
    def numbered(self) -> bool:
        """Whether it works on a file of ours, and so knows the machines by number and not by label."""
        return not self.placeholders.isdisjoint(("lolib", "edges"))

    @property
    def pace(self) -> bool:
        """Whether it follows PACE's convention: the user's file on standard input, one label a line out."""
        return not self.numbered and "input" not in self.placeholders

    def arguments(self, values: Mapping[str, str]) -> list[str]:
        filled = (_PLACEHOLDER.sub(lambda found: values[found[1]], word) for word in self.words[1:])
        return [self.executable(), *filled]

    def executable(self) -> str:
        first, here = self.words[0], os.path.join(self.folder, self.words[0])
        if not os.path.isdir(self.folder):
            raise Unavailable(f"there is no folder {self.folder} here, where {first} is to run")
        if found := _located(here if os.path.dirname(first) else first):
            return os.path.abspath(found)
        if not os.path.isfile(here):
            where = "" if os.path.dirname(first) else " on the PATH"
            raise Unavailable(f"there is no program {first}{where}")
        if os.path.dirname(first):
            raise Unavailable(f"{first} is not executable")
        raise Unavailable(f"{first} is not on the PATH; for the one in this folder, write ./{first}")

    def checksum(self) -> str:
        """A hash of its code: the executable, and any script or executable among its arguments."""
        named = [Path(self.folder, word) for word in self.words[1:]]
        scripts = [path for path in named if path.suffix.lower() in _SCRIPTS or shutil.which(path)]
        digest = hashlib.sha256()
        for path in filter(os.path.isfile, [Path(self.executable()), *scripts]):
            if os.access(path, os.R_OK):
                with path.open("rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.hexdigest()[:12]

    def __str__(self) -> str:
        text = " ".join(w if re.fullmatch(r"[^\s'\"]+", w) else shlex.quote(w) for w in self.words)
        text = " ".join(text.splitlines())
        return f"{text} (exact)" if self.exact else text


def _located(name: str) -> str | None:
    """The executable of this name or path. On Windows it may have its ending, or lack one from PATHEXT."""
    if sys.platform != "win32":
        return shutil.which(name)
    folders = [""] if os.path.dirname(name) else [os.curdir, *os.get_exec_path()]
    endings = [ending for ending in os.environ.get("PATHEXT", ".COM;.EXE;.BAT;.CMD").split(";") if ending]
    # A bare name is tried last: beside solver.exe there may be a script for another system, called solver.
    names = [*(name + ending for ending in endings), name]
    if os.path.splitext(name)[1]:
        names.insert(0, name)
    paths = (os.path.join(folder, each) for each in names for folder in folders)
    return next(filter(os.path.isfile, paths), None)
