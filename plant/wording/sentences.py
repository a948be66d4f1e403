"""The sentences of a piece of advice, which the screen, the workbook and the page all show.

Each must be true when it is read alone, so each names its measure and its limits.
"""

import math
from fractions import Fraction

from ..._support.formatting import count, listed, percent, readable, share_text
from ..assessment import Assessment
from ..conveyor import surpluses
from ..costing import Costing, Costs
from ..curve import Point
from ..floor import Floor
from ..placement import Placement
from .advice_tables import change, length_text
from .money import horizon, money, money_figures, paying
from .plan_tables import plan_text
from .ring_facts import assumed_store, load_text, store_warning
from .what_if import demand_text, regret_text, supposed, what_if_facts, worst_case_text

Facts = list[tuple[str, str]]
#: The line of the layout names so many machines, unless all are asked for.
MOST_NAMED = 1000


def _third_person(subjects: int) -> str:
    return "s" if subjects == 1 else ""


def work_unit(layout: Placement) -> str:
    return f"flow x {layout.conveyor.unit}" if layout.conveyor.unit else ""


def work_text(layout: Placement, work: Fraction) -> str:
    return f"{readable(work)} {work_unit(layout)}".strip()


def _measures_differ(floor: Floor) -> bool:
    """Whether transport work is shown, and the least turnover may not give the least of it."""
    return floor.conveyor is not None and any(surpluses(floor.instance))


def scope(floor: Floor, costing: Costing, max_moves: int | None) -> str:
    """What follows the word optimal, if it needs qualifying."""
    if costing.costs is None and (costing.objective == "distance" or _measures_differ(floor)):
        return f" for {costing.measure}{limits(floor, max_moves)}"
    return limits(floor, max_moves)


def limits(floor: Floor, max_moves: int | None, with_cap: bool = True) -> str:
    """The words that say which layouts a claim is about."""
    words = "" if max_moves is None else f" within {count(max_moves, 'move')}"
    if with_cap and floor.laps_cap is not None:
        words += f" with no part above {count(floor.laps_cap, 'lap')}"
    if floor.has_whole_bays:
        return f"{words} under the rules (with {'each' if floor.fixed else 'the named'} bay kept whole)"
    return f"{words} under the rules" if floor.ruled else words


def aim(floor: Floor, costing: Costing) -> str:
    """What the best layout has."""
    measure = "greatest net benefit" if costing.costs else f"least {costing.measure}"
    return {
        "regret": "least worst regret",
        "laps": f"fewest laps for the worst part, and then the {measure}",
        None: measure,
    }[costing.worst_case(floor)]


def best_in_words(floor: Floor, costing: Costing, max_moves: int | None) -> str:
    if costing.worst_case(floor):
        return f"optimal{limits(floor, max_moves)}: the {aim(floor, costing)}"
    return ("the greatest net benefit" if costing.costs else "optimal") + scope(floor, costing, max_moves)


def best_found(floor: Floor, costing: Costing, max_moves: int | None, interrupted: bool) -> str:
    """The status of a search that ended without a proof."""
    best = "the best net benefit" if costing.costs and not costing.worst_case(floor) else "the best"
    cause = "interrupted" if interrupted else "the search ended, and --time-limit can give it longer"
    return f"{best} found{scope(floor, costing, max_moves)}, not proven: {cause}"


def caption(advice: Assessment) -> str:
    best = best_in_words(advice.layout.floor, advice.costing, advice.max_moves)
    in_money = advice.costs and not advice.worst_case
    if advice.proven:
        return f"{best}, proven" if in_money else f"proven {best}"
    unproven = "not proven to pay best" if in_money else "not proven optimal"
    gap = f" (gap {percent(advice.gap)})" if advice.gap else ""
    return unproven + gap if advice.status else gap


def headline(layout: Placement, advice: Assessment | None = None) -> str:
    """The advice in one line."""
    today = layout.current
    if today is None:
        text = f"turnover {readable(layout.turnover)}"
    elif not layout.differs:
        text = _staying(advice) if advice and advice.status else "this is today's layout: no machine moves"
    elif not layout.moves:
        text = f"turnover {readable(layout.turnover)}, and no machine moves"
    elif advice and advice.costs:
        text = paying(advice, advice.costs, _some_of(layout))
    else:
        text = f"{_gain(layout, today, advice)} by moving {_some_of(layout)}"
    if layout.floor.scenarios and (layout.differs or not today):
        text = f"for {demand_text(layout)}, {text}"
    if advice and (worst := worst_case_text(advice)):
        text = f"{worst}; {text}"
    if changes := supposed(layout):
        text = f"{changes}: {text}"
        if layout.moves:
            text += ", against that floor without a move"
    if where := assumed_store(layout):
        text += f", if a store stands {where}"
    if layout.broken_rules:
        text += "; this layout breaks a rule"
    elif today and today.broken_rules:
        text += "; today's layout breaks a rule"
    return text[0].upper() + text[1:]


