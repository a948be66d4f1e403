"""The whole search of an instance: its presolve, the reports of progress, and the result."""

import math
from dataclasses import replace
from fractions import Fraction

from ..._support import clock
from ..._support.limits import MAX_DENSE_MACHINES
from ...instances import Instance, Progress, Result, Settings, Status
from ...instances.networks.dense import DenseNetwork
from .forecast import Forecast
from .node_processor import NodeProcessor
from .presolve import Component, presolve
from .proof_log import ProofLog
from .rng import new_rng
from .saved_search import SavedSearch
from .subsearches import PoolSource, Series, Standing, Terms, matrix_series
from .tree import SearchTree

#: Seconds before the first report, and between two.
FIRST_REPORT, REPORT_EVERY = 0.01, 0.1
#: Up to so many machines, presolve is quickest on a matrix, in whatever form the flows were given.
MOST_IN_A_MATRIX = 300
#: Past so many machines the presolve of a matrix takes long, so a rough layout is reported before it.
MOST_PRESOLVED_AT_ONCE = 1_000
#: Past so many machines a layout is slow to report, and the reports come further and further apart.
MOST_REPORTED_OFTEN = 5_000


class BranchAndCut:
    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        proof_log: ProofLog | None = None,
        *,
        proves: bool = True,
        saved: SavedSearch | None = None,
        cluster: PoolSource | None = None,
    ) -> None:
        """Unless it `proves`, components get the heuristic and no tree."""
        self.instance, self.settings, self.started = instance, settings, clock.now()
        self.next_report = self.started + FIRST_REPORT
        self.reported_cost: int | None = None
        start = None if settings.start is None else instance.sites(settings.start)
        if start is None and not settings.own_start:
            # The search needs an incumbent at all times, so it gets one that knows nothing of the flows.
            start = instance.sites(instance.rules.repaired(range(1, instance.machines + 1)))
        deadline = self.started + settings.time_limit
        self.terms = Terms(
            settings, deadline, self._report_if_due, proof_log, start, proves, saved=saved, cluster=cluster
        )
        self.series = self._presolved()
        self.forecast = Forecast(self.series)

    def _presolved(self) -> Series:
        instance, network, rules = self.instance, self.instance.exact_network, self.instance.rules
        most = MAX_DENSE_MACHINES if rules.fixed else MOST_IN_A_MATRIX
        if isinstance(network, DenseNetwork) or instance.machines <= most:
            if instance.machines > MOST_PRESOLVED_AT_ONCE:
                self.settings.report(
                    Progress(self.settings.start or rules.repaired(network.by_outflow().tolist()))
                )
            return matrix_series(network.matrix, rules, self.terms)
        from .sparse.decomposition import sparse_series

        # Fixed sites would join all the machines in one matrix, so `_standing` puts those back afterwards.
        return sparse_series(network, replace(rules, fixed=()), self.terms)

    def run(self) -> Result:
        self._report_if_due(clock.now())
        self.series.run(math.inf)
        return self.result()

    def saved(self) -> SavedSearch:
        """The state of all parts. What this run has had no time to take up is passed on."""
        waiting = self.terms.saved or SavedSearch()
        saved = SavedSearch(dict(waiting.trees), dict(waiting.parts))
        self.series.save(saved)
        return saved

    def result(self) -> Result:
        standing, instance = self._standing(), self.instance
        proven = self.series.finished and standing.bound >= standing.cost
        beyond = f"the search cannot go on without a matrix of more than {MAX_DENSE_MACHINES:,} machines"
        return Result(
            Status.OPTIMAL if proven else Status.FEASIBLE,
            tuple(standing.order),
            instance.cost(standing.order) if instance.rounded else standing.cost,
            self._in_units(standing.bound),
            nodes=standing.nodes,
            message=beyond if self.series.finished and not proven else "",
            relies_on=("dp",) if standing.used_dp else (),
            root_bound=None if standing.root_bound is None else self._in_units(standing.root_bound),
            estimate=None if self.series.finished else self.forecast.estimate(),
        )

    def _standing(self) -> Standing:
        standing, instance = self.series.standing(), self.instance
        if instance.machines > MOST_IN_A_MATRIX and instance.rules.fixed:
            order = list(instance.rules.repaired(standing.order))
            standing = standing._replace(order=order, cost=instance.exact_network.cost(instance.sites(order)))
        start = self.terms.start
        if start is not None and (cost := instance.exact_network.cost(start)) <= standing.cost:
            return standing._replace(order=start.argsort()[1:].tolist(), cost=cost)
        return standing

    def _report_if_due(self, now: float) -> None:
        if now >= self.next_report:
            self.report()

    def report(self) -> None:
        now, (order, cost, bound, nodes, *_) = clock.now(), self._standing()
        news = None if cost == self.reported_cost else tuple(order)
        estimate = self.forecast.latest(now)
        self.settings.report(Progress(news, math.floor(self._in_units(bound)), nodes, estimate))
        pause = (now - self.started) / 4 if len(order) > MOST_REPORTED_OFTEN else 0
        self.next_report = now + max(REPORT_EVERY, pause)
        self.reported_cost = cost

    def _in_units(self, bound: int) -> int | Fraction:
        instance = self.instance
        return bound * instance.original_unit / instance.unit if instance.rounded else bound


def run_search(instance: Instance, settings: Settings, proof_log: ProofLog | None = None) -> Result:
    return BranchAndCut(instance, settings, proof_log).run()


def bound_at_roots(instance: Instance) -> Fraction:
    """The bound once the root of each component is done, in the input's units."""
    bound, row = presolve(instance.exact_network.matrix, instance.rules)
    for component in row:
        if isinstance(component, Component):
            processor = NodeProcessor(SearchTree(component), new_rng(0))
            for _ in processor.walk():
                if processor.path.bound is None:
                    break
            bound += processor.tree.lower_bound() * component.unit
    return bound * instance.exact_unit
