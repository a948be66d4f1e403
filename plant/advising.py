"""From a plant to advice: the best layout, with the fewest moves, and whether the moves pay."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from .._support import clock
from .._support.formatting import count, printable, share_text, time_range
from ..compare.answer import Answer
from ..compare.built_in import AUTO
from ..compare.results.naming import prover, prover_in_words
from ..compare.results.row import Row, gap
from ..compare.runs.protocol import STOPPED_BY_CALLER, Limits
from ..compare.solving import Interrupted, solve
from ..instances import InputError, Instance, Status
from ..instances.readers.layouts import Labels, list_layout
from ..instances.result import Estimate
from .advice import Advice
from .costing import Costing, ObjectiveName
from .floor import Arrangement
from .inputs.amounts import Amount
from .inputs.costs import Money, MoveCost
from .inputs.lengths import Length, Lengths
from .inputs.orders import arrangement_of
from .inputs.scenarios import Scenarios, read_plant
from .inputs.survey import survey
from .inputs.what_if import Names, WhatIf
from .layout import Layout
from .question import Question
from .ties import with_ties
from .wording.sentences import best_in_words

if TYPE_CHECKING:
    from .recommendation import OnSearch, Recommender

    _MakeRecommender = Callable[[Row, OnSearch | None], Recommender]

#: Under a limit on moves, the best layout of all only shows what is possible. By default it gets this long.
_BEST_OF_ALL_S = 7.0
_ROUGH = "the solver had no layout by then, so this one only sorts the machines by their net outflow"


class Reply(NamedTuple):
    """`row` is the solver's, brought into line with the advice. There is no advice without a layout."""

    row: Row
    advice: Advice | None
    status: str
    interrupted: bool
    #: As in `Answer`.
    estimate: Estimate | None = None
    earlier_s: float = 0.0


def advise(
    source: Any,
    *,
    current: Labels | None = None,
    max_moves: int | None = None,
    curve: bool = False,
    length: Length | None = None,
    lengths: Lengths | None = None,
    objective: ObjectiveName = "turnover",
    keep: str | Iterable[str] = (),
    move_cost: MoveCost | None = None,
    unit_cost: Amount | None = None,
    periods: Amount | None = None,
    fix: Any = (),
    before: Any = (),
    together: Any = (),
    optima: int | None = None,
    solver: str | None = None,
    start: Labels | None = None,
    time_limit: float | None = None,
    threads: int = 1,
    memory_limit: float | None = None,
    seed: int = 0,
    certificate: str | os.PathLike[str] | None = None,
    on_progress: Callable[[Row], None] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_every: float | None = None,
    scheduler: str | None = None,
    floor: str | os.PathLike[str] | None = None,
    shutdown_cost: Amount | None = None,
    discount_rate: Amount | None = None,
    currency: str | None = None,
    period: str | None = None,
    max_laps: int | None = None,
    scenarios: Scenarios = (),
    copies: Mapping[str, int] | Names = (),
    rank_copies: bool = False,
    reverse: bool = False,
    add: Names = (),
    remove: Names = (),
) -> Advice:
    """Find the best layout of a floor, with as few moves from today's as it can. This is `looplayout solve`.

    Parameters
    ----------
    source, current, length, lengths, floor, max_laps, copies, reverse, add, remove
        As for `check`. The sheet of `floor` may also have the costs of the moves.
    max_moves
        The most machines to move. It needs `current`, and implies `curve`.
    curve
        Whether to find what each further move buys.
    objective
        `"turnover"`, `"distance"` for the transport work, or `"max-laps"` for the fewest laps of the worst
        part and then the least turnover.
    scenarios
        Demands, over which the worst regret is minimised: names of columns of the source, or a mapping from
        each name to the parts' quantities, or to an instance that was read with them.
    rank_copies
        Whether to find what one more copy of each machine saves.
    keep
        Machines that must stay where they stand in `current`.
    move_cost, unit_cost, periods
        The money that moving a machine costs (one amount, a mapping by label, or the path of a table), the
        money for one unit of the objective in a period, and the number of periods, which is 1 by default.
        With these, the best layout is the one with the greatest net benefit.
    shutdown_cost, discount_rate, currency, period
        The money for stopping the conveyor, a rate such as `"8%"`, and the names of the money and the period.
        The rate is yearly if the period is a week, month, quarter or year, and otherwise for each period.
    fix, before, together
        Rules as for `Instance.with_rules`. Here they may name machines that only `current` has.
    optima
        List up to so many optimal layouts.
    solver, start, time_limit, threads, memory_limit, seed, certificate, on_progress
        As for `solve`.
    checkpoint, checkpoint_every, scheduler
        As for `solve`.

    Returns
    -------
    Advice
        The layout, what is proven of it, and the figures asked for.

    Raises
    ------
    InputError
        If the input is bad, or no layout keeps the rules.
    RuntimeError
        If the solver leaves no layout, or makes a false claim.

    Examples
    --------
    >>> advice = advise("article", current="1,2,3,4,5,6", max_moves=2)
    >>> advice.proven, len(advice.layout.moves)
    (True, 2)
    """
    limits = Limits(time_limit=time_limit, threads=threads, seed=seed, memory_limit=memory_limit)
    instance, demands = read_plant(source, scenarios)
    surveyed, costs, _ = survey(
        instance,
        current,
        length=length,
        lengths=lengths,
        keep=keep,
        floor_file=floor,
        money=Money(move_cost, unit_cost, periods, shutdown_cost, discount_rate, currency, period),
        add_rules=(lambda whole: whole.with_rules(fix, before, together))
        if fix or before or together
        else None,
        what_if=WhatIf(max_laps, demands, copies, reverse, add, remove),
    )
    question = Question(
        surveyed, Costing(objective, costs), max_moves, curve, optima, certificate is not None, rank_copies
    )
    long_run = {"checkpoint": checkpoint, "checkpoint_every": checkpoint_every, "scheduler": scheduler}
    row, advice, status, interrupted, *_ = reply(
        question, solver, limits, certificate, on_progress, start, None, **long_run
    )
    if interrupted:
        raise Interrupted(row)
    check_taken(row)
    if advice is None or row.failed:
        raise RuntimeError(f"{instance.name}: {status}")
    return advice


