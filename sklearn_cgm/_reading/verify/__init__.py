"""The last stage: checking that the result is what was sought, such as a sensor's record."""

from ._across_tables import warn_of_alike_ids, warn_of_problems, warn_of_utc_and_unreadable_rows
from ._checks import find_problems, refuse_if_empty
from ._labels import (
    are_measurements,
    check_missing_codes,
    describe_odd_cells,
    merge_spellings,
    odd_cells,
    with_plain_spaces,
)
from ._meals import find_meal_problems
from ._pace import is_at_sensors_pace
from ._visits import check_visit_names, refuse_undated
