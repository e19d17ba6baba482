import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from sklearn.linear_model import lars_path

from sklearn_cgm import Cohort, GVIndices, LassoSparsePCA, rank_features
from sklearn_cgm.decomposition import sparse_loadings
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.pipelines import make_sparse_indices

RNG = np.random.default_rng(0)
TABLE = RNG.normal(size=(40, 3)) @ RNG.normal(size=(3, 10)) + RNG.normal(0, 0.3, (40, 10))
Z = (TABLE - TABLE.mean(axis=0)) / TABLE.std(axis=0, ddof=1)


@pytest.mark.parametrize("count", [1, 3, 5])
def test_the_fit_is_the_literal_one(count):
    scores, loadings = PCA(0.85).fit_transform(Z), []
    for target in scores.T:
        for knot in lars_path(Z, target, method="lasso")[2].T:
            if (np.abs(knot) > 1e-12).sum() > count:
                break
            last = knot
        loadings.append(last)
    kept = np.diag(np.linalg.qr(Z @ np.transpose(loadings))[1]) ** 2 / (Z**2).sum()
    model = LassoSparsePCA(n_nonzero=count).fit(TABLE)
    np.testing.assert_allclose(np.abs(model.components_), np.abs(loadings), atol=1e-9)
    np.testing.assert_allclose(model.explained_variance_ratio_, kept)
    np.testing.assert_allclose(model.transform(TABLE), Z @ model.components_.T)


def awkward_tables(cohort):
    rng = np.random.default_rng(1)
    for name in ("consensus", "all"):
        table = GVIndices(name).fit_transform(cohort)
        yield table[:, np.isfinite(table).all(axis=0) & (np.ptp(table, axis=0) > 1e-9)]
    for _ in range(20):
        rows = TABLE[rng.integers(40, size=40)]
        yield rows[:, :2]  # both columns enter at once
        yield np.hstack([rows, 3 - 2 * rows])
        yield np.hstack([rows, rows.astype(np.float32)])
        yield np.vstack([rng.integers(2, size=(6, 20)), np.zeros(20), np.ones(20)])


def test_loadings_meet_the_lassos_conditions_where_columns_repeat_or_tie(cohort):
    for table in awkward_tables(cohort):
        z = (table - table.mean(axis=0)) / table.std(axis=0, ddof=1)
        scores = PCA(0.9).fit_transform(z)
        loadings = sparse_loadings(z, scores)
        correlations = (scores.T - loadings @ z.T) @ z / np.abs(scores.T @ z).max()
        penalty = np.abs(correlations).max(axis=2, keepdims=True)
        assert np.abs(correlations - penalty * np.sign(loadings))[loadings != 0].max() < 1e-5
        np.testing.assert_allclose(z @ loadings[-1].T, scores, atol=1e-4)


def test_copies_of_the_columns_change_no_choice():
    alone, doubled = (
        LassoSparsePCA(2, n_nonzero=4).fit(table) for table in (TABLE, np.hstack([TABLE, -TABLE]))
    )
    assert doubled.selected_features_ == alone.selected_features_


def test_auto_is_the_smallest_count_that_keeps_enough():
    count = LassoSparsePCA().fit(TABLE).n_nonzero_
    fewer, enough = (LassoSparsePCA(n_nonzero=n).fit(TABLE) for n in (count - 1, count))
    assert fewer.explained_variance_ratio_.sum() < 0.75 <= enough.explained_variance_ratio_.sum()
    with pytest.warns(CGMWarning, match="the most is"):
        LassoSparsePCA(min_variance=0.999).fit(TABLE)


def test_score_is_the_variance_that_the_scores_rebuild():
    model = LassoSparsePCA().fit(TABLE)
    lost = np.linalg.lstsq(model.transform(TABLE), Z, rcond=None)[1].sum()
    assert model.score(TABLE) == pytest.approx(1 - lost / (Z**2).sum())


def test_a_constant_column_gets_no_weight_and_chosen_columns_keep_their_names():
    table = pd.DataFrame(TABLE, columns=list("abcdefghij")).assign(flat=0.1)
    model = LassoSparsePCA(output="features").set_output(transform="pandas").fit(table)
    chosen = sorted({name for names in model.selected_features_ for name in names})
    assert "flat" not in chosen
    assert model.transform(table).equals(table[chosen])


def test_tied_indices_and_fewer_subjects_than_indices(cohort):
    model = LassoSparsePCA().fit(GVIndices().fit_transform(cohort))
    assert model.explained_variance_ratio_.sum() >= 0.75
    assert np.count_nonzero(model.components_, axis=1).max() == model.n_nonzero_


@pytest.mark.filterwarnings("ignore:.*two sensors")
def test_three_quarters_of_the_variance_in_pooled_type_1_cohorts(public):
    pooled = Cohort([t for name in ("azt1d", "brist1d", "uom") for t in public(name)])
    assert make_sparse_indices().fit(pooled)[-1].explained_variance_ratio_.sum() >= 0.75


def test_ranking_weights_squared_loadings_by_variance():
    pca = PCA(2).fit(Z)
    weights = pca.explained_variance_ @ pca.components_**2
    for source in (TABLE, PCA().fit(Z)):
        ranking = rank_features(source, 2)
        assert ranking.is_monotonic_decreasing
        np.testing.assert_allclose(ranking.sort_index(), weights / weights.sum())
