import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist, directed_hausdorff

from sklearn_cgm import (
    DaySets,
    HausdorffEmbedding,
    MeanEmbedding,
    hausdorff_distances,
    laplacian_eigenmap,
)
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


def test_the_map_in_blocks_is_the_map_at_once(monkeypatch):
    sets = random_sets(60)
    monkeypatch.setattr("sklearn_cgm.manifold._embedding.BLOCK_CELLS", 400)
    monkeypatch.setattr("sklearn_cgm.manifold._neighbours.BLOCK_CELLS", 400)
    assert_same_map(HausdorffEmbedding().fit_transform(sets), literal.subject_map(sets))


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
    own = [days.copy() for days in sets]  # SciPy 1.10 takes no read-only array
    expected = np.array(
        [
            [max(directed_hausdorff(a, b)[0], directed_hausdorff(b, a)[0]) for b in own]
            for a in own[block]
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


@pytest.mark.parametrize("step", [HausdorffEmbedding(n_neighbors=2), MeanEmbedding()])
def test_a_map_needs_one_more_subject_than_it_has_dimensions(step):
    sets = [*random_sets(3), np.empty((0, 3))]
    assert np.isfinite(step.fit_transform(sets)).all(axis=1).tolist() == [True] * 3 + [False]
    with pytest.raises(ValueError, match=r"2 dimensions needs.*n_samples=2"):
        step.fit(sets[1:])


def test_a_map_on_which_all_are_neighbours_is_called_arbitrary():
    HausdorffEmbedding().fit(random_sets(5))
    with pytest.warns(CGMWarning, match="With 4 subjects and n_neighbors=4 everyone is joined"):
        HausdorffEmbedding().fit(random_sets(4))


def test_a_tie_for_the_last_neighbour_is_told_unless_it_is_between_copies():
    with pytest.warns(CGMWarning, match="1 of 5 subjects have ties"):
        HausdorffEmbedding(1, 2, standardize=False).fit([[0], [2], [4], [7], [11]])
    HausdorffEmbedding(1, 2, standardize=False).fit([[0], [0], [4], [9], [15]])


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (np.ones((3, 4)), "square, symmetric"),
        ([[0, 1, 1], [1, 0, -0.5], [1, -0.5, 0]], "square, symmetric"),
        ([[0, 1, 1], [1, 0, np.nan], [1, np.nan, 0]], "square, symmetric"),
        (1e6 * np.array([[0, 1, 1], [1, 0, 1], [1, 1 + 1.2e-9, 0]]), "square, symmetric"),
        ([[0, 1, 0], [1, 0, 0], [0, 0, 1]], "not connected"),
        ([[0, 1], [1, 0]], "n_components must be a whole number, at least 1, at most 1"),
    ],
)
def test_weights_that_are_no_graph_are_refused(weights, message):
    with pytest.raises(ValueError, match=message):
        laplacian_eigenmap(weights)


def test_small_weights_that_are_symmetric_but_for_rounding_are_a_graph():
    weights = 1e-6 * np.array([[0, 1, 0], [1, 0, 2], [0, 2 + 1e-9, 0]])
    _, values = laplacian_eigenmap(weights, return_eigenvalues=True)
    assert values == pytest.approx([1, 2])  # those of any path of three nodes


def test_precomputed_distances_may_be_blank_for_a_subject_with_no_day():
    sets = [np.empty((0, 3)), *random_sets(12)]
    matrix = hausdorff_distances(sets)
    model = HausdorffEmbedding(metric="precomputed").fit(matrix + np.eye(13))
    expected = HausdorffEmbedding(standardize=False).fit_transform(sets)
    np.testing.assert_allclose(model.embedding_, expected)
    np.testing.assert_allclose(model.transform(matrix[:5]), expected[:5])
    matrix[3, 4] = np.nan
    for wrong, message in (
        (matrix, "hold NaN outside"),
        (matrix[1:], "square"),
        (matrix - 0.5, "Negative"),
    ):
        with pytest.raises(ValueError, match=message):
            model.fit(wrong)


@pytest.mark.parametrize(
    ("other", "message"),
    [([[[1, 2]]], "X has 3 columns and Y has 2"), ([[[1, 2, np.inf]]], "NaN or infinity")],
)
def test_sets_that_cannot_be_compared_are_refused(other, message):
    with pytest.raises(ValueError, match=message):
        hausdorff_distances(random_sets(2), other)


@pieces_ok
@pytest.mark.parametrize("seed", range(3))
def test_screening_finds_the_last_neighbour_and_the_runner_up(seed, monkeypatch):
    monkeypatch.setattr("sklearn_cgm.manifold._embedding._FEWEST_PAIRS_TO_SCREEN", 0)
    rng = np.random.default_rng(seed)
    sets = DaySets(rng.normal(size=(30, 24, 6)))  # alike, so that the bounds are loose
    expected = HausdorffEmbedding(metric="precomputed").fit_transform(hausdorff_distances(sets))
    np.testing.assert_allclose(HausdorffEmbedding(standardize=False).fit_transform(sets), expected)


def test_two_pieces_are_joined_where_they_are_nearest():
    points = [[0], [1], [2.5], [4.5], [7], [100], [101], [103]]
    with pytest.warns(CGMWarning, match="2 pieces"):
        axis = HausdorffEmbedding(1, 2).fit_transform(points)[:, 0]
    assert (np.diff(axis) > 0).all() or (np.diff(axis) < 0).all()  # as along any path


def test_a_training_subject_keeps_its_place_despite_rounding():
    sets = random_sets(20)
    model = HausdorffEmbedding().fit(sets)
    np.testing.assert_array_equal(
        model.transform([days * (1 + 1e-14) for days in sets]), model.embedding_
    )


def test_a_column_that_was_constant_in_training_keeps_its_unit():
    sets = [np.column_stack([days, np.ones(len(days))]) for days in random_sets(20)]
    assert HausdorffEmbedding().fit(sets).scale_[-1] == 1
