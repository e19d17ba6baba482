"""Anything tabular, as plain arrays of readings. It knows no container.

Data passes through `sources`, `layouts`, `cells` and `_verify`, once and in that order.
"""

from ._meal_log import Meals, read_meal_frame, read_meal_logs
from ._metadata import infer_column_type, read_metadata
from ._naming import check_ids, ids_ahead
from ._options import Options
from ._provenance import FIELDS as ACCOUNT_FIELDS
from ._reader import ReadResult, nothing_found, read_files, read_frame
from ._traces import is_trace, read_rows, read_trace, refuse_moments, seconds_between, time_level
from ._visits import Visits, read_moment, read_visits
from .cells import COUNTS, Readings, Times, key, offsets_at, parse_zone
from .layouts import glucose_named, is_id_name
from .sources import IGNORED_FILE, File, as_pandas, find_files, is_frame