def check_taken(row: Row) -> None:
    if row.status in (Status.UNAVAILABLE, Status.TOO_LARGE):
        raise InputError(f"{row.solver} cannot solve {row.instance} ({row.status}): {row.message}")


def reply(
    question: Question,
    solver: str | None,
    limits: Limits,
    certificate: str | os.PathLike[str] | None = None,
    on_progress: Callable[[Row], None] | None = None,
    start: Labels | None = None,
    on_search: Callable[[float, str], None] | None = None,
    **long_run: Any,
) -> Reply:
    """Solve, work on the moves, and list the optima. Ctrl-C ends any of these with what is known by then.

    `on_search` hears how the search over moves stands.
    `long_run` has the keywords of `solve` for a checkpoint and a scheduler.
    """
    if long_run.get("checkpoint") is not None:
        question.refuse_limits("a checkpoint holds the search for the best layout of all")
    if long_run.get("scheduler") is not None:
        question.refuse_limits("workers search for the best layout of all")
    question.check_searchable()
    if question.rank_copies:
        plain = replace(question, rank_copies=False)
        return _with_ranking(
            question,
            solver,
            limits,
            lambda less: reply(plain, solver, less, certificate, on_progress, start, on_search, **long_run),
            on_search,
        )
    make_recommender = _recommender(question, solver, limits)
    floor, costs = question.floor, question.costing.costs
    first = None
    if start is not None and (floor.today or question.constraint):
        first = arrangement_of(floor, list_layout(floor.instance, start), costs.moves if costs else ())
        start = question.for_solver(first)
    keywords = {"certificate": certificate, "on_progress": on_progress, "start": start, **long_run}
    answer, interrupted = _solved(question, solver or AUTO, limits, keywords)
    row, earlier_s = replace(Row(**vars(answer)), time_limit_s=limits.time_limit), answer.earlier_s
    deadline = clock.now() + (limits.time_limit or math.inf) - (row.seconds - earlier_s)
    status, more = _status(question, row, interrupted, answer), {}
    order = row.order and question.completed(question.solved.order(row.order))
    if row.status == Status.TIMEOUT and not (
        interrupted or question.beyond_solver or row.message == STOPPED_BY_CALLER
    ):
        row, order = replace(row, status=Status.FEASIBLE), question.completed(_rough_layout(question.solved))
        status = f"{_status(question, row, interrupted, answer)}; {_ROUGH}"
    arranged = Arrangement(floor, order) if order else None
    if make_recommender and not row.failed and (order or (question.beyond_solver and row.stopped)):
        recommender = make_recommender(row, on_search)
        if first:
            recommender.take_start(first)
        if arranged:
            recommender.take_optimum(arranged)
        found = recommender.recommend(deadline, interrupted or row.message == STOPPED_BY_CALLER)
        row, more, interrupted = found.row, found.facts, interrupted or found.interrupted
        arranged = found.layout or arranged
        status = found.status or _status(question, row, interrupted, answer)
    if question.beyond_solver and not more:  # The solver's layout knows nothing of that limit.
        arranged, row = None, replace(row, order=None, turnover=None, forward_flow=None, gap=None)
    if question.costing.objective == "distance":
        row, bound = replace(row, lower_bound=None, trace=()), row.lower_bound
    else:
        bound = row.lower_bound
    if not arranged:
        return Reply(row, None, status, interrupted, answer.estimate, earlier_s)
    advice = Advice(
        layout=Layout.on(*arranged),
        objective=question.costing.objective,
        costs=question.costing.costs,
        max_moves=question.max_moves,
        proven=row.status == Status.OPTIMAL and not row.contradicted,
        status=status,
        lower_bound=None if row.contradicted else bound,
        **more,
    )
    advice, cut_short = with_ties(question, advice, -math.inf if interrupted else deadline)
    layout, its_gap = advice.layout, row.gap if row.contradicted else advice.gap
    forward = layout.instance.total_flow - layout.turnover
    row = replace(row, order=layout.order, turnover=layout.turnover, forward_flow=forward, gap=its_gap)
    return Reply(row, advice, status, interrupted or cut_short, answer.estimate, earlier_s)


