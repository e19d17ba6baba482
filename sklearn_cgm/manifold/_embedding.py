"""The map of subjects."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import Tags, check_random_state

from .._base import ANY_DAYS, Transformer, check_n_jobs, map_blocks
from .._reading import as_pandas, is_frame
from .._utils import argument, check_number, check_option, keyed, keyword, ragged, varies, warn
from ..containers import DaySets, day_sets_of
from ._eigenmap import (
    BLOCK_CELLS,
    Distances,
    coincide,
    laplacian_eigenmap,
    nearest,
    neighbour_graph,
)
from ._hausdorff import METRICS, hausdorff_distances


def _thin(days: DaySets, max_days: int | None) -> DaySets:
    """Keep at most `max_days` of each subject's days, evenly spaced from the first to the last."""
    if max_days is None:
        return days
    n = np.minimum(days.n_days, max_days)
    stride = np.repeat((days.n_days - 1) / np.maximum(n - 1, 1), n)
    within = np.round(ragged.ranges(np.zeros_like(n), n) * stride).astype(int)
    kept = np.zeros(len(days.values), dtype=bool)
    kept[np.repeat(days.offsets[:-1], n) + within] = True
    return days.filter(kept)


def _alphabetical(ids: pd.Index) -> np.ndarray:
    return np.argsort([keyed.id_text(subject) for subject in ids], kind="stable")


