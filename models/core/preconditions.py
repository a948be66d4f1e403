"""What each model checks before it starts: its package, its options and the size."""

from collections.abc import Collection
from importlib import import_module
from typing import Any

from ..._support.formatting import suggestion
from ...instances import InputError, TooLarge, Unavailable


def need(package: str, extra: str | None = None) -> Any:
    """Import a solver's package, or say how to get it."""
    try:
        return import_module(package)
    except (ImportError, OSError) as error:
        top = package.partition(".")[0]
        install = f"pip install {top}" + (f" (our extra '{extra}')" if extra else "")
        if isinstance(error, ModuleNotFoundError):
            raise Unavailable(f"{top} is not installed: {install}") from None
        raise Unavailable(f"{top} does not load ({error}): pip install --upgrade {top}") from None


def check_choice(solver: str, option: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        words = [str(choice).lower() for choice in choices]
        meant = suggestion(str(value), words)
        raise InputError(f"{solver}: {option} must be one of {', '.join(words)}, not {value!r}{meant}")


def check_size(model: str, size: int, limit: int, what: str = "machines") -> None:
    if size > limit:
        raise TooLarge(f"{model} takes up to {limit:,} {what}, and this has {size:,}")
