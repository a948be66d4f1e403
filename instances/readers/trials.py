"""Whatever can be read in two ways is put as `Undecided`, with the options that choose. Each is tried here.

If all give one instance, it is taken. Otherwise the input is refused with the options that work.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from ..._support.errors import InputError
from .options import Choice, Options, Reading, Undecided
from .refusals import refusal
from .stations import Found

Attempt = Callable[[Reading], Found]
Outcome = tuple[Choice, Reading, Found | InputError]

#: Of the choices that settle one question, at most this many are tried.
_TRIALS = 12


def decided(attempt: Attempt, reading: Reading, small: bool) -> Found:
    """What the attempt reads. Its warnings go to `reading`; in `small` input, their options are tried."""
    own, settled = trial(reading), Choice("", {})
    try:
        found = attempt(own)
    except InputError as error:
        settled, own, found = _settle(error, attempt, own, reading.warnings)
    reading.warnings += own.warnings
    for text, choices, regardless in own.offers:
        offered = [Choice(words, {**settled.options, **options}) for words, options in choices[:_TRIALS]]
        if small:
            offered = working(offered, attempt, reading)
        if offered or regardless:
            reading.warn("; ".join([text, *(f"{choice.flags} reads {choice.words}" for choice in offered)]))
    return found


def trial(reading: Reading, options: Options | None = None) -> Reading:
    """A reading with further options, whose warnings are its own."""
    return replace(reading, options={**reading.options, **(options or {})}, warnings=[], offers=[])


def working(choices: Sequence[Choice], attempt: Attempt, reading: Reading) -> list[Choice]:
    outcomes = islice(_outcomes(choices, attempt, reading), _TRIALS)
    return [choice for choice, _, result in outcomes if isinstance(result, Found)]


def _outcomes(choices: Sequence[Choice], attempt: Attempt, reading: Reading) -> Iterator[Outcome]:
    """What comes of each choice. One that leaves a further question open gives way to its answers."""
    for choice in choices:
        own = trial(reading, choice.options)
        try:
            yield choice, own, attempt(own)
        except InputError as error:
            answers = [
                Choice(f"{choice.words}, and {answer.words}", {**choice.options, **answer.options})
                for answer in getattr(error, "choices", ())
                if answer.options.keys() - choice.options.keys()
            ]
            if not answers or getattr(error, "doubted", True):
                yield choice, own, error
            yield from _outcomes(answers, attempt, reading)


def _settle(
    error: InputError, attempt: Attempt, reading: Reading, warnings: list[str]
) -> tuple[Choice, Reading, Found]:
    """The reading on which all choices agree. Failing that, the refusal names the ones that work."""
    outcomes = list(islice(_outcomes(getattr(error, "choices", ()), attempt, reading), _TRIALS))
    errors = [result for _, _, result in outcomes if isinstance(result, InputError)]
    works: dict[str, tuple[Choice, Reading, Found]] = {}
    for choice, own, result in outcomes:
        if isinstance(result, Found):
            works.setdefault(result.instance.fingerprint, (choice, own, result))
    if isinstance(error, Undecided) and not error.doubted:
        if len(works) == 1 and not errors and len(outcomes) < _TRIALS:
            return works.popitem()[1]
        if errors and not works:
            error = errors[0]
    raise refusal(error, reading.view, warnings, [choice for choice, _, _ in works.values()]) from None
