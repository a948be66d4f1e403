"""What headers and labels mean, in English and Russian."""

import re
import unicodedata
from functools import lru_cache

_ID = r"( (no|nr|num|number|id|code|ref|n))?"
_RU_ID = r"((номер|код|шифр|обозначение|no|n) )?"
_PART = r"(parts?|items?|products?|sku|component|article|material|p n|pn|workpiece|part type|product type)"
_RU_PART = r"(детал[ьи]|издели[еяй]|продукт|продукция|номенклатура|артикул|дсе)"
_MACHINE = (
    r"(machines?|m c|mc|work ?cent(er|re)|work ?ctr|wrk ?ctr|wc|(work ?)?station|resource|equipment|"
    r"machine (group|type)|tool group|станок|станка|оборудовани[ея]|рабоч(ий|его) центра?|"
    r"рабоче(е|го) мест[оа]|рц|машин[аы])"
)
_STEP = r"(op|ops|oper|opn|opr|operation|step|seq|sequence|stage|activity|операци[яи]|опер|шага?|этапа?)"

#: For each role, patterns for a whole header, the surest first. Those from `SURE` on are only hints.
_ROLES = {
    "part": (
        rf"{_PART}{_ID}|{_RU_ID}{_RU_PART}( j| no)?|обозначение|matnr",
        rf"(job|order|work order|production order|case|lot|batch(?= )){_ID}|{_RU_ID}(заказа?|парти[ия])",
        rf"({_PART}|job) (name|description|family)|(наименование|название)( {_RU_PART})?|name|model",
        rf"id|no|n|code|номер|код|j|\w+ {_PART}{_ID}",
    ),
    "route": (
        r"routes?|маршрут",
        r".*\b(routes?|routings?|path|маршрут\w*|техмаршрут)\b.*",
        r".*\b(seq\w*|последовательность|порядок)\b.*|(process|production|part|product) flow",
        r"operations|machines|steps|stations|work ?cent(er|re)s|process(es| plan| steps)?|flow|"
        r"операции|станки|техпроцесс|технологический процесс",
    ),
    "machine": (
        rf"{_RU_ID}{_MACHINE}{_ID}|arbpl",
        rf"{_MACHINE} (name|description|used)|(наименование|название|модель|тип) {_MACHINE}",
        rf"(department|dept|cell|area|location|цех|участок){_ID}|\w+ {_MACHINE}{_ID}",
        r"process|operation( name)?|activity|операция",
    ),
    "sequence": (
        rf"({_STEP} )?(seq|sequence|order){_ID}(?<!^order)(?<!^order no)(?<!^order id)(?<!^order number)|"
        r"порядок( операци[йи])?|порядковый номер( операции)?|последовательность|очередность|vornr",
        rf"(routing |route |process )?{_RU_ID}{_STEP}( activity)?{_ID}",
        r"position|pos|line( no)?|order|no|n|no п п|номер",
    ),
    "quantity": (
        r"quantity|qty|количество|кол во",
        r".*\b(demand|спрос|потребность|программа|выпуска?)\b.*",
        r".*\b(quantity|quantities|qty|qnty|volume|vol|количество|кол|колво|объем)\b.*|n|nj|n j|"
        r"((annual|yearly|monthly|weekly|daily) )?(units|pieces|pcs|amount|count|output|production|usage|"
        r"forecast|шт|штук)( (per )?(year|yr|month|week|day|shift))?|(no|number) of (parts|pieces|units)|"
        r"число деталей|eau",
        r".*\b((batch|lot) ?size|размер партии)\b.*|batch|lot|партия",
    ),
    "weight": (
        r"weight|вес|масса",
        r".*\b(unit|piece|part|each|единицы|детали|ед)\b.*\b(weight|wt|mass)\b.*|"
        r"(weight|wt|mass|вес|масса) .*\b(unit|piece|part|each|единицы|детали|ед|шт)\b.*",
        r".*\b(weight|wt|mass|вес|масса)\b.*|kg|кг|q|qj|q j",
    ),
    "from": (
        r"from|source|src|origin|откуда|из|от|источник|отправитель",
        r"(from|source|origin|из|от) \w+( \w+)?|\w+ from|пункт отправления",
        r"tail|u|i|start|node ?1|predecessor",
    ),
    "to": (
        r"to|target|dst|dest|destination|куда|в|до|к|приемник|получатель|назначение",
        r"(to|target|destination|dest|в|до|к|на) \w+( \w+)?|\w+ to|пункт назначения",
        r"head|v|j|end|node ?2|successor|sink",
    ),
    "flow": (
        r"flows?|поток|грузопоток",
        r".*\b(flows?|trips|loads?|moves|traffic|frequency|intensity|pallets|поток|грузопоток|интенсивность)\b.*",
        r".*\b(volume|quantity|qty|amount|count|units|demand|объем|количество|кол во)\b.*",
        r"weight|value|w|n|вес|масса|значение",
    ),
}
SURE = 3
_PATTERNS = {role: [re.compile(p) for p in patterns] for role, patterns in _ROLES.items()}
_MEASURE = (
    r"time|times|hours?|hrs|min|minutes|sec|setup|cost|price|distance|время|стоимость|цена|расстояни[ея]"
)
_NEVER = {
    "route": re.compile(rf"\b({_MEASURE}|id|no|number|version|type|length|status|номер)\b"),
    "quantity": re.compile(
        rf"\b({_MEASURE}|scrap|rejected|stock|hand|uom|unit of|machines?|operations|steps|base|"
        r"станков|операций|брака?|дата|date)\b"
    ),
    "weight": re.compile(r"\b(total|uom|общ(ий|ая)|суммарн\w+)\b|weight unit$"),
    **dict.fromkeys(("from", "to"), re.compile(r"\b(date|valid|effective|time|дата)\b")),
    "flow": re.compile(rf"\b({_MEASURE}|id|no|type|name)\b"),
}
_TOTAL = re.compile(
    r"((grand|row|column|col|sub) ?)?(totals?|sums?|σ|итого?|всего|сумма|общий итог)"
    r"( (in|out|from|to|flows?|inflow|outflow|trips|of .*|for .*|по .*))?|(in|out) ?flows?|(in|out) total"
)
_NUMBERED = re.compile(
    rf"(({_STEP}|{_MACHINE}|process|proc|route|dept|department|m|s|no|переход) )*#"
    rf"( (st|nd|rd|th|я|й))?( ({_STEP}|{_MACHINE}|process))*"
)
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_LOOKALIKES = str.maketrans("авекмнорстхё–—‐‑", "abekmhopctxe----")

