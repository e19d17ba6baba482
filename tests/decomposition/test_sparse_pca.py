from itertools import takewhile

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from sklearn.linear_model import lars_path
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_cgm import Cohort, DaySets, GVIndices, LassoSparsePCA, rank_features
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


@pytest.mark.parametrize("standardize", [True, False])
def test_every_fitted_array_is_its_literal_one_beside_a_constant_column(standardize):
    table = np.column_stack([TABLE * np.arange(1, 11), np.full(40, 0.1)])
    z = table - table.mean(axis=0)
    z[:, -1] = 0
    if standardize:
        z[:, :-1] = Z
    shares = PCA().fit(z).explained_variance_ratio_
    n_components = np.argmax(shares.cumsum() >= 0.85) + 1
    paths = [
        lars_path(z, scores, method="lasso")[2].T for scores in PCA(n_components).fit_transform(z).T
    ]
    kept = []
    for count in range(1, 12):
        loadings = [
            list(takewhile(lambda knot, most=count: (abs(knot) > 1e-12).sum() <= most, path))[-1]
            for path in paths
        ]
        kept.append(
            (np.diag(np.linalg.qr(z @ np.transpose(loadings))[1]) ** 2).sum() / (z**2).sum()
        )

    model = LassoSparsePCA(standardize=standardize).fit(table)
    np.testing.assert_allclose(model.pca_variance_path_, shares.cumsum())
    np.testing.assert_allclose(model.pca_explained_variance_ratio_, shares[:n_components])
    np.testing.assert_allclose(model.variance_path_, kept)
    assert model.n_nonzero_ == np.argmax(np.array(kept) >= 0.75) + 1
    assert model.scale_[-1] == 1
    assert (
        model.get_feature_names_out().tolist()
        == ["sparse_pc_1", "sparse_pc_2", "sparse_pc_3"][:n_components]
    )
    assert LassoSparsePCA(n_nonzero=99).fit(table).n_nonzero_ == 11
    # The constant column has no scale, so what it does in another table counts for nothing.
    assert model.score(table + np.eye(11)[-1]) == pytest.approx(model.score(table))
    assert model.score([model.mean_]) == 1


def test_a_share_that_is_reached_exactly_is_enough():
    table = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])[:, 1:] * [
        3,
        2,
        1,
    ]
    for share, n_components in ((9 / 14, 1), (9 / 14 + 1e-9, 2), (1.0, 3)):
        model = LassoSparsePCA(share, min_variance=0.5, standardize=False).fit(table)
        assert model.n_components_ == n_components
    fewest = LassoSparsePCA(n_nonzero=2).fit(TABLE).explained_variance_ratio_.sum()
    assert LassoSparsePCA(min_variance=fewest).fit(TABLE).n_nonzero_ == 2


def test_a_variance_that_is_out_of_reach_gives_the_fewest_columns_that_keep_the_most():
    with pytest.warns(CGMWarning, match="the most is"):
        model = LassoSparsePCA(min_variance=1).fit(TABLE[:4])
    assert model.n_nonzero_ == 3  # the rank of four subjects


def test_no_more_components_are_kept_than_a_table_has():
    table = 1e6 * np.hstack([TABLE[:, :2], TABLE[:, :1]])
    assert LassoSparsePCA(2, standardize=False).fit(table).n_components_ == 2
    with pytest.warns(CGMWarning, match="rank 2, so 2 components were kept, not 3"):
        assert LassoSparsePCA(3, standardize=False).fit(table).n_components_ == 2
    with pytest.raises(ValueError, match=r"n_components=4 is more than a table.*n_features=3"):
        LassoSparsePCA(4).fit(table)
    assert LassoSparsePCA().fit(table[:2]).n_components_ == 1


def test_a_ranking_takes_its_names_from_a_table_a_pipeline_or_days():
    table = pd.DataFrame(TABLE, columns=list("abcdefghij"))
    pca = PCA(0.85).fit(Z)
    weights = pd.Series(pca.explained_variance_ @ pca.components_**2, table.columns)
    days = DaySets([TABLE[:9], TABLE[9:]]).with_values(table)
    for source in (table, days, make_pipeline(StandardScaler(), PCA()).fit(table)):
        assert rank_features(source).to_dict() == pytest.approx((weights / weights.sum()).to_dict())
    assert sorted(rank_features(make_pipeline(PCA()).fit(TABLE[:, :2])).index) == ["x0", "x1"]


@pytest.mark.parametrize("unit", [1e-5, 1e5])
def test_the_unit_of_an_unscaled_table_changes_no_loading(unit):
    table = np.hstack([TABLE, -TABLE[:, :3]])
    usual, scaled = (LassoSparsePCA(standardize=False).fit(own) for own in (table, unit * table))
    np.testing.assert_allclose(scaled.components_, usual.components_, atol=1e-9)
    np.testing.assert_allclose(scaled.variance_path_, usual.variance_path_)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # scikit-learn's, of dividing by no variance
def test_constant_features_have_no_ranking():
    for source in (np.ones((4, 3)), PCA().fit(np.ones((4, 3)))):
        with pytest.raises(ValueError, match="is constant"):
            rank_features(source)