def _some_of(layout: Placement) -> str:
    return f"{len(layout.moves)} of {count(layout.floor.installed, 'machine')}"


def _gain(layout: Placement, today: Placement, advice: Assessment | None) -> str:
    """Transport work is what the floor feels, so it is named wherever it is known."""
    turnover = f"{change(today.turnover, layout.turnover)} turnover"
    if layout.length is None and not layout.balanced and not (advice and advice.objective == "distance"):
        return turnover
    work = f"{change(today.work, layout.work)} transport work"
    return (
        f"{turnover}, but {work}," if layout.work >= today.work and layout.turnover < today.turnover else work
    )


def _staying(advice: Assessment) -> str:
    """Why the advice is to move nothing."""
    floor = advice.layout.floor
    among = limits(floor, advice.max_moves)
    if advice.worst_case:
        better = "a lower worst regret" if advice.worst_case == "regret" else "fewer laps for its worst part"
        return f"no layout{among} {'has' if advice.proven else 'was found with'} {better}, so today's stays"
    if advice.costs:
        none = "no change" + among + (" pays" if advice.proven else " was found that pays")
        return f"{none} {horizon(advice.costs)}, so today's layout stays"
    text = (
        f"no layout{among} {'has' if advice.proven else 'was found with'} less {advice.measure} than today's"
    )
    if further := _first_gain(advice):
        return f"{text}; {count(further.moves, 'move')} would save {_saved(advice, further)}"
    unlimited = advice.proven and advice.max_moves is None
    return (
        f"today's layout is as good in {advice.measure} as any{among}, so nothing need move"
        if unlimited
        else text
    )


def _first_gain(advice: Assessment) -> Point | None:
    return next((point for point in advice.curve if point.saving > 0), None)


def _saved(advice: Assessment, point: Point) -> str:
    today = advice.value(advice.layout.current or advice.layout)
    return readable(point.saving) + (f" ({percent(float(point.saving / today))})" if today > 0 else "")


def facts(advice: Assessment, most: int | None = MOST_NAMED, conveyor: bool = True) -> Facts:
    layout = advice.layout
    named = listed(layout.order[:most])
    if most and len(layout.order) > most:
        named += f" and {len(layout.order) - most:,} more; --all or --csv lists them"
    lines = [("Layout", named), ("Turnover", readable(layout.turnover)), *proof_facts(advice)]
    lines += what_if_facts(advice)
    if layout.length is not None:
        work = f"{work_text(layout, layout.work)} at length {length_text(layout, layout.length)}"
        lines.append(("Transport work", work))
    lines += [*_rules(layout), *_saving(advice), *moves_facts(advice), *trade_off(advice)]
    lines += [(name, f"{figure} {words}".strip()) for name, figure, words in money_figures(advice)]
    if layout.current:
        lines.append(("Load", load_text(layout)))
    return lines + remarks(advice, conveyor)


def proof_facts(advice: Assessment) -> Facts:
    lines = [("Status", advice.status)] if advice.status else []
    if advice.worst_case:
        return lines + _worst_case_bound(advice)
    if advice.costs and advice.net_benefit_bound is not None and not advice.proven:
        most = f"{money(advice.net_benefit_bound, advice.costs, up=True)} (gap {percent(advice.gap or 0)})"
        among = limits(advice.layout.floor, advice.max_moves)
        lines.append(("Upper bound", f"no layout{among} has a net benefit above {most}"))
    elif advice.lower_bound is not None and not advice.proven:
        bound = readable(advice.lower_bound, down=True)
        if advice.objective == "distance" or advice.layout.length is not None:
            bound += f" of {advice.measure}"
        lines.append(("Lower bound", f"{bound} (gap {percent(advice.gap or 0)})"))
    return lines + _optima(advice)


