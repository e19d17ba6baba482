"""Linear algebra that the trimmer, the map and the sparse PCA share."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.linalg.lapack import dsyevr
from scipy.sparse.linalg import eigsh
from scipy.spatial.distance import pdist, squareform

_DENSE_UP_TO = 500


def varies(sd: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """Mark the columns whose spread is more than rounding error."""
    return sd > 1e-12 * np.abs(mean) + 1e-13


def is_constant(table: np.ndarray) -> bool:
    """Tell whether no column varies."""
    return not varies(table.std(axis=0, ddof=1), table.mean(axis=0)).any()


def heat_weights(points: np.ndarray, t: float | str) -> np.ndarray:
    """Return heat-kernel weights between all rows. A floor keeps the graph in one piece."""
    squares = pdist(points, "sqeuclidean")
    if t == "median":
        ordered = np.sort(squares)
        # Where most pairs are identical, the others set the scale.
        if ordered[len(ordered) // 2] == 0:
            ordered = ordered[ordered > 0] if ordered[-1] > 0 else np.ones(1)
        t = (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
    weights = squareform(np.exp(squares / -float(t)), checks=False)
    np.fill_diagonal(weights, 1.0)
    return weights + 1e-6


def smallest_eigenvectors(weights: Any, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Solve ``L z = λ D z``; return eigenvalues 2 to k + 1 and their vectors, ``zᵀ D z = 1``."""
    n = weights.shape[0]
    scale = 1 / np.sqrt(np.asarray(weights.sum(axis=1)).ravel())
    if sparse.issparse(weights) and n > max(_DENSE_UP_TO, 2 * k + 2):
        normalised = sparse.diags(scale) @ weights @ sparse.diags(scale)
        start = np.random.default_rng(0).uniform(-1, 1, n)
        # Inverted about a point just past 1, the crowded top of the spectrum spreads out.
        values, vectors = eigsh(normalised.tocsc(), k + 1, sigma=1 + 1e-5, v0=start)
    else:
        dense = weights.toarray() if sparse.issparse(weights) else weights
        normalised = dense * scale * scale[:, None]
        # Called directly: on a 14 x 14 matrix, SciPy's wrapper costs more than the solver.
        values, vectors, found, _, failed = dsyevr(normalised, range="I", il=n - k, iu=n)
        if failed or found != k + 1:  # it can miss repeated eigenvalues
            values, vectors = (part[..., -k - 1 :] for part in eigh(normalised))
    order = np.argsort(values[: k + 1], kind="stable")[-2::-1]
    return 1 - values[order], vectors[:, order] * scale[:, None]


def fix_signs(vectors: np.ndarray) -> np.ndarray:
    """Turn each column so that its largest entry is positive."""
    size = np.abs(vectors)
    largest = (size >= size.max(axis=0) * (1 - 1e-9)).argmax(axis=0)
    return vectors * np.where(vectors[largest, np.arange(vectors.shape[1])] < 0, -1, 1)
