"""The `looplayout` command. Only the subcommand that is called gets imported."""

import io
import logging
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module
from typing import Annotated

import typer

from ..compare.runs.launch import head_start

COMMANDS = ("solve", "compare", "check", "explain", "bounds", "report", "generate", "export", "solvers")


class _Notes(logging.Handler):
    """Print the library's notes on whatever stderr is now, so that they stay above a progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr, flush=True)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"looplayout {version('looplayout')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Find the provably best order of machines round a one-way circular conveyor, and compare solvers."""


def _app(names: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in names:
        app.command(name)(import_module(f".{name}", __package__).command)
    return app


def _run(arguments: list[str]) -> None:
    from ..instances import InputError

    called = [name for name in arguments[:1] if name in COMMANDS]
    try:
        _app(called or ([] if arguments == ["--version"] else COMMANDS))(arguments, prog_name="looplayout")
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


def _solves_by_default(arguments: list[str]) -> bool:
    """Whether this is `solve` with the default solver, which spends most of a small run on imports."""
    others = ("-s", "--solver", "--threads", "-h", "--help")
    return arguments[:1] == ["solve"] and not any(word.startswith(others) for word in arguments)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit with its status. Slow imports come after Ctrl-C is provided for."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    log, notes = logging.getLogger("looplayout"), _Notes()
    log.setLevel(logging.INFO)
    log.addHandler(notes)
    try:
        with head_start("numba") if _solves_by_default(arguments) else nullcontext():
            _run(arguments)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        log.removeHandler(notes)
