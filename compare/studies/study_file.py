"""Read a study file, and check all that it says before anything runs."""

import os
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..._support import amounts
from ..._support.files import File
from ..._support.formatting import some, suggestion
from ...instances import InputError
from ..campaigns.campaign import Campaign
from ..campaigns.entrants import TERMS, Entrant
from ..campaigns.running import distinct_entrants
from ..labels import solver_name
from ..registry import DEFAULT_SOLVERS
from ..reporting.exporting import checked_formats
from ..reporting.request import Request, requested
from ..results.files import read_rows
from ..results.known import read_known
from ..runs.protocol import Limits
from ..runs.starts import checked_start
from . import audits, instance_sets, solver_sets
from .audits import AuditPlan
from .sections import AMOUNT, FLAG, NUMBER, TEXT, WHOLE, Kind, Section, written
from .solver_sets import SolverEntry, Usual

FORMAT_VERSION = 1
BUNDLED = Path(__file__).parent / "bundled"
_FLAGS = ("certify", "rerun_timeouts", "rerun_errors", "mix")
_SETTINGS = (*TERMS, "seed", "repeats", "known", "jobs", "scheduler", "skip_after_timeout", *_FLAGS)
_TABLES = ("instances", "solvers", "bounds", "report")
#: The keys of `[report]` that take one value, and those that take a list.
_REPORT_ONE: dict[str, Kind] = {"title": TEXT, "measure": TEXT, "shift": NUMBER, "baseline": TEXT}
_REPORT_LISTS = ("by", "metric", "scatter", "best_of", "traces", "formats")
_ELSEWHERE = {
    "at the top of the file, above the first heading": (*_SETTINGS, "format_version"),
    "under [[instances]]": instance_sets.KEYS,
    "under [[solvers]]": solver_sets.KEYS,
    "under [bounds]": audits.KEYS[1:],
    "under [report]": (*_REPORT_ONE, *_REPORT_LISTS, "against"),
}


@dataclass(frozen=True)
class StudyFile:
    path: Path
    content: bytes
    #: It has no place for its results yet. It has no entrants if the study only audits.
    campaign: Campaign
    audit: AuditPlan | None
    request: Request
    formats: Sequence[str]
    against: Sequence[Path]


