"""The bounds to audit: the five that are built in, and a researcher's own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..._support.formatting import suggestion
from ..._support.user_code import names_code
from ...bnb import bounds, user_bound
from ...bnb.bounds import BoundFunction, Flows
from ...bnb.lp_bound import lp
from ...instances import InputError

BUILT_IN: dict[str, BoundFunction] = {
    "fixed": bounds.fixed,
    "article": bounds.article,
    "pairs": bounds.pairs,
    "dual": bounds.dual,
    "lp": lp,
}
Choice = str | BoundFunction
Choices = Choice | Iterable[Choice] | Mapping[str, Choice]


@dataclass(frozen=True)
class AuditedBound:
    name: str
    function: BoundFunction

    def __call__(self, flows: Flows, prefix: tuple[int, ...]) -> int | Fraction:
        return user_bound.evaluate(self.function, self.name, flows, prefix)

    @property
    def built_in(self) -> bool:
        return BUILT_IN.get(self.name) is self.function

    @property
    def compiled(self) -> bool:
        """Whether the article's search has it compiled in. It calls the others through Python."""
        return self.built_in and self.name in ("fixed", "article", "pairs")


def choose(choices: Choices) -> list[AuditedBound]:
    """The bounds asked for. Unless one of them is built in, all five of those stand beside them."""
    if isinstance(choices, str) or callable(choices):
        choices = [choices]
    named = choices.items() if isinstance(choices, Mapping) else (("", choice) for choice in choices)
    chosen: dict[str, AuditedBound] = {}
    for given_name, choice in named:
        name, function = _resolve(choice)
        name = stem = given_name or name
        if any(bound.function is function for bound in chosen.values()):
            continue
        copies = 1
        while name in chosen or BUILT_IN.get(name, function) is not function:
            copies += 1
            name = f"{stem}-{copies}"
        chosen[name] = AuditedBound(name, function)
    own = list(chosen.values())
    return (
        own
        if any(bound.built_in for bound in own)
        else [*map(AuditedBound, BUILT_IN, BUILT_IN.values()), *own]
    )


def _resolve(choice: Choice) -> tuple[str, BoundFunction]:
    if callable(choice):
        return getattr(choice, "__name__", type(choice).__name__), choice
    if choice in BUILT_IN:
        return choice, BUILT_IN[choice]
    if not isinstance(choice, str) or not names_code(choice):
        offered = f"give {', '.join(BUILT_IN)} or FILE.py:FUNCTION{suggestion(str(choice), BUILT_IN)}"
        raise InputError(f"no bound is called {choice!r}; {offered}")
    return choice, user_bound.load(choice)
