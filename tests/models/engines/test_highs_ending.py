from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from looplayout.instances import Settings, Status, generate
from looplayout.models.driver.component_loop import Run
from looplayout.models.engines.highs import run_highs_mip


@pytest.mark.parametrize("in_callback", [False, True])
def test_a_bound_that_highs_gives_after_its_time_limit_is_not_believed(in_callback):
    run = Run(generate("dense", 6), Settings())
    (search,) = run.searches
    highs = MagicMock()
    highs.getModelStatus().name = "kTimeLimit"
    highs.getSolution().value_valid = False
    highs.getInfo.return_value = SimpleNamespace(valid=True, mip_node_count=1, mip_dual_bound=9.0)

    def solve():
        (check,) = highs.cbMipInterrupt.subscribe.call_args.args
        check(MagicMock(data_out=SimpleNamespace(mip_dual_bound=5.0, mip_node_count=0)))
        run.settings = Settings(time_limit=1e-9)
        if in_callback:
            check(MagicMock(data_out=SimpleNamespace(mip_dual_bound=9.0)))

    highs.run = solve
    result = run.solve(lambda search: run_highs_mip(highs, search, print))
    assert (result.status, search.bound) == (Status.TIMEOUT, 5)
