"""The baseline of mean and CV, and the families of features that may add to it."""

from typing import Any

from sklearn.base import clone
from sklearn.pipeline import make_pipeline

from ..features import SMOOTH_PLA_MINUTES, DayAggregator, GVIndices, PLAFactor, WaveletSpectrum
from ..indices import select_indices
from ..preprocessing import DaySegmenter, any_sensor_segmenter

_BASELINE_INDICES = ("mean", "cv")


def baseline_features(indices: GVIndices | None = None) -> GVIndices:
    """Return the step that gives mean and CV, with the other settings of `indices` if given."""
    return clone(indices or GVIndices()).set_params(indices=list(_BASELINE_INDICES))


def is_mean_and_cv(baseline: Any) -> bool:
    """Tell whether a baseline is the usual one, whatever its other settings."""
    is_indices = isinstance(baseline, GVIndices)
    return is_indices and set(select_indices(baseline.indices)) == set(_BASELINE_INDICES)


def _indices_beyond_baseline(indices: GVIndices) -> list[Any]:
    """List the step's indices other than mean and CV, in the form that GVIndices takes."""
    others: list[Any] = []
    for name, users_function in select_indices(indices.indices).items():
        if name not in _BASELINE_INDICES:
            others.append((name, users_function) if users_function else name)
    return others


def feature_families(indices: Any = None, segmenter: Any = None, pla: Any = None) -> dict[str, Any]:
    """Return the families of features that :func:`added_value` tries by default.

    Parameters
    ----------
    indices, segmenter, pla : estimators, optional
        A :class:`~sklearn_cgm.GVIndices`, :class:`~sklearn_cgm.DaySegmenter` and
        :class:`~sklearn_cgm.PLAFactor`, where their defaults will not do.

    Returns
    -------
    dict
        Transformers from a cohort to a row a subject: the other 23 indices, the PLA index, the
        smooth PLA index and the mean spectrum.

    Examples
    --------
    >>> from sklearn_cgm.model_selection import feature_families
    >>> list(feature_families())
    ['indices', 'pla', 'smooth_pla', 'spectrum']
    """
    indices = indices or GVIndices()
    segmenter = segmenter or DaySegmenter()
    pla = pla or PLAFactor()
    other_indices = _indices_beyond_baseline(indices)
    coarse_segmenter = any_sensor_segmenter(segmenter.day_start)
    families = {
        "indices": clone(indices).set_params(indices=other_indices),
        "pla": make_pipeline(segmenter, pla, DayAggregator()),
        "smooth_pla": make_pipeline(
            coarse_segmenter, PLAFactor(smoothing=SMOOTH_PLA_MINUTES), DayAggregator()
        ),
        "spectrum": make_pipeline(coarse_segmenter, WaveletSpectrum(), DayAggregator()),
    }
    if not other_indices:
        del families["indices"]
    # Cloned, the families share no step with each other or with the caller.
    return {name: clone(family) for name, family in families.items()}
