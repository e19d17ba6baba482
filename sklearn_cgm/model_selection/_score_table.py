"""The table of `added_value`: each score and gain with its interval, and the same in words."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtri, stdtrit

from ._folds import Fold
from ._labels import LabelledCohort

MEAN_AND_CV = "mean and CV"  # the name of the usual baseline
_QUANTILE = 0.975  # for a two-sided 95% interval
_NEAR_AN_END = 1e-12  # how close to 0 and 1 an end of an AUC's interval is sought


def _half_width(values: pd.DataFrame, folds: list[Fold], people: np.ndarray) -> pd.Series:
    """Return half the width of the 95% interval of each column's mean over the folds.

    Folds share training subjects, so their scores are not independent, and a plain t interval
    would be too narrow. Nadeau and Bengio (2003) correct the variance of the mean, from 1 / n
    of a fold's to 1 / n plus the ratio of held-out to training people.
    """
    n_folds = len(folds)
    ratios = [len(set(people[fold.test])) / len(set(people[fold.train])) for fold in folds]
    t_value = stdtrit(n_folds - 1, _QUANTILE)
    return t_value * values.std() * np.sqrt(1 / n_folds + np.mean(ratios))


def auc_interval(auc: float, class_sizes: np.ndarray) -> tuple[float, float]:
    """Return the 95% interval of an AUC, by Newcombe's (2006) score method.

    It holds each true AUC from which `auc` lies within 1.96 standard errors, by Hanley and McNeil's
    variance. Newcombe's form of that takes the mean of the two sizes, so that it does not matter
    which class is called positive. With several classes, it is the mean of each against the rest.
    """
    n_people = class_sizes.sum()
    n_pairs = class_sizes * (n_people - class_sizes)

    def excess(true: float) -> float:
        """How far the squared distance from `auc` exceeds what chance allows at a true AUC."""
        # Two pairs that have a person in common tend to be ranked alike.
        covariance = (n_people / 2 - 1) * ((1 - true) / (2 - true) + true / (1 + true))
        variance = np.mean(true * (1 - true) * (1 + covariance) / n_pairs)
        return (auc - true) ** 2 - ndtri(_QUANTILE) ** 2 * variance

    # At exactly 0 or 1 the variance is 0, and the search would stop where it starts.
    inside = np.clip(auc, _NEAR_AN_END, 1 - _NEAR_AN_END)
    low = 0.0 if auc <= _NEAR_AN_END else brentq(excess, 0, inside)
    high = 1.0 if auc >= 1 - _NEAR_AN_END else brentq(excess, inside, 1)
    return low, high


def _class_sizes(labelled: LabelledCohort) -> np.ndarray:
    """Count each class in people. One with records of several classes is shared among them."""
    return pd.crosstab(labelled.people, labelled.y, normalize="index").sum().to_numpy()


def score_table(
    scores: pd.DataFrame, without_cgm: float, folds: list[Fold], labelled: LabelledCohort
) -> pd.DataFrame:
    """Return each feature set's mean score, and its gain over the baseline in the same folds.

    `scores` has a row a fold and a column a feature set, of which the first is the baseline.
    """
    baseline = scores.iloc[:, 0]
    mean_score = scores.mean()
    if labelled.are_classes:
        metric = "auc"
        gains = scores.sub(baseline, axis=0)
        sizes = _class_sizes(labelled)
        score_low, score_high = np.transpose([auc_interval(auc, sizes) for auc in mean_score])
    else:
        metric = "mae"
        gains = scores.rsub(baseline, axis=0)  # a smaller error is a gain
        score_width = _half_width(scores, folds, labelled.people)
        score_low = (mean_score - score_width).clip(lower=0)
        score_high = mean_score + score_width

    mean_gain = gains.mean()
    gain_width = _half_width(gains, folds, labelled.people)
    table = pd.DataFrame(
        {
            "metric": metric,
            "score": mean_score,
            "gain": mean_gain,
            "low": mean_gain - gain_width,
            "high": mean_gain + gain_width,
            "without_cgm": without_cgm,
            "score_low": score_low,
            "score_high": score_high,
        }
    )
    return table.rename_axis("features").reset_index()


def _describe_baseline(baseline: pd.Series) -> str:
    """Say how well the baseline predicts, and how well one does with no CGM."""
    covariates = baseline.get("covariates")
    is_auc = baseline["metric"] == "auc"
    number = ("{:.2f}" if is_auc else "{:.3g}").format
    who = "Mean and CV" if baseline["features"] == MEAN_AND_CV else "The baseline's features"
    who += f" with the covariates ({covariates})" if covariates else " alone"
    score = number(baseline["score"])
    said = f"{who} give an AUC of {score}" if is_auc else f"{who} are off by {score} on average"
    if "without_cgm" not in baseline:  # a table that an earlier release made
        return f"{said}."

    said += f" (95% interval {number(baseline['score_low'])} to {number(baseline['score_high'])})"
    without = number(baseline["without_cgm"])
    if covariates:
        verb = "give" if is_auc else "are off by"
        return f"{said}. With no CGM, the covariates {verb} {without}."
    if is_auc:
        return f"{said}, where 0.5 is chance."
    return f"{said}. With no CGM, a guess of the median is off by {without}."


def describe_gains(scores: pd.DataFrame) -> str:
    """Say in plain words what the table of `added_value` shows."""
    baseline = scores.iloc[0]
    opening = _describe_baseline(baseline)
    better = scores[scores["low"] > 0]
    if not len(better):
        return f"{opening} Nothing beat that baseline: no family's gain is clear of zero."
    gains = [
        f"{row.features}, by {row.gain:.2g} ({row.low:.2g} to {row.high:.2g})"
        for row in better.itertuples()
    ]
    return f"{opening} These beat that baseline, with 95% intervals: {'; '.join(gains)}."