def _recommender(question: Question, solver: str | None, limits: Limits) -> "_MakeRecommender | None":
    """What takes over from the solver, if anything does. A solver that will not do is refused first."""
    if question.constraint:
        from .constrained_advice import ConstrainedRecommender, effort_for

        effort = effort_for(question, solver, limits)
        return lambda row, on_search: ConstrainedRecommender(question, row, effort, on_search)
    if not question.floor.today:
        return None
    from .recommendation import Recommender

    return lambda row, on_search: Recommender(question, row, limits, on_search)


def _with_ranking(
    question: Question,
    solver: str | None,
    limits: Limits,
    answered: Callable[[Limits], Reply],
    on_search: Callable[[float, str], None] | None,
) -> Reply:
    """The answer without a further copy, and then what each copy would save against it."""
    from .constrained_advice import effort_for
    from .copy_ranking import BASE_SHARE, ranked_copies

    effort, deadline = effort_for(question, solver, limits), clock.now() + (limits.time_limit or math.inf)
    found = answered(replace(limits, time_limit=limits.time_limit and BASE_SHARE * limits.time_limit))
    if not found.advice or found.row.failed or found.interrupted:
        return found
    savings = ranked_copies(question, found.advice, found.row, effort, deadline, on_search)
    return found._replace(advice=replace(found.advice, copy_savings=savings), interrupted=effort.interrupted)


def _solved(question: Question, solver: str, limits: Limits, keywords: dict[str, Any]) -> tuple[Answer, bool]:
    """The solver's answer, and whether Ctrl-C ended its run."""
    terms, least, tell = dict(vars(limits)), question.costing.least(question.floor), keywords["on_progress"]
    if question.beyond_solver:
        terms["time_limit"] = limits.time_limit / 2 if limits.time_limit else _BEST_OF_ALL_S
    if question.floor.copies:  # The solver has a relaxation, whose layouts cost more than it says.
        keywords = keywords | {"on_progress": None}
    elif tell:
        keywords = keywords | {"on_progress": lambda row: tell(_at_least(row, least))}
    try:
        return _at_least(solve(question.solved, solver, **terms, **keywords), least), False
    except Interrupted as interruption:
        return _at_least(cast(Answer, interruption.row), least), True


def _at_least(answer: Answer, least: Fraction | None) -> Answer:
    """The matrix of transport work has negative entries, so an early bound on it can be far too low."""
    if least is None or answer.lower_bound is None or answer.lower_bound >= least:
        return answer
    raised = copy(answer)
    vars(raised).update(lower_bound=least, gap=gap(answer.turnover, least))
    return raised


def _rough_layout(instance: Instance) -> tuple[int, ...]:
    return instance.rules.repaired(instance.network.by_outflow().tolist())


def _status(question: Question, row: Row, interrupted: bool, answer: Answer) -> str:
    """Only a proof that nothing contradicts is called optimal. The `answer` is the solver's own."""
    work = f"{row.seconds:.3f} s" + ("" if row.nodes is None else f", {count(row.nodes, 'node')}")
    if row.contradicted:
        return printable(f"WRONG: {row.solver}: {row.reason}")
    if row.status == Status.OPTIMAL:
        best = best_in_words(question.floor, question.costing, question.max_moves)
        proof = f"{best}, proven by {prover_in_words(row)} ({work})"
        return printable("; ".join(filter(None, [proof, row.message])))
    timed_out = row.stopped and row.seconds - answer.earlier_s >= 0.9 * (row.time_limit_s or math.inf)
    cause = "interrupted" if interrupted else "stopped at the time limit" if timed_out else row.message
    word = row.status if "proven" in cause else f"{row.status}, not proven"
    status = f"{word}: {cause or 'it ended without a proof'} ({prover(row)}, {work})"
    if answer.estimate and not question.beyond_solver:
        done, left = share_text(answer.estimate.done), time_range(*answer.estimate[1:])
        status += f"; by estimate, {done} of the proof is done and the rest takes {left}"
    return printable(status)
