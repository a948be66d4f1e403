"""What headers and labels mean, in English, Russian and the main languages of western Europe."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from ..._support.lazy_regex import lazy_regex

# Patterns are matched against `plain` text, which has no capitals, punctuation or Latin accents.
_ID = r"( (no|nr|num|number|nummer|id|identifier|code|ref|n))?"
#: What names a thing and stands before it.
_OF = r"((номер|код|шифр|обозначение|no|n|numero|code|codigo|codice|cod|id|ref) ((de|del|di|do|da|d) )?)?"
_PART = (
    r"(parts?|items?|products?|sku|component|article|material|p n|pn|workpiece|part type|product type|"
    r"stock(?= code)|product (tmpl|template|variant)|(assembly|parent|production|finished) (item|part)|"
    r"teile?|bauteil|werkstuck|artikel|produkt|piece|produit|pieza|producto|articulo|peca|produto|"
    r"pezzo|prodotto|articolo|детал[ьи]|издели[еяй]|продукт|продукция|номенклатура|артикул|дсе)"
)
#: What one route belongs to, where that is not the part itself.
_ORDER = (
    r"(job|order|(work|production|prod|manufacturing|shop) order( base)?|production(?= id)|wo|mo|case|lot|"
    r"batch(?= )|serial(?= )|bom|bill of materials?|(routing|route)(?= )|manufacturing routing|"
    r"(fertigungs)?auftrags?|ordre( de fabrication)?|orden de (fabricacion|trabajo|produccion)|"
    r"commessa|заказа?|парти[ия])"
)
_MACHINE = (
    r"(machines?|m c|mc|(manufacturing )?(work|machine) ?cent(er|re)|wo?rk ?cn?tr|wc|(work ?)?station|"
    r"equipment|maschinen?|arbeitsplatz|poste( de (travail|charge))?|maquina|"
    r"(centro|p(ue|o)sto) (de )?traba(j|lh)o|macchina|centro di lavoro|станок|станка|оборудовани[ея]|"
    r"рабоч(ий|его) центра?|рабоче(е|го) мест[оа]|рц|машин[аы])"
)
#: A resource may be a person, so a column of machines goes before it.
_RESOURCE = r"((org )?resource|ressource|recurso)"
_STEP = (
    r"(op|ops|oper|opn|opr|operation|step|seq|sequence|stage|activity|vorgangs?|arbeitsgang|schritt|afo|"
    r"etape|phase|operacion|paso|fase|operacao|etapa|operazione|операци[яи]|опер|шага?|этапа?)"
)

#: A contest is a flow from its winner to its loser.
_WINNER = (
    r"(winners?( (team|player))?|winning (team|player|side)|victor|w ?team|sieger|gewinner|vainqueur|gagnant|"
    r"ganador|vencedor|vincitore|победитель)"
)
_LOSER = (
    r"(loo?sers?( (team|player))?|losing (team|player|side)|defeated|l ?team|verlierer|perdant|perdedor|"
    r"perdente|проигравший)"
)

#: For each role, patterns for a whole header, the surest first. Those from `SURE` on are only hints.
_ROLES = {
    "part": (
        rf"{_OF}{_PART}{_ID}( j)?|обозначение|matnr|sachnummer",
        rf"{_OF}{_ORDER}{_ID}|case concept name|aufnr|plnnr",
        rf"({_PART}|job) (name|description|family)|(наименование|название)( {_PART})?|name|model",
        rf"id|identifier|parent|no|n|code|номер|код|j|\w+ {_PART}{_ID}",
    ),
    "route": (
        r"routes?|маршрут",
        r".*\b(routes?|routings?|path|маршрут\w*|техмаршрут)\b.*|arbeitsplan|gamme|ruta|roteiro|percorso",
        r".*\b(seq\w*|secuencia|\w*folge|последовательность|порядок)\b.*|"
        r"(process|production|part|product) flow",
        r"operations|machines|steps|stations|work ?cent(er|re)s|process(es| plan| steps)?|flow|"
        r"операции|станки|техпроцесс|технологический процесс",
    ),
    "machine": (
        rf"{_OF}{_MACHINE}{_ID}|arbpl",
        rf"{_RESOURCE}{_ID}|({_MACHINE}|{_RESOURCE}) (name|desc\w*|text|used)|"
        rf"(наименование|название) {_MACHINE}",
        # These may be wider than a machine.
        rf"(department|dept|cell|area|location|цех|участок|(tool|{_MACHINE}|resource) (group|grp|type)){_ID}|"
        rf"(\w+ ){{1,2}}({_MACHINE}|{_RESOURCE}){_ID}",
        r"process|operation( name)?|activity|операция",
    ),
    "sequence": (
        rf"((route |routing )?{_STEP} )?(seq|sequence|order){_ID}(?<!^order)(?<!^order no)(?<!^order id)"
        r"(?<!^order number)|порядок( операци[йи])?|порядковый номер( операции)?|последовательность|"
        r"очередность|vornr|reihenfolge|secuencia|sequencia|sequenza",
        rf"(routing |route |process )?{_OF}{_STEP}( act| activity)?{_ID}",
        r"position|pos|(line|task)( no| id)?|idx|order|no|n|no п п|номер",
    ),
    "quantity": (
        r"quantity|qty|количество|кол во|menge|stuckzahl|quantite|qte|cantidad|quantidade|quantita",
        r".*\b(demand[ae]?|(jahres)?bedarf|спрос|потребность|программа|выпуска?)\b.*",
        r".*\b(quantity|quantities|qty|qnty|volume|vol|количество|кол|колво|объем|quantit[ea]|cantidad|"
        r"quantidade|(jahres|auftrags|vorgangs|gesamt|soll)(menge|stuckzahl))\b.*|n|nj|n j|gamng|mgvrg|"
        r"((annual|yearly|monthly|weekly|daily) )?(units|pieces|pcs|amount|count|output|production|usage|"
        r"forecast|шт|штук)( (per )?(year|yr|month|week|day|shift))?|(no|number) of (parts|pieces|units)|"
        r"число деталей|eau|((no|number) of )?(votes|voters)",
        r".*\b((batch|lot) ?size|losgrosse|размер партии)\b.*|batch|lot|партия",
    ),
    "weight": (
        r"weight|вес|масса|gewicht|poids|peso",
        r".*\b(unit|piece|part|each|единицы|детали|ед)\b.*\b(weight|wt|mass)\b.*|"
        r"(weight|wt|mass|вес|масса) .*\b(unit|piece|part|each|единицы|детали|ед|шт)\b.*",
        r".*\b(weight|wt|mass|вес|масса|(stuck)?gewicht|poids|peso)\b.*|kg|кг|q|qj|q j",
    ),
    "from": (
        r"from|source|src|origin|откуда|из|от|источник|отправитель|von|quelle|origine|origen|origem|desde|"
        rf"{_WINNER}( name)?",
        rf"(from|source|origin|из|от|von) \w+( \w+)?|\w+ from|пункт отправления|{_WINNER}{_ID}",
        r"tail|u|i|start|node ?1|predecessor|de|da",
    ),
    "to": (
        r"to|target|dst|dest|destination|куда|в|до|к|приемник|получатель|назначение|nach|ziel|senke|vers|"
        rf"destino|destinazione|hasta|{_LOSER}( name)?",
        rf"(to|target|destination|dest|в|до|к|на|nach) \w+( \w+)?|\w+ to|пункт назначения|{_LOSER}{_ID}",
        r"head|v|j|end|node ?2|successor|sink|para",
    ),
    "flow": (
        r"flows?|поток|грузопоток|fluss|flux|flujo|fluxo|flusso",
        r".*\b(flows?|trips|loads?|moves|traffic|frequency|intensity|pallets|fahrten|transporte|viajes|"
        r"поток|грузопоток|интенсивность)\b.*",
        r".*\b(volume|quantity|qty|amount|count|units|demand|menge|quantit[ea]|cantidad|quantidade|"
        r"объем|количество|кол во)\b.*",
        r"(edge |arc )?weights?|wt|gewicht|poids|peso|value|w|n|вес|масса|значение",
    ),
}
_ROLE_PATTERNS = {role: list(map(lazy_regex, patterns)) for role, patterns in _ROLES.items()}
SURE = 3
#: Headers of dates and times that say when an operation started, happened, and ended.
_TIMES = (
    r".*\b(start\w*|begin\w*|\w+beginn|debut|inicio|inizio|начал[оа]|time in|track ?in\w*)\b.*",
    r"((event|time|scan|posting|transaction) )?(date|date ?time|time|time ?stamp)|when|datum|zeitstempel|"
    r"uhrzeit|fecha|hora|data|heure|дата( и время| время)?|время",
    r".*\b(end\w*|finish\w*|complet\w*|stop\w*|fin|fine|fim|окончани[ея]|конец|time out|track ?out\w*)\b.*",
)
STARTED, HAPPENED, ENDED = range(3)
#: Headers under which a plain number is a time too: of a schedule, of Unix, or of a spreadsheet's calendar.
CLOCK = lazy_regex(
    r"((actual|event) )?(start(ed)?|begin)( (time|date|date ?time|at))?|(\w+ )?time ?stamp|date( ?time)?|"
    r"datum|fecha|дата"
)
_MEASURE = (
    r"time|times|hours?|hrs|min|minutes|sec|setup|durations?|cost|price|distance|\w*zeit(en)?|dauer|temps|"
    r"duree|tiempos?|temp[oi]|время|стоимость|цена|расстояни[ея]"
)
#: Dates that say when a record holds or is due, not when something happened.
CLERICAL = lazy_regex(
    r"\b(valid\w*|effective|expir\w*|due|deadline|deliver\w*|release\w*|order(ed)? date|creat\w*|modified|"
    r"updated?|changed|write|gultig\w*|liefer\w*|срок)\b"
)
_NEVER = {
    "route": lazy_regex(rf"\b({_MEASURE}|id|no|number|version|type|length|status|номер)\b"),
    "machine": lazy_regex(rf"\b({_MEASURE}|of|per|alt|alternat\w+|next|previous)\b|^(from|to) "),
    "quantity": lazy_regex(
        rf"\b({_MEASURE}|scrap|rejected|stock|hand|uom|unit of|machines?|operations|steps|base|"
        r"станков|операций|брака?|дата|date)\b"
    ),
    "weight": lazy_regex(r"\b(total|uom|общ(ий|ая)|суммарн\w+)\b|weight unit$"),
    **dict.fromkeys(("from", "to"), lazy_regex(r"\b(date|valid|effective|time|дата|datum|gultig)\b")),
    "flow": lazy_regex(rf"\b({_MEASURE}|id|no|type|name)\b"),
}
#: ERP exports head a field of a linked record `bom_id/id`, and one of a list `Operations/Work Center`.
_KEY_FIELD = lazy_regex(r"[/:.]\.?(id|name|(external|database) id|display[ _]name)$", re.IGNORECASE)
#: A query heads its columns `Job_Operation.Work_Center`.
_TABLE = lazy_regex(r"^\w+\.(?=\w+_\w+$|sequence$)", re.IGNORECASE)
_OF_OPERATIONS = lazy_regex(r"(operations?|routing|work ?orders?)[\w ]*[/:.] *(.+)", re.IGNORECASE)
_OF_COMPONENTS = lazy_regex(r"(bom[ _]lines?|components|by-?products?)[\w ]*/.+|.+\(.*items\)", re.IGNORECASE)
_TOTAL = lazy_regex(
    r"((grand|row|column|col|sub) ?)?(totals?|sums?|σ|итого?|всего|сумма|общий итог)"
    r"( (in|out|from|to|flows?|inflow|outflow|trips|of .*|for .*|по .*))?|(in|out) ?flows?|(in|out) total"
)
_STEP_NUMBER = rf"({_STEP}|o|task|stop|visit|pos|position|ag|переход)"
_NUMBERED = lazy_regex(
    rf"(({_STEP_NUMBER}|{_MACHINE}|{_RESOURCE}|process|proc|route|dept|department|m|s|no) )*#"
    rf"( ({_STEP}|{_MACHINE}|process))*"
)
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_LOOKALIKES = str.maketrans("авекмнорстхё–—‐‑", "abekmhopctxe----")

WINNER = lazy_regex(rf"{_WINNER}( name)?|{_WINNER}{_ID}")
#: What an event of a log says of its operation.
STARTS = lazy_regex(r"start(ed)?|begin|began|(track|move|check|clock|scan) ?in|in|beginn|debut|inicio|начало")
ENDS = lazy_regex(
    r"complete[d]?|completion|end(ed)?|finish(ed)?|stop(ped)?|done|(track|move|check|clock|scan) ?out|out|"
    r"ende|fin|конец|окончание"
)
MEASURE = lazy_regex(rf"\b({_MEASURE}|distances|costs|dist|расстояний|metres|meters|feet)\b")
FLOW = lazy_regex(r"\b(flows?|trips|loads|moves|traffic|\w*поток\w*)\b")
AMOUNTS = lazy_regex(r"\b(bills? of materials?|bom|stuckliste|recipes?|(pieces|pcs|quantit\w+|units) per)\b")
DURATION = lazy_regex(r"\b(setup|run|cycle|process\w*|lead|wait\w*|dura\w+|dauer|hours|min\w*|\w+zeit)\b")
RAW_MATERIAL = lazy_regex(r"\b(material|component)\b")
FROM_TO = lazy_regex(r"\b(from|to|откуда|куда|из)\b")
STEP = lazy_regex(rf"\b{_STEP_NUMBER}\b")
#: A word that makes a longer label, such as `Total inputs`, likely to be a sum's.
SUM = lazy_regex(
    r"\b((sub ?)?total[es]?|totaux|sum|\w*summe|(ins)?gesamt\w*|suma|gross output|итого?|всего)\b"
)
#: Names that are the store's wherever they stand, and names that are if they begin and end a route.
STORE_NAMES = ("store", "склад")
STORE_LIKE = lazy_regex(
    r"(main |central )?(stores?|warehouse|storage|stock(room)?|depot)|wh|i o|io|l u|lu|load unload|"
    r"loading unloading|in out|as rs|asrs|кладовая"
)
SINK = lazy_regex(
    r".*\b(ship\w*|dispatch|despatch|exit|out(put)?|end|sink|waste|scrap|finished|отгрузка|выход)\b.*"
)
_DIGITS = lazy_regex(r"\d+")
_ZEROED = bytes.maketrans(b"123456789", b"000000000")


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """A header as lower-case words, without its unit: `BatchSize (pcs)` is `batch size`."""
    text = unicodedata.normalize("NFKD", header[:120].replace("º", "°"))
    text = unicodedata.normalize("NFC", re.sub(r"(?<=[A-Za-z])[\u0300-\u036f]+", "", text))
    text = re.sub(r"(?<=\S)\s*(\([^)]*\)|\[[^\]]*\])", " ", text).replace("#", " no ")
    text = re.sub(r"(?<=[a-zа-я]{2})(?=[A-ZА-Я][a-zа-я]|ID)|(?<=\d)(?=\D)|(?<=\D)(?=\d)", " ", text)
    return " ".join(re.findall(r"[^\W_]+", text.casefold().replace("ё", "е")))


@lru_cache(maxsize=4096)
def roles(header: str) -> dict[str, int]:
    """The roles that a header may have, each with its rank: 0 is the surest."""
    if (shaped := re.sub(r"\d\d+", "9", header)) != header:  # A thousand codes such as P123 are judged once.
        return roles(shaped)
    found: dict[str, int] = {}
    spelled = plain(header)
    if not spelled or len(header) > 80 or spelled.replace(" ", "").isdecimal():
        return found
    if _OF_COMPONENTS.fullmatch(header):
        return found
    if (field := _OF_OPERATIONS.fullmatch(header)) and (
        own := roles(field[2]).keys() & {"machine", "sequence"}
    ):
        return {role: roles(field[2])[role] for role in own}
    if len(halves := corner_halves(header)) == 2:
        sides = [{role for role, rank in roles(half).items() if rank < 2} for half in halves]
        if sides in ([{"part"}, {"machine"}], [{"machine"}, {"part"}]):
            return roles(halves[0])
    for name in (_KEY_FIELD.sub("", header), _TABLE.sub("", header)):
        if name != header and roles(name):
            return roles(name)
    # One case of letters hides where words meet, so `partno` is tried as `part no` too.
    parted = re.sub(
        r"(?<=\w\w)(n[or]|num(ber|mer)?|id|code|name|qty|quantity|demand|weight|seq\w*)$", r" \1", spelled
    )
    parted = re.sub(r"^(machine|from|to)(?=seq|machine|station|dept|node)", r"\1 ", parted)
    parted = re.sub(
        r"^(production|work(?=order)|route(?=op)|\w*operations?(?=resource))(?=\w)", r"\1 ", parted
    )
    for role, patterns in _ROLE_PATTERNS.items():
        ranks = (k for k, p in enumerate(patterns) if p.fullmatch(spelled) or p.fullmatch(parted))
        rank = next(ranks, None)
        if rank is not None and not (role in _NEVER and _NEVER[role].search(spelled)):
            found[role] = rank
    return found


@lru_cache(maxsize=4096)
def counted(header: str) -> tuple[str, int] | None:
    """The wording and the number of a header that has one number: `Op 20` is (`op #`, 20)."""
    words = [str(_ORDINALS.index(word) + 1) if word in _ORDINALS else word for word in plain(header).split()]
    numbers = [word for word in words if word.isdecimal()]
    wording = " ".join("#" if word.isdecimal() else word for word in words)
    return (re.sub(r"# (st|nd|rd|th|я|й)\b", "#", wording), int(numbers[0])) if len(numbers) == 1 else None


def numbered(header: str) -> tuple[str, int] | None:
    """As `counted`, if the wording may be a step's."""
    step = counted(header)
    return step if step and (step[0] == "#" or _NUMBERED.fullmatch(step[0])) else None


