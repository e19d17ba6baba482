"""A study's tables, which need no fitted analysis: visits, groups, meals and error bars."""

from .._utils import set_public_module
from ._agreement import sensor_agreement, values_of_pairs
from ._comparison import (
    BEFORE_AND_AFTER,
    CROSSOVER,
    PARALLEL,
    RISE_IN_RANGE,
    UNEVEN,
    Comparison,
    compare,
    compare_groups,
)
from ._error_bars import FEWEST_DATES
from ._group_profiles import group_profiles
from ._intervals import index_changes, index_intervals
from ._meal_responses import OTHER_KIND, MealResponses, meal_responses
from ._meals import meal_table
from ._pairing import pair_readings
from ._protocol import Protocol
from ._quality import add_removed_counts, quality_table
from ._successive import successive_changes
from ._targets import POPULATIONS, TARGET_INDICES, TARGETS, Population, target_indices, targets_met
from ._visits import BLOCKS, visit_table

__all__ = [
    "compare_groups",
    "index_changes",
    "index_intervals",
    "meal_table",
    "pair_readings",
    "sensor_agreement",
    "visit_table",
]
set_public_module(__name__)
