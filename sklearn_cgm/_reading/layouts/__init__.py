"""The second stage: which columns and rows of a sheet hold the readings."""

from ._apps import GLOOKO, GLOOKO_PART
from ._choice import FEW_LABELS, Choice, may_show_values, may_sort_rows
from ._choose import choose, known_layout
from ._guess import FORMAT as GUESSED
from ._guess import sensors_labels
from ._guess_glucose import like_glucose
from ._guess_id import asked_or_usual_id, named_id
from ._guess_time import find_time, is_utc, joined_time
from ._header import PREAMBLE_ROWS, find_table
from ._names import METER, OTHER_MEASURE, SUGAR, column_kind, glucose_named, is_id_name, time_kind
from ._offsets import holds_offsets, named_offsets
from ._table import Table
from ._wide import FORMAT as WIDE
