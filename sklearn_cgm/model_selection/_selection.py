"""How often the sparse PCA chooses each column."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils import check_random_state
from sklearn.utils.parallel import Parallel, delayed

from .._base import input_names
from .._utils import check_n_jobs, check_number, is_constant, resample_people, warn
from ..containers import cohort_in, people_of_rows
from ..decomposition import LassoSparsePCA
from ..exceptions import CGMWarning


def _chosen_columns(model: LassoSparsePCA, table: np.ndarray) -> np.ndarray | None:
    """Mark the columns that a new fit to `table` chooses; None if no column varies."""
    if is_constant(table):
        return None
    with warnings.catch_warnings():
        # The fit to all subjects has given its warnings. Each sample would repeat them.
        warnings.simplefilter("ignore", CGMWarning)
        return clone(model).fit(table).get_support()


def selection_frequency(
    estimator: Any,
    X: Any,
    n_resamples: int = 200,
    *,
    people: Any = None,
    random_state: Any = 0,
    n_jobs: int | None = None,
) -> pd.Series:
    """Refit a sparse PCA on bootstrap samples of people, and count its choices.

    Parameters
    ----------
    estimator : LassoSparsePCA, or a Pipeline that ends in one
        It is cloned. A pipeline's earlier steps are fitted once, on all subjects.
    X : table or Cohort
        What the estimator takes.
    n_resamples : int, default=200
        The number of bootstrap samples.
    people : array-like of shape (n_subjects,), optional
        Whose record each row of a table is. A cohort has its own ``people``.
    random_state : int, RandomState or None, default=0
        The seed.
    n_jobs : int, optional
        Processes, over the samples.

    Returns
    -------
    Series
        The share of fits that chose each column, in the order of the columns.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.model_selection import selection_frequency
    >>> from sklearn_cgm.pipelines import make_sparse_indices
    >>> selection_frequency(make_sparse_indices(), make_cohort(), 10).shape
    (25,)
    """
    check_number("n_resamples", n_resamples, 1, whole=True)
    check_n_jobs(n_jobs)
    model = estimator[-1] if isinstance(estimator, Pipeline) else estimator
    if not isinstance(model, LassoSparsePCA):
        raise TypeError(
            f"estimator must be or end in a LassoSparsePCA; got {type(model).__name__}."
        )
    cohort = cohort_in(X)  # before the records become features
    if isinstance(estimator, Pipeline) and len(estimator) > 1:
        # With pandas output, the columns' names reach the sparse PCA.
        earlier_steps = clone(estimator[:-1]).set_output(transform="pandas")
        X = earlier_steps.fit_transform(X)
    names = input_names(clone(model).fit(X))

    people = people_of_rows(X if cohort is None else cohort, people, "people")
    table = np.asarray(X, dtype=float)
    rng = check_random_state(random_state)
    # The samples are drawn here and not in the workers, so that n_jobs changes no result.
    samples = (table[rows] for rows in resample_people(people, n_resamples, rng))
    results = Parallel(n_jobs)(delayed(_chosen_columns)(model, sample) for sample in samples)
    masks = [mask for mask in results if mask is not None]
    if len(masks) < n_resamples:
        warn(f"{n_resamples - len(masks)} samples whose subjects were all alike were left out.")
    shares = np.mean(masks, axis=0) if masks else np.nan
    return pd.Series(shares, names, name="selection_frequency")
