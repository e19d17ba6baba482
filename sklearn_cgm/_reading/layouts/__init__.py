"""The second stage: which columns and rows of a sheet hold the readings."""

from ._apps import GLOOKO, GLOOKO_PART
from ._choose import pick_columns
from ._guess import FORMAT as GUESSED
from ._guess_id import asked_or_usual_id, named_id
from ._guess_time import find_time, is_utc, joined_time
from ._header import find_table
from ._names import TIME, column_kind, glucose_named, is_id_name
from ._table import Table
