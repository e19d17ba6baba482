"""The last stage: checking that the result is what was sought, such as a sensor's record."""

from ._across_tables import warn_of_alike_ids, warn_of_problems, warn_of_utc_and_unreadable_rows
from ._checks import find_problems, refuse_if_empty
from ._meals import find_meal_problems
