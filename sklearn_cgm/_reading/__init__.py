"""Anything tabular, as plain arrays: readings, meals, visits and labels. It knows no container.

Every table passes through four stages, once and in this order:

- `sources` opens files and DataFrames as sheets.
- `layouts` chooses a sheet's columns and rows.
- `cells` reads those as times, glucose, ids, grams and other values.
- `verify` checks that the result is what was sought: a sensor's record, a log of meals, a set of
  visits or a column of labels.

`_reader` runs the stages for readings, and `_meal_log`, `_visits` and `_labels` for the others.
"""

from ._each_file import ACCOUNT, nothing_found_error
from ._labels import Labels, check_covariate, check_label_values, read_label_table
from ._meal_frame import Meals, read_meal_frame
from ._meal_log import MealLog, read_meal_logs
from ._mixed_files import holds_readings
from ._naming import check_ids, ids_from_paths
from ._options import LabelOptions, MealOptions, Options, ReferenceOptions, VisitOptions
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
from ._visits import Visits, read_start_and_end, read_visits
from .cells import COUNTS, Readings, Times, header_key, header_words, offsets_at, parse_zone
from .layouts import glucose_named, is_id_name
from .sources import IGNORED_FILE, File, as_pandas, find_files, is_frame
