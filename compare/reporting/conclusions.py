"""The report's sentences: the answer, and how times were counted."""

import math
from typing import NamedTuple

from ..._support.formatting import count, percent, printable
from ..results.naming import some
from .comparison import Comparison
from .statistics import CONFIDENCE

LEVEL = f"{CONFIDENCE:.0%}"


class Finding(NamedTuple):
    question: str
    headline: str
    detail: str
    #: good, bad or plain.
    tone: str = "plain"


def digits(value: float) -> str:
    """Three significant digits, without an exponent."""
    if math.isnan(value):
        return ""
    if not 1e-9 < value < 1e9:
        return f"{value:.3g}"
    return f"{value:,.{max(0, 2 - math.floor(math.log10(value / 0.9995)))}f}"


def share(value: float) -> str:
    return "" if math.isnan(value) else percent(value)


def scope(comparison: Comparison) -> str:
    sizes = comparison.instances.machines
    span = count(int(sizes.max()), "machine")
    if sizes.min() < sizes.max():
        span = f"{sizes.min()} to {span}"
    return (
        f"{count(len(comparison.runs), 'run')} of {count(len(comparison.ranked), 'solver')} "
        f"on {count(len(sizes), 'instance')} of {span}"
    )


def answer(comparison: Comparison) -> list[Finding]:
    return [_agreement(comparison), _speed(comparison), _open(comparison)]


def _agreement(comparison: Comparison) -> Finding:
    question, wrong, crashes = "Do all agree?", comparison.contradictions, comparison.crashes
    crashed = f" {count(len(crashes), 'run')} crashed: {some(crashes.series)}." if len(crashes) else ""
    if len(wrong):
        detail = f"Contradicted: {some(wrong.series)}, on {some(wrong.name)}.{crashed}"
        return Finding(question, f"No: {count(len(wrong), 'contradiction')}", detail, "bad")
    verdicts = comparison.instances.verdict.value_counts()
    confirmed, alone = int(verdicts.get("confirmed", 0)), int(verdicts.get("unconfirmed", 0))
    if not confirmed:
        detail = "No optimum is confirmed by a second solver, a certificate or a known value."
        return Finding(question, "No contradiction, and no confirmation", detail + crashed)
    detail = f"The optimum is confirmed on {confirmed:,} of {count(len(comparison.names), 'instance')}."
    if alone:
        detail += f" On {alone:,} it rests on one solver's word."
    if crashed:
        return Finding(question, "All agree, but some runs crashed", detail + crashed)
    return Finding(question, "All agree", detail, "good")


def _speed(comparison: Comparison) -> Finding:
    question, leader = "Who is fastest?", comparison.fastest
    if leader is None:
        return Finding(
            question, "Nobody", "No solver has a proof in time that stands, so none can be called fastest."
        )
    name, own = printable(leader), comparison.solvers.loc[leader]
    detail = (
        f"{name} proves {int(own.proven):,} of {count(len(comparison.names), 'instance')}, "
        f"with a mean time of {'at least ' if own.limit else ''}{digits(own.mean_s)} s."
    )
    ratios = {other: comparison.ratio(other, leader) for other in comparison.ranked[1:]}
    rivals = [other for other, ratio in ratios.items() if ratio.instances]
    if not rivals:
        return Finding(question, "No race", f"{detail} No other solver has a time on the same instances.")
    runner_up = next((other for other in rivals if ratios[other].instances >= own.timed / 2), rivals[0])
    ratio = ratios[runner_up]
    timed_out = comparison.doubt(runner_up, leader)
    least = {"≥": "at least ", "≤": "at most ", "≈": "about ", "": ""}[timed_out]
    detail += f" Next is {printable(runner_up)}, which takes {least}{digits(ratio.value)} times as long"
    if ratio.instances < own.timed:
        detail += f" on the {count(ratio.instances, 'instance')} that both were timed on"
    if not math.isnan(ratio.low):
        detail += f" ({LEVEL} interval {digits(ratio.low)} to {digits(ratio.high)})"
    detail += "."
    for other in rivals:
        if other != runner_up and ratios[other].value < 1:
            shared = count(ratios[other].instances, "instance")
            detail += f" {printable(other)} is faster on the {shared} that both were timed on."
    proven = comparison.proof_times.count()
    if proven.max() > own.proven:
        detail += f" {printable(proven.idxmax())} proves the most: {proven.max():,}."
    if comparison.starved[[leader, runner_up]].any(axis=None):
        detail += " Some of these runs were starved of CPU time, so do them again on an idle machine."
        return Finding(question, "The timings cannot tell", detail)
    if own.skipped and ratio.value > 1:
        detail += f" {name} skipped {count(int(own.skipped), 'larger instance')} after time-outs."
        return Finding(question, f"{name} is fastest only on the sizes that it ran", detail)
    if ratio.low > 1:
        return Finding(question, f"{name} is fastest", detail)
    if ratio.value <= 1:
        return Finding(question, "No clear winner", detail)
    if ratio.instances == 1:
        return Finding(question, f"{name} is fastest, on one instance", detail)
    if timed_out:
        detail += " Time-outs hide the true times, so nothing says how far this holds for other instances."
        return Finding(question, f"{name} is fastest on these instances", detail)
    return Finding(question, f"{name} is fastest, but the lead may be chance", detail)


def _open(comparison: Comparison) -> Finding:
    question, table = "What is still open?", comparison.instances
    left = table[~table.proven].sort_values("gap", ascending=False)
    if left.empty:
        return Finding(question, "Nothing is open", "Every instance has a proof of its optimum.", "good")
    named = (name if math.isnan(gap) else f"{name} (gap {share(gap)})" for name, gap in left.gap.items())
    headline = f"{count(len(left), 'instance')} {'is' if len(left) == 1 else 'are'} open"
    return Finding(question, headline, f"No proof stands for {some(named)}.")


def method(comparison: Comparison) -> str:
    """How the table of speeds was worked out."""
    text = (
        f"Time is building plus solving. Means are shifted geometric means, with a shift of "
        f"{comparison.shift:g} s. A time-out counts as its limit, and so does a proof that ends after it; "
        "≥, ≤ and ≈ mark the figures that hold one. "
        "A run that was unavailable, too large, out of memory, crashed, contradicted or over early "
        "without a proof has no time, and is in no mean."
    )
    if comparison.baseline:
        text += (
            f" A ratio is the solver's mean over that of {printable(comparison.baseline)}, on the instances "
            f"where both have a time, with a {LEVEL} confidence interval over instances unless "
            "a time-out is among them."
        )
    if (comparison.repeats > 1).any(axis=None):
        text += (
            " Repeats are averaged first, and an instance is proven if every repeat proves it. Spread is an "
            "instance's slowest repeat over its fastest: the median, and the largest in brackets."
        )
    return text + " The virtual best takes the fastest proof of each instance."
