"""How many runs a study has, and how long they can take."""

import math
from pathlib import Path

from ..._support.formatting import count
from ..._support.terminal import paragraph
from ..campaigns.campaign import Campaign, RunPlan
from ..runs.protocol import GRACE_S
from .audits import AuditPlan


def longest_seconds(plan: RunPlan) -> float:
    """The time limits of the runs that are left, one after another."""
    return sum(job.limits.time_limit or math.inf for job in plan.left)


def outlook(campaign: Campaign, plan: RunPlan, audit: AuditPlan | None, folder: Path | None) -> str:
    sentences = [_runs(campaign, plan), _time(campaign, plan)] if plan.jobs else []
    if audit:
        sentences.append(_audit(audit, audit.left(folder)))
    return "\n".join(line for sentence in sentences for line in paragraph(sentence))


def _runs(campaign: Campaign, plan: RunPlan) -> str:
    text = f"{count(len(plan.jobs), 'run')}: {count(len(plan.entrants), 'solver')}"
    text += f" on {count(len(campaign.instances), 'instance')}"
    if campaign.repeats > 1:
        text += f", {campaign.repeats} times each"
    return f"{text}. Done: {len(plan.jobs) - len(plan.left):,}. To do: {len(plan.left):,}."


def _time(campaign: Campaign, plan: RunPlan) -> str:
    if not plan.left:
        return ""
    if (longest := longest_seconds(plan)) == math.inf:
        return "There is no time_limit for some of them, so they can take any time."
    text = f"If each uses its whole time limit, they take {_duration(longest)}"
    if (campaign.jobs or 1) > 1 or campaign.scheduler:
        text += " in all, of which several runs go side by side"
    text += f". Starting the solvers comes on top, as does up to {GRACE_S:g} s for a run that overruns"
    return text + (", and checking the certificates." if campaign.certify else ".")


def _audit(audit: AuditPlan, left: int) -> str:
    text = f"The audit has {count(len(audit.bounds), 'bound')} on {count(len(audit.instances), 'instance')}."
    text += f" Done: {len(audit.instances) - left:,}. To do: {left:,}."
    if left and audit.terms.search and audit.terms.time_limit:
        searches = 2 * left * len(audit.bounds)  # With the necessary condition, and without.
        text += f" Its {searches:,} searches can take {_duration(searches * audit.terms.time_limit)}."
    return text + (" Checking its nodes has no overall limit." if left else "")


def _duration(seconds: float) -> str:
    """In seconds, and if that is long also in a larger unit, rounded up."""
    text = f"{seconds:,.10g} s"
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{text} ({math.ceil(10 * seconds / size) / 10:,g} {unit})"
    return text
