"""The maps of awkward sets of days equal their literal versions."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from sklearn_cgm import HausdorffEmbedding, MeanEmbedding, hausdorff_distances, mean_embedding

from .. import awkward
from ..helpers import pieces_ok

SIZES = (5, 0, 1, 2, 9, 4, 13, 4, 0, 3, 1, 7, 2, 6, 5, 8)


def with_blanks(seed):
    sets = awkward.day_sets(seed, SIZES)
    for days in sets[::4]:
        days[::2, 2] = np.nan
    return sets


def scaled_like(training, sets, standardize=True):
    """Fill each blank with the training mean, and divide by the training SD."""
    pooled = pd.DataFrame(np.concatenate(training))
    sd = pooled.std().where(pooled.nunique() > 1, np.inf) if standardize else 1
    return [(pd.DataFrame(days).fillna(pooled.mean()) / sd).to_numpy() for days in sets]


def distance(a, b, metric):
    if not len(a) or not len(b):
        return np.nan
    summarise = np.mean if metric == "modified" else np.max
    return max(summarise(cdist(a, b).min(axis=axis)) for axis in (0, 1))


def distances(rows, columns, metric):
    return np.array([[distance(a, b, metric) for b in columns] for a in rows])


def joined(weights, between):
    """Link each piece but the largest to its nearest subject outside, until there is one piece."""
    while True:
        n_pieces, piece = connected_components(weights)
        if n_pieces == 1:
            return weights
        for own in set(piece) - {np.bincount(piece).argmax()}:
            outward = np.where(np.outer(piece == own, piece != own), between, np.inf)
            i, j = np.unravel_index(outward.argmin(), outward.shape)
            weights[i, j] = weights[j, i] = 1


def evenly_spaced(days, max_days):
    if max_days is None or len(days) <= max_days:
        return days
    return days[np.linspace(0, len(days) - 1, max_days).round().astype(int)]


def literal_map(
    training,
    new,
    n_components=2,
    n_neighbors=4,
    standardize=True,
    metric="hausdorff",
    max_days=None,
):
    """Return the places of the training subjects, and then those of the new ones."""
    thinned = [evenly_spaced(days, max_days) for days in (*training, *new)]
    sets = scaled_like(thinned[: len(training)], thinned, standardize)
    references = [position for position, days in enumerate(training) if len(days)]
    to_references = distances(sets, [sets[position] for position in references], metric)
    nearest = to_references.argsort(axis=1, kind="stable")[:, :n_neighbors]
    weights = np.zeros((len(references),) * 2)
    for own, chosen in enumerate(nearest[references]):
        weights[own, chosen] = weights[chosen, own] = 1
    weights = joined(weights, to_references[references])
    degrees = np.diag(weights.sum(axis=1))
    values, vectors = (
        x[..., 1 : n_components + 1] for x in linalg.eigh(degrees - weights, degrees)
    )
    vectors *= np.sign([axis[np.abs(axis).round(9).argmax()] for axis in vectors.T])
    places = vectors[nearest].mean(axis=1) / np.maximum(1 - values, 0.25)
    places[references] = vectors
    places[np.isnan(to_references[:, 0])] = np.nan
    return (places - vectors.min(axis=0)) / np.ptp(vectors, axis=0)


@pieces_ok
@pytest.mark.parametrize("is_screened", [False, True])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"n_neighbors": 2, "n_components": 1},
        {"n_neighbors": 9, "n_components": 3, "standardize": False},  # its λ pass 0.75
        {"metric": "modified", "max_days": 4},
        {"max_days": 1},
    ],
)
def test_the_wavelet_map(settings, is_screened, monkeypatch):
    if is_screened:
        monkeypatch.setattr("sklearn_cgm.manifold._embedding._FEWEST_PAIRS_TO_SCREEN", 0)
        monkeypatch.setattr("sklearn_cgm.manifold._embedding._FEWEST_DAYS_A_SET_TO_SCREEN", 0)
    training, new = with_blanks(0), with_blanks(1)
    model = HausdorffEmbedding(**settings).fit(awkward.as_features(training))
    expected = literal_map(training, new, **settings)
    np.testing.assert_allclose(model.embedding_, expected[: len(training)], atol=1e-7)
    found = model.transform(awkward.as_features(training + new))
    np.testing.assert_allclose(found, expected, atol=1e-7)
    assert model.get_feature_names_out().tolist() == ["map_1", "map_2", "map_3"][: found.shape[1]]


@pytest.mark.parametrize("metric", ["hausdorff", "modified"])
def test_distances(metric):
    rows, columns = awkward.day_sets(0), awkward.day_sets(1, (0, 3, 1))
    columns += [rows[0], rows[0] + 1e-6]
    for other in (columns, rows):
        found = hausdorff_distances(rows, other, metric)
        np.testing.assert_allclose(found, distances(rows, other, metric), 1e-8)
    assert np.isnan(hausdorff_distances(rows, columns[:1], metric)).all()
    assert np.isnan(hausdorff_distances(columns[:1], rows, metric)).all()


def literal_mean_map(training, sets, n_components=2, shrinkage=0.1):
    scaled = [days for days in scaled_like(training, training) if len(days)]
    within = np.mean([np.cov(days.T) for days in scaled if len(days) > 1], axis=0)
    within = (1 - shrinkage) * within + shrinkage * np.diag(within).mean() * np.eye(len(within))
    whitener = linalg.sqrtm(linalg.pinv(within)).real
    means = np.array([days.mean(axis=0) for days in scaled])
    centred = means - means.mean(axis=0)
    axes = whitener @ np.linalg.eigh(np.cov((centred @ whitener).T))[1][:, ::-1][:, :n_components]
    axes *= np.sign(centred[:, 0] @ centred @ axes)
    new_means = np.array([pd.DataFrame(days).mean() for days in scaled_like(training, sets)])
    return (new_means - means.mean(axis=0)) @ axes


@pytest.mark.parametrize(
    "settings", [{}, {"n_components": 3, "shrinkage": 1}, {"n_components": 1, "shrinkage": 0}]
)
def test_the_mean_embedding(settings):
    training, new = with_blanks(2), with_blanks(3)
    model = MeanEmbedding(**settings).fit(awkward.as_features(training))
    found = model.transform(awkward.as_features(new))
    np.testing.assert_allclose(found, literal_mean_map(training, new, **settings), atol=1e-6)
    expected = literal_mean_map(training, training, **settings)
    np.testing.assert_allclose(mean_embedding(training, **settings), expected, atol=1e-6)
    assert model.get_feature_names_out().tolist() == ["map_1", "map_2", "map_3"][: found.shape[1]]
