"""Anything tabular, as plain arrays of readings. It knows no container.

Data passes through `sources`, `layouts`, `cells` and `_verify`, once and in that order.
"""

from ._account import FIELDS as ACCOUNT_FIELDS
from ._facts import read_facts, typed
from ._meal_log import Meals, read_meal_frame, read_meal_logs
from ._naming import check_ids, ids_ahead
from ._options import Options
from ._road import Study, nothing_found, read_files, read_frame
from ._traces import is_trace, read_rows, read_trace, refuse_moments, seconds_between, time_level
from ._visits import Visits, read_moment, read_visits
from .cells import COUNTS, Readings, Times, key, offsets_at, parse_zone
from .layouts import glucose_named, is_id_name
from .sources import LITTER, File, as_pandas, find_files, is_frame
