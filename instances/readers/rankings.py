"""PrefLib's rankings. The alternatives are the machines, and the turnover is the Kemeny distance."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ..._support.errors import InputError
from ..._support.formatting import count
from ..._support.lazy_regex import lazy_regex
from .lines import Line, check_promise, first_line, lines
from .options import Reading
from .stations import Found, check_count, flow_instance
from .vocabulary import key

_RANK = r"(?:\d+|\{(?:\d+(?:,\d+)*)?\})"
_RANKING = lazy_regex(rf"(\d+):({_RANK}(?:,{_RANK})*)?")
_FIELD = lazy_regex(r"^[ \t]*#[ \t]*([A-Za-z][A-Za-z ]{0,40}\d{0,20})[ \t]*:(.*)", re.MULTILINE)
_TYPES = ("soc", "soi", "toc", "toi")


def is_preflib(text: str) -> bool:
    if re.search(r"^#\s*(NUMBER ALTERNATIVES|ALTERNATIVE NAME \d+)\s*:", text[:20_000], re.MULTILINE):
        return True
    first = first_line(text, "#")
    return "," in first and ": " in first and bool(_RANKING.fullmatch("".join(first.split())))


def read_preflib(text: str, reading: Reading) -> Found:
    fields = _fields(text, reading)
    if (kind := fields.get("DATA TYPE")) and kind.words[0].lower() not in _TYPES:
        raise kind.error(f"PrefLib's {kind.words[0]!r} holds no rankings; {', '.join(_TYPES)} are read")
    stated = None
    if line := fields.get("NUMBER ALTERNATIVES"):
        stated = line.whole(line.words[0], "number of alternatives", 1)
        check_count(stated, line.place, dense=True)
    rankings = [_ranking(line, stated) for line in lines(text, reading, "#")]
    if not rankings:
        raise InputError(f"{reading.source}: there is no ranking, such as `3: 2,{{1,4}},5`")
    voters = sum(number for number, _ in rankings)
    if line := fields.get("NUMBER VOTERS"):
        check_promise(line, line.whole(line.words[0], "number of voters"), voters, "voters")
    size = stated or max(max(ranks, default=0) for _, ranks in rankings)
    check_count(size, reading.source, dense=True)
    flows = np.zeros((size, size), dtype=np.int64 if voters < 2**63 else object)
    for number, ranks in rankings:
        ranked, places = np.array(list(ranks), dtype=int) - 1, np.array(list(ranks.values()))
        flows[ranked[:, None], ranked] += (places[:, None] < places).astype(flows.dtype) * number
    # An alternative is not the store merely because it is called so.
    reading = replace(reading, options={**reading.options, "store": reading.options.get("store") or ""})
    made = flow_instance(flows, 1, _labels(fields, size), reading, plant=False)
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


def _ranking(line: Line, alternatives: int | None) -> tuple[int, dict[int, int]]:
    """The number of voters, and the place that they give to each alternative that they rank."""
    found = _RANKING.fullmatch(re.sub(r" ?([:,{}]) ?", r"\1", " ".join(line.words)))
    if not found:
        raise line.error("expected a number of voters and their ranking, such as `3: 2,{1,4},5`")
    ranks: dict[int, int] = {}
    for place, tie in enumerate(re.findall(_RANK, found[2] or "")):
        for word in filter(None, tie.strip("{}").split(",")):
            alternative = line.whole(word, "alternative", 1, alternatives)
            if alternative in ranks:
                raise line.error(f"alternative {alternative} is ranked twice")
            ranks[alternative] = place
    return line.whole(found[1], "number of voters"), ranks


def _labels(fields: dict[str, Line], size: int) -> list[str]:
    """The alternatives' names, with their numbers where a name is missing or shared."""
    named = (fields.get(f"ALTERNATIVE NAME {k + 1}") for k in range(size))
    names = [" ".join(line.words) if line else str(k) for k, line in enumerate(named, 1)]
    uses = Counter(map(key, names))
    return [name if uses[key(name)] == 1 else f"{name} ({k})" for k, name in enumerate(names, 1)]