def read_study(file: File) -> StudyFile:
    """`file` is a path, or the name of a bundled study."""
    path, content = _content(file)
    try:
        top = Section(tomllib.loads(content.decode("utf-8-sig")), str(file), path.parent)
    except UnicodeDecodeError:
        raise InputError(f"{file}: a study file must be saved as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        hint = "; a text needs quotes" if "Invalid value" in str(error) else ""
        raise InputError(f"{file}: this is not valid TOML: {error}{hint}") from None
    if (version := top.one("format_version", WHOLE, FORMAT_VERSION)) != FORMAT_VERSION:
        raise top.error("format_version", f"it is {version}, and this looplayout reads {FORMAT_VERSION}")
    top.allow([*_SETTINGS, *_TABLES, "title", "measure", "format_version"], _ELSEWHERE)
    usual, settings = _usual(top), _settings(top)
    entries = _entries(top, usual)
    entrants = distinct_entrants(entry.entrant for entry in entries)
    shown = top.section("report") or Section({}, top.place, top.folder)
    shown.allow(_ELSEWHERE["under [report]"], _ELSEWHERE)
    request, against = _request(top, shown, entrants), _against(shown)
    with shown.about("formats"):
        formats = checked_formats(shown.several("formats", TEXT), ".")
    if not top.sections("instances"):
        raise top.error("instances", "it is missing; add [[instances]] with generate or files")
    instances = instance_sets.instances_of(top.sections("instances"), _ELSEWHERE)
    names = dict.fromkeys(instance.name for instance in instances)
    _check_among(shown, "traces", request.traces, names)
    bounds = top.section("bounds")
    audit = audits.audit_plan(bounds, instances, _ELSEWHERE) if bounds else None
    solver_sets.try_loading(entries)
    campaign = Campaign(instances=instances, entrants=entrants, limits=usual.limits, option="-o", **settings)
    return StudyFile(path, content, campaign, audit, request, formats, against)


def _content(file: File) -> tuple[Path, bytes]:
    bundled = {path.stem: path for path in BUNDLED.glob("*.toml")}
    path = Path(file) if os.path.isfile(file) else bundled.get(str(file), Path(file))
    try:
        return path, path.read_bytes()
    except FileNotFoundError:
        nearby = [*bundled, *(str(other) for other in path.parent.glob("*.toml"))]
        raise InputError(f"{file}: no such file or bundled study{suggestion(str(file), nearby)}") from None
    except OSError as error:
        raise InputError(f"{file}: cannot read it: {error.strerror}") from None


def _usual(top: Section) -> Usual:
    """The first value of a list stands for rows that the file no longer describes."""
    parsers: dict[str, Any] = {
        "time_limit": (AMOUNT, lambda value: amounts.seconds(written(value), "it is")),
        "memory_limit": (AMOUNT, lambda value: amounts.megabytes(written(value), "it is")),
        "threads": (WHOLE, lambda value: Limits(threads=value).threads),
        "start": (TEXT, checked_start),
    }
    first: dict[str, Any] = {}
    lists = {}
    for key, (kind, parse) in parsers.items():
        values = top.several(key, kind)
        with top.about(key):
            parsed = list(map(parse, values))
        if parsed:
            first[key] = parsed[0]
        if len(values) > 1:
            lists[key] = values
    starts = first.pop("start", checked_start("own"))
    with top.about("seed"):
        limits = Limits(
            **first, seed=top.at_least("seed", 0, 0, "; repeats = N runs N seeds from this one on")
        )
    return Usual(limits, starts, top.one("skip_after_timeout", FLAG, False), lists)


def _settings(top: Section) -> dict[str, Any]:
    settings = {key: top.one(key, FLAG, False) for key in _FLAGS}
    settings |= {"repeats": top.at_least("repeats", 1, 1), "jobs": top.at_least("jobs", 1)}
    if known := top.one("known", TEXT):
        settings["known"] = top.path("known", known)
        with top.about("known"):
            read_known(settings["known"])
    return settings | {"scheduler": top.one("scheduler", TEXT)}


def _entries(top: Section, usual: Usual) -> list[SolverEntry]:
    """A study that names neither solvers nor bounds has the default solvers of `compare`."""
    sections = top.sections("solvers", "name")
    if not sections and "bounds" not in top.values:
        sections = [Section({"name": list(DEFAULT_SOLVERS)}, top.place, top.folder)]
    entries = [entry for section in sections for entry in solver_sets.entries_of(section, usual, _ELSEWHERE)]
    programs: dict[str, Any] = {}
    for entrant, section in entries:
        if programs.setdefault(entrant.label, entrant.solver.program) != entrant.solver.program:
            raise section.error("name", f"another program is called {entrant.label} too")
    return entries


def _request(top: Section, shown: Section, entrants: Sequence[Entrant]) -> Request:
    asked: dict[str, Any] = {"metric": ["time", "nodes", "root-gap"]}
    for section in (top, shown):
        for key in section.values.keys() & {*_REPORT_ONE, *_REPORT_LISTS} - {"formats"}:
            asked[key] = (
                section.one(key, _REPORT_ONE[key]) if key in _REPORT_ONE else section.several(key, TEXT)
            )
            with section.about(key):
                requested(**{key: asked[key]})
    request, labels = requested(**asked), [entrant.label for entrant in entrants]
    _check_among(shown, "baseline", [request.baseline] if request.baseline else [], labels)
    _check_among(shown, "scatter", request.scatter, labels)
    members = [name for team in request.best_of for name in team]
    _check_among(shown, "best_of", members, dict.fromkeys([*labels, *map(solver_name, labels)]))
    return request


def _check_among(section: Section, key: str, given: Sequence[str], known: Any) -> None:
    for name in given:
        if name not in known:
            hint = suggestion(name, known) or f"; it has {some(list(known))}"
            raise section.error(key, f"the study has no {name!r}{hint}")


def _against(shown: Section) -> list[Path]:
    paths = [shown.path("against", text) for text in shown.several("against", TEXT)]
    with shown.about("against"):
        for path in paths:
            read_rows(path)
    return paths
