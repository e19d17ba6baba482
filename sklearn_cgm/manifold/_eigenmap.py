"""The Laplacian eigenmap of a graph, and the graph of nearest neighbours."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._utils import argument, check_number, fix_signs, ragged, smallest_eigenvectors, warn

BLOCK_CELLS = 1 << 20  # of the distances that are held at one time

_ROUNDING = 1e-9  # of a subject's greatest distance

# Gives the distances from some subjects to all.
Distances = Callable[[np.ndarray], np.ndarray]


def nearest(distances: np.ndarray, k: int) -> np.ndarray:
    """Return the k nearest columns of each row. Of those tied but for rounding, the first win."""
    # The bits of a positive float order as it does, so distance and column sort as one integer.
    keys = (np.abs(distances).astype(np.float32).view(np.int32).astype(np.int64) << 32) + np.arange(
        distances.shape[1]
    )
    return np.sort(np.partition(keys, k - 1, axis=1)[:, :k], axis=1) & 0xFFFFFFFF


def coincide(distances: np.ndarray) -> np.ndarray:
    """Mark the distances that are zero but for rounding, as of an earlier step's matrix product."""
    return distances <= _ROUNDING * distances.max(axis=1, keepdims=True)


def _graph(rows: np.ndarray, columns: np.ndarray, n: int) -> Any:
    chosen = sparse.csr_matrix((np.ones(len(rows)), (rows, columns)), shape=(n, n))
    return (chosen + chosen.T).sign()


def _shortest_links(distances: Distances, piece: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the shortest link out of every piece of a graph but the largest."""
    rows = np.flatnonzero(piece != np.bincount(piece).argmax())
    partner, length = np.empty(len(rows), dtype=int), np.empty(len(rows))
    for part in ragged.chunks(len(rows), BLOCK_CELLS // len(piece)):
        outward = np.where(piece[rows[part], None] == piece, np.inf, distances(rows[part]))
        partner[part], length[part] = outward.argmin(axis=1), outward.min(axis=1)
    order = np.lexsort((length, piece[rows]))
    best = order[np.unique(piece[rows][order], return_index=True)[1]]
    return rows[best], partner[best]


def neighbour_graph(distances: Distances, n: int, k: int) -> tuple[Any, np.ndarray]:
    """Join each of n subjects to its k nearest, itself among them, in one connected graph.

    Also return, for each subject, the first that is identical to it.
    """
    chosen, twin = np.empty((n, k), dtype=int), np.empty(n, dtype=int)
    is_tied = np.empty(n, dtype=bool)
    for part in ragged.chunks(n, BLOCK_CELLS // n):
        rows = np.arange(part.start, part.stop)
        block = distances(rows)
        block[rows - part.start, rows] = 0
        twin[part] = coincide(block).argmax(axis=1)
        block[rows - part.start, rows] = np.inf
        chosen[part] = nearest(block, k)
        last, next_ = np.take_along_axis(block, chosen[part, -2:], 1).astype(np.float32).T
        is_tied[part] = last == next_
    # A tie between two identical subjects gives the same map whichever wins.
    if ties := np.sum(is_tied & (twin[chosen[:, -2]] != twin[chosen[:, -1]])):
        warn(
            f"{ties} of {n} subjects have ties among their nearest neighbours, so the map depends "
            "on the order of the subjects. Describe days by finer features than whole numbers, "
            "such as WaveletSignature's."
        )
    chosen[:, -1] = np.arange(n)
    graph = _graph(np.repeat(np.arange(n), k), chosen.ravel(), n)

    n_pieces, piece = connected_components(graph, directed=False)
    if n_pieces > 1:
        warn(
            f"The graph of neighbours is not connected: its {n_pieces} pieces were joined by their "
            "shortest links, and the map mostly shows those pieces. Raise "
            f"{argument('n_neighbors')}."
        )
    while n_pieces > 1:
        graph = (graph + _graph(*_shortest_links(distances, piece), n)).sign()
        n_pieces, piece = connected_components(graph, directed=False)
    return graph, twin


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
    if (
        graph.shape[0] != graph.shape[1]
        or not (np.isfinite(graph.data) & (graph.data >= 0)).all()
        or abs(graph - graph.T).max() > 1e-9 * graph.max()
    ):
        raise ValueError("weights must be a square, symmetric matrix of numbers of at least 0.")
    check_number("n_components", n_components, 1, graph.shape[0] - 1, whole=True)
    if connected_components(graph > 0, directed=False)[0] > 1:
        raise ValueError("The graph is not connected. Add links, or a small weight to every pair.")
    values, vectors = smallest_eigenvectors(
        graph if sparse.issparse(weights) else graph.toarray(), n_components
    )
    return (fix_signs(vectors), values) if return_eigenvalues else fix_signs(vectors)
