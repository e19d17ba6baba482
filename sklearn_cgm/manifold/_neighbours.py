"""The graph that joins each subject to its nearest neighbours."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._utils import argument, counted_in_stage, ragged, warn

# The distances that are held at one time. All of them would take memory in proportion to the
# square of the cohort.
BLOCK_CELLS = 1 << 20

# As a share of a subject's greatest distance. A smaller distance is zero but for rounding.
_ZERO_DISTANCE = 1e-9

# Takes the positions of some subjects, and returns a new array of their distances to all.
DistanceRows = Callable[[np.ndarray], np.ndarray]


def nearest_columns(distances: np.ndarray, k: int) -> np.ndarray:
    """Return the columns of the k smallest distances in each row, the nearest first.

    Distances are compared in single precision, so that those which differ only by rounding are
    tied. Of tied columns, the first wins.
    """
    # `argpartition` breaks ties arbitrarily, and a stable sort of whole rows is slow. But the bits
    # of a positive float, read as an integer, order as it does. So an integer with those bits in
    # its upper half, and the column in its lower half, sorts by distance and then by column.
    keys = np.abs(distances).astype(np.float32)
    keys = keys.view(np.int32).astype(np.int64)
    keys <<= 32
    keys += np.arange(distances.shape[1])

    smallest = np.partition(keys, k - 1, axis=1)[:, :k]
    lower_half = 0xFFFFFFFF
    return np.sort(smallest, axis=1) & lower_half


def is_zero_distance(distances: np.ndarray) -> np.ndarray:
    """Mark the distances that are zero but for rounding.

    An earlier step's matrix product may give the same day slightly different values in two calls.
    """
    return distances <= _ZERO_DISTANCE * distances.max(axis=1, keepdims=True)


class _NearestOthers(NamedTuple):
    """What one pass over the distances finds. Each array has a row a subject."""

    others: np.ndarray  # the k nearest other subjects, the nearest first
    ends_in_tie: np.ndarray  # whether the last two of those are equally far
    first_identical: np.ndarray  # the first subject at no distance, which may be itself


def _find_nearest_others(distance_rows: DistanceRows, n_subjects: int, k: int) -> _NearestOthers:
    """Find each subject's k nearest others, from a block of distances at a time."""
    others = np.empty((n_subjects, k), dtype=int)
    ends_in_tie = np.empty(n_subjects, dtype=bool)
    first_identical = np.empty(n_subjects, dtype=int)
    blocks = ragged.chunks(n_subjects, BLOCK_CELLS // n_subjects)
    for block in counted_in_stage(blocks, "Wavelet map", len(blocks)):
        subjects = np.arange(block.start, block.stop)
        distances = distance_rows(subjects)
        to_itself = (subjects - block.start, subjects)

        # A precomputed matrix need not have zeros on its diagonal.
        distances[to_itself] = 0
        first_identical[block] = is_zero_distance(distances).argmax(axis=1)

        distances[to_itself] = np.inf
        others[block] = nearest_columns(distances, k)
        # In single precision, as `nearest_columns` compared them.
        last_two = np.take_along_axis(distances, others[block, -2:], axis=1).astype(np.float32)
        ends_in_tie[block] = last_two[:, 0] == last_two[:, 1]
    return _NearestOthers(others, ends_in_tie, first_identical)


def _warn_of_ties(nearest: _NearestOthers) -> None:
    """Warn if only the subjects' order decides between a last neighbour and the runner-up."""
    last_neighbour = nearest.first_identical[nearest.others[:, -2]]
    runner_up = nearest.first_identical[nearest.others[:, -1]]
    # A tie between two identical subjects gives the same map whichever wins.
    n_ties = np.sum(nearest.ends_in_tie & (last_neighbour != runner_up))
    if n_ties:
        warn(
            f"{n_ties} of {len(nearest.others)} subjects have ties among their nearest neighbours, "
            "so the map depends on the order of the subjects. Describe days by finer features "
            "than whole numbers, such as WaveletSignature's."
        )


def _undirected_graph(starts: np.ndarray, ends: np.ndarray, n_subjects: int) -> Any:
    """Return a sparse matrix with a weight of 1, both ways, between each start and its end."""
    weights = np.ones(len(starts))
    directed = sparse.csr_matrix((weights, (starts, ends)), shape=(n_subjects, n_subjects))
    return (directed + directed.T).sign()


def _shortest_links(
    distance_rows: DistanceRows, piece: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the two ends of the shortest link out of every piece of a graph but the largest.

    `piece` numbers the connected piece that each subject is in. Leaving out the largest spares
    the most distances.
    """
    largest_piece = np.bincount(piece).argmax()
    subjects = np.flatnonzero(piece != largest_piece)
    own_piece = piece[subjects]

    # For each of these subjects, the nearest one in another piece.
    partner = np.empty(len(subjects), dtype=int)
    length = np.empty(len(subjects))
    for block in ragged.chunks(len(subjects), BLOCK_CELLS // len(piece)):
        in_same_piece = own_piece[block, None] == piece
        outward = np.where(in_same_piece, np.inf, distance_rows(subjects[block]))
        partner[block] = outward.argmin(axis=1)
        length[block] = outward.min(axis=1)

    # Sorted by piece and then by length, each piece's first link is its shortest.
    order = np.lexsort((length, own_piece))
    _, first_of_piece = np.unique(own_piece[order], return_index=True)
    shortest = order[first_of_piece]
    return subjects[shortest], partner[shortest]


def _join_pieces(graph: Any, distance_rows: DistanceRows) -> Any:
    """Add the shortest links that make a graph connected, with a warning if it needs any."""
    n_pieces, piece = connected_components(graph, directed=False)
    if n_pieces > 1:
        warn(
            f"The graph of neighbours is not connected: its {n_pieces} pieces were joined by their "
            "shortest links, and the map mostly shows those pieces. Raise "
            f"{argument('n_neighbors')}."
        )
    # Two pieces may choose each other and still be apart from the rest, so this can take rounds.
    while n_pieces > 1:
        starts, ends = _shortest_links(distance_rows, piece)
        links = _undirected_graph(starts, ends, len(piece))
        graph = (graph + links).sign()
        n_pieces, piece = connected_components(graph, directed=False)
    return graph


def neighbour_graph(
    distance_rows: DistanceRows, n_subjects: int, k: int, screened_rows: DistanceRows | None = None
) -> tuple[Any, np.ndarray]:
    """Join each subject to its k nearest, itself among them, in one connected graph.

    Return the graph as a sparse matrix, with a weight of 1 where either of two subjects chose the
    other. Also return, for each subject, the first that is identical to it.

    `screened_rows` is a quicker function, which need be exact only for each one's k + 1 nearest.
    """
    # A subject needs only k - 1 others. The k-th, the runner-up, is found to show up ties, and
    # then gives its place to the subject itself.
    nearest = _find_nearest_others(screened_rows or distance_rows, n_subjects, k)
    _warn_of_ties(nearest)
    subjects = np.arange(n_subjects)
    neighbours = nearest.others
    neighbours[:, -1] = subjects

    graph = _undirected_graph(np.repeat(subjects, k), neighbours.ravel(), n_subjects)
    return _join_pieces(graph, distance_rows), nearest.first_identical
