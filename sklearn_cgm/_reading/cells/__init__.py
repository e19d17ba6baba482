"""The third stage: the cells of the chosen columns, as times, glucose and ids.

The earlier stages borrow its helpers, to tell what a cell looks like.
"""

from ._datetime_formats import kind_of, read_fields
from ._glucose import parse_glucose
from ._ids import number_subjects
from ._readings import COUNTS, Columns, Readings, to_readings
from ._text import (
    BLANKS,
    NUMBER,
    NoReadingsError,
    NotGlucoseError,
    distinct,
    filled,
    key,
    labels,
    numbers,
    text,
    words,
)
from ._times import CLOCK_ONLY, Times, join_date_and_clock, parse_times
from ._zones import offsets_at, parse_zone
