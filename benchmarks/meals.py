"""The meal detector on T1D-UOM, in five folds grouped by subject.

Usage: python -m benchmarks.meals [--write]
"""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, GroupKFold

from sklearn_cgm import Cohort, detect_meals, read_meals
from sklearn_cgm.pipelines import labelled_meal_windows, make_meal_detector

from .common import data_folder, public, publish

NEAR = pd.Timedelta("1h")
GRID = {"rbfsampler__gamma": [0.003, 0.01, 0.03], "logisticregression__C": [0.3, 1, 3]}
FEATURES = {
    "The seven features and the shape (the default)": {},
    "The seven features alone": {"featureunion__windowshape": "drop"},
}


def fit_folds(X: np.ndarray, y: np.ndarray, groups: np.ndarray, settings: Any) -> dict[str, Any]:
    """Return for each subject a model that was tuned and fitted without that subject."""
    models = {}
    for train, test in GroupKFold(5).split(X, y, groups):
        model = make_meal_detector().set_params(**settings)
        search = GridSearchCV(model, GRID, scoring="roc_auc", cv=GroupKFold(3), n_jobs=2)
        search.fit(X[train], y[train], groups=groups[train])
        models |= dict.fromkeys(groups[test], search.best_estimator_)
    return models


def auc(models: dict[str, Any], X: np.ndarray, y: np.ndarray, groups: np.ndarray) -> str:
    """Return the AUC of all held-out scores, with a 95% interval from resampled subjects."""
    rows = [np.flatnonzero(groups == subject) for subject in models]
    scores = np.empty(len(y))
    for own, model in zip(rows, models.values(), strict=True):
        scores[own] = model.predict_proba(X[own])[:, 1]
    draws = np.random.default_rng(0).integers(len(rows), size=(500, len(rows)))
    samples = (np.concatenate([rows[i] for i in draw]) for draw in draws)
    low, high = np.percentile([roc_auc_score(y[s], scores[s]) for s in samples], [2.5, 97.5])
    return f"{roc_auc_score(y, scores):.3f} ({low:.2f}–{high:.2f})"


def has_partner(events: pd.DataFrame, others: pd.DataFrame) -> np.ndarray:
    left, right = (t.astype({"id": str}).sort_values("time") for t in (events, others))
    pairs = pd.merge_asof(
        left, right.assign(met=1), on="time", by="id", tolerance=NEAR, direction="nearest"
    )
    return pairs["met"].notna().to_numpy()


def detection(models: dict[str, Any], cohort: Cohort, meals: pd.DataFrame) -> None:
    meals = meals.dropna(subset="time")
    logged = pd.MultiIndex.from_arrays([meals["id"], meals["time"].dt.normalize()])

    def on_logged_days(table: pd.DataFrame) -> pd.DataFrame:
        days = pd.MultiIndex.from_arrays([table["id"], table["time"].dt.normalize()])
        return table[days.isin(logged)]

    parts = [detect_meals(model, cohort[cohort.ids == i], 0) for i, model in models.items()]
    found, readings = on_logged_days(pd.concat(parts)), on_logged_days(cohort.to_frame())
    days = (
        len(readings.assign(time=readings["time"].dt.floor("h"))[["id", "time"]].drop_duplicates())
        / 24
    )
    large = meals[meals["carbs"] >= 20].sort_values("time")
    large = large[has_partner(large, readings)]
    rows = []
    for threshold in (0.5, 0.6, 0.7, 0.8):
        alarms = found[found["score"] >= threshold]
        # The same alarms a day later keep their clock times, and so show what habit alone gives.
        shifted = alarms.assign(time=alarms["time"] + pd.Timedelta(days=1))
        false = (~has_partner(alarms, meals)).sum()
        rows.append(
            {
                "`threshold`": f"{threshold}{' (default)' * (threshold == 0.6)}",
                f"Sensitivity ({len(large):,} meals)": f"{has_partner(large, alarms).mean():.0%}",
                "The same alarms, a day late": f"{has_partner(large, shifted).mean():.0%}",
                f"False alarms a day ({days:,.0f} days)": f"{false / days:.1f}",
            }
        )
    publish("meals.md", "detection", rows)


def main() -> None:
    cohort = public("uom")
    meals = read_meals(data_folder() / "t1d-uom/meals.zip", cohort)
    tasks = {
        "AUC, all hours": labelled_meal_windows(cohort, meals),
        "AUC, negatives from 07:00 to 22:00": labelled_meal_windows(
            cohort, meals, hours=("07:00", "22:00")
        ),
    }
    rows, fitted = [], []
    for name, settings in FEATURES.items():
        rows.append({"Features": name})
        for task, windows in tasks.items():
            fitted.append(fit_folds(*windows, settings))
            rows[-1][task] = auc(fitted[-1], *windows)
    counts = {task: f"{y.sum():,} and {(1 - y).sum():,}" for task, (_, y, _) in tasks.items()}
    publish("meals.md", "auc", [*rows, {"Features": "Windows with a meal and without"} | counts])
    detection(fitted[0], cohort, meals)


if __name__ == "__main__":
    main()
