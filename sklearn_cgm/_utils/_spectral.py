"""Linear algebra that the trimmer, the map and the sparse PCA share."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.linalg.lapack import dsyevr
from scipy.sparse.linalg import eigsh
from scipy.spatial.distance import pdist, squareform

# An SD under this share of the mean, plus the absolute amount, is rounding error.
_RELATIVE_ROUNDING = 1e-12
_ABSOLUTE_ROUNDING = 1e-13
# Added to every weight of a graph, which would fall into pieces where weights underflow to zero.
_WEIGHT_FLOOR = 1e-6
# Nodes. A graph of up to so many takes the dense solver, even if its weights are sparse.
_DENSE_UP_TO = 500
# The sparse solver looks for eigenvalues near this point, just past the largest, which is 1.
_SHIFT = 1 + 1e-5
# Entries within this share of a vector's largest are tied with it.
_TIE = 1e-9


def varies(sd: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """Mark the columns whose spread is more than rounding error."""
    return sd > _RELATIVE_ROUNDING * np.abs(mean) + _ABSOLUTE_ROUNDING


def is_constant(table: np.ndarray) -> bool:
    """Tell whether no column varies."""
    return not varies(table.std(axis=0, ddof=1), table.mean(axis=0)).any()


def _median_scale(squared_distances: np.ndarray) -> float:
    """Return the median squared distance, as a scale that is never zero."""
    ordered = np.sort(squared_distances)
    if ordered[len(ordered) // 2] == 0:
        # Most pairs are identical, so the others set the scale. If all are, any scale will do.
        ordered = ordered[ordered > 0] if ordered[-1] > 0 else np.ones(1)
    n_pairs = len(ordered)
    return (ordered[n_pairs // 2] + ordered[(n_pairs - 1) // 2]) / 2


def heat_weights(points: np.ndarray, t: float | str) -> np.ndarray:
    """Return the heat-kernel weights ``exp(-d² / t)`` between all rows, plus a small floor.

    With ``t="median"``, t is the median of d² over all pairs.
    """
    squared_distances = pdist(points, "sqeuclidean")
    if t == "median":
        t = _median_scale(squared_distances)
    weights = squareform(np.exp(squared_distances / -float(t)), checks=False)
    np.fill_diagonal(weights, 1.0)
    return weights + _WEIGHT_FLOOR


def _largest_sparse(weights: Any, scale: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the `count` largest eigenpairs of sparse weights, scaled on both sides."""
    normalised = sparse.diags(scale) @ weights @ sparse.diags(scale)
    # The solver's own starting vector would differ from call to call.
    start = np.random.default_rng(0).uniform(-1, 1, len(scale))
    # Inverted about the shift, the crowded top of the spectrum spreads out.
    return eigsh(normalised.tocsc(), count, sigma=_SHIFT, v0=start)


def _largest_dense(weights: Any, scale: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the same as `_largest_sparse`, from LAPACK's dense solver."""
    dense = weights.toarray() if sparse.issparse(weights) else weights
    normalised = dense * scale * scale[:, None]
    n_nodes = len(scale)
    # Called directly: on a 14 x 14 matrix, SciPy's wrapper costs more than the solver. It numbers
    # the eigenvalues from 1, in rising order.
    values, vectors, n_found, _, failed = dsyevr(
        normalised, range="I", il=n_nodes - count + 1, iu=n_nodes
    )
    if failed or n_found != count:  # it can miss repeated eigenvalues
        values, vectors = eigh(normalised)
        return values[-count:], vectors[:, -count:]
    return values[:count], vectors


def smallest_eigenvectors(weights: Any, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Solve ``L z = λ D z``; return eigenvalues 2 to k + 1 and their vectors, ``zᵀ D z = 1``.

    W is a graph's weights, D the diagonal matrix of its row sums, and L = D - W its Laplacian. The
    problem is solved as an ordinary symmetric one: if ``D^(-1/2) W D^(-1/2)`` has the eigenvalue μ
    with the vector v, then λ = 1 - μ and ``z = D^(-1/2) v``. So the largest μ are wanted.
    """
    degrees = np.asarray(weights.sum(axis=1)).ravel()
    scale = 1 / np.sqrt(degrees)
    count = k + 1
    if sparse.issparse(weights) and len(degrees) > max(_DENSE_UP_TO, 2 * count):
        values, vectors = _largest_sparse(weights, scale, count)
    else:
        values, vectors = _largest_dense(weights, scale, count)
    largest_first = np.argsort(values, kind="stable")[::-1]
    # The first has λ = 0 and a constant vector, which tells nothing.
    wanted = largest_first[1:]
    return 1 - values[wanted], vectors[:, wanted] * scale[:, None]


def fix_signs(vectors: np.ndarray) -> np.ndarray:
    """Flip each column so that its largest entry is positive. A solver may give either sign."""
    sizes = np.abs(vectors)
    # Of tied entries the first is taken, so that rounding error does not choose the sign.
    is_largest = sizes >= sizes.max(axis=0) * (1 - _TIE)
    largest = vectors[is_largest.argmax(axis=0), np.arange(vectors.shape[1])]
    return vectors * np.where(largest < 0, -1, 1)
