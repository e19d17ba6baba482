"""The anchored models equal a literal search over penalties, with a general-purpose solver."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import log_softmax

from sklearn_cgm import AnchoredClassifier, AnchoredRegressor
from sklearn_cgm.linear_model import anchored_fit
from sklearn_cgm.linear_model._path import _inner_fold_weights

PENALTIES = [np.inf, *(10 ** (half / 2) for half in range(9, -1, -1))]
PEOPLE = np.arange(36) * 2 // 3  # every other person has two records


def table(seed, strength):
    """Features with a blank, a wild value and a constant column, and a label that they predict."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(36, 5))
    y = X[:, 0] + strength * X[:, 2] + rng.normal(size=36)
    X[3, 2], X[5, 3], X[:, 4] = np.nan, 50, 0.1
    return 100 + 10 * X, y


def z_scores(X):
    X = pd.DataFrame(X)
    z = ((X - X.mean()) / X.std(ddof=0).where(X.nunique() > 1)).fillna(0).to_numpy()
    return np.column_stack([np.ones(len(z)), z[:, :2], z[:, 2:].clip(-4, 4)])


def inner_folds(y, people, are_classes):
    """Yield the records that each fold holds out. People are dealt in the order of their labels."""
    rng = np.random.RandomState(0)
    mean_label = pd.Series(y).groupby(people).mean()
    needed = set()
    if are_classes:
        needed = {own[0] for own in pd.Series(people).groupby(y).unique() if len(own) == 1}
    for _ in range(2):
        chance = rng.rand(len(mean_label))
        order = sorted(mean_label.index, key=lambda person: (mean_label[person], chance[person]))
        for fold in range(5):
            yield np.isin(people, list(set(order[fold::5]) - needed))


def ridge_of(penalty):
    return np.array([1e-6] * 3 + [min(penalty, 1e12)] * 3)


def regression(z, y, penalty):
    weights = np.linalg.solve(z.T @ z + np.diag(ridge_of(penalty)), z.T @ y)
    return lambda rows: rows @ weights


def classification(z, y, penalty):
    """Return what gives log probabilities. As in scikit-learn, two classes share one logit."""
    n_classes = y.max() + 1
    scale = np.sqrt(ridge_of(penalty) * (2 if n_classes == 2 else 1))[:, None]
    unit = np.maximum(scale, 1)  # which keeps the problem well scaled for the solver
    is_own = np.eye(n_classes)[y]

    def loss(flat):
        weights = flat.reshape(6, n_classes) / unit
        logs = log_softmax(z @ weights, axis=1)
        gradient = z.T @ (np.exp(logs) - is_own) + scale**2 * weights
        return ((scale * weights) ** 2).sum() / 2 - (logs * is_own).sum(), (gradient / unit).ravel()

    found = minimize(loss, np.zeros(6 * n_classes), jac=True, method="L-BFGS-B", tol=1e-13).x
    return lambda rows: log_softmax(rows @ (found.reshape(6, n_classes) / unit), axis=1)


def best_penalty(z, y, people, are_classes):
    losses = np.zeros(len(PENALTIES))
    for out in inner_folds(y, people, are_classes):
        for position, penalty in enumerate(PENALTIES):
            if are_classes:
                logs = classification(z[~out], y[~out], penalty)(z[out])
                losses[position] -= logs[range(out.sum()), y[out]].sum()
            else:
                errors = regression(z[~out], y[~out], penalty)(z[out]) - y[out]
                losses[position] += errors @ errors
    return PENALTIES[losses.argmin()]


def test_the_regressor():
    chosen = set()
    for seed in range(20):
        X, y = table(seed, strength=(seed % 5) ** 2 / 5)
        people = PEOPLE if seed % 2 else np.arange(36)
        z = z_scores(X)
        penalty = best_penalty(z, y, people, are_classes=False)
        model = AnchoredRegressor().fit(X, y + 1e6, people)
        assert model.penalty_ == pytest.approx(penalty)
        np.testing.assert_allclose(model.predict(X) - 1e6, regression(z, y, penalty)(z), atol=1e-6)
        assert anchored_fit(X, y, people=people).coef[0] == pytest.approx(model.coef_, abs=1e-6)
        chosen.add(penalty)
    assert {1, np.inf} < chosen


@pytest.mark.parametrize(("seed", "n_classes", "strength"), [(0, 2, 1), (1, 2, 0), (2, 3, 2)])
def test_the_classifier(seed, n_classes, strength):
    X, numbers = table(seed, strength)
    y = pd.qcut(numbers, n_classes, labels=False)
    z = z_scores(X)
    penalty = best_penalty(z, y, PEOPLE, are_classes=True)
    model = AnchoredClassifier().fit(X, np.array(list("abc"))[y], PEOPLE)
    assert model.penalty_ == pytest.approx(penalty)
    logs = classification(z, y, penalty)(z)
    np.testing.assert_allclose(model.predict_proba(X), np.exp(logs), atol=1e-5)
    assert model.predict(X).tolist() == ["abc"[own] for own in logs.argmax(axis=1)]
    logits = logs[:, 1] - logs[:, 0] if n_classes == 2 else logs - logs.mean(axis=1, keepdims=True)
    np.testing.assert_allclose(model.decision_function(X), logits, atol=1e-4)


def test_a_classs_only_person_is_never_held_out():
    X, numbers = table(3, strength=2)
    y = np.where(PEOPLE == 0, 2, numbers > 0)
    folds = _inner_fold_weights(y, PEOPLE, are_classes=True) == 0
    assert folds.tolist() == [out.tolist() for out in inner_folds(y, PEOPLE, are_classes=True)]
    assert folds.sum(axis=0).tolist() == [0, 0] + [2] * 34
    assert AnchoredClassifier().fit(X, y, PEOPLE).classes_.tolist() == [0, 1, 2]


def test_classes_that_the_anchors_separate_get_the_minimum_of_their_loss():
    """On such heavy tails, a whole step of Newton's method now and then overshoots."""
    for seed in range(150):
        rng = np.random.default_rng(seed)
        X = rng.standard_cauchy((30, 6))
        y = (X[:, 0] - X[:, 1] + rng.normal(0, 0.1, 30) > 0).astype(int)
        model = AnchoredClassifier(6).fit(X, y)
        z = np.column_stack([np.ones(30), (X - X.mean(axis=0)) / X.std(axis=0)])
        gradient = z.T @ (model.predict_proba(X)[:, 1] - y) + 1e-6 * np.append(
            model.intercept_, model.coef_
        )
        assert np.abs(gradient).max() < 1e-7
