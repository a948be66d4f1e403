"""The options that say how to read INPUT, shared by every command that takes one."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer


def _reading(
    store: Annotated[str | None, typer.Option(help="The label of the store in a chart or flow list.")] = None,
) -> None:
    """Each parameter is an option of the commands, and a keyword of `read`."""


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Put the reading options in place of the command's `reading` parameter, which gets them as a dict."""
    shared = inspect.signature(_reading).parameters
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]

    @wraps(command)
    def with_options(**given: Any) -> None:
        reading = {name: given.pop(name) for name in shared}
        command(reading=reading, **given)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *shared.values())]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_options
