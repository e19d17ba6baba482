"""The two containers in which a sample is a subject."""

from ._artefacts import STRETCHES, Inspection, quality_flags, warn_of_quality
from ._cohort import Cohort, cohort_of, on_one_clock, without
from ._convert import as_cohort, check_day_width, timed_rows, to_container, warn_if_mmol
from ._day_sets import DaySets, day_sets_of
from ._periods import wearers_offsets
from ._recall import is_cached, recalled
from ._rows import lending, lent_days, row_interval, rows_as_days
from ._samples import by_subject, check_labels

__all__ = ["Cohort", "DaySets"]
