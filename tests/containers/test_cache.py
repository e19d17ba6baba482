"""A cached cohort gives what a plain one gives, and repeats no work."""

import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.pipeline import make_pipeline

import sklearn_cgm as cgm
from sklearn_cgm import DaySegmenter, GVIndices, PLAFactor
from sklearn_cgm.containers._cache import LRUCache
from sklearn_cgm.features import _gv

from ..helpers import assert_same, dayless_ok, trace

COHORT = cgm.Cohort(
    [*cgm.make_cohort(6, 3), trace([]), *cgm.make_cohort(1, 3, interval=15, random_state=1)]
)
MODELS = [
    lambda n: GVIndices("consensus", high=140 + n),
    lambda n: GVIndices(["mean", "active_percent"], per_day=bool(n)),
    lambda n: make_pipeline(cgm.ReadingCleaner(warm_up=f"{n}h"), GVIndices("mean")),
    lambda n: make_pipeline(cgm.ReadingCleaner(warm_up=f"{n}h")),
    lambda n: make_pipeline(DaySegmenter(), PLAFactor(8 + n)),
    lambda n: make_pipeline(DaySegmenter(15, max_missing=4 * n), PLAFactor(8)),
    lambda n: make_pipeline(
        DaySegmenter(15), cgm.WaveletSpectrum([30 + 15 * n]), cgm.DayAggregator()
    ),
    lambda n: make_pipeline(
        DaySegmenter(), cgm.WaveletSignature(), cgm.LaplacianEigenmapOutlierTrimmer(0.4 * n)
    ),
]
JOBS = st.tuples(
    st.sampled_from(MODELS), st.integers(0, 2), st.lists(st.integers(0, 7), min_size=1, max_size=5)
)


@dayless_ok
@settings(max_examples=25)
@given(
    st.lists(JOBS, min_size=2, max_size=10),
    st.sampled_from([0, 30_000, 1 << 29]),
    st.sampled_from([1, 3]),
)
def test_cached_and_plain_are_equal_in_any_order(jobs, size, threads):
    def run(cohort, make, n, subjects):
        return make(n).fit(cohort[subjects[:2]]).transform(cohort[subjects][::-1])

    cached, jobs = COHORT.cached(size), jobs + jobs[::-1]
    with ThreadPoolExecutor(threads) as pool:
        results = list(pool.map(lambda job: run(cached, *job), jobs))
    for job, found in zip(jobs, results, strict=True):
        assert_same(found, expected := run(COHORT, *job))
        if not isinstance(found, np.ndarray):
            pd.testing.assert_frame_equal(found.to_frame(), expected.to_frame())
    assert cached._cache_link.cache.size <= size


@pytest.fixture
def computed(monkeypatch):
    sizes, evaluate = [], _gv.compute_table
    monkeypatch.setattr(
        _gv,
        "compute_table",
        lambda records, *rest: sizes.append(len(records)) or evaluate(records, *rest),
    )
    return sizes


def test_only_what_is_lacking_is_computed(cohort, computed):
    cached, model = cohort.cached(), make_pipeline(DaySegmenter(), GVIndices("mean"))
    model.fit_transform(cached[:8])[:] = 0
    assert (model.fit_transform(cached[4:][::-1]) > 0).all()
    model.fit_transform(cached.cached())
    assert computed == [8, 4]
    model.fit_transform(cohort.cached())
    assert computed[2:] == [12]


def test_changed_readings_and_saved_cohorts_remember_nothing(cohort):
    cached, step = cohort.cached(), GVIndices("mean")
    step.fit_transform(cached)
    for change in (
        lambda c: c.filter(c.glucose > 150),
        lambda c: c.select(first="1D"),
        lambda c: c.periods("8D")[0],
    ):
        assert_same(step.transform(change(cached)), step.transform(change(cohort)))
    assert pickle.dumps(cached) == pickle.dumps(cohort)


def test_a_users_function_or_subclass_is_never_cached(cohort):
    class Shifted(GVIndices):
        def _settings(self):
            return dataclasses.replace(super()._settings(), high=limit[0])

    cached, limit = cohort.cached(), [140]
    steps = [GVIndices(["mean", ("own", lambda _: limit[0])]), Shifted("time_above")]
    before = [step.fit_transform(cached)[0, -1] for step in steps]
    limit[0] = 200
    assert all(
        step.transform(cached)[0, -1] != old for step, old in zip(steps, before, strict=True)
    )


def test_a_warning_is_given_again_from_memory():
    cached = COHORT.cached()
    for _ in range(2):
        with pytest.warns(cgm.exceptions.NoCompleteDayWarning, match="2 of 8"):
            DaySegmenter().fit_transform(cached)


def test_the_least_recently_used_entries_go_first():
    cache = LRUCache(max_bytes=3 * 10_600)  # Python spends some 600 bytes on each entry
    for key in "abcb":
        cache.put(key, key.upper(), 10_000)
    assert cache.get("a") == "A"
    cache.put("d", "D", 10_000)
    assert [cache.get(key) for key in "abcd"] == ["A", None, "C", "D"]
    cache.put("e", "E", 10_001)
    assert [cache.get(key) for key in "acde"] == [None, None, "D", "E"]
