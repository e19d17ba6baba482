"""The first stage of CohortAnalysis: all that is computed from each subject's own record."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import capture_warnings, id_index
from ..containers import Cohort, DaySets
from ..preprocessing import trim_outliers


class CoarseFeatures(NamedTuple):
    """Days at 15 minutes, which any sensor can give, and the measures that hold across sensors."""

    days: DaySets
    smooth_factors: DaySets  # the PLA factor of each smoothed day
    spectra: DaySets


class SubjectFeatures(NamedTuple):
    """What the steps that treat each subject alone have made of a cohort."""

    cohort: Cohort
    days: DaySets  # the readings of the complete days
    factors: DaySets  # each such day's PLA factor
    signatures: DaySets  # each such day's wavelet signature
    trimmed: np.ndarray  # marks the days that the trimmer leaves out
    kept: DaySets  # the signatures of the other days
    indices: pd.DataFrame  # a row a subject
    coarse: CoarseFeatures | None  # None for a model saved in format 1, which lacks the steps

    @property
    def has_days(self) -> np.ndarray:
        """Mark the subjects that have a complete day."""
        return self.days.n_days > 0


def compute_subject_features(
    cohort: Cohort, steps: dict[str, Any], *, fit: bool
) -> SubjectFeatures:
    """Run the steps that treat each subject alone. With `fit`, each is fitted on the way."""
    days = _apply(steps["segmenter"], cohort, fit)
    signatures = _apply(steps["signature"], days, fit)
    if fit:
        steps["trimmer"].fit(signatures)
    # The trimmer's transform would drop the days, and the table of days needs to mark them.
    trimmed = trim_outliers(signatures, **steps["trimmer"].get_params())
    indices = _apply(steps["indices"], cohort, fit)
    coarse = _compute_coarse_features(cohort, steps, fit) if "any_sensor" in steps else None
    factors = _apply(steps["pla"], days, fit)
    index_names = steps["indices"].get_feature_names_out()
    return SubjectFeatures(
        cohort=cohort,
        days=days,
        factors=factors,
        signatures=signatures,
        trimmed=trimmed,
        kept=signatures.filter(~trimmed),
        indices=pd.DataFrame(indices, id_index(cohort.ids), index_names),
        coarse=coarse,
    )


def _compute_coarse_features(cohort: Cohort, steps: dict[str, Any], fit: bool) -> CoarseFeatures:
    """Run the steps of the smooth PLA index and of the spectrum."""
    # Subjects with no such day need no warning, since the table shows them as missing.
    with capture_warnings():
        days = _apply(steps["any_sensor"], cohort, fit)
    return CoarseFeatures(
        days=days,
        smooth_factors=_apply(steps["smooth_pla"], days, fit),
        spectra=_apply(steps["spectrum"], days, fit),
    )


def _apply(step: Any, X: Any, fit: bool) -> Any:
    return step.fit_transform(X) if fit else step.transform(X)
