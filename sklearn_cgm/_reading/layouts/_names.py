"""What the names of columns, and the shapes of cells, say."""

import re
from collections import Counter
from functools import lru_cache
from typing import Any

from ..cells import NUMBER, key, kind_of, words

SUGAR = r"gluco|gluko|gluc\b|glyc[ae]e?m|glic[ae]m|sugar|zucker|血糖"
# From the surest name to the vaguest.
_GLUCOSE = tuple(
    re.compile(pattern)
    for pattern in (
        rf"\b(cgms?|sgv|egvs?|sg)\b|(sensor|historic|cgm|interstitial).*({SUGAR}|reading)",
        rf"{SUGAR}|\b(gl|glu)\b",
        r"\b(bg|bgl|bgs|cbg)\b",
        r"^((value|reading|readings(?= m)|level|result|wert|valeur|valor) ?)?"
        r"(mg ?dl|mmol( ?l)?)?$(?<!^)",
    )
)
NOT_A_READING = re.compile(
    r"\b(rate|roc|trend|delta|change|scan|strip|meter|finger\w*|calibration|input|target|fasting|"
    r"capillary|smbg|"
    r"mean|average|avg|median|sd|min|max|count|type|id|ts|(?<!real )time|timestamp|date|units?$|"
    r"device|days?|week|visit|session|baseline|lag|status|flag|source|serial|model|carbs?)\b"
)
OTHER_MEASURE = re.compile(
    r"heart|puls|\b(hr|bpm|bp|kg|age|bmi|iob|cob|n|index|row|no|mean|count)\b|step|insulin|bolus|"
    r"basal|dose|carb|prot|fat|fib|calor|kcal|weight|height|temp|pressure|systol|diastol|spo2|"
    r"oxygen|sleep|stress|activ|dist|speed|ketone|a1c|batter|duration|minutes|isig|humid|price"
)
# Words for glucose that no sensor measured at its own pace.
METER = re.compile(
    r"\b(smbg|meter|finger ?\w*|calib\w*|scan\w*|strip|manual|capillary|bolus|mbg)\b"
)
SENSOR = re.compile(r"egvs?|sgv|cbg|(is|rt)?cgm|fgm|sensor( ?glucose)?")
TIME = re.compile(r"time|date|\b(ts|t|dt|dtm|tm|day|uhr)\b|zeit|datum|fecha|hora|heure|tijd|dttm")
_PERSON = (
    "subject|subj|usubj|patient(en)?|participant|person|pt|pat|proband|volunteer|candidate|"
    "individual|animal|teilnehmer|sujet|paciente"
)
ID = re.compile(
    rf"({_PERSON})(id|no|nr|num|number|code|label|index)?|id({_PERSON})|pid|pnum|mrn|deidentid|userid"
)
# These name subjects in some tables, and number the rows in others.
MAYBE_ID = ("id", "recordid", "idnumber", "idno", "caseid", "case", "sid", "studyid", "user")
_TELLING = 13  # cells, spread over a sample, tell a column's kind
_MIDNIGHT = r"[ T]0?0:00(:00)?([-+]\d\d:\d\d)?$"


@lru_cache(maxsize=4096)
def _says_glucose(name: str) -> list[bool]:
    return [not NOT_A_READING.search(name) and bool(tier.search(name)) for tier in _GLUCOSE]


def glucose_tiers(names: list[Any]) -> list[list[int]]:
    """Return the columns whose names say glucose, from the surest names to the vaguest."""
    said = [_says_glucose(words(name)) for name in names]
    return [[i for i, own in enumerate(said) if own[tier]] for tier in range(len(_GLUCOSE))]


def glucose_named(names: list[Any]) -> list[int]:
    """Return the columns whose names say glucose most surely."""
    return next(filter(None, glucose_tiers(names)), [])


def is_id_name(name: Any) -> bool:
    """Tell whether a column's name says that it holds subjects."""
    return bool(ID.fullmatch(key(name))) or key(name) in MAYBE_ID


def time_kind(cell: str) -> str | None:
    """Return `kind_of` a cell, or ``'number'`` for what may be a Unix or spreadsheet time."""
    if not NUMBER.fullmatch(cell):
        return kind_of(re.sub(r"^\d+ days?,? ", "", cell) if " day" in cell else cell)
    number = float(cell.replace(",", "."))
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", cell):
        return "date"
    return "number" if number > 3e8 or (15000 < number < 80000 and number % 1) else None


def column_kind(cells: list[str]) -> str | None:
    """Return the `time_kind` of most of a column's cells."""
    if not cells:
        return None
    sample, cells = cells, cells[:: -(-len(cells) // _TELLING)]
    each = list(map(time_kind, cells))
    kinds = Counter(each)
    if 2 * kinds.pop(None, 0) > len(cells):
        return None
    stamps = [cell for cell, kind in zip(cells, each, strict=True) if kind == "datetime"]
    if stamps and all(re.search(_MIDNIGHT, cell) for cell in sample if kind_of(cell) == "datetime"):
        return "date"
    if stamps and all(cell.startswith(("1899-12-3", "1900-01-01")) for cell in stamps):
        return "clock"
    return "datetime" if stamps else kinds.most_common(1)[0][0]
