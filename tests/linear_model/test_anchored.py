"""The anchored models."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression, LogisticRegression, Ridge
from sklearn.preprocessing import StandardScaler

from sklearn_cgm import AnchoredClassifier, AnchoredRegressor

RNG = np.random.default_rng(0)

X = RNG.normal(size=(90, 6)) * [30, 5, 1, 2, 3, 4] + 100

SIGNAL = StandardScaler().fit_transform(X) @ [1, 0.5, 2, 0, 0, 0] + RNG.normal(size=90)


@pytest.mark.parametrize("n_classes", [2, 3])
def test_the_classifier_is_scikit_learns_where_all_or_none_are_penalised(n_classes):
    y, z = pd.qcut(SIGNAL, n_classes, labels=False), StandardScaler().fit_transform(X)
    for n_anchors in (6, 0):
        ours = AnchoredClassifier(n_anchors).fit(X, y)
        theirs = LogisticRegression(
            C=1e6 if n_anchors else 1 / ours.penalty_, tol=1e-10, max_iter=999
        ).fit(z, y)
        np.testing.assert_allclose(ours.predict_proba(X), theirs.predict_proba(z), atol=1e-5)
        np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=1e-4)


def test_the_regressor_is_a_ridge_on_what_the_anchors_leave():
    ours, z = AnchoredRegressor().fit(X, SIGNAL), StandardScaler().fit_transform(X)

    def left(values):
        return values - LinearRegression().fit(z[:, :2], values).predict(z[:, :2])

    assert 1 <= ours.penalty_ < 30
    rest = Ridge(ours.penalty_).fit(left(z[:, 2:]), left(SIGNAL)).coef_
    anchors = LinearRegression().fit(z[:, :2], SIGNAL - z[:, 2:] @ rest)
    np.testing.assert_allclose(
        ours.predict(X), anchors.predict(z[:, :2]) + z[:, 2:] @ rest, atol=1e-6
    )


def test_noise_is_left_out_and_wild_or_missing_values_are_tamed():
    exact = AnchoredRegressor().fit(X, X[:, 0] + np.resize([0.1, -0.1], 90))
    assert exact.penalty_ > 100
    model, rows = AnchoredRegressor().fit(X, SIGNAL), np.tile(X.mean(axis=0), (4, 1))
    rows[1:, 2] = [np.nan, 1e9, X[:, 2].mean() + 4 * X[:, 2].std()]
    found = model.predict(rows)
    assert found[[0, 2]] == pytest.approx(found[[1, 3]])
    rows[0, 0] += 10 * X[:, 0].std()
    assert model.predict(rows)[0] - found[0] == pytest.approx(10 * model.coef_[0])
