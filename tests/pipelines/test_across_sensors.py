"""The smooth PLA index and the spectrum map."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.linalg import fractional_matrix_power
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import pdist
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import sklearn_cgm as cgm
from sklearn_cgm.model_selection import identification_scorer
from sklearn_cgm.pipelines import make_smooth_pla, make_spectrum_map

from .. import literal
from ..helpers import dayless_ok, one, trace, walk


@dayless_ok
@pytest.mark.parametrize(("lost", "days"), [(24, 1), (25, 0)])
def test_a_day_needs_its_share_of_slots(lost, days):
    values = walk(96)
    values[[3 + i + 4 * (i // 4) for i in range(lost)]] = np.nan
    segmenter = cgm.DaySegmenter(15, max_missing=8, min_coverage=0.75)
    assert segmenter.fit_transform(one(trace(values, minutes=15))).n_days == [days]


@pytest.mark.parametrize("interval", [5, 15])
def test_both_features_are_their_literal_versions(cohort, interval):
    days = cgm.DaySegmenter(interval).fit_transform(cohort[:3])
    smooth = [gaussian_filter1d(day, 30 / interval, mode="nearest") for day in days.values]
    factors = [[len(literal.pla_breakpoints(day)) - 1] for day in smooth]
    spectra = []
    for day in days.values:
        for w in (scale // interval for scale in (30, 60, 120, 240)):
            means = [day[i : i + w].mean() for i in range(len(day) - w + 1)]
            spectra.append(
                np.log(np.mean([abs(b - a) for a, b in zip(means, means[w:], strict=False)]))
            )
    for step, expected in (
        (cgm.PLAFactor(smoothing=30), factors),
        (cgm.WaveletSpectrum(), np.reshape(spectra, (-1, 4))),
    ):
        np.testing.assert_allclose(step.fit_transform(days).values, expected)
        np.testing.assert_allclose(step.fit_transform(days.values), expected)
        np.testing.assert_allclose(cgm.EachDay(step).fit_transform(days).values, expected)


def test_the_times_over_a_tables_columns_give_its_interval():
    ramp = pd.DataFrame([np.arange(40)], columns=pd.timedelta_range(0, periods=40, freq="15min"))
    assert cgm.WaveletSpectrum([30]).fit_transform(ramp).item() == pytest.approx(np.log(2))
    assert cgm.wavelet_spectrum([100] * 288).tolist() == [np.log(0.1)] * 4


def test_what_does_not_apply_is_refused(cohort):
    days = cgm.DaySegmenter(15).fit_transform(cohort)
    with pytest.raises(
        ValueError, match="multiples of the 15 minutes between readings, which 20 is not"
    ):
        cgm.WaveletSpectrum([30, 20]).fit(days)
    model = make_pipeline(cgm.PLAFactor(smoothing=30), cgm.PLAIndexClassifier())
    with pytest.raises(ValueError, match="not for smoothed days"):
        model.fit(days)
    assert model.fit(days, [0, 1] * 6)[-1].thresholds_ < 20


@pytest.mark.parametrize("sizes", [(1, 2, 5, 9, 3, 4), (1,) * 6])
def test_the_embedding_is_its_literal_version(sizes):
    rng = np.random.default_rng(0)
    sets = [
        (rng.normal(size=3) + rng.normal(size=(n, 3))) @ [[9, 1, 0], [0, 1, 2], [-4, 0, 1]]
        for n in sizes
    ]
    scaled = [days / np.concatenate(sets).std(axis=0, ddof=1) for days in sets]
    covariances = [np.cov(days.T) for days in scaled if len(days) > 1] or [np.eye(3)]
    within = np.mean(covariances, axis=0)
    within = 0.7 * within + 0.3 * np.trace(within) / 3 * np.eye(3)
    means = np.array([days.mean(axis=0) for days in scaled])
    white = (means - means.mean(axis=0)) @ fractional_matrix_power(within, -0.5)
    expected = white @ np.linalg.eigh(white.T @ white)[1][:, :0:-1]
    expected *= np.sign([np.corrcoef(axis, means[:, 0])[0, 1] for axis in expected.T])
    np.testing.assert_allclose(cgm.MeanEmbedding(shrinkage=0.3).fit_transform(sets), expected)
    np.testing.assert_allclose(cgm.mean_embedding(sets, shrinkage=0.3), expected)


def test_identification_on_a_worked_case():
    days = cgm.DaySets([[[0], [1]], [[2], [-1]], [[10], [10]], [[5]]])
    # From first halves, the ranks are 1/4 (a tie), 1/2 and 0; from second halves, the same.
    assert identification_scorer(cgm.DayAggregator().fit(days), days) == pytest.approx(0.75)


def test_a_maps_parameters_are_searched_without_labels(cohort):
    search = GridSearchCV(
        make_spectrum_map(),
        {"meanembedding__n_components": [1, 2]},
        scoring=identification_scorer,
        cv=2,
    )
    assert search.fit(cohort).best_score_ > 0.7


def test_two_sensors_on_one_person_agree(public):
    dexcom, libre = public("cgmacros_dexcom"), public("cgmacros_libre")
    assert dexcom.ids.tolist() == libre.ids.tolist()
    a, b = (make_smooth_pla().fit_transform(cohort)[:, 0] for cohort in (dexcom, libre))
    assert 2 * np.cov(a, b, ddof=0)[0, 1] / (a.var() + b.var() + (a.mean() - b.mean()) ** 2) >= 0.85
    distances = (pdist(make_spectrum_map().fit_transform(cohort)) for cohort in (dexcom, libre))
    assert stats.spearmanr(*distances)[0] >= 0.80


@dayless_ok
@pytest.mark.filterwarnings("ignore:.*two sensors")
def test_everyone_with_type_1_is_placed_and_found_again(public):
    pooled = cgm.Cohort([t for name in ("azt1d", "brist1d", "uom") for t in public(name)])
    model = make_spectrum_map()
    assert np.isfinite(model.fit_transform(pooled)).all(axis=1).sum() == 62
    strict = pooled[cgm.DaySegmenter().fit_transform(pooled).n_days > 0]
    assert len(strict) == 50
    assert identification_scorer(model.fit(strict), strict) >= 0.85
