"""Ranking features by their part in the leading principal components."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.decomposition import PCA
from sklearn.pipeline import Pipeline
from sklearn.utils import check_array
from sklearn.utils.validation import check_is_fitted

from ..containers import DaySets
from ._pca import centre_and_scale, check_n_components, count_components, leading_components


class _Loadings(NamedTuple):
    """The leading principal components of some features."""

    loadings: np.ndarray  # a row a feature, and a column a leading component
    shares: np.ndarray  # each component's share of the variance, leading or not
    feature_names: Any  # None if the features have none


def _loadings_of_model(pca: PCA, model: PCA | Pipeline, n_components: float) -> _Loadings:
    """Read the leading components from a fitted PCA, which is `model` or the last step of it."""
    check_is_fitted(pca)
    names = getattr(pca, "feature_names_in_", None)
    has_earlier_steps = isinstance(model, Pipeline) and len(model) > 1
    if names is None and has_earlier_steps:
        names = model[:-1].get_feature_names_out()
    if not pca.explained_variance_.sum() > 0:
        raise ValueError("Every feature is constant, so none ranks first. Add windows that differ.")
    shares = pca.explained_variance_ratio_
    n_leading = count_components(shares, n_components)
    return _Loadings(pca.components_[:n_leading].T, shares, names)


def _loadings_of_table(features: Any, n_components: float) -> _Loadings:
    """Find the leading components of a table, or of the rows of `DaySets`, once standardised."""
    names = getattr(features, "columns", None)
    rows = features.values if isinstance(features, DaySets) else features
    table = check_array(rows, dtype=float, ensure_min_samples=2)
    standardised = centre_and_scale(table, standardize=True).table
    loadings, shares = leading_components(standardised, n_components)
    return _Loadings(loadings, shares, names)


def rank_features(features: Any, n_components: float = 0.85) -> pd.Series:
    """Rank features by their squared loadings, weighted by the leading components' variance.

    Parameters
    ----------
    features : DaySets, DataFrame, array, or fitted PCA
        A table, which is standardised; or a fitted ``PCA``, or a pipeline that ends in one.
    n_components : float or int, default=0.85
        The leading components: the fewest that reach this share of the variance, or this many.
        With all of them, every standardised feature would score the same.

    Returns
    -------
    Series
        Each feature's share of those components' variance, the largest first.

    Examples
    --------
    >>> import pandas as pd
    >>> from sklearn_cgm import rank_features
    >>> table = pd.DataFrame({"a": [1, 2, 3, 4], "b": [1, 2, 3, 5], "c": [1, -1, -1, 1]})
    >>> rank_features(table, n_components=1).index.tolist()
    ['b', 'a', 'c']
    """
    check_n_components(n_components)
    last_step = features[-1] if isinstance(features, Pipeline) else features
    if isinstance(last_step, PCA):
        loadings, shares, names = _loadings_of_model(last_step, features, n_components)
    else:
        loadings, shares, names = _loadings_of_table(features, n_components)
    n_features, n_leading = loadings.shape
    if names is None:
        names = [f"x{i}" for i in range(n_features)]

    # A component's squared loadings add up to 1, so they divide its variance among the features.
    importance = loadings**2 @ shares[:n_leading]
    ranking = pd.Series(importance / importance.sum(), index=list(names), name="importance")
    return ranking.sort_values(ascending=False, kind="stable")
