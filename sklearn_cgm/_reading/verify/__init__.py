"""The last stage: checking that the result is a sensor's record."""

from ._across_tables import warn_of_alike_ids, warn_of_problems, warn_of_utc_and_unreadable_rows
from ._checks import find_problems, refuse_if_empty
