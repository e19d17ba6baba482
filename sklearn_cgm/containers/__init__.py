"""The two containers in which a sample is a subject."""

from ._cohort import Cohort, cohort_of
from ._day_sets import DaySets

__all__ = ["Cohort", "DaySets"]
