"""Fitting an anchored model to a table of features, and scoring it on held-out subjects."""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from ..linear_model import AnchoredClassifier, AnchoredRegressor


class TrainTest(NamedTuple):
    """The features, or the labels, of a fold's training subjects and of its held-out ones."""

    train: np.ndarray
    test: np.ndarray


class HeldOutResult(NamedTuple):
    """How a model did on a fold's held-out subjects."""

    score: float
    predictions: np.ndarray  # a row a subject: the probability of each class, or one number


def score_regressor(
    X: TrainTest, y: TrainTest, people: np.ndarray | None, n_anchors: int
) -> HeldOutResult:
    """Fit a regressor to the training subjects, and score it by its mean absolute error.

    `people` are those of the training subjects.
    """
    predicted = AnchoredRegressor(n_anchors).fit(X.train, y.train, people).predict(X.test)
    mean_error = float(np.abs(predicted - y.test).mean())
    return HeldOutResult(mean_error, predicted[:, None])


def score_classifier(
    X: TrainTest, y: TrainTest, people: np.ndarray | None, n_anchors: int
) -> HeldOutResult:
    """Fit a classifier to the training subjects, and score it by its AUC.

    That is the mean, over the classes, of each one's AUC against the rest. `people` are those of
    the training subjects.
    """
    model = AnchoredClassifier(n_anchors).fit(X.train, y.train, people)
    probabilities = model.predict_proba(X.test)
    logits = model.decision_function(X.test)
    if logits.ndim == 1:
        # Two classes have only the log odds of the second, so the first's logit is 0.
        logits = np.column_stack([0 * logits, logits])

    aucs = []
    for column, name in enumerate(model.classes_):
        # Subjects are ranked by their log odds, since probabilities near 1 would tie by rounding.
        other_logits = np.delete(logits, column, axis=1)
        log_odds = logits[:, column] - logsumexp(other_logits, axis=1)
        aucs.append(auc(y.test == name, log_odds))
    return HeldOutResult(float(np.mean(aucs)), probabilities)


def score_guess(y: TrainTest, *, are_classes: bool) -> float:
    """Return the score of knowing nothing: chance, or the error of the training median."""
    if are_classes:
        return 0.5
    return float(np.abs(np.median(y.train) - y.test).mean())


def auc(is_member: np.ndarray, scores: np.ndarray) -> float:
    """Return the area under the ROC curve of one class against the rest.

    It is the share of the pairs of a member and a non-member in which the member scores higher.
    A tie counts half.
    """
    members = scores[is_member]
    others = np.sort(scores[~is_member])
    n_below = np.searchsorted(others, members, "left")
    n_below_or_tied = np.searchsorted(others, members, "right")
    return float(np.mean(n_below + n_below_or_tied) / 2 / len(others))
