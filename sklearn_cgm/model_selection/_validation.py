"""Judging a saved predictor by the labels of a new cohort."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit

from .._utils import (
    FEWEST_TO_RESAMPLE,
    INTERVAL_QUANTILES,
    N_RESAMPLES,
    format_names,
    keyed,
    resample_people,
    warn,
)
from ..linear_model import anchored_fit
from ._added_value import probability_column
from ._labels import LabelledCohort
from ._scoring import auc

_SUREST = 1 - 1e-15  # a probability of 0 or 1 is moved this far in, so that its logit is finite

# Takes the labels and the predictions, and gives each measure by name; NaN where it has no value.
Measures = Callable[[np.ndarray, np.ndarray], dict[str, float]]


def _measures_of_numbers(y: np.ndarray, predicted: np.ndarray) -> dict[str, float]:
    errors = predicted - y
    slope = np.nan
    if np.ptp(predicted) > 0:
        centred = predicted - predicted.mean()
        slope = centred @ y / (centred @ centred)
    return {"mae": np.abs(errors).mean(), "bias": errors.mean(), "slope": slope}


def _calibration_slope(is_second: np.ndarray, probability: np.ndarray) -> float:
    """Return the slope of a logistic regression of the class on the predicted log odds."""
    log_odds = logit(probability.clip(1 - _SUREST, _SUREST))
    first = log_odds[~is_second]
    second = log_odds[is_second]
    if not len(first) or not len(second) or np.ptp(log_odds) == 0:
        return np.nan
    # Where the classes do not overlap, a steeper line always fits better.
    if first.max() <= second.min():
        return np.inf
    if second.max() <= first.min():
        return -np.inf
    fit = anchored_fit(log_odds[:, None], is_second, n_anchors=1, are_classes=True)
    return fit.coef[0, 0] / fit.scale[0]


def _measures_of_classes(y: np.ndarray, probabilities: np.ndarray) -> dict[str, float]:
    """Return the measures, where `y` has the column of each subject's class."""
    is_member = y[:, None] == np.arange(probabilities.shape[1])
    present = np.unique(y)
    mean_auc = np.nan
    if len(present) > 1:
        aucs = [auc(is_member[:, own], probabilities[:, own]) for own in present]
        mean_auc = float(np.mean(aucs))
    squared_errors = (probabilities - is_member) ** 2
    if probabilities.shape[1] > 2:
        return {"auc": mean_auc, "brier": squared_errors.sum(axis=1).mean()}
    return {
        "auc": mean_auc,
        "brier": squared_errors[:, 1].mean(),
        "slope": _calibration_slope(is_member[:, 1], probabilities[:, 1]),
    }


def _class_positions(labels: Sequence[Any], classes: Sequence[Any]) -> np.ndarray:
    """Return the place of each label among a model's classes, and refuse any that it lacks."""
    positions = keyed.match(labels, classes)
    unknown = list(dict.fromkeys(keyed.unmatched(labels, positions)))
    if unknown:
        raise ValueError(
            f"The model predicts {format_names(classes)}, but the labels have "
            f"{format_names(unknown)}. Spell them as in training, or leave them blank."
        )
    return positions


def _intervals(
    measures: Measures, y: np.ndarray, predicted: np.ndarray, people: np.ndarray
) -> pd.DataFrame:
    """Return each measure's `low` and `high`, from the resamples of people in which it exists."""
    samples = resample_people(people, N_RESAMPLES, np.random.RandomState(0))
    values = pd.DataFrame([measures(y[rows], predicted[rows]) for rows in samples])
    n_lacking = values.isna().any(axis=1).sum()
    if n_lacking:
        warn(
            f"{n_lacking} of {N_RESAMPLES:,} resamples had only one class or one prediction, and "
            "were left out of the intervals that need two."
        )
    # Each end is one of the values, since nothing lies between a finite slope and an infinite one.
    low = values.quantile(INTERVAL_QUANTILES[0], interpolation="lower")
    high = values.quantile(INTERVAL_QUANTILES[1], interpolation="higher")
    return pd.DataFrame({"low": low, "high": high})


def validation_table(
    labelled: LabelledCohort, predictions: pd.DataFrame, classes: Sequence[Any] | None
) -> pd.DataFrame:
    """Return each `measure` of some predictions, with its `value` and its 95% interval.

    `predictions` is from `apply_model`, on the cohort before those with no label were left out.
    `classes` are the model's, or None if it predicts numbers.
    """
    predictions = predictions[labelled.has_label]
    measures: Measures
    if classes is None:
        measures = _measures_of_numbers
        y = labelled.y
        predicted = predictions["prediction"].to_numpy(float)
    else:
        measures = _measures_of_classes
        y = _class_positions(labelled.y.tolist(), classes)
        predicted = predictions[[probability_column(name) for name in classes]].to_numpy(float)
        absent = [name for position, name in enumerate(classes) if position not in y]
        if absent:
            warn(f"Nobody has the label {format_names(absent)}, so the AUC leaves that class out.")

    is_blank = np.isnan(predicted).reshape(len(y), -1).any(axis=1)
    if is_blank.any():
        raise ValueError(
            f"The model gave no prediction for {format_names(labelled.cohort.ids[is_blank])}. "
            "Leave their labels blank."
        )
    table = pd.DataFrame({"value": measures(y, predicted), "low": np.nan, "high": np.nan})
    if labelled.n_people >= FEWEST_TO_RESAMPLE:
        table[["low", "high"]] = _intervals(measures, y, predicted, labelled.people)
    return table.rename_axis("measure").reset_index()
