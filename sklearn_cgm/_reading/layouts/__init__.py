"""The second stage of reading: which columns and rows of a sheet hold what is sought.

`choose_columns`, in `_dispatch`, is the way in. It takes one of three routes:

- A known layout. A file for each vendor declares its `Layout` (see `_declared`); `_apply` reads it.
- A wide table, with times or subjects across its header (`_wide`).
- Any other table. `_header` finds its header, and `_guess` its columns and rows.

`choose_meals` has the first and the last of those routes, in `_apply_meals` and `_guess_meals`.
Labels and visits have no known layouts: `_subject_table` finds either by a cohort's ids.
"""

from ._cell_kinds import column_kind, time_kind
from ._dispatch import choose_columns, choose_meals, known_layout, known_meal_layout
from ._glooko import GLOOKO, GLOOKO_PART
from ._guess import GUESSED
from ._guess_carbs import find_carbs
from ._guess_glucose import glucose_like_columns
from ._guess_id import asked_or_usual_id, behaves_as_id, id_candidates, may_number_rows, named_id
from ._guess_meals import find_meal_time
from ._guess_rows import FEW_LABELS, ROW_TYPE, find_sensor_labels, row_label_columns
from ._guess_time import find_time, is_utc, join_time_columns, local_offsets
from ._header import PREAMBLE_ROWS, find_table
from ._names import ID, METER, OTHER_MEASURE, SUGAR, glucose_named, is_id_name
from ._offsets import holds_offsets, offset_columns
from ._result import Choice, MealChoice
from ._row_rules import rows_at_sensors_pace
from ._subject_table import Candidate, SubjectTable, choose_subject_table, find_candidates
from ._table import Table, may_show_values
from ._visits import VisitColumns, doubts_about_clocks, find_visit_columns
from ._where import rows_with
from ._wide import WIDE
