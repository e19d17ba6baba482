import numpy as np
import pytest

from sklearn_cgm import DaySegmenter, DaySets, LaplacianEigenmapOutlierTrimmer, WaveletSignature
from sklearn_cgm.preprocessing import trim_outliers

from .. import literal
from ..helpers import dayless_ok


def test_trimming_is_the_literal_one():
    rng = np.random.default_rng(0)
    sets = [rng.normal(size=(n, 8)) * np.arange(1, 9) for n in (4, 13, 63, 13, 7)]
    kept = LaplacianEigenmapOutlierTrimmer().fit_transform(sets)
    for days, found in zip(sets, kept, strict=True):
        np.testing.assert_array_equal(found, np.delete(days, literal.trimmed(days), axis=0))


def test_the_order_of_the_days_does_not_matter():
    days = np.random.default_rng(1).normal(size=(20, 8))
    assert trim_outliers(days[::-1]).tolist() == trim_outliers(days)[::-1].tolist()


def test_tiny_sets_and_identical_days():
    sets = [np.ones((n, 8)) for n in (0, 1, 3, 4, 9)]
    assert LaplacianEigenmapOutlierTrimmer().fit_transform(sets).n_days.tolist() == [0, 1, 3, 3, 7]


def test_a_plain_array_is_marked_but_not_trimmed():
    days = [[1.0], [1.1], [9.0], [0.9], [1.2]]
    assert LaplacianEigenmapOutlierTrimmer().fit_predict(days).tolist() == [1, 1, -1, 1, 1]
    with pytest.raises(ValueError, match="drop samples"):
        LaplacianEigenmapOutlierTrimmer().fit_transform(days)


def spoil(day, fault, rng):
    day = day.copy()
    if fault == "noisy":
        day += rng.normal(0, 15, 288).round()
    elif fault == "spiked":
        day[rng.choice(288, 3, replace=False)] += 100
    else:
        start = rng.integers(0, 72)
        day[start : start + 216] = day[start]
    return day


@dayless_ok
@pytest.mark.parametrize("fault", ["noisy", "spiked", "stuck"])
def test_planted_days_are_removed_from_real_records(public, fault):
    rng, records, planted = np.random.default_rng(0), [], []
    for name in ("azt1d", "brist1d", "uom"):
        for days in DaySegmenter().fit_transform(public(name)):
            for place in range(13) if len(days) >= 13 else ():
                records.append(days[:13].copy())
                records[-1][place] = spoil(days[place], fault, rng)
                planted.append(place)
    marks = trim_outliers(WaveletSignature().fit_transform(DaySets(records))).reshape(-1, 13)
    assert len(planted) > 500
    assert marks[np.arange(len(planted)), planted].mean() >= 0.95
