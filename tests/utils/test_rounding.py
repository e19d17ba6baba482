import numpy as np

from sklearn_cgm._utils import round_percents


def test_percents_add_up_and_each_stays_beside_its_value():
    counts = np.random.default_rng(0).integers(0, 9, (3000, 5)) * [1, 1, 9, 2, 1] + [0, 0, 1, 0, 0]
    percents = 100 * counts / counts.sum(axis=1, keepdims=True)
    shown = round_percents(percents, exact=2)
    np.testing.assert_allclose(shown.sum(axis=1), 100)
    assert np.abs(shown - percents).max() < 0.1
    assert [f"{p:.1f}" for p in shown[:, 2]] == [f"{p:.1f}" for p in percents[:, 2]]

    plain = percents.round(1)
    adds_up = np.isclose(plain.sum(axis=1), 100) & (np.abs(plain - percents) < 0.0499).all(axis=1)
    np.testing.assert_allclose(shown[adds_up], plain[adds_up])
    assert np.isnan(round_percents(np.full((1, 5), np.nan), exact=2)).all()
