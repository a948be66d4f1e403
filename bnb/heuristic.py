"""`bnb-heuristic`: the layouts of `bnb-dual` without its tree. It gives no bound, and claims no proof."""

from dataclasses import replace

from .._support.source import version
from ..instances import Instance, Progress, Result, Settings, Status
from ..instances.reductions.contraction import solve_contracted
from .dual import compiled, finds_start, prepare, prepare_lazily

__all__ = [
    "CERTIFIES",
    "TAKES_RULES",
    "TAKES_TOGETHER",
    "compiled",
    "finds_start",
    "prepare",
    "prepare_lazily",
    "solve",
    "version",
]

TAKES_RULES = True
TAKES_TOGETHER = True
CERTIFIES = False
NEEDS_MATRIX = False


def solve(instance: Instance, settings: Settings) -> Result:
    """Improve a layout up to the time limit, or until the search has long stopped gaining."""
    from .dual.branch_and_cut import BranchAndCut
    from .dual.chain_penalty import solve_penalised

    def search(instance: Instance, settings: Settings, penalty: int | None = None) -> Result:
        return solve_contracted(lambda *run: BranchAndCut(*run, proves=False).run(), instance, settings)

    told = replace(settings, report=lambda news: settings.report(Progress(news.order)))
    if instance.rules.together and instance.rules.fixed:
        found, _ = solve_penalised(search, instance, told)
    else:
        found = search(instance, told)
    return Result(Status.FEASIBLE, found.order, found.cost, message="a heuristic gives no proof")
