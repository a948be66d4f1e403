"""Printing that never ends a command: the files are still due if the disk is full or the terminal gone."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import NoReturn, TextIO

#: Why results could not be printed. The command reports that once its files are written.
failures: list[str] = []
#: Whether only errors are printed.
quiet = False
_PLAIN_SIGNS = str.maketrans({"≥": ">", "≤": "<", "≈": "~", "±": "+-", "†": "+"})


def say(text: str) -> None:
    """Print a result for a person to read."""
    if not quiet:
        say_data(text)


def say_data(text: str) -> None:
    """Print a result even if quiet, with an escape for any letter that the terminal's encoding lacks."""
    text = text if can_print(text) else "".join(c if can_print(c) else _escaped(c) for c in text)
    try:
        print(text, flush=True)
    except OSError as error:
        if not isinstance(error, BrokenPipeError):  # A reader such as head has merely had enough.
            failures.append(f"cannot print the results: {error.strerror}")
        _silence(sys.stdout)


def say_signs(text: str) -> None:
    """Print a report, with plain signs for those that the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "ascii"
    text = text if can_print("≥") else text.translate(_PLAIN_SIGNS)
    say(text.encode(encoding, "replace").decode(encoding))


def fail(*errors: str) -> NoReturn:
    """End with status 1. The results have shown these errors, unless they were kept quiet."""
    if quiet:
        complain(*errors)
    raise SystemExit(1)


def note(*lines: str, end: str = "\n") -> None:
    if not quiet:
        _on_standard_error(lines, end)


def complain(*errors: str) -> None:
    _on_standard_error([f"error: {error}" for error in errors], "\n")


def _on_standard_error(lines: Iterable[str], end: str) -> None:
    """Print on standard error, whatever that is now, so that a note stays above a progress bar."""
    try:
        for line in lines:
            print(line, end=end, file=sys.stderr, flush=True)
    except OSError:
        _silence(sys.stderr)


def _silence(stream: TextIO) -> None:
    """What is left in its buffer would fail once more as Python exits."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def open_closed_streams() -> None:
    """A standard stream that is closed would give its number to the next file or pipe that we open."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_RDWR), number)
            setattr(sys, name, os.fdopen(number, "w" if number else "r", encoding="utf-8"))


def can_print(text: str) -> bool:
    try:
        text.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


def _escaped(letter: str) -> str:
    """As JSON has it, so that `--json` stays valid."""
    units = letter.encode("utf-16-be", "surrogatepass").hex(" ", 2)
    return "".join(f"\\u{unit}" for unit in units.split())
