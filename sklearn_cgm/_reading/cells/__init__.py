"""The third stage of reading: turn the cells of the chosen columns into times, glucose and ids.

`to_readings` and `to_meals` do this for a whole table. The earlier stages use the smaller functions
too, to tell what a header or a cell looks like.
"""

from ._calendar import EARLIEST_SAS_TIME, HIGHEST_SERIAL, LOWEST_SERIAL
from ._convert import to_readings
from ._date_and_clock import join_date_and_clock
from ._date_order import LONGEST_MIDNIGHT_GAP
from ._datetime_formats import read_fields, time_text_kind
from ._errors import NoReadingsError, NotGlucoseError
from ._glucose import parse_glucose
from ._glucose_unit import LOWEST_MMOL
from ._ids import number_subjects
from ._meals import LoggedMeals, MealColumns, parse_grams, parse_meal_times, to_meals
from ._readings import COUNTS, Columns, Readings
from ._sensors import Sensors
from ._text import (
    BLANKS,
    NUMBER,
    as_text,
    cell_text,
    factorize_text,
    header_key,
    header_words,
    label_keys,
    mark_filled,
    mark_texts,
    numbered_apart,
    parse_numbers,
    to_float,
)
from ._times import CLOCK_ONLY, EARLIEST_UNIX_TIME, LATEST_UNIX_TIME, Times, parse_times
from ._values import infer_column_type, is_missing_mark, non_numbers
from ._visit_dates import edge_texts, has_time_of_day, is_naive_midnight, parse_edges, with_clocks
from ._wall_clock import to_local_times
from ._zones import offsets_at, parse_zone
