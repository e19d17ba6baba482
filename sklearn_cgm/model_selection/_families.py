"""The baseline of mean and CV, and the families of features that may add to it."""

from typing import Any

from sklearn.base import clone
from sklearn.pipeline import make_pipeline

from ..features import SMOOTHING, DayAggregator, GVIndices, PLAFactor, WaveletSpectrum
from ..indices import select_indices
from ..preprocessing import DaySegmenter, any_sensor_segmenter

ANCHORS = ["mean", "cv"]


def baseline_features(indices: GVIndices | None = None) -> GVIndices:
    """Return the step that gives mean and CV, with the settings of any other."""
    return clone(indices or GVIndices()).set_params(indices=list(ANCHORS))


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
    indices, segmenter = indices or GVIndices(), segmenter or DaySegmenter()
    others = [
        (name, own) if own else name
        for name, own in select_indices(indices.indices).items()
        if name not in ANCHORS
    ]
    coarse = any_sensor_segmenter(segmenter.day_start)
    families = {
        "indices": clone(indices).set_params(indices=others),
        "pla": make_pipeline(segmenter, pla or PLAFactor(), DayAggregator()),
        "smooth_pla": make_pipeline(coarse, PLAFactor(smoothing=SMOOTHING), DayAggregator()),
        "spectrum": make_pipeline(coarse, WaveletSpectrum(), DayAggregator()),
    }
    return {name: clone(family) for name, family in families.items() if others or name != "indices"}