def _worst_case_bound(advice: Assessment) -> Facts:
    """Once the worst part's laps are proven, the gap that is left is in what breaks the tie."""
    bound, costs = advice.worst_case_bound, advice.costs
    if advice.proven or bound is None:
        return []
    text = f"{count(int(bound), 'lap')} for the worst part"
    if advice.worst_case == "regret":
        text = f"a worst regret of {regret_text(Fraction(math.floor(bound * 1000), 1000))}"
    elif bound == advice.max_laps and costs and advice.net_benefit_bound is not None:
        text += f"; with so few, no net benefit is above {money(advice.net_benefit_bound, costs, up=True)}"
    elif bound == advice.max_laps and advice.lower_bound is not None:
        text += f"; with so few, {readable(advice.lower_bound, down=True)} of turnover"
    return [("Lower bound", text if advice.gap is None else f"{text} (gap {percent(advice.gap)})")]


def _optima(advice: Assessment) -> Facts:
    floor = advice.layout.floor
    among, shown = scope(floor, advice.costing, None), len(advice.optima)
    # With lengths, a machine beside free floor can stand in endless places.
    thing = "order" if floor.in_metres and floor.bays else "layout"
    if advice.optima_complete is None:
        tie = f"not unique; --optima N lists the {thing}s that are as good"
        return [("Optima", tie)] if advice.unique is False else []
    if advice.optima_complete:
        text = f"not unique: there are exactly {shown:,} optimal {thing}s{among}"
        return [("Optima", f"unique: no other {thing} is optimal{among}" if advice.unique else text)]
    if advice.unique is False:
        return [
            ("Optima", f"not unique: the list of {count(shown, f'optimal {thing}')}{among} is incomplete")
        ]
    cause = "the search for a second optimum was stopped" if advice.proven else "no optimum was proven"
    return [("Optima", f"not known to be unique: {cause}, so the list is incomplete")]


def rules_in_words(layout: Placement) -> list[str]:
    labels = layout.instance.labels
    kept = [f"{labels[machine]} stays where it stands" for machine in sorted(layout.floor.keep)]
    cap = layout.floor.laps_cap
    capped = [] if cap is None else [f"no part needs more than {count(cap, 'lap')}"]
    return layout.floor.stated_rules.in_words(labels) + kept + capped


def _rules(layout: Placement) -> Facts:
    if layout.broken_rules:
        return [("Rules", "BROKEN: " + "; ".join(layout.broken_rules))]
    given = rules_in_words(layout)
    return [("Rules", f"{len(given)} given, all kept")] if given else []


def _saving(advice: Assessment) -> Facts:
    layout, current = advice.layout, advice.layout.current
    if current is None:
        return []
    today = f"turnover {readable(current.turnover)}"
    measures = [
        ("turnover", current.turnover, layout.turnover, readable(abs(current.turnover - layout.turnover)))
    ]
    if layout.length is not None:
        today += f", transport work {work_text(layout, current.work)}"
        work = "transport work", current.work, layout.work, work_text(layout, abs(current.work - layout.work))
        measures.insert(advice.objective == "turnover", work)
    if current.broken_rules:
        today += f"; it breaks the rules: {'; '.join(current.broken_rules)}"
    gains = []
    for name, old, new, amount in measures:
        amount += f" ({percent(float(abs(old - new) / old))})" if old > 0 else ""
        worse = f"today's layout is better by {amount} of {name}"
        gains.append(f"{amount} of {name}" if new < old else worse if new > old else f"no {name}")
    if not layout.differs and advice.status:
        gains = [_staying(advice)]
    elif all(new == old for _, old, new, _ in measures):
        gains = [f"today's layout is as good as this one{' in turnover' if advice.worst_case else ''}"]
    if all(new >= old for _, old, new, _ in measures):
        gains.insert(0, "none")
    elif where := assumed_store(layout):
        gains[-1] += f", if a store stands {where}"
    if current.broken_rules:
        gains.append("today's layout breaks a rule")
    if changes := supposed(layout):
        today = f"{changes}, and no move: {today}"
    return [("Today", today), ("Saving", "; ".join(gains))]


def fewest_text(advice: Assessment) -> str:
    """What is known of moving fewer machines."""
    floor = advice.layout.floor
    good = "as good in turnover" if advice.objective == "turnover" and _measures_differ(floor) else "as good"
    good = "that pays as well" if advice.costs else good
    if advice.worst_case:
        good = f"as good in the worst case and in {'net benefit' if advice.costs else advice.measure}"
    good += limits(floor, None)
    return {
        True: f"no layout {good} moves fewer (proven)",
        False: f"the fewest found for a layout {good} (not proven)",
        None: "",
    }[advice.fewest_proven]


