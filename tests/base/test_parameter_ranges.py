"""Each numeric parameter takes the ends of its range, and refuses what lies just beyond them."""

from functools import partial

import numpy as np
import pytest

import sklearn_cgm as cgm
from sklearn_cgm import indices, metrics, model_selection, preprocessing

from .. import awkward

pytestmark = pytest.mark.filterwarnings("ignore::sklearn_cgm.exceptions.CGMWarning")

COHORT = awkward.COHORT[["one day"]]
DAYS = COHORT.glucose[None, :24]
SETS = awkward.day_sets(0)
TABLE = np.concatenate(SETS)


def fit(step, X, *y):
    return lambda **settings: step(**settings).fit(X, *y)


# What to call, the parameter, the values that it takes, and those that it refuses.
RANGES = [
    (fit(cgm.DaySegmenter, COHORT), "interval", [1, 1440], [0, 7, 2880, 2.5]),
    (partial(preprocessing.segment_days, COHORT), "interval", [1], ["auto"]),
    (fit(cgm.DaySegmenter, COHORT), "max_missing", [0], [-1, 0.5]),
    (fit(cgm.DaySegmenter, COHORT), "min_coverage", [0, 1], [-0.1, 1.1]),
    (fit(cgm.LaplacianEigenmapOutlierTrimmer, SETS), "trim_fraction", [0, 0.99], [-0.1, 1]),
    (fit(cgm.LaplacianEigenmapOutlierTrimmer, SETS), "t", [0.1], [0]),
    (fit(cgm.LaplacianEigenmapOutlierTrimmer, SETS), "n_components", [1], [0]),
    (fit(cgm.PLAFactor, DAYS), "tolerance", [0], [-0.1]),
    (fit(cgm.PLAFactor, DAYS), "smoothing", [0, 1440], [-0.1, 1441]),
    (partial(cgm.pla_factor, DAYS, smoothing=5), "interval", [0.5], [0]),
    (fit(cgm.WaveletSignature, DAYS), "floor", [0.001], [0]),
    (fit(cgm.WaveletSignature, DAYS), "wavelet", ["haar"], ["morl", 2]),
    (
        partial(cgm.wavelet_spectrum, DAYS, interval=1),
        "scales",
        [[1, 720]],
        [[0], [721], [], [5, 5], 5],
    ),
    (partial(cgm.wavelet_spectrum, DAYS), "interval", [0.5], [0]),
    (fit(cgm.MealFeatures, DAYS), "low", [0], [-1]),
    (fit(cgm.MealFeatures, DAYS), "high", [70.5], [70]),
    (fit(cgm.MealFeatures, DAYS), "alpha", [0, 1], [-0.1, 1.1]),
    (partial(cgm.mann_kendall, DAYS), "alpha", [0, 1], [-0.1, 1.1]),
    (fit(cgm.GVIndices, COHORT), "low", [0], [-1]),
    (fit(cgm.GVIndices, COHORT), "high", [70.5], [70]),
    (fit(cgm.GVIndices, COHORT), "m_reference", [0.5], [0]),
    (fit(cgm.GVIndices, COHORT), "hours", [["01:00", "01:01"]], [("01:00",), ("01:00", "01:00")]),
    (partial(indices.daily_profile, COHORT), "bin_minutes", [1, 720], [0, 721]),
    (fit(cgm.HausdorffEmbedding, SETS), "n_components", [1], [0]),
    (fit(cgm.HausdorffEmbedding, SETS), "n_neighbors", [2], [1]),
    (fit(cgm.HausdorffEmbedding, SETS), "max_days", [1], [0]),
    (fit(cgm.HausdorffEmbedding, SETS), "n_landmarks", [3], [2]),
    (fit(cgm.MeanEmbedding, SETS), "n_components", [1, 4], [0, 5]),
    (fit(cgm.MeanEmbedding, SETS), "shrinkage", [0, 1], [-0.1, 1.1]),
    (fit(cgm.LassoSparsePCA, TABLE), "n_components", [1, 0.01, 1.0], [0, 0.0, 1.1]),
    (fit(cgm.LassoSparsePCA, TABLE), "n_nonzero", [1], [0]),
    (fit(cgm.LassoSparsePCA, TABLE), "min_variance", [0.01, 1], [0, 1.1]),
    (fit(cgm.AnchoredRegressor, TABLE, TABLE[:, 0]), "n_anchors", [0, 9], [-1]),
    (partial(cgm.linear_model.anchored_fit, TABLE, TABLE[:, 0]), "n_anchors", [0], [-1]),
    (model_selection.PersonKFold, "n_splits", [2], [1]),
    (model_selection.PersonKFold, "n_repeats", [1], [0]),
    (
        partial(model_selection.selection_frequency, cgm.LassoSparsePCA(), TABLE),
        "n_resamples",
        [1],
        [0],
    ),
    (partial(metrics.agreement_rate, [100], [100]), "limit", [0], [-1]),
    (COHORT.cached, "max_bytes", [0], [-1]),
]


@pytest.mark.parametrize(
    ("call", "name", "taken", "refused"), RANGES, ids=[row[1] for row in RANGES]
)
def test_range(call, name, taken, refused):
    for value in taken:
        call(**{name: value})
    for value in refused:
        with pytest.raises(ValueError, match=name):
            call(**{name: value})
