"""A campaign's rows, old and new."""

import logging
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..._support.files import File
from ...instances import Instance
from ..built_in import UNPUBLISHABLE
from ..labels import solver_name
from ..results.files import current
from ..results.known import UNKNOWN, Known, known_values, with_known
from ..results.row import FORMAT_VERSION, Row, described
from ..results.verdicts import judge, with_engines
from .journal import Journal

log = logging.getLogger(__name__)

#: Is given the number of runs that are done, the number in all, and the latest row or None.
OnProgress = Callable[[int, int, Row | None], None]


def _brought_up_to_date(row: Row, instance: Instance) -> Row:
    """An older row learns from the instance what it did not record. Any row follows it to another family."""
    if row.format_version == 1:
        row = with_engines(row)
    if row.format_version < FORMAT_VERSION:
        return described(row, instance)
    return replace(row, family=instance.family) if instance.family else row


class Ledger:
    """Each new row is judged and saved as it arrives."""

    def __init__(self, csv: File | None, instances: Sequence[Instance], option: str) -> None:
        self._journal = None if csv is None else Journal(csv, instances, option)
        here = {(i.fingerprint, name): i for i in instances for name in ("", i.name)}
        self.rows = []
        for row in self._journal.rows if self._journal else []:
            instance = here.get((row.instance_id, row.instance)) or here.get((row.instance_id, ""))
            self.rows.append(_brought_up_to_date(row, instance) if instance else row)
        self.final: Sequence[Row] = []
        self._begun = False
        self._known: dict[str, Known] = {}

    def apply_known(self, path: File, blanks: Sequence[Row]) -> None:
        values, warnings = known_values(path, blanks, self.rows)
        for warning in warnings:
            log.warning("%s", warning)
        self._known = {blank.key: UNKNOWN for blank in blanks} | values
        self.rows = [with_known(row, self._known) for row in self.rows]

    def begin(self, done: int, total: int, on_progress: OnProgress | None) -> None:
        if self._journal:
            self._journal.begin(self.rows)
        self._by_instance = defaultdict(list)
        for row in self.rows:
            self._by_instance[row.instance_id].append(row)
        self._begun, self._done, self._total = True, done, total
        self._on_progress = on_progress or (lambda *_: None)
        self._on_progress(done, total, None)

    def record(self, row: Row) -> None:
        its_rows = self._by_instance[row.instance_id]
        row = judge([*its_rows, with_known(row, self._known)])[-1]
        if self._journal:
            self._journal.append(row)
        self.rows.append(row)
        its_rows.append(row)
        self._done += 1
        self._on_progress(self._done, self._total, row)

    def close(self) -> None:
        # A replaced row first testifies against the others, and then confirms none.
        self.final = judge(current(judge(self.rows)))
        if self._journal:
            self._journal.close(self.final if self._begun else None)
        timed = {solver_name(row.solver) for row in self.final if row.solve_s is not None and self._begun}
        if vendors := sorted({vendor for name, vendor in UNPUBLISHABLE.items() if name in timed}):
            log.warning(
                "these results hold timings of %s, whose licence terms forbid publishing benchmark results",
                " and ".join(vendors),
            )
