"""Anything tabular, as plain arrays: readings, meals, visits and labels. It knows no container.

A table of readings passes through four stages, once and in this order:

- `sources` opens files and DataFrames as sheets.
- `layouts` chooses a sheet's columns and rows.
- `cells` reads those as times, glucose and ids.
- `verify` checks that the result is a sensor's record.

`_reader` runs the stages. `_meal_log`, `_visits` and `_metadata` use the first three of them to
read the other kinds of table.
"""

from ._each_file import ACCOUNT, nothing_found_error
from ._meal_frame import Meals, read_meal_frame
from ._meal_log import MealLog, read_meal_logs
from ._metadata import read_metadata
from ._naming import check_ids, ids_from_paths
from ._options import MealOptions, Options
from ._provenance import PROVENANCE_FIELDS, describe_provenance
from ._reader import ReadResult, read_files, read_frame
from ._traces import (
    is_timed_series,
    read_trace,
    read_wide_frame,
    refuse_times_as_values,
    seconds_between,
    time_level,
)
from ._visits import Visits, read_date, read_visits
from .cells import COUNTS, Readings, Times, header_key, infer_column_type, offsets_at, parse_zone
from .layouts import glucose_named, is_id_name
from .sources import IGNORED_FILE, File, as_pandas, find_files, is_frame
