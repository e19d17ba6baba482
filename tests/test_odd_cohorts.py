"""Odd but legal cohorts end in a result or in our own error, and always in the same one."""

import traceback
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sklearn_cgm
from sklearn_cgm import Cohort, DaySegmenter, meal_windows, pipelines
from sklearn_cgm.cli import main

from .helpers import trace, walk

pytestmark = pytest.mark.filterwarnings(
    "ignore::sklearn_cgm.exceptions.CGMWarning",
    "ignore::RuntimeWarning:sklearn.decomposition._pca",  # of windows that are all alike
)

ODD = {
    "constant": lambda seed: trace(np.full(288 * 5, 100)),
    "one reading": lambda seed: trace([100 + seed], "2024-03-01 08:00"),
    "no reading": lambda seed: trace([]),
    "all gaps": lambda seed: trace(walk(30, seed), minutes=200),
    "identical": lambda seed: trace(walk(288 * 5)),
    "ordinary": lambda seed: trace(walk(288 * 5, seed)),
    "years apart": lambda seed: pd.concat([trace(walk(600, seed), "1999"), trace(walk(600))]),
    "any interval": lambda seed: trace(walk(1500, seed), minutes=[1, 15, 5, 3, 10][seed % 5]),
    "zone-aware": lambda seed: trace(walk(1200, seed), "2024-10-25", tz="Europe/London"),
}
RNG = np.random.default_rng(0)
CASES = [[kind] * n for kind in ODD for n in (2, 6)]
CASES += [RNG.choice(list(ODD), RNG.integers(1, 10)).tolist() for _ in range(14)]
MEALS = pd.DataFrame({"id": 0, "time": pd.date_range("2024-03-01 08:00", periods=6, freq="9h")})


def detect(cohort):
    X, y, _ = pipelines.labelled_meal_windows(cohort, MEALS, min_carbs=None)
    return pipelines.detect_meals(pipelines.make_meal_detector().fit(X, y), cohort)


ANALYSES = [
    lambda cohort: pipelines.make_pla_classes().fit(cohort).predict(cohort),
    lambda cohort: pipelines.make_pla_classes("most_frequent").fit(cohort).predict(cohort),
    lambda cohort: pipelines.make_wavelet_map().fit_transform(cohort),
    lambda cohort: pipelines.make_sparse_indices().fit_transform(cohort),
    lambda cohort: pipelines.make_meal_pca().fit_transform(meal_windows(cohort, MEALS).stack()[0]),
    detect,
]


def outcome(analysis, cohort):
    """Return the result, or None after an error of our own."""
    try:
        return pd.DataFrame(analysis(cohort))
    except ValueError as error:
        origin = traceback.extract_tb(error.__traceback__)[-1]
        assert Path(sklearn_cgm.__file__).parent in Path(origin.filename).parents, error
        assert origin.line.startswith("raise"), error
        return None


@pytest.mark.parametrize("kinds", CASES, ids=lambda kinds: f"{len(kinds)} {kinds[0]}")
def test_odd_cohorts(kinds, tmp_path, capsys):
    cohort = Cohort([ODD[kind](seed) for seed, kind in enumerate(kinds)])
    classes, with_fallback, places, scores, *of_meals = (outcome(one, cohort) for one in ANALYSES)
    has_days = DaySegmenter().fit_transform(cohort).n_days > 0
    assert (classes is not None) == has_days.all()
    assert with_fallback is None or with_fallback[0].isin(["low", "medium", "high"]).all()
    assert places is None or np.isfinite(places).all(axis=1).tolist() == has_days.tolist()
    assert scores is None or np.isfinite(scores).all(axis=1).tolist() == [True] * len(cohort)
    assert not any(table.isna().any(axis=None) for table in of_meals if table is not None)

    cohort.to_frame().to_csv(tmp_path / "in.csv")
    arguments = [str(tmp_path / "in.csv"), "--out", str(tmp_path / "out"), "--indices", "all"]
    runs = []
    for _ in range(2):
        status = main([*arguments, "--period", "2D", *["--no-report"] * (len(kinds) > 2)])
        runs.append({path.name: path.read_bytes() for path in tmp_path.glob("out/*")})
    assert runs[0] == runs[1]
    refusals = {("no reading",): "no readings", ("one reading",) * 6: "about one reading for each"}
    refusal = refusals.get(tuple(kinds) if len(cohort.glucose) else ("no reading",))
    assert refusal in capsys.readouterr().err if refusal else status == 0