def moves_facts(advice: Assessment) -> Facts:
    layout, today = advice.layout, advice.layout.current
    if not layout.moves or today is None:
        return [("Plan", plan_text(advice))] if advice.plan else []
    verb = ("move{}" if layout.floor.in_metres else "change{} site").format(_third_person(len(layout.moves)))
    lines = [("Moves", "; ".join(filter(None, [f"{_some_of(layout)} {verb}", fewest_text(advice)])))]
    lines.append(("Plan", plan_text(advice)))
    fixed = {layout.instance.labels[machine] for machine, _ in layout.floor.stated_rules.fixed}
    for name, site, new_site in layout.moves:
        if name in fixed and site == new_site:
            shift = (
                f"from {length_text(layout, today.stops[name])} to {length_text(layout, layout.stops[name])}"
            )
            lines.append(
                ("Note", f"{name} keeps site {site}, but its stop shifts {shift}; --keep leaves it alone")
            )
    return lines


def trade_off(advice: Assessment) -> Facts:
    sentence = trade_off_sentence(advice)
    return [("Trade-off", sentence)] if sentence else []


def whole_saving(advice: Assessment) -> str:
    """What the shares of the curve are shares of."""
    return "the possible saving" if advice.best_saving_proven else "the best saving found"


def trade_off_sentence(advice: Assessment) -> str:
    floor, point, whole = advice.layout.floor, advice.marked_point, whole_saving(advice)
    if advice.costs or _measures_differ(floor):
        whole += f" in {advice.measure}"
    whole += limits(floor, None)
    if advice.costs:
        return _dearer(advice, advice.costs, whole)
    if point is None:
        return ""
    last = advice.curve[-1]
    if point.saving == last.saving:
        return f"{_moves_give(point.moves)} all of {whole}"
    return (
        f"{_moves_give(point.moves)} {share_text(point.share or 0)} of {whole}; {last.moves} give all of it"
    )


def _moves_give(moves: int) -> str:
    return f"{count(moves, 'move')} give{_third_person(moves)}"


def _dearer(advice: Assessment, costs: Costs, whole: str) -> str:
    """Why the advised layout is not the one that saves the most with the fewest moves."""
    advised = next((each for each in advice.alternatives if each.advised), None)
    fullest = max(advice.alternatives, key=lambda each: (each.saving, -each.moves), default=None)
    if advised is None or fullest is None or fullest.saving <= 0:
        return ""
    share = "all" if advised.saving == fullest.saving else share_text(float(advised.saving / fullest.saving))
    ours = f"the advised {_moves_give(advised.moves)} {share} of {whole}"
    if fullest[:2] == advised[:2] and fullest.saving == advised.saving:
        return ours
    but = f"cost{_third_person(fullest.moves)} {money(fullest.investment, costs)}"
    but += f", for a net benefit of {money(fullest.net_benefit, costs)}"
    if advice.max_moves is not None and fullest.moves > advice.max_moves:
        but = f"--max-moves is {advice.max_moves}"
    if advised.saving <= 0:
        return f"{_moves_give(fullest.moves)} all of {whole}, but {but}"
    return f"{ours}; {_moves_give(fullest.moves)} all of it, but {but}"


def remarks(advice: Assessment, conveyor: bool = True) -> Facts:
    layout, lines = advice.layout, []
    if warning := store_warning(layout):
        lines.append(("Store", warning))
    if layout.floor.has_whole_bays and layout.floor.fixed and advice.status:
        lines.append(
            ("Note", "--fix counts the bays, so none is split or merged; with --keep or --before they can be")
        )
    if idle := no_flow(layout):
        more = f" and {len(idle) - 20:,} more" if len(idle) > 20 else ""
        lines.append(("No flow", listed(idle[:20]) + more))
    if conveyor and advice.objective == "turnover" and not layout.balanced:
        text = "flow does not balance at every station, so transport work is not turnover x length"
        if layout.current and layout.moves and layout.length is None:
            text += f" (on even spacing it becomes {change(layout.current.work, layout.work)})"
        lines.append(("Note", f"{text}; solve --objective distance minimises it"))
    return lines


def no_flow(layout: Placement) -> list[str]:
    idle = layout.idle - layout.floor.bays
    return [layout.instance.labels[machine] for machine in layout.numbers if machine in idle]


def input_facts(advice: Assessment) -> Facts:
    """The file that the advice rests on, what was read from it, and each of the reader's warnings."""
    instance = advice.layout.instance
    lines = [
        ("Input", instance.file or instance.name),
        *(("Read", note) for note in instance.notes[:1] if note),
    ]
    return lines + [("Warning", warning) for warning in instance.warnings]
