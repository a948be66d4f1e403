"""From rankings to flows: each voter adds one for every pair, from the higher to the lower."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...instance import Instance
from ..options import Reading
from ..stations import check_count, flow_instance

#: The number of voters, and the place that they give to each alternative that they rank.
Ranking = tuple[int, Mapping[int, int]]


def ranking_instance(
    rankings: Sequence[Ranking], denominator: int, labels: list[str], reading: Reading
) -> tuple[Instance, str]:
    """The instance whose turnover is the Kemeny distance, and words on its store."""
    check_count(len(labels), reading.source, dense=True)
    small = sum(voters for voters, _ in rankings) < 2**63
    flows = np.zeros((len(labels), len(labels)), np.int64 if small else object)
    for voters, ranks in rankings:
        ranked, places = np.array(list(ranks), dtype=int), np.array(list(ranks.values()))
        flows[ranked[:, None], ranked] += (places[:, None] < places).astype(flows.dtype) * voters
    # An alternative is not the store merely because it is called so.
    reading = replace(reading, options={**reading.options, "store": reading.options.get("store") or ""})
    return flow_instance(flows, denominator, labels, reading, plant=False)
