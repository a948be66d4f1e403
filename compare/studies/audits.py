"""The `[bounds]` of a study file: which bounds to audit, on which of its instances."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ..._support import amounts
from ..._support.files import write_file
from ..._support.formatting import count, suggestion
from ...instances import Instance, read
from ..audit import Audit
from ..audit.auditing import AuditTerms, run_audit
from ..audit.catalogue import AuditedBound, choose
from ..audit.counterexample import INVALID
from ..audit.memory import AuditMemory
from ..audit.tables import tables
from ..audit.text import claims_scope, failures
from ..labels import is_function, joined_label, split_label
from ..registry import SolverSpec, placed_function, resolve
from ..reporting.analysis import Appendix
from ..reporting.conclusions import Finding
from ..runs.dependencies import Dependencies
from .sections import FLAG, TEXT, WHOLE, Section

if TYPE_CHECKING:
    from ..reporting.figures import Plot

KEYS = ("bound", *AuditTerms._fields, "family", "machines")


@dataclass(frozen=True)
class AuditPlan:
    instances: Sequence[Instance]
    bounds: list[AuditedBound]
    terms: AuditTerms
    #: The user's code and files that the bounds and the oracle use.
    dependencies: Sequence[str]

    def memory(self, folder: Path) -> AuditMemory:
        names = [bound.name for bound in self.bounds]
        return AuditMemory(folder / "logs" / "bounds", [self.terms, names, self.dependencies])

    def left(self, folder: Path | None) -> int:
        """The instances that are not yet audited."""
        return sum(not (folder and self.memory(folder).recall(each)) for each in self.instances)

    def run(self, folder: Path) -> Audit:
        audit = run_audit(self.instances, self.bounds, self.terms, self.memory(folder))
        write_file(folder / "bounds.txt", f"{audit}\n".encode(errors="replace"))
        audit.write_csv(folder / "bounds.csv")
        audit.write_search_csv(folder / "bound-searches.csv")
        for example in audit.counterexamples:
            if example.failure == INVALID:
                example.save(folder / "counterexamples")
        return audit


def audit_plan(
    section: Section, instances: Sequence[Instance], elsewhere: Mapping[str, Sequence[str]]
) -> AuditPlan:
    section.allow(KEYS, elsewhere)
    usual, specs = AuditTerms(), {text: _placed(section, text) for text in section.several("bound", TEXT)}
    with section.about("bound"):
        bounds = choose(specs)
        for bound in bounds:
            if not bound.built_in:
                bound(read("article").flows, (0,))
    with section.about("oracle"):
        name, options = split_label(section.one("oracle", TEXT, usual.oracle))
        placed = [(key, value and _placed(section, value)) for key, value in options]
        oracle = resolve(joined_label(_placed(section, name), placed))
    terms = AuditTerms(
        oracle.label,
        section.at_least("samples", 1),
        section.at_least("seed", 0, usual.seed),
        section.one("search", FLAG, usual.search),
        section.amount("time_limit", amounts.seconds, usual.time_limit),
        section.amount("oracle_time_limit", amounts.seconds, usual.oracle_time_limit),
    )
    searches = [SolverSpec("bnb-article", "", (("bound", spec),)) for spec in specs.values()]
    used = [entry for solver in (oracle, *searches) for entry in Dependencies(solver, set()).listed()]
    return AuditPlan(_chosen(section, instances), bounds, terms, used)


def _placed(section: Section, text: str) -> str:
    return placed_function(text, section.folder) if is_function(text) else text


def _chosen(section: Section, instances: Sequence[Instance]) -> Sequence[Instance]:
    for key, kind in (("family", TEXT), ("machines", WHOLE)):
        wanted, there = section.several(key, kind), dict.fromkeys(getattr(each, key) for each in instances)
        if absent := [value for value in wanted if value not in there]:
            texts = list(map(str, there))
            hint = (
                suggestion(str(absent[0]), texts if kind is TEXT else ()) or f"; they have {', '.join(texts)}"
            )
            raise section.error(key, f"no instance has {absent[0]!r}{hint}")
        instances = [each for each in instances if not wanted or getattr(each, key) in wanted]
    return instances


def finding(audit: Audit) -> Finding:
    question, scope = "Are the bounds valid?", f"{claims_scope(audit)}."
    if audit.ok:
        return Finding(question, "No bound exceeds the truth at any node checked", scope, "good")
    invalid = int((audit.claims[INVALID] > 0).sum())
    headline = f"No: {count(invalid, 'invalid bound')}" if invalid else "The audit has a fault"
    return Finding(question, headline, " ".join([*failures(audit), scope]), "bad")


def appendix(audit: Audit) -> Appendix:
    shown = [table for name, table in tables(audit).items() if name != "bound-depths"]
    return Appendix([finding(audit)], shown, [partial(_plot, audit)])


def _plot(audit: Audit) -> "Plot":
    from ..audit.plot import drawing
    from ..reporting.figures import Plot

    caption = (
        "For each size: how tight each bound is at each depth, and the nodes of the article's search with it."
    )
    return Plot("bounds", "The bounds", caption, drawing(audit))
