"""The text of `--help`: the options grouped by task, and then the examples."""

import shutil
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any

#: The heading of each group, and its options by their parameters' names. Any other option comes first.
GROUPS = {
    "Solvers and limits": "solver program exact start time_limit threads memory_limit seed",
    "Long proofs": "checkpoint checkpoint_every",
    "Rules": "fix before together",
    "Today's floor": "current floor keep max_moves",
    "Lengths and distances": "length lengths objective",
    "What if": "max_laps scenario copies rank_copies reverse add remove",
    "Money": "move_cost unit_cost periods period currency shutdown_cost discount_rate",
    "Checking the claims": "known certify",
    "Campaigns": "dry_run repeats jobs scheduler skip_after_timeout rerun_timeouts rerun_errors mix",
    "Output": "optima measure csv search_csv xlsx html logs plot arrows tree certificate export "
    "export_format counterexamples output force as_json everything quiet",
}
#: The options that one command has under another heading.
ELSEWHERE = {"check": {"certificate": "Options"}, "solve": {"scheduler": "Long proofs"}}
READING = "Reading the input (detected unless given)"


def overview(summary: str, commands: Mapping[str, str]) -> str:
    options = [("--version", "Print the version."), ("-h, --help", "Show this text, or that of a command.")]
    examples = "looplayout solve article\nlooplayout compare --time-limit 10\nlooplayout solve --help"
    sections = {"Commands": list(commands.items()), "Options": options}
    return _page("looplayout COMMAND [OPTIONS]", summary, sections, examples)


def command_help(name: str, command: Callable[..., None], parameters: Iterable[Any], examples: str) -> str:
    sections = _grouped(name, command, parameters)
    usage = " ".join(["looplayout", name, *(label for label, _ in sections["Arguments"]), "[OPTIONS]"])
    sections["Options"].append(("-h, --help", "Show this text."))
    return _page(usage, command.__doc__ or "", sections, examples)


def _grouped(
    name: str, command: Callable[..., None], parameters: Iterable[Any]
) -> dict[str, list[tuple[str, str]]]:
    """The spelling and the help of each parameter of a command, under its heading."""
    reading = getattr(command, "reading_options", ())
    heading = {option: title for title, options in GROUPS.items() for option in options.split()}
    heading |= dict.fromkeys(reading, READING) | ELSEWHERE.get(name, {})
    sections: dict[str, list[tuple[str, str]]] = {
        title: [] for title in ("Arguments", "Options", *GROUPS, READING)
    }
    for parameter in parameters:
        # The texts come from our own declaration, as some versions of click drop an argument's help.
        declared = command.__annotations__[parameter.name].__metadata__[0]
        if parameter.param_type_name == "argument":
            sections["Arguments"].append((declared.metavar, declared.help))
        else:
            flags = " / ".join([", ".join(sorted(parameter.opts, key=len)), *parameter.secondary_opts])
            label = f"{flags} {declared.metavar or ''}".strip()
            sections[heading.get(parameter.name, "Options")].append((label, declared.help))
    return sections


def _page(usage: str, summary: str, sections: Mapping[str, list[tuple[str, str]]], examples: str) -> str:
    width = min(max(shutil.get_terminal_size().columns, 60), 110)
    indent = min(max(len(label) for rows in sections.values() for label, _ in rows) + 4, 30)
    lines = [f"Usage: {usage}", "", textwrap.fill(summary, width)]
    for title, rows in sections.items():
        lines += ["", f"{title}:"] if rows else []
        for label, text in rows:
            first, *rest = textwrap.wrap(text, width - indent, break_on_hyphens=False)
            fits = len(label) + 4 <= indent
            lines += [f"  {label:{indent - 2}}{first}"] if fits else [f"  {label}", " " * indent + first]
            lines += [" " * indent + line for line in rest]
    return "\n".join([*lines, "", "Examples:", textwrap.indent(examples.strip(), "  ")])
