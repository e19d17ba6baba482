"""The map of subjects by the Hausdorff distances between their days (Aboufadel et al. 2011).

The *references* are the training subjects in the graph of neighbours: all who have a day, or a
random sample of them. The graph's eigenvectors are their places. Everyone else, in `fit` or later,
is placed by their distances to the references.
"""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import Tags, check_random_state

from .._base import ANY_DAYS, Transformer
from .._reading import as_pandas, is_frame
from .._utils import (
    argument,
    check_n_jobs,
    check_number,
    check_option,
    keyed,
    keyword,
    map_blocks,
    using_threads,
    varies,
    warn,
)
from ..containers import DaySets, build_day_sets
from ._days import as_day_sets, pooled_mean_and_sd, thin_days
from ._eigenmap import extend_eigenvectors, laplacian_eigenmap
from ._hausdorff import METRICS, hausdorff_distances
from ._neighbours import BLOCK_CELLS, DistanceRows, neighbour_graph
from ._screening import Screen

# An eigenvector whose entries span less is constant but for rounding.
_MIN_AXIS_SPAN = 1e-12

# Subjects are placed in blocks of about so many days, or fewer where the references are many.
_MAX_BLOCK_DAYS = 8192

# A block is sized in days, but its distances have a row a subject. To keep those to about
# `BLOCK_CELLS`, each subject is assumed to have so many days.
_ASSUMED_DAYS_PER_SUBJECT = 8

# Screening costs each subject as much as comparing so many pairs of days, and it saves little
# where most of a set's days are among its outlying ones.
_FEWEST_PAIRS_TO_SCREEN = 300_000
_FEWEST_DAYS_A_SET_TO_SCREEN = 8


def _alphabetical_order(ids: pd.Index) -> np.ndarray:
    """Return the positions that would sort the ids as text."""
    return np.argsort([keyed.id_text(subject) for subject in ids], kind="stable")


