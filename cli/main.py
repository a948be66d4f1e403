"""The `looplayout` command. Only the subcommand that is called gets imported."""

import gc
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from .._support import clock
from . import printing, signals, time_budget

if TYPE_CHECKING:
    from . import (  # noqa: F401
        bounds,
        check,
        compare,
        compile,
        explain,
        export,
        generate,
        read,
        report,
        solve,
        solvers,
        study,
    )

SUMMARY = "Find the provably best order of machines round a one-way circular conveyor, and compare solvers."
COMMANDS = {
    "solve": "Find the best layout and prove it.",
    "read": "Show what is understood of a file, and solve nothing.",
    "check": "Cost a layout of your own, or verify a proof.",
    "compare": "Race solvers on the same instances, and check every claim.",
    "study": "Run a whole study from one file, up to the tables of a paper.",
    "report": "Make a report from the results of races.",
    "bounds": "Check lower bounds node by node.",
    "explain": "Work through a small instance as the article does.",
    "generate": "Make a seeded instance.",
    "export": "Write an instance as a model for another solver.",
    "solvers": "List the solvers.",
    "compile": "Compile the kernels now, so that no later run waits for them.",
}


class _NotePrinter(logging.Handler):
    """Prints the library's notes."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        printing.note(prefix + record.getMessage())


def load_command(name: str) -> Any:
    """The parser of one subcommand."""
    import typer
    from typer.core import TyperCommand

    module = import_module(f".{name}", __package__)

    class Command(TyperCommand):
        def get_help(self, context: Any) -> str:
            from .help_text import command_help

            return command_help(name, module.command, self.params, module.EXAMPLES)

    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.command(name, cls=Command, context_settings={"help_option_names": ["-h", "--help"]})(module.command)
    return typer.main.get_command(app)


def _run(arguments: list[str]) -> int | str | None:
    """Run a command, and give its exit status."""
    from .._support.errors import InputError, TooLarge

    name, *rest = (arguments[1:] if arguments[:1] == ["--"] else arguments) or [""]
    try:
        if name in COMMANDS:
            load_command(name)(rest, prog_name=f"looplayout {name}")
        elif name == "--version":
            from .._support.source import version

            printing.say(f"looplayout {version()}")
        elif name in ("", "-h", "--help"):
            from .help_text import overview

            printing.say(overview(SUMMARY, COMMANDS))
        else:
            from .._support.formatting import suggestion

            raise InputError(f"no command is called {name!r}{suggestion(name, COMMANDS) or '; see --help'}")
    except SystemExit as end:
        return end.code
    except (InputError, TooLarge, OSError, MemoryError) as error:
        printing.complain("there is not enough memory" if isinstance(error, MemoryError) else str(error))
        return 2
    return 0 if name else 2


def _tune_own_process() -> None:
    """Settings that would be rude in a process that belongs to somebody else."""
    from ..compare.runs import forking, operating_system

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Starting its threads is a third of NumPy's import.
    gc.set_threshold(100_000)  # Imports make many objects and no garbage.
    printing.open_closed_streams()
    signals.interrupt_on_ending_signals()
    operating_system.keep_statuses()
    forking.allowed = True


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit with its status. Slow imports come after Ctrl-C is provided for."""
    time_budget.began = clock.now()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    log, notes = logging.getLogger("looplayout"), _NotePrinter()
    log.setLevel(logging.INFO)
    log.addHandler(notes)
    try:
        if arguments is None:
            _tune_own_process()
        status = _run(list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        status = signals.INTERRUPTED
    finally:
        log.removeHandler(notes)
        printing.quiet = False
        if arguments is None:
            gc.freeze()  # The interpreter would collect everything once more on its way out.
    if status == signals.INTERRUPTED:
        status = signals.interrupted_status()
    while printing.failures:
        printing.complain(printing.failures.pop())
        status = status or 2
    sys.exit(status)
