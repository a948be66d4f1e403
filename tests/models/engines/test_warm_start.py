"""A layout to start from reaches each engine of the textbook model."""

from itertools import islice

import numpy as np
import pytest
from truth import paley

from looplayout import Instance, optima
from looplayout.instances import Settings, Unavailable
from looplayout.models import milp
from looplayout.models.engines.base import MilpJob


@pytest.mark.parametrize("backend", milp.BACKENDS)
def test_the_engine_gives_back_whichever_optimum_it_started_from(backend, monkeypatch):
    """There are many optima, so an engine that never saw the start would not come up with it."""

    def offer(job, columns):
        given.append(list(columns))
        usual(job, given[-1])
        starts.append(job.start())
        if backend == "scip":  # It prefers its own among equals, but keeps them all.
            scip = job.lp.solverModel
            by_name = {variable.name: variable for variable in scip.getVars()}
            given.extend(
                [scip.getSolVal(kept, by_name[name]) for name in job.names] for kept in scip.getSols()
            )

    try:
        milp.version(backend)
    except Unavailable as reason:
        pytest.skip(str(reason))
    usual = MilpJob.offer
    monkeypatch.setattr(MilpJob, "offer", offer)
    instance = Instance.from_matrix(np.pad(paley(7), (1, 0)))
    for labels in islice(optima(instance), 3):
        given, starts = [], []
        result = milp.solve(instance, Settings(start=instance.order(labels)), backend=backend)
        assert (result.status, result.order) == ("optimal", instance.order(labels))
        assert list(starts[0].values()) in np.round(given).tolist()