def _check_precomputed(data: Any, *, square: bool) -> None:
    """Require a plain matrix of distances, none of them negative."""
    if not isinstance(data, np.ndarray) or (square and data.shape[0] != data.shape[1]):
        raise ValueError(
            "With metric='precomputed', X must be a matrix of distances to the training "
            "subjects, and so square in fit. See hausdorff_distances."
        )
    if (data < 0).any():
        raise ValueError("Negative values in data: with metric='precomputed', X holds distances.")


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
        Threads, over blocks of subjects.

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
        is_precomputed = self.metric == "precomputed"
        tags.input_tags.pairwise = is_precomputed
        tags.input_tags.positive_only = is_precomputed
        tags.input_tags.allow_nan = is_precomputed  # the distances of a subject with no day
        return tags

    def _check_params(self) -> None:
        check_number("n_components", self.n_components, 1, whole=True)
        check_number("n_neighbors", self.n_neighbors, 2, whole=True)
        check_option("standardize", self.standardize, (True, False))
        check_option("metric", self.metric, (*METRICS, "precomputed"))
        check_number("max_days", self.max_days, 1, whole=True, also=[None])
        # A graph has an eigenvector for each subject, and the constant one is of no use.
        min_landmarks = self.n_components + 1
        check_number("n_landmarks", self.n_landmarks, min_landmarks, whole=True, also=[None])
        check_n_jobs(self.n_jobs)

    def _check_input(self, X: Any, y: Any = None, *, reset: bool) -> Any:
        """Check the input as every step does, once a table of distances is in training order."""
        if self.metric == "precomputed" and is_frame(X):
            table = as_pandas(X)
            table = self._learn_column_order(table) if reset else self._in_training_order(table)
            # scikit-learn would store the ids as feature names, and no model may keep ids.
            X = table.set_axis(range(table.shape[1]), axis=1)
        elif reset:
            self.__dict__.pop("_column_ranks", None)
        return super()._check_input(X, y, reset=reset)

    def _learn_column_order(self, table: pd.DataFrame) -> pd.DataFrame:
        """Put the columns of the training distances in the order of the rows, and remember it.

        What is kept is each column's rank in the alphabetical order of the ids. That is enough to
        bring the same ids into the same order later, and does not reveal them.
        """
        has_ids = not keyed.is_positional(table.columns)
        table = keyed.by_row_of(table.T, table, "the columns").T
        self._column_ranks = _alphabetical_order(table.columns).argsort() if has_ids else None
        return table

    def _in_training_order(self, table: pd.DataFrame) -> pd.DataFrame:
        """Put the columns of a table of distances in the order of `fit`, if both have ids."""
        ranks = getattr(self, "_column_ranks", None)
        if ranks is None or keyed.is_positional(table.columns):
            return table
        if len(ranks) != table.shape[1]:
            return table  # the usual check of the input will refuse it
        return table.iloc[:, _alphabetical_order(table.columns)[ranks]]

    def _days_to_compare(self, data: DaySets | np.ndarray) -> DaySets:
        """Return the input as sets of at most `max_days` days."""
        if isinstance(data, DaySets) and self.max_days is not None:
            return thin_days(data, self.max_days)
        return as_day_sets(data)

    def _scaled(self, days: DaySets) -> DaySets:
        """Fill NaN with the training mean, and scale. Centring would change no distance."""
        values = np.where(np.isnan(days.values), self.mean_, days.values) / self.scale_
        return build_day_sets(values, days.offsets)

    def _choose_references(self, has_days: np.ndarray) -> np.ndarray:
        """Return the positions of the subjects with a day, or of `n_landmarks` of them."""
        candidates = np.flatnonzero(has_days)
        if len(candidates) <= self.n_components:
            raise ValueError(
                f"A map of {self.n_components} dimensions needs at least {self.n_components + 1} "
                f"subjects with a complete day; got n_samples={len(candidates)}. Add subjects, or "
                f"raise {argument('max_missing')}."
            )
        if self.n_landmarks is None or self.n_landmarks >= len(candidates):
            return candidates
        rng = check_random_state(self.random_state)
        return np.sort(rng.choice(candidates, self.n_landmarks, replace=False))

    def _fit_references_precomputed(self, data: Any) -> DistanceRows:
        """Choose the references from a matrix, and return a function for their distances."""
        _check_precomputed(data, square=True)
        has_days = ~np.isnan(data).all(axis=1)
        self.references_ = self._choose_references(has_days)
        matrix = data[np.ix_(self.references_, self.references_)]
        if np.isnan(matrix).any():
            raise ValueError("The distances hold NaN outside the rows of subjects with no day.")
        return lambda rows: matrix[rows]

    def _fit_references(self, data: DaySets | np.ndarray) -> DistanceRows:
        """Choose and store the references, and return a function for their distances."""
        days = self._days_to_compare(data)
        self.references_ = self._choose_references(days.n_days > 0)
        self.mean_, sd = pooled_mean_and_sd(days)
        if self.standardize:
            self.scale_ = np.where(varies(sd, self.mean_), sd, 1.0)
        else:
            self.scale_ = np.ones_like(sd)

        references = self._scaled(days[self.references_])
        self.reference_days_ = references.values.copy()
        self.reference_offsets_ = references.offsets.copy()

        # The whole matrix takes half the work of its rows one by one, if there is room for it.
        if len(references) ** 2 <= BLOCK_CELLS and not self._is_worth_screening():
            matrix = hausdorff_distances(references, metric=self.metric)
            return lambda rows: matrix[rows]
        return lambda rows: hausdorff_distances(references[rows], references, self.metric)

    def _is_worth_screening(self) -> bool:
        if self.metric != "hausdorff":  # the bounds hold for a maximum over days, not for a mean
            return False
        n_references = len(self.references_)
        n_days = len(self.reference_days_)
        has_long_sets = n_days >= _FEWEST_DAYS_A_SET_TO_SCREEN * n_references
        return has_long_sets and n_days**2 / n_references >= _FEWEST_PAIRS_TO_SCREEN

    def _fit_eigenvectors(self, distance_rows: DistanceRows) -> None:
        """Join the references to their nearest, and learn the eigenvectors of that graph."""
        n_references = len(self.references_)
        if n_references <= self.n_neighbors:
            warn(
                f"With {n_references} subjects and {keyword('n_neighbors', self.n_neighbors)} "
                "everyone is joined to everyone, so the map is arbitrary. Add subjects, or lower "
                f"{argument('n_neighbors')}."
            )
        n_neighbors = min(self.n_neighbors, n_references)
        screened_rows = None
        if self._is_worth_screening():
            references = build_day_sets(self.reference_days_, self.reference_offsets_)
            screened_rows = Screen(references, n_neighbors + 1).distances
        graph, first_identical = neighbour_graph(
            distance_rows, n_references, n_neighbors, screened_rows
        )
        eigenvectors, self.eigenvalues_ = laplacian_eigenmap(
            graph, self.n_components, return_eigenvalues=True
        )
        # Identical subjects may have different links, but `transform` could not tell them apart.
        self.eigenvectors_ = eigenvectors[first_identical]

    def _fit(self, data: Any) -> np.ndarray:
        with using_threads(self.n_jobs):
            if self.metric == "precomputed":
                distance_rows = self._fit_references_precomputed(data)
            else:
                distance_rows = self._fit_references(data)
            self._fit_eigenvectors(distance_rows)

        others = np.setdiff1d(np.arange(len(data)), self.references_)
        self.embedding_ = np.empty((len(data), self.n_components))
        self.embedding_[self.references_] = self._to_unit_range(self.eigenvectors_)
        self.embedding_[others] = self._transform(data[others])
        return self.embedding_.copy()

    def _to_unit_range(self, entries: np.ndarray) -> np.ndarray:
        """Rescale entries of the eigenvectors so that the references span 0 to 1 on each axis."""
        lowest = self.eigenvectors_.min(axis=0)
        span = np.ptp(self.eigenvectors_, axis=0)
        # On an axis with no span, dividing by infinity puts everyone at 0.
        return (entries - lowest) / np.where(span > _MIN_AXIS_SPAN, span, np.inf)

    def _place(self, distances: np.ndarray) -> np.ndarray:
        """Return the places on the map of subjects at these distances from the references."""
        n_neighbors = min(self.n_neighbors, len(self.references_))
        entries = extend_eigenvectors(self.eigenvectors_, self.eigenvalues_, distances, n_neighbors)
        return self._to_unit_range(entries)

    def _transform(self, data: Any) -> np.ndarray:
        if self.metric == "precomputed":
            _check_precomputed(data, square=False)
            return self._place(data[:, self.references_])
        references = build_day_sets(self.reference_days_, self.reference_offsets_)

        def place_block(days: DaySets) -> np.ndarray:
            distances = hausdorff_distances(self._scaled(days), references, self.metric)
            return self._place(distances)

        days_that_fit = _ASSUMED_DAYS_PER_SUBJECT * BLOCK_CELLS // len(references)
        block_days = min(_MAX_BLOCK_DAYS, days_that_fit)
        places = map_blocks(
            place_block, self._days_to_compare(data), "Placing", block_days, self.n_jobs
        )
        return np.concatenate(places)

    def _names_out(self, names_in: list[str]) -> list[str]:
        return [f"map_{axis + 1}" for axis in range(len(self.eigenvalues_))]
