"""What the name of a column, or the label of a row, says that it holds.

Unless its comment says otherwise, a pattern here is searched for in a name's `header_words`, where
"SensorGlucose_mg/dL" is "sensor glucose mg dl". A name's `header_key` is the same with no spaces.
"""

import re
from functools import lru_cache
from typing import Any

from ..cells import header_key, header_words

# The stems of glucose, glycaemia and sugar, in several languages.
SUGAR = r"gluco|gluko|gluc\b|glyc[ae]e?m|glic[ae]m|sugar|zucker|血糖"

# Names for a column of glucose, in tiers from the surest to the vaguest.
_GLUCOSE_TIERS = (
    # A sensor's glucose: "cgm", "sgv", "historic glucose", "sensor reading".
    re.compile(rf"\b(cgms?|sgv|egvs?|sg)\b|(sensor|historic|cgm|interstitial).*({SUGAR}|reading)"),
    # Any glucose: "glucose", "glycemie", "gl".
    re.compile(rf"{SUGAR}|\b(gl|glu)\b"),
    # Blood glucose, which beside a surer name is likely to be a meter's.
    re.compile(r"\b(bg|bgl|bgs|cbg)\b"),
    # Only a general word, a unit, or both: "value", "mmol l", "readings mg dl". Each part is
    # optional, so the last look-behind rules out an empty name.
    re.compile(
        r"^((value|reading|readings(?= m)|level|result|wert|valeur|valor) ?)?"
        r"(mg ?dl|mmol( ?l)?)?$(?<!^)"
    ),
)

# Words that overrule those tiers: the column may concern glucose, but holds no sensor's readings.
NOT_A_READING = re.compile(
    # A change in glucose, or glucose from elsewhere: "glucose rate of change", "scan glucose".
    r"\b(rate|roc|trend|delta|change|scan|strip|meter|finger\w*|calibration|input|target|fasting|"
    r"capillary|smbg|"
    # A summary: "mean glucose".
    r"mean|average|avg|median|sd|min|max|count|"
    # A fact about the reading: "cgm type", "glucose time" (but not "real time"), "glucose unit".
    r"type|id|ts|(?<!real )time|timestamp|date|units?$|"
    r"device|days?|week|visit|session|baseline|lag|status|flag|source|serial|model|"
    # Something else with the word in it: "glycemic index".
    r"carbs?|food|glyc\w+ (index|load)|variability)\b"
)

# Other things that are measured or counted, whose values could pass for glucose or for ids.
OTHER_MEASURE = re.compile(
    r"heart|puls|\b(hr|bpm|bp|kg|age|bmi|iob|cob|n|index|row|no|mean|count)\b|step|insulin|bolus|"
    r"basal|dose|carb|prot|fat|fib|calor|kcal|weight|height|temp|pressure|systol|diastol|spo2|"
    r"oxygen|sleep|stress|activ|dist|speed|ketone|a1c|batter|duration|minutes|isig|humid|price"
)

# Glucose that is not one of a sensor's regular readings: fingersticks, calibrations and scans.
METER = re.compile(
    r"\b(smbg|meter|finger ?\w*|calib\w*|scan\w*|strip|manual|capillary|bolus|mbg)\b"
)

# Reference values, by where they came from. The whole name of a column: "smbg", "ysi mg dl".
REFERENCE = re.compile(
    r"(smbg|mbg|bgm|meter|finger ?(stick|prick)s?|strip|capillary|calibration|"
    r"reference|ref|ysi|lab|venous|plasma)"
    rf"( (blood )?(({SUGAR})\w*|bg|value|reading))?( mg ?dl| mmol( ?l)?)?"
)

# The whole of a label for a sensor's row: "egv", "rtcgm", "sensor glucose".
SENSOR = re.compile(r"egvs?|sgv|cbg|(is|rt)?cgm|fgm|sensor( ?glucose)?")

# Words for a date or a time, in several languages, and their abbreviations.
TIME = re.compile(r"time|date|\b(ts|t|dt|dtm|tm|day|uhr)\b|zeit|datum|fecha|hora|heure|tijd|dttm")

_PERSON = (
    "subject|subj|usubj|patient(en)?|participant|person|pt|pat|proband|volunteer|candidate|"
    "individual|animal|teilnehmer|sujet|paciente"
)
# The whole key of a column that surely names subjects: "subject", "ptid", "idpaciente", "mrn".
ID = re.compile(
    rf"({_PERSON})(id|no|nr|num|number|code|label|index)?|id({_PERSON})|pid|pnum|mrn|deidentid|userid"
)
# Keys that name subjects in some tables, and number the rows in others. The earlier is preferred.
MAYBE_ID = ("id", "recordid", "idnumber", "idno", "caseid", "case", "sid", "studyid", "user")


@lru_cache(maxsize=4096)  # a folder's files share their headers
def _fits_each_tier(name_words: str) -> tuple[bool, ...]:
    """Tell, for each tier of names for glucose, whether a name belongs to it."""
    may_be_reading = not NOT_A_READING.search(name_words)
    return tuple(may_be_reading and bool(tier.search(name_words)) for tier in _GLUCOSE_TIERS)


def glucose_tiers(names: list[Any]) -> list[list[int]]:
    """Return the columns named for glucose, as a list for each tier, with the surest first."""
    fits_by_column = [_fits_each_tier(header_words(name)) for name in names]
    return [
        [column for column, fits in enumerate(fits_by_column) if fits[tier]]
        for tier in range(len(_GLUCOSE_TIERS))
    ]


def glucose_named(names: list[Any]) -> list[int]:
    """Return the columns whose names say glucose most surely. There may be none."""
    for columns in glucose_tiers(names):
        if columns:
            return columns
    return []


def is_id_name(name: Any) -> bool:
    """Tell whether a column's name says that it holds subjects, or that it may."""
    return bool(ID.fullmatch(header_key(name))) or header_key(name) in MAYBE_ID