MEASURE = re.compile(rf"\b({_MEASURE}|distances|costs|dist|расстояний|metres|meters|feet)\b")
FLOW = re.compile(r"\b(flows?|trips|loads|moves|traffic|\w*поток\w*)\b")
FROM_TO = re.compile(r"\b(from|to|откуда|куда|из)\b")
STEP = re.compile(rf"\b{_STEP}\b")
#: Names that are the store's wherever they stand, and names that are if they begin and end a route.
STORE_NAMES = ("store", "склад")
STORE_LIKE = re.compile(
    r"(main |central )?(stores?|warehouse|storage|stock(room)?|depot)|wh|i o|io|l u|lu|load unload|"
    r"loading unloading|in out|as rs|asrs|кладовая"
)
SINK = re.compile(
    r".*\b(ship\w*|dispatch|despatch|exit|out(put)?|end|sink|waste|scrap|finished|отгрузка|выход)\b.*"
)


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """A header as lower-case words, without its unit: `BatchSize (pcs)` is `batch size`."""
    text = unicodedata.normalize("NFKC", header[:120])
    text = re.sub(r"(?<=\S)\s*(\([^)]*\)|\[[^\]]*\])", " ", text).replace("#", " no ")
    text = re.sub(r"(?<=[a-zа-я]{2})(?=[A-ZА-Я][a-zа-я]|ID)|(?<=\d)(?=\D)|(?<=\D)(?=\d)", " ", text)
    return " ".join(re.findall(r"[^\W_]+", text.casefold().replace("ё", "е")))


@lru_cache(maxsize=4096)
def roles(header: str) -> dict[str, int]:
    """The roles that a header may have, each with its rank: 0 is the surest."""
    found: dict[str, int] = {}
    spelled = plain(header)
    if not spelled or len(header) > 80 or spelled.replace(" ", "").isdecimal():
        return found
    # Lower case hides where words meet, so `partno` is tried as `part no` too.
    parted = re.sub(r"(?<=\w\w)(no|number|id|code|name|qty|quantity|demand|weight|seq\w*)$", r" \1", spelled)
    parted = re.sub(r"^(machine|from|to)(?=seq|machine|station|dept|node)", r"\1 ", parted)
    for role, patterns in _PATTERNS.items():
        if role not in _NEVER or not _NEVER[role].search(spelled):
            ranks = [k for k, p in enumerate(patterns) if p.fullmatch(spelled) or p.fullmatch(parted)]
            if ranks:
                found[role] = ranks[0]
    return found


def numbered(header: str) -> tuple[str, int] | None:
    """The wording and the number of a step's header: `Op 20` is (`op #`, 20)."""
    words = [str(_ORDINALS.index(word) + 1) if word in _ORDINALS else word for word in plain(header).split()]
    numbers = [word for word in words if word.isdecimal()]
    wording = " ".join("#" if word.isdecimal() else word for word in words)
    if len(numbers) != 1 or not _NUMBERED.fullmatch(wording):
        return None
    return re.sub(r"# (st|nd|rd|th|я|й)\b", "#", wording), int(numbers[0])


def is_total(cell: str) -> bool:
    return cell == "∑" or bool(_TOTAL.fullmatch(plain(cell)))


def key(label: str) -> str:
    """What spellings of a label share: not case, spacing, a full stop, leading zeros or an `M`'s alphabet."""
    if not label.isascii():
        label = unicodedata.normalize("NFKC", label).casefold().translate(_LOOKALIKES)
    text = " ".join(label.lower().split()).removesuffix(".") or label
    whole = text.removesuffix(".0")
    return (whole.lstrip("0") or "0") if whole.isdecimal() else text


def natural(label: str) -> list[tuple[int, str]]:
    """A sort key that puts M2 before M10."""
    pieces = re.split(r"(\d+)", label.casefold())
    return [(len(p.lstrip("0")), p.lstrip("0")) if k % 2 else (0, p) for k, p in enumerate(pieces)]