class HausdorffEmbedding(Transformer):
    """Place subjects on a map by the distances between their sets of days.

    Each subject is joined to its nearest by Hausdorff distance, and the graph is embedded by a
    Laplacian eigenmap. ``transform`` places unseen subjects without refitting. **The fitted step
    keeps the training subjects' rows**, which are readings if it was given readings.

    Takes any :class:`DaySets`, and gives a row a subject: NaN for one with no day. In a plain
    array a row is a set of one day.

    Parameters
    ----------
    n_components : int, default=2
        The dimensions of the map.
    n_neighbors : int, default=4
        The subjects that each is joined to, itself among them.
    standardize : bool, default=True
        Scale the columns by their SD over all training days.
    metric : {"hausdorff", "modified", "precomputed"}, default="hausdorff"
        See :func:`hausdorff_distances`. With ``"precomputed"``, ``X`` holds distances to the
        training subjects.
    max_days : int, optional
        Use at most this many of a subject's days, evenly spaced. A set with more days reaches
        further, so without it the map also measures wear time.
    n_landmarks : int, optional
        Fit on a random sample of this many subjects and place the rest, so that cost grows in
        proportion to the cohort.
    random_state : int, RandomState or None, default=0
        Draws the landmarks.
    n_jobs : int, optional
        Threads, over blocks of the subjects to place.

    Attributes
    ----------
    embedding_ : ndarray of shape (n_subjects, n_components)
        The training subjects' places. Those of the graph span 0 to 1; others may lie outside.
    eigenvectors_ : ndarray of shape (n_references, n_components)
        The graph's eigenvectors, before scaling.
    eigenvalues_ : ndarray of shape (n_components,)
        Their eigenvalues.
    references_ : ndarray of shape (n_references,)
        The positions of the training subjects that are in the graph.
    reference_days_, reference_offsets_ : ndarray
        Their scaled rows, end to end, and where each subject's begin.
    mean_, scale_ : ndarray of shape (n_columns,)
        The training days' mean, which stands in for a daily index that is NaN, and their scale.

    Examples
    --------
    >>> from sklearn_cgm import HausdorffEmbedding
    >>> sets = [[[day], [day + 0.5]] for day in range(6)]
    >>> HausdorffEmbedding(n_components=1, n_neighbors=3).fit_transform(sets).ravel().round(1)
    array([1. , 1. , 0.8, 0.2, 0. , 0. ])
    """

    _takes = (*ANY_DAYS, "array")

    def __init__(
        self,
        n_components: int = 2,
        n_neighbors: int = 4,
        standardize: bool = True,
        metric: str = "hausdorff",
        max_days: int | None = None,
        n_landmarks: int | None = None,
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_components = n_components
        self.n_neighbors = n_neighbors
        self.standardize = standardize
        self.metric = metric
        self.max_days = max_days
        self.n_landmarks = n_landmarks
        self.random_state = random_state
        self.n_jobs = n_jobs

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        given = tags.input_tags
        given.pairwise = given.allow_nan = given.positive_only = self.metric == "precomputed"
        return tags

    def _check_params(self) -> None:
        check_number("n_components", self.n_components, 1, whole=True)
        check_number("n_neighbors", self.n_neighbors, 2, whole=True)
        check_option("standardize", self.standardize, (True, False))
        check_option("metric", self.metric, (*METRICS, "precomputed"))
        check_number("max_days", self.max_days, 1, whole=True, also=[None])
        least = self.n_components + 1
        check_number("n_landmarks", self.n_landmarks, least, whole=True, also=[None])
        check_n_jobs(self.n_jobs)

    def _check_input(self, X: Any, y: Any = None, *, reset: bool) -> Any:
        if self.metric == "precomputed" and is_frame(X):
            X = self._in_training_order(as_pandas(X), reset)
        elif reset:
            self.__dict__.pop("_column_ranks", None)
        return super()._check_input(X, y, reset=reset)

    def _in_training_order(self, table: pd.DataFrame, reset: bool) -> pd.DataFrame:
        """Order a table of distances by its columns' ids, and drop them: no model may keep ids."""
        is_keyed = not keyed.is_positional(table.columns)
        if reset:
            table = keyed.by_row_of(table.T, table, "the columns").T
            self._column_ranks = _alphabetical(table.columns).argsort() if is_keyed else None
        elif is_keyed and (ranks := getattr(self, "_column_ranks", None)) is not None:
            fits = len(ranks) == table.shape[1]
            table = table.iloc[:, _alphabetical(table.columns)[ranks]] if fits else table
        return table.set_axis(range(table.shape[1]), axis=1)

    def _as_days(self, data: DaySets | np.ndarray) -> DaySets:
        if isinstance(data, np.ndarray):
            return day_sets_of(data, np.arange(len(data) + 1))
        return _thin(data, self.max_days)

    def _scaled(self, days: DaySets) -> DaySets:
        values = np.where(np.isnan(days.values), self.mean_, days.values) / self.scale_
        return day_sets_of(values, days.offsets)

    def _check_distances(self, data: Any, *, square: bool) -> None:
        if not isinstance(data, np.ndarray) or (square and data.shape[0] != data.shape[1]):
            raise ValueError(
                "With metric='precomputed', X must be a matrix of distances to the training "
                "subjects, and so square in fit. See hausdorff_distances."
            )
        if (data < 0).any():
            raise ValueError(
                "Negative values in data: with metric='precomputed', X holds distances."
            )

    def _choose_references(self, has_days: np.ndarray) -> np.ndarray:
        found = np.flatnonzero(has_days)
        if len(found) <= self.n_components:
            raise ValueError(
                f"A map of {self.n_components} dimensions needs at least {self.n_components + 1} "
                f"subjects with a complete day; got n_samples={len(found)}. Add subjects, or raise "
                f"{argument('max_missing')}."
            )
        if self.n_landmarks is None or self.n_landmarks >= len(found):
            return found
        sample = check_random_state(self.random_state).choice(found, self.n_landmarks, False)
        return np.sort(sample)

    def _fit_distances(self, data: Any) -> Distances:
        """Learn the scales and references; return what gives the distances between the latter."""
        if self.metric == "precomputed":
            self._check_distances(data, square=True)
            self.references_ = self._choose_references(~np.isnan(data).all(axis=1))
            matrix = data[np.ix_(self.references_, self.references_)]
            if np.isnan(matrix).any():
                raise ValueError("The distances hold NaN outside the rows of subjects with no day.")
            return lambda rows: matrix[rows]
        days = self._as_days(data)
        self.references_ = self._choose_references(days.n_days > 0)
        whole = np.array([0, len(days.values)])
        self.mean_ = np.nan_to_num(ragged.mean(days.values, whole)[0])
        sd = ragged.sd(days.values, whole)[0]
        self.scale_ = np.where(varies(sd, self.mean_) & bool(self.standardize), sd, 1.0)
        sets = self._scaled(days[self.references_])
        self.reference_days_, self.reference_offsets_ = sets.values.copy(), sets.offsets.copy()
        if len(sets) ** 2 <= BLOCK_CELLS:
            matrix = hausdorff_distances(sets, metric=self.metric)
            return lambda rows: matrix[rows]
        return lambda rows: hausdorff_distances(sets[rows], sets, self.metric)

    def _fit(self, data: Any) -> None:
        distances = self._fit_distances(data)
        n = len(self.references_)
        if n <= self.n_neighbors:
            warn(
                f"With {n} subjects and {keyword('n_neighbors', self.n_neighbors)} everyone is "
                "joined to everyone, so the map is arbitrary. Add subjects, or lower "
                f"{argument('n_neighbors')}."
            )
        graph, twin = neighbour_graph(distances, n, min(self.n_neighbors, n))
        vectors, self.eigenvalues_ = laplacian_eigenmap(
            graph, self.n_components, return_eigenvalues=True
        )
        self.eigenvectors_ = vectors[twin]
        rest = np.setdiff1d(np.arange(len(data)), self.references_)
        self.embedding_ = np.empty((len(data), self.n_components))
        self.embedding_[self.references_] = self._to_unit(self.eigenvectors_)
        self.embedding_[rest] = self._transform(data[rest])

    def _to_unit(self, vectors: np.ndarray) -> np.ndarray:
        width = np.ptp(self.eigenvectors_, axis=0)
        return (vectors - self.eigenvectors_.min(axis=0)) / np.where(width > 1e-12, width, np.inf)

    def _place(self, distances: np.ndarray) -> np.ndarray:
        """Extend the eigenvectors to subjects at these distances from the references (Nyström)."""
        closest = nearest(distances, min(self.n_neighbors, len(self.references_)))
        vectors = self.eigenvectors_[closest].mean(axis=1) / np.maximum(1 - self.eigenvalues_, 0.25)
        is_reference = coincide(distances).any(axis=1)
        vectors[is_reference] = self.eigenvectors_[closest[is_reference, 0]]
        vectors[np.isnan(distances).any(axis=1)] = np.nan
        return self._to_unit(vectors)

    def _transform(self, data: Any) -> np.ndarray:
        if self.metric == "precomputed":
            self._check_distances(data, square=False)
            return self._place(data[:, self.references_])
        references = day_sets_of(self.reference_days_, self.reference_offsets_)

        def place(days: DaySets) -> np.ndarray:
            return self._place(hausdorff_distances(self._scaled(days), references, self.metric))

        size = min(8192, 8 * BLOCK_CELLS // len(references))
        return np.concatenate(map_blocks(place, self._as_days(data), size, self.n_jobs))

    def _transform_training(self, data: Any) -> np.ndarray:
        return self.embedding_.copy()

    def _names_out(self, names_in: list[str]) -> list[str]:
        return [f"map_{axis + 1}" for axis in range(len(self.eigenvalues_))]
