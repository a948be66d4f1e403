"""The `[[solvers]]` of a study file: each list of values stands for a solver with each."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from ..._support.formatting import suggestion
from ...instances import InputError
from .. import registry
from ..campaigns.entrants import TERMS, Entrant, entrant
from ..labels import joined_label, split_label
from ..program import PLACEHOLDERS
from ..registry import SolverSpec
from ..runs.protocol import Limits
from ..runs.starts import Start
from ..runs.worker import Worker
from .sections import ANY, FLAG, TEXT, Section, written

#: The keys that are no options of the solver.
KEYS = ("name", "program", "exact", "skip_after_timeout")
#: So many solvers are loaded side by side, to try their options.
_AT_ONCE = 4


class Usual(NamedTuple):
    """What the top of the file says for all solvers. `lists` has the terms that it gives several values."""

    limits: Limits
    starts: Start
    skips: bool
    lists: Mapping[str, list[Any]]


class SolverEntry(NamedTuple):
    entrant: Entrant
    section: Section


def entries_of(
    section: Section, usual: Usual, elsewhere: Mapping[str, Sequence[str]]
) -> Iterator[SolverEntry]:
    if "name" not in section.values:
        section.allow([*KEYS, *(key for key in section.values if not suggestion(key, ["name"]))])
        raise section.error(
            "name", 'it is missing; give name = "bnb-dual", or another that `looplayout solvers` lists'
        )
    skips = section.one("skip_after_timeout", FLAG, usual.skips)
    for text in section.several("name", TEXT):
        name, inline = split_label(text)
        section.allow([*KEYS, *TERMS, *_option_names(section, name)], elsewhere)
        for own in section.combinations({key: ANY for key in section.values if key not in KEYS}):
            given = {*own, *(key.replace("-", "_") for key, _ in inline)}
            shared = {key: values for key, values in usual.lists.items() if key not in given}
            for values in product(*shared.values()):
                options = own | dict(zip(shared, values, strict=True))
                made = _entrant(section, name, inline, options, usual)
                yield SolverEntry(replace(made, skips=skips), section)


def _option_names(section: Section, name: str) -> list[str]:
    """A program's options are the placeholders of its command."""
    if "program" in section.values:
        return [
            key for key in re.findall(r"\{(\w+)\}", section.one("program", TEXT)) if key not in PLACEHOLDERS
        ]
    if "exact" in section.values:
        raise section.error("exact", "it goes with program; a function returns (order, True) for a proof")
    with section.about("name"):
        solver = registry.resolve(name, _folder(section))
        if not section.values.keys() - {*KEYS, *TERMS}:
            return []
        return list(registry.options_of(solver))


def _entrant(
    section: Section,
    name: str,
    inline: list[tuple[str, str | None]],
    options: Mapping[str, Any],
    usual: Usual,
) -> Entrant:
    def made(chosen: Mapping[str, Any]) -> Entrant:
        pairs = [*inline, *((key, written(value)) for key, value in chosen.items())]
        programs = _program(section, name, pairs) if "program" in section.values else {}
        return entrant(joined_label(name, pairs), usual.limits, usual.starts, programs, _folder(section))

    filled = {
        key: value for key, value in options.items() if "program" in section.values and key not in TERMS
    }
    with section.about("name"):
        made(filled)
    for key, value in options.items():  # One at a time, to know which is at fault.
        with section.about(key):
            made(filled | {key: value})
    return made(options)


def _program(section: Section, name: str, options: list[tuple[str, str | None]]) -> dict[str, SolverSpec]:
    """The program with its own placeholders filled in, by its label. It runs in the study's folder."""
    command, own = section.one("program", TEXT), [(key, value) for key, value in options if key not in TERMS]
    for key, value in own:
        command = command.replace(f"{{{key}}}", value or "")
    exact = [name] if section.one("exact", FLAG) else []
    with section.about("program"):
        solver = registry.programs({name: command}, exact, _folder(section))[name]
    label = joined_label(name, own)
    return {label: replace(solver, label=label)}


def _folder(section: Section) -> str:
    return os.path.abspath(section.folder)


def try_loading(entries: Sequence[SolverEntry]) -> None:
    """Only a solver knows which words its options take, and whether a function of the user's will do."""
    doubted = [
        entry for entry in entries if not (entry.entrant.solver.is_all_ours or entry.entrant.solver.program)
    ]
    for first in range(0, len(doubted), _AT_ONCE):
        with ExitStack() as stack:
            batch = doubted[first : first + _AT_ONCE]
            workers = [stack.enter_context(closing(Worker(entry.entrant.solver))) for entry in batch]
            for worker in workers:
                worker.launch()
            for entry, worker in zip(batch, workers, strict=True):
                try:
                    worker.ready()
                except InputError as error:
                    raise entry.section.error(_blamed(entry, error), error) from None


def _blamed(entry: SolverEntry, error: InputError) -> str:
    """The option whose value the solver's complaint names."""
    complaint = str(error).removeprefix(f"solver {entry.entrant.label}: ")
    texts = {key: value for key, value in entry.entrant.solver.options if isinstance(value, str)}
    texts = {key: value for key, value in texts.items() if key in entry.section.values}
    named = [key for key, value in texts.items() if value.partition(".py")[0] in complaint]
    return next(iter([*named, *texts, "name"]))
