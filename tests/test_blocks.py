"""Work is done in blocks, to bound its memory. No result may depend on where they are cut."""

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline

import sklearn_cgm as cgm
from sklearn_cgm import indices, study
from sklearn_cgm._utils import ragged
from sklearn_cgm.model_selection import identification_scorer

from .awkward import COHORT
from .helpers import dayless_ok, pieces_ok

MEALS = pd.DataFrame(
    [(name, f"2024-03-01 {hour}:00") for name in COHORT.ids for hour in (11, 22)],
    columns=["id", "time"],
)
DAYS = cgm.DaySegmenter(15, max_missing=40)


def after_days(*steps):
    return make_pipeline(DAYS, *steps).fit_transform(COHORT)


def windows():
    return cgm.meal_windows(COHORT, MEALS, return_status=True)[0]


RESULTS = {
    "summary": COHORT.summary,
    "quality": COHORT.quality,
    "cleaning": lambda: cgm.ReadingCleaner().fit_transform(COHORT).to_frame(),
    "days": lambda: after_days().to_frame(),
    "PLA": lambda: after_days(cgm.PLAFactor()).to_frame(),
    "signatures": lambda: after_days(cgm.WaveletSignature()).to_frame(),
    "spectra": lambda: after_days(cgm.WaveletSpectrum()).to_frame(),
    "map": lambda: after_days(cgm.HausdorffEmbedding(n_neighbors=2, n_landmarks=9)),
    "indices": lambda: indices.compute_indices(COHORT, "all"),
    "daily indices": lambda: cgm.GVIndices(per_day=True).fit_transform(COHORT).to_frame(),
    "episodes": lambda: indices.episodes(COHORT),
    "profiles": lambda: np.hstack(indices.daily_profile(COHORT).centiles),
    "intervals": lambda: study.index_intervals(COHORT),
    "meals": lambda: cgm.MealFeatures().fit_transform(windows()).to_frame(),
    "identification": lambda: [identification_scorer(cgm.GVIndices("mean").fit(COHORT), COHORT)],
}


@dayless_ok
@pieces_ok
@pytest.mark.parametrize("name", RESULTS)
def test_small_blocks_give_the_same(name, monkeypatch):
    expected = pd.DataFrame(RESULTS[name]())
    blocks, chunks = ragged.blocks, ragged.chunks
    monkeypatch.setattr(
        ragged, "blocks", lambda offsets, size: blocks(offsets, offsets[-1] // 4 + 1)
    )
    monkeypatch.setattr(ragged, "chunks", lambda n, size: chunks(n, min(size, 5)))
    pd.testing.assert_frame_equal(pd.DataFrame(RESULTS[name]()), expected, rtol=1e-9)
