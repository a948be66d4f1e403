"""PrefLib's rankings, in today's form and in the one that it had until 2022."""

import re
from collections import Counter

from ...._support.errors import InputError
from ...._support.formatting import count
from ...._support.lazy_regex import lazy_regex
from ..lines import Line, check_promise, first_line, lines
from ..options import Reading
from ..stations import Found, check_count
from ..vocabulary import key
from .pairs import Ranking, ranking_instance

_RANK = r"(?:\d+|\{(?:\d+(?:,\d+)*)?\})"
_RANKING = lazy_regex(rf"(\d+):({_RANK}(?:,{_RANK})*)?")
_FIELD = lazy_regex(r"^[ \t]*#[ \t]*([A-Za-z][A-Za-z ]{0,40}\d{0,20})[ \t]*:(.*)", re.MULTILINE)
#: The number of alternatives, a line for each, and the numbers of voters, of votes and of different votes.
_OLD = lazy_regex(r"(\s*)(\d+) *\n((?: *\d+ *,(?![\d ]+,[\d ]+\n).*\n)++) *\d+ *, *(\d+) *, *\d+ *\n")
_ZERO = lazy_regex(r"^ *\d+ *:.*\b0\b", re.MULTILINE)
_TYPES = ("soc", "soi", "toc", "toi")


def is_preflib(text: str) -> bool:
    if re.search(r"^#\s*(NUMBER ALTERNATIVES|ALTERNATIVE NAME \d+)\s*:", text[:20_000], re.MULTILINE):
        return True
    if old := _OLD.match(text):
        return old[2] == str(old[3].count("\n"))
    first = first_line(text, "#")
    return "," in first and ": " in first and bool(_RANKING.fullmatch("".join(first.split())))


def read_preflib(text: str, reading: Reading) -> Found:
    if old := _OLD.match(text):
        names = re.sub(r"(?m)^ *(\d+) *,", r"# ALTERNATIVE NAME \1:", old[3])
        votes = re.sub(r"(?m)^ *(\d+) *,", r"\1:", text[old.end() :])
        text = f"{old[1]}# NUMBER ALTERNATIVES: {old[2]}\n{names}# NUMBER VOTERS: {old[4]}\n{votes}"
    fields = _fields(text, reading)
    if (kind := fields.get("DATA TYPE")) and kind.words[0].lower() not in _TYPES:
        raise kind.error(f"PrefLib's {kind.words[0]!r} holds no rankings; {', '.join(_TYPES)} are read")
    stated = None
    if line := fields.get("NUMBER ALTERNATIVES"):
        stated = line.whole(line.words[0], "number of alternatives", 1)
        check_count(stated, line.place, dense=True)
    unnamed = f"ALTERNATIVE NAME {stated}" not in fields
    first = 0 if "ALTERNATIVE NAME 0" in fields or (unnamed and _ZERO.search(text)) else 1
    rankings = [_ranking(line, first, stated) for line in lines(text, reading, "#")]
    if not rankings:
        raise InputError(f"{reading.source}: there is no ranking, such as `3: 2,{{1,4}},5`")
    voters = sum(number for number, _ in rankings)
    if line := fields.get("NUMBER VOTERS"):
        check_promise(line, line.whole(line.words[0], "number of voters"), voters, "voters")
    size = stated or 1 + max(max(ranks, default=0) for _, ranks in rankings)
    check_count(size, reading.source, dense=True)
    made = ranking_instance(rankings, 1, _labels(fields, range(first, first + size)), reading)
    return Found(*made, "preflib", f"PrefLib rankings, {count(voters, 'voter')}")


def _fields(text: str, reading: Reading) -> dict[str, Line]:
    """The `# NAME: value` lines that have a value."""
    text = text.replace("\xa0", " ")
    fields, row, counted = {}, 1, 0
    for field in _FIELD.finditer(text):
        row, counted = row + text.count("\n", counted, field.start()), field.start()
        if words := field[2].split():
            fields[field[1].strip().upper()] = Line(reading.source, row, words)
    return fields


def _ranking(line: Line, first: int, alternatives: int | None) -> Ranking:
    found = _RANKING.fullmatch(re.sub(r" ?([:,{}]) ?", r"\1", " ".join(line.words)))
    if not found:
        raise line.error("expected a number of voters and their ranking, such as `3: 2,{1,4},5`")
    ranks: dict[int, int] = {}
    for place, tie in enumerate(re.findall(_RANK, found[2] or "")):
        for word in filter(None, tie.strip("{}").split(",")):
            alternative = line.whole(word, "alternative", first, alternatives and first + alternatives - 1)
            if alternative - first in ranks:
                raise line.error(f"alternative {alternative} is ranked twice")
            ranks[alternative - first] = place
    return line.whole(found[1], "number of voters"), ranks


def _labels(fields: dict[str, Line], numbers: range) -> list[str]:
    """The alternatives' names, with their numbers where a name is missing or shared."""
    named = {k: fields.get(f"ALTERNATIVE NAME {k}") for k in numbers}
    names = {k: " ".join(line.words) if line else str(k) for k, line in named.items()}
    uses = Counter(map(key, names.values()))
    return [name if uses[key(name)] == 1 else f"{name} ({k})" for k, name in names.items()]
