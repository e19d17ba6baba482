"""Judging parameters without labels."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline

from sklearn_cgm import (
    Cohort,
    DayAggregator,
    DaySegmenter,
    GVIndices,
    LassoSparsePCA,
    PLAFactor,
    make_cohort,
)
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.model_selection import reliability_scorer, selection_frequency, split_halves
from sklearn_cgm.pipelines import (
    make_pla_classes,
)

from ..helpers import dayless_ok, one, pieces_ok, trace, walk

pytestmark = [dayless_ok, pieces_ok]


def test_halves_meet_at_the_midnight_nearest_the_middle_reading():
    for start, cut in (("2024-03-01 11:00", "2024-03-02"), ("2024-03-01 13:00", "2024-03-03")):
        first, second = split_halves(one(trace(walk(576), start)))
        assert second[0].index[0] == pd.Timestamp(cut)
        assert len(first[0]) + len(second[0]) == 576


def test_reliability_is_spearman_between_halves():
    traces = list(make_cohort(12, 6, gaps=0))
    cohort = Cohort([*traces, trace([100])])
    halves = [[t[part].agg(["mean", "std"]) for t in traces] for part in np.s_[:864, 864:]]
    expected = np.mean([spearmanr(a, b)[0] for a, b in np.transpose(halves, (2, 0, 1))])
    assert reliability_scorer(GVIndices(["mean", "sd"]).fit(cohort), cohort) == pytest.approx(
        expected
    )
    index = make_pipeline(DaySegmenter(), PLAFactor(), DayAggregator()).fit(cohort)
    classes = make_pla_classes("low").fit(cohort)
    assert reliability_scorer(classes, cohort) == reliability_scorer(index, cohort)
    with pytest.warns(CGMWarning, match="needs 3 subjects"):
        assert np.isnan(reliability_scorer(index, cohort[:2]))


@pytest.mark.parametrize("name", ["azt1d", "brist1d"])
def test_tolerances_are_ranked_without_labels(public, name):
    search = GridSearchCV(
        make_pipeline(DaySegmenter(), PLAFactor(), DayAggregator()),
        {"plafactor__tolerance": [6, 12, 24, 48]},
        scoring=reliability_scorer,
        cv=KFold(3, shuffle=True, random_state=0),
    )
    scores = search.fit(public(name)).cv_results_["mean_test_score"]
    assert np.isfinite(scores).all()
    assert (scores > 0).all()
    assert len(set(scores)) == 4


def test_selection_frequency_counts_bootstrap_fits(cohort):
    table = GVIndices().set_output(transform="pandas").fit_transform(cohort)
    rng, model = np.random.RandomState(3), LassoSparsePCA(n_nonzero=3)
    fits = [model.fit(table.iloc[rng.randint(12, size=12)]).get_support() for _ in range(8)]
    found = selection_frequency(model, table, 8, random_state=3)
    assert found.to_dict() == dict(zip(table, np.mean(fits, axis=0), strict=True))
