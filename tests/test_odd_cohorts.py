"""Odd but legal cohorts end in a result, or in the one refusal that is due."""

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort, meal_windows, pipelines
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
DAYLESS = ("one reading", "no reading", "all gaps")
RNG = np.random.default_rng(0)
CASES = [[kind] * n for kind in ODD for n in (2, 6)]
CASES += [RNG.choice(list(ODD), RNG.integers(1, 10)).tolist() for _ in range(14)]
MEALS = pd.DataFrame({"id": 0, "time": pd.date_range("2024-03-01 08:00", periods=6, freq="9h")})


def detect(cohort):
    X, y, _ = pipelines.labelled_meal_windows(cohort, MEALS, min_carbs=None)
    return pipelines.detect_meals(pipelines.make_meal_detector().fit(X, y), cohort)


def outcome(analysis, refusal):
    """Return an analysis' result; or None, once it has given the refusal that is due."""
    if refusal is None:
        return pd.DataFrame(analysis())
    with pytest.raises(ValueError, match=refusal):
        analysis()
    return None


@pytest.fixture(params=CASES, ids=lambda kinds: f"{len(kinds)} {kinds[0]}")
def kinds(request):
    return request.param


@pytest.fixture
def cohort(kinds):
    return Cohort([ODD[kind](seed) for seed, kind in enumerate(kinds)])


@pytest.fixture
def has_days(kinds):
    """Of the sensors of "any interval", the second and the fifth are too slow for 5-minute days."""
    return np.array(
        [
            kind not in DAYLESS and not (kind == "any interval" and seed % 5 in (1, 4))
            for seed, kind in enumerate(kinds)
        ]
    )


def test_the_pla_classes(cohort, has_days):
    def classes(fallback):
        return pipelines.make_pla_classes(fallback).fit(cohort).predict(cohort)

    refusal = None if has_days.all() else f"^{sum(~has_days)} subjects have no complete day"
    strict = outcome(lambda: classes(None), refusal)
    refusal = None if has_days.any() else "No subject has a complete day"
    lenient = outcome(lambda: classes("most_frequent"), refusal)
    assert lenient is None or lenient[0].isin(["low", "medium", "high"]).all()
    assert strict is None or strict.equals(lenient)


def test_the_map(cohort, has_days):
    refusal = None
    if has_days.sum() < 3:
        refusal = f"at least 3 subjects with a complete day; got n_samples={has_days.sum()}"
    places = outcome(lambda: pipelines.make_wavelet_map().fit_transform(cohort), refusal)
    assert places is None or np.isfinite(places).all(axis=1).tolist() == has_days.tolist()


def test_the_sparse_indices(cohort, kinds):
    refusal = None
    if len(kinds) == 1:
        refusal = "needs at least 2 subjects"
    elif set(kinds) in ({"constant"}, {"identical"}, {"no reading"}):
        refusal = "Every column is constant"
    scores = outcome(lambda: pipelines.make_sparse_indices().fit_transform(cohort), refusal)
    assert scores is None or np.isfinite(scores).all(axis=1).tolist() == [True] * len(cohort)


def test_the_meals(cohort, kinds):
    # The meals are the first subject's, in March.
    has_windows = kinds[0] not in (*DAYLESS, "zone-aware")
    windows, _ = meal_windows(cohort, MEALS).stack()
    for analysis, refusal in (
        (lambda: pipelines.make_meal_pca().fit_transform(windows), "an array with no rows"),
        (lambda: detect(cohort), "There are 0 windows with a meal"),
    ):
        table = outcome(analysis, None if has_windows else refusal)
        assert table is None or not table.isna().any(axis=None)


def test_the_command(cohort, kinds, tmp_path, capsys):
    cohort.to_frame().to_csv(tmp_path / "in.csv")
    arguments = [str(tmp_path / "in.csv"), "--out", str(tmp_path / "out"), "--indices", "all"]
    runs = []
    for _ in range(2):
        status = main([*arguments, "--period", "2D", *["--no-report"] * (len(kinds) > 2)])
        runs.append({path.name: path.read_bytes() for path in tmp_path.glob("out/*")})
    assert runs[0] == runs[1]
    refusals = {("no reading",): "no readings", ("one reading",) * 6: "about one reading for each"}
    refusal = refusals.get(tuple(kinds) if len(cohort.glucose) else ("no reading",))
    if refusal:
        assert status == 2
        assert refusal in capsys.readouterr().err
    else:
        assert status == 0
