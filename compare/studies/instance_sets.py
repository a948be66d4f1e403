"""The `[[instances]]` of a study file: generated, or read from files."""

import glob
import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

from ...instances import Instance, generate, read_all
from ...instances.bundled import bundled_path
from ...instances.generator import check_arguments
from ...instances.readers.options import Options, checked
from ...instances.readers.vocabulary import natural
from ...instances.readers.written_rules import with_rules
from ..campaigns.running import distinct_instances
from ..results.row import family_of
from .sections import FLAG, NUMBER, TEXT, WHOLE, Kind, Section, written

log = logging.getLogger(__name__)

_GENERATING = {
    "generate": TEXT,
    "machines": WHOLE,
    "seed": WHOLE,
    "parts": WHOLE,
    "density": NUMBER,
    "backflow": NUMBER,
}
_NAME_OR_NUMBER: Kind = (str, int), "a text in quotes, or a whole number"
_READING = {
    key: _NAME_OR_NUMBER if key.endswith(("sheet", "column", "store")) else TEXT
    for key in Options.__annotations__
} | {"table": WHOLE, "header_row": WHOLE, "transpose": FLAG}
_RULES = ("fix", "before", "together")
KEYS = ("family", *_GENERATING, "files", *_RULES, *_READING)


def instances_of(sections: Sequence[Section], elsewhere: Mapping[str, Sequence[str]]) -> list[Instance]:
    found: list[Instance] = []
    families: dict[tuple[str, str], str] = {}
    for section in sections:
        section.allow(KEYS, elsewhere)
        family = section.one("family", TEXT, "", "; each family has its own [[instances]]")
        for instance in _unruled(section):
            instance = _ruled(section, replace(instance, family=" ".join(family.split())))
            own = family_of(instance)
            if (earlier := families.setdefault((instance.fingerprint, instance.name), own)) != own:
                raise section.error(
                    "family", f"{instance.name} is in {earlier} too, and can be in one family only"
                )
            found.append(replace(instance, family=own))
    return distinct_instances(found)


def _unruled(section: Section) -> Iterator[Instance]:
    given = section.values
    if "generate" in given and "files" in given:
        raise section.error(
            "files", "give either generate or files, and a second [[instances]] for the other"
        )
    if "generate" not in given and "files" not in given:
        raise section.error("generate", 'it is missing; give generate = "dense", or files = "plants/*.csv"')
    mode, others = ("generate", _READING) if "generate" in given else ("files", _GENERATING)
    if strays := [key for key in given if key in others]:
        raise section.error(strays[0], f"it does not go with {mode}")
    return _generated(section) if mode == "generate" else _read(section)


def _generated(section: Section) -> Iterator[Instance]:
    if "machines" not in section.values:
        raise section.error("machines", "it is missing; give the sizes, as in machines = [8, 10, 12]")
    for arguments in section.combinations(_GENERATING):
        kind = arguments.pop("generate")
        with section.about("generate"):
            check_arguments(kind, 1)
        for key, value in arguments.items():  # One at a time, to know which is at fault.
            with section.about(key):
                check_arguments(kind, **{"machines": 1, key: value})
        instance = generate(kind, **arguments)
        told: dict[str, Any] = {
            key: arguments[key] for key in ("parts", "density", "backflow") if key in arguments
        }
        yield _named(instance, told)


def _read(section: Section) -> Iterator[Instance]:
    sources = [source for pattern in section.several("files", TEXT) for source in _sources(section, pattern)]
    listed = [key for key in _READING if len(section.several(key, _READING[key])) > 1]
    for options in section.combinations(_READING):
        told = {key: options[key] for key in listed}
        for key, value in options.items():
            with section.about(key):
                checked(cast(Options, {key: value}))
        if "quantities" in options:
            options["quantities"] = section.path("quantities", options["quantities"])
        with section.about("files"):
            instances = read_all(sources, **options)
        for instance in instances:
            log.info("%s", instance.notes[0])
            for warning in instance.warnings:
                log.warning("%s", warning)
            yield _named(instance, told)


def _sources(section: Section, pattern: str) -> list[str]:
    path = section.path("files", pattern)
    if not path.exists() and bundled_path(pattern):
        return [str(bundled_path(pattern))]
    if path.exists() or not glob.has_magic(pattern):
        return [str(path)]
    # Only the pattern may have wildcards, and not the folder of the study.
    inside = os.path.relpath(path, section.folder) if path.is_relative_to(section.folder) else str(path)
    matches = glob.glob(inside, root_dir=section.folder, recursive=True)
    if not matches:
        raise section.error("files", f"no file matches {path}; a pattern is relative to the study file")
    return sorted((str(section.folder / match) for match in matches), key=natural)


def _named(instance: Instance, told: Mapping[str, Any]) -> Instance:
    """Instances that differ only in these values get them in their names."""
    suffixes = (
        f"-{key}={value:g}" if isinstance(value, float) else f"-{key}={written(value)}"
        for key, value in told.items()
    )
    return replace(instance, name=instance.name + "".join(suffixes))


def _ruled(section: Section, instance: Instance) -> Instance:
    """A list of rules is one set of rules, as a repeated option is."""
    for key in _RULES:
        rules = {kind: section.several(kind, TEXT) if kind == key else () for kind in _RULES}
        with section.about(key):
            instance = with_rules(instance, **rules)
    return instance
