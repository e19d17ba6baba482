"""The two containers in which a sample is a subject."""

from ._artefacts import STRETCHES, ArtefactSearch, check_quality, quality_flags, two_streams
from ._cached_results import cached_result, is_cached
from ._clocks import drop_repeated_hours, on_wearers_clocks, warn_of_utc
from ._cohort import Cohort, build_cohort, drop_readings
from ._convert import (
    as_cohort,
    check_day_width,
    timed_rows,
    to_container,
    traces_column,
    warn_if_mmol,
)
from ._day_sets import DaySets, build_day_sets
from ._people import (
    known_people,
    number_people,
    person_numbers,
    warn_if_a_column_names_people,
    warn_if_facts_repeat,
    warn_if_ids_repeat,
    warn_if_names_repeat,
)
from ._row_interval import (
    DEFAULT_INTERVAL,
    each_day_input,
    inside_each_day,
    interval_of_rows,
    row_format,
    row_interval,
    rows_as_days,
    rows_as_recordings,
    rows_in_format,
    with_array_times,
)
from ._sample_people import cohort_in, people_of_rows
from ._samples import by_subject, check_labels
from ._summary import is_worn_enough
from ._visits import cut_visits

__all__ = ["Cohort", "DaySets"]
