"""Judging parameters and features, with labels or without."""

from .._utils import set_public_module
from ._added_value import added_value, probability_columns
from ._covariates import (
    align_covariates,
    check_covariates,
    code_covariates,
    coded_names,
    covariate_levels,
)
from ._families import baseline_features, feature_families
from ._labels import TASKS, LabelledCohort, check_labelled_cohort, sensor_evidence
from ._person_k_fold import PersonKFold
from ._reliability import identification_scorer, reliability_scorer, split_halves
from ._score_table import describe_gains
from ._selection import selection_frequency
from ._validation import validation_table

__all__ = [
    "PersonKFold",
    "added_value",
    "feature_families",
    "identification_scorer",
    "reliability_scorer",
    "selection_frequency",
    "split_halves",
]
set_public_module(__name__)
