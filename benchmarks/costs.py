"""What checks, error bars and reports cost, and what a cache saves."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import sklearn_cgm as cgm

from .common import command, duration, publish, show, timed, timed_in_turn

PAGE = "performance.md"


def row(work: str, seconds: float, beside: str, theirs: float) -> dict[str, str]:
    times = {"Time": duration(seconds), "Beside": beside, "Its time": duration(theirs)}
    return {"Work": work} | times | {"Ratio": f"{seconds / theirs:.2f}"}


def quality() -> dict[str, str]:
    cohort = cgm.make_cohort(106, 63)
    ours, indices = timed_in_turn([cohort.quality, partial(cgm.GVIndices().fit_transform, cohort)])
    return row("`quality()`", ours, "The 25 indices", indices)


def error_bars() -> list[dict[str, str]]:
    short, long = cgm.make_cohort(106, 14), cgm.make_cohort(106, 140)
    consensus = cgm.GVIndices("consensus").fit_transform
    calls = [
        partial(work, c) for c in (short, long) for work in (cgm.study.index_intervals, consensus)
    ]
    of_short, short_indices, of_long, long_indices = timed_in_turn(calls)
    return [
        row("`index_intervals`, 14 days", of_short, "The consensus indices", short_indices),
        row("`index_intervals`, 140 days", of_long, "The consensus indices", long_indices),
        row("`index_intervals`, 140 days", of_long, "The same, 14 days", of_short),
    ]


def search() -> dict[str, str]:
    cohort, y = cgm.make_cohort(106, 63), np.arange(106) % 2
    pla = make_pipeline(cgm.DaySegmenter(), cgm.PLAFactor(), cgm.DayAggregator())
    last = (SimpleImputer(), StandardScaler(), LogisticRegression())
    model = make_pipeline(make_union(cgm.GVIndices(), pla), *last)
    grid = {
        "featureunion__pipeline__plafactor__tolerance": [8, 12, 16],
        "logisticregression__C": [0.01, 0.1, 1, 10],
    }

    def scores(X: cgm.Cohort) -> np.ndarray:
        return GridSearchCV(model, grid, scoring="roc_auc").fit(X, y).cv_results_["mean_test_score"]

    plain, expected = timed(lambda: scores(cohort), 30)
    cached, found = timed(lambda: scores(cohort.cached()), 10)
    np.testing.assert_array_equal(found, expected)
    return row("A search of 12 candidates", plain, "The same on `cohort.cached()`", cached)


def reports(folder: Path) -> list[dict[str, str]]:
    cgm.make_cohort(60, 14).to_frame().to_csv(path := folder / "study.csv", index=False)
    run = partial(command, path, "--out", folder / "results")
    none, html, both = timed_in_turn([partial(run, "--no-report"), partial(run, "--no-pdf"), run])
    works = {"The command, with `report.html`": html, "The command, with both reports": both}
    return [row(work, seconds, "`--no-report`", none) for work, seconds in works.items()]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        of_a_fortnight, *of_longer = error_bars()
        show("checks", [quality(), *of_longer])
        publish(PAGE, "costs", [of_a_fortnight, search(), *reports(Path(name))])