def corner_halves(corner: str) -> list[str]:
    """What `Part \\ Machine` or `From/To` says of the rows, and then of the columns."""
    return re.split(r"[\\/|]", corner, maxsplit=1)


def time_rank(header: str) -> int:
    """`STARTED`, `HAPPENED` or `ENDED`, or `SURE` if the header is none of these."""
    return next((rank for rank, pattern in enumerate(_TIMES) if re.fullmatch(pattern, plain(header))), SURE)


def is_known(header: str) -> bool:
    """Whether a cell is surely a header. A letter or two may as well be a machine's name."""
    return (len(header) > 2 or plain(header) in ("to", "op", "wc")) and min(
        roles(header).values(), default=SURE
    ) < SURE


def is_total(cell: str) -> bool:
    return cell == "∑" or bool(_TOTAL.fullmatch(plain(cell)))


def key(label: str) -> str:
    """What spellings of a label share: not case, spacing, a full stop, leading zeros or an `M`'s alphabet."""
    if label.isascii() and label.isalnum():
        return (label.lstrip("0") or "0") if label.isdecimal() else label.lower()
    return _key(label)


@lru_cache(maxsize=4096)
def _key(label: str) -> str:
    if not label.isascii():
        label = unicodedata.normalize("NFKC", label).casefold().translate(_LOOKALIKES)
    text = " ".join(label.lower().split()).removesuffix(".") or label
    if "e+" in text and re.fullmatch(r"\d(\.\d+)?e\+0\d", text):  # As a spreadsheet may show a number.
        text = str(float(text))
    whole = text.removesuffix(".0")
    return (whole.lstrip("0") or "0") if whole.isdecimal() else text


def natural(label: str) -> str:
    """A sort key that puts M2 before M10. It is one text, since a million lists are slow to compare."""
    if label.isdecimal():
        return _with_length(label)
    return _DIGITS.sub(lambda digits: _with_length(digits[0]), label.casefold())


def _with_length(digits: str) -> str:
    digits = digits.lstrip("0")
    return f"\0{chr(len(digits))}{digits}"


def in_natural_order(labels: Iterable[str]) -> list[str]:
    """The different labels. They mostly come nearly sorted, which a set would undo."""
    return sorted(sorted(dict.fromkeys(labels)), key=natural)


def worded(labels: Sequence[str], test: Callable[[str], object]) -> list[str]:
    """The labels whose `plain` words pass a test that does not tell digits apart.

    A large graph's labels mostly differ only in their digits, so few have to be looked at.
    """
    shapes = [label.encode(errors="replace").translate(_ZEROED) for label in labels]
    passed = {shape for shape in set(shapes) if test(plain(shape.decode()))}
    return [label for label, shape in zip(labels, shapes, strict=True) if shape in passed]
