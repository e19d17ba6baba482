"""The Laplacian eigenmap of a graph, and its extension to subjects that are not in the graph."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._utils import check_number, fix_signs, smallest_eigenvectors
from ._neighbours import is_zero_distance, nearest_columns

# As a share of the greatest weight. A matrix that is no further from its transpose is symmetric
# but for rounding.
_MAX_ASYMMETRY = 1e-9

# A floor on the divisor 1 - λ of the Nyström extension. In tiny cohorts λ reaches 1, and a new
# subject would land far off the map.
_MIN_NYSTROM_DIVISOR = 0.25


def _is_weight_matrix(graph: Any) -> bool:
    """Tell whether a sparse matrix is square and symmetric, and its entries finite and >= 0."""
    if graph.shape[0] != graph.shape[1]:
        return False
    if not np.isfinite(graph.data).all() or (graph.data < 0).any():
        return False
    asymmetry = abs(graph - graph.T).max()
    return bool(asymmetry <= _MAX_ASYMMETRY * graph.max())


def laplacian_eigenmap(
    weights: Any, n_components: int = 2, *, return_eigenvalues: bool = False
) -> Any:
    """Embed a connected graph so that heavily joined nodes lie close.

    Solves ``L z = λ D z``, where ``D`` holds the rows' sums and ``L = D - weights``.

    Parameters
    ----------
    weights : array-like or sparse matrix of shape (n, n)
        Symmetric and not negative.
    n_components : int, default=2
        The number of eigenvectors, after the constant one.
    return_eigenvalues : bool, default=False
        Also return their eigenvalues.

    Returns
    -------
    embedding : ndarray of shape (n, n_components)
        The eigenvectors, with ``zᵀ D z = 1`` and the largest entry of each positive.
    eigenvalues : ndarray of shape (n_components,)
        Only with `return_eigenvalues`.

    Examples
    --------
    >>> from sklearn_cgm import laplacian_eigenmap
    >>> chain = [[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 0]]
    >>> laplacian_eigenmap(chain, 1).ravel().round(2)
    array([ 0.58,  0.29, -0.29, -0.58])
    """
    graph = sparse.csr_matrix(weights, dtype=float)
    if not _is_weight_matrix(graph):
        raise ValueError("weights must be a square, symmetric matrix of numbers of at least 0.")
    check_number("n_components", n_components, 1, graph.shape[0] - 1, whole=True)
    # SciPy would count a zero that is stored in the matrix as a link.
    n_pieces, _ = connected_components(graph > 0, directed=False)
    if n_pieces > 1:
        raise ValueError("The graph is not connected. Add links, or a small weight to every pair.")

    # The form of the matrix chooses the solver, so dense weights go back to being dense.
    matrix = graph if sparse.issparse(weights) else graph.toarray()
    eigenvalues, eigenvectors = smallest_eigenvectors(matrix, n_components)
    embedding = fix_signs(eigenvectors)
    return (embedding, eigenvalues) if return_eigenvalues else embedding


def extend_eigenvectors(
    eigenvectors: np.ndarray, eigenvalues: np.ndarray, distances: np.ndarray, k: int
) -> np.ndarray:
    """Give new subjects their entries of a graph's eigenvectors, by the Nyström extension.

    `distances` has a row a new subject, and a column for each subject in the graph.

    With the weights W, the equation ``L z = λ D z`` says that ``D⁻¹ W z = (1 - λ) z``. In words,
    each subject's entry is the mean of its neighbours' entries, divided by 1 - λ. A new subject is
    given its entry by that same rule, from its k nearest in the graph, so nothing is solved again.
    """
    neighbours = nearest_columns(distances, k)
    divisor = np.maximum(1 - eigenvalues, _MIN_NYSTROM_DIVISOR)
    entries = eigenvectors[neighbours].mean(axis=1) / divisor

    # A subject in the graph is also joined to those who chose it, so the rule would miss its
    # fitted entry. It is given that entry, so that `transform` agrees with `fit`.
    is_in_graph = is_zero_distance(distances).any(axis=1)
    entries[is_in_graph] = eigenvectors[neighbours[is_in_graph, 0]]

    has_no_day = np.isnan(distances).any(axis=1)
    entries[has_no_day] = np.nan
    return entries
