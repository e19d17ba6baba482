import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist, directed_hausdorff

from sklearn_cgm import DaySets, HausdorffEmbedding, hausdorff_distances, laplacian_eigenmap
from sklearn_cgm.exceptions import CGMWarning
from sklearn_cgm.manifold import _neighbours
from sklearn_cgm.manifold._screening import Screen

from .. import literal
from ..helpers import pieces_ok


def random_sets(n, seed=0, width=3):
    rng = np.random.default_rng(seed)
    return [rng.normal(size=(rng.integers(1, 9), width)) + rng.normal(size=width) for _ in range(n)]


def assert_same_map(found, expected):
    for a, b in zip(found.T, expected.T, strict=True):
        assert min(np.abs(a - b).max(), np.abs(a - (1 - b)).max()) < 1e-6


def test_distances_are_scipys():
    sets = random_sets(15)
    np.testing.assert_allclose(hausdorff_distances(sets), literal.hausdorff(sets), rtol=1e-9)
    across = hausdorff_distances(sets[:4], sets[4:])
    np.testing.assert_allclose(across, literal.hausdorff(sets)[:4, 4:], rtol=1e-9)


def test_modified_distances_take_the_mean():
    a, b = random_sets(2, seed=3)
    expected = max(cdist(a, b).min(axis=0).mean(), cdist(a, b).min(axis=1).mean())
    assert hausdorff_distances([a, b], metric="modified")[0, 1] == pytest.approx(expected)


def test_near_zero_distances_are_exact():
    days = np.random.default_rng(0).normal(0, 1e4, (5, 8))
    sets = [days, days.copy(), days + 1e-7, np.empty((0, 8))]
    found = hausdorff_distances(sets)
    np.testing.assert_allclose(found[:3, :3], literal.hausdorff(sets[:3]), rtol=1e-9, atol=0)
    assert np.isnan(found[3]).all()


def test_eigenmap_solves_the_generalised_problem():
    points = np.random.default_rng(0).uniform(size=(600, 2)) * [2, 1]
    weights = (cdist(points, points) < 0.2) * 1.0
    vectors, values = literal.eigenmap(weights)
    for form in (weights, sparse.csr_matrix(weights)):
        found, found_values = laplacian_eigenmap(form, return_eigenvalues=True)
        np.testing.assert_allclose(np.abs(found), np.abs(vectors), atol=1e-9)
        np.testing.assert_allclose(found_values, values)


def test_the_map_is_the_literal_one():
    sets = random_sets(30)
    assert_same_map(HausdorffEmbedding().fit_transform(sets), literal.subject_map(sets))


def test_the_map_in_blocks_is_the_map_at_once(monkeypatch):
    sets = random_sets(60)
    monkeypatch.setattr("sklearn_cgm.manifold._embedding.BLOCK_CELLS", 400)
    monkeypatch.setattr("sklearn_cgm.manifold._neighbours.BLOCK_CELLS", 400)
    assert_same_map(HausdorffEmbedding().fit_transform(sets), literal.subject_map(sets))


def test_unseen_subjects_are_placed_by_nystrom():
    sets = random_sets(31)
    model = HausdorffEmbedding(standardize=False).fit(sets[:30])
    vectors, closest = model.eigenvectors_, literal.hausdorff(sets)[30, :30].argsort()[:4]
    place = vectors[closest].mean(axis=0) / np.maximum(1 - model.eigenvalues_, 0.25)
    expected = (place - vectors.min(axis=0)) / np.ptp(vectors, axis=0)
    np.testing.assert_allclose(model.transform(sets[30:])[0], expected)
    np.testing.assert_array_equal(model.transform(sets[:30]), model.embedding_)


def test_identical_sets_share_a_place():
    sets = random_sets(20)
    places = HausdorffEmbedding().fit_transform([*sets, sets[3]])
    np.testing.assert_array_equal(places[20], places[3])


def test_precomputed_distances_give_the_same_map():
    sets = random_sets(25)
    expected = HausdorffEmbedding(standardize=False).fit_transform(sets)
    found = HausdorffEmbedding(metric="precomputed").fit_transform(literal.hausdorff(sets))
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_a_graph_in_pieces_is_joined_with_a_warning():
    points = np.add.outer([0, 100, 300], [0, 1, 2.5, 4.5, 7]).reshape(-1, 1)
    with pytest.warns(CGMWarning, match="3 pieces"):
        axis = HausdorffEmbedding().fit_transform(points)[:, 0].reshape(3, 5).mean(axis=1)
    assert axis.argsort()[1] == 1


def test_max_days_keeps_evenly_spaced_days():
    sets = list(np.random.default_rng(0).normal(size=(12, 9, 2)))
    expected = HausdorffEmbedding().fit_transform([days[::4] for days in sets])
    np.testing.assert_allclose(HausdorffEmbedding(max_days=3).fit_transform(sets), expected)


def test_landmarks_are_fitted_and_the_rest_placed():
    sets = random_sets(80)
    model = HausdorffEmbedding(n_landmarks=30, standardize=False).fit(sets)
    alone = HausdorffEmbedding(standardize=False).fit([sets[i] for i in model.references_])
    assert len(model.references_) == 30
    np.testing.assert_allclose(model.embedding_, alone.transform(sets))


def test_pieces_are_joined_a_block_of_distances_at_a_time(monkeypatch):
    monkeypatch.setattr(_neighbours, "BLOCK_CELLS", 24)
    places, sizes = np.array([0, 1, 2, 3, 4, 5, 20, 21, 22, 40, 41, 42.0])[:, None], []

    def distances(rows):
        sizes.append(len(rows) * len(places))
        return cdist(places[rows], places)

    links = _neighbours._shortest_links(distances, np.repeat([0, 1, 2], [6, 3, 3]))
    assert np.transpose(links).tolist() == [[6, 5], [9, 8]] and max(sizes) == 24


@pytest.mark.parametrize("block", [slice(None), slice(20, 33)])
@pytest.mark.parametrize("whole_numbers", [False, True])
def test_screening_keeps_the_nearest_exact_and_the_rest_beyond_them(block, whole_numbers):
    rng = np.random.default_rng(0)
    sets = [rng.normal(rng.normal(size=3), size=(n, 3)) for n in rng.integers(1, 50, 60)]
    sets = DaySets([days.round() if whole_numbers else days for days in [*sets, sets[25]]])
    rows = np.arange(len(sets))[block]
    expected = np.array(
        [
            [max(directed_hausdorff(a, b)[0], directed_hausdorff(b, a)[0]) for b in sets]
            for a in sets[block]
        ]
    )
    found = Screen(sets, 5).distances(rows)
    fifth = np.sort(expected)[:, [4]]
    np.testing.assert_allclose(found[expected <= fifth], expected[expected <= fifth])
    assert ((found > fifth) == (expected > fifth)).all()
    assert (found < expected - 1e-6).any()  # or nothing was spared


@pieces_ok
def test_screening_leaves_the_map_as_it_is():
    rng = np.random.default_rng(0)
    sets = DaySets([rng.normal(rng.normal(0, 2, 4), size=(70, 4)) for _ in range(70)])
    model = HausdorffEmbedding(standardize=False, n_jobs=2).fit(sets)
    assert model._is_worth_screening()
    expected = HausdorffEmbedding(metric="precomputed").fit_transform(hausdorff_distances(sets))
    np.testing.assert_array_equal(model.embedding_, expected)
