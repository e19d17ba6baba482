"""Ranking features by their part in the leading principal components."""

from typing import Any

import pandas as pd
from sklearn.decomposition import PCA
from sklearn.pipeline import Pipeline
from sklearn.utils import check_array
from sklearn.utils.validation import check_is_fitted

from ..containers import DaySets
from ._pca import centre_and_scale, check_n_components, count_components, leading_components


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
    pca = features[-1] if isinstance(features, Pipeline) else features
    if isinstance(pca, PCA):
        check_is_fitted(pca)
        names = getattr(pca, "feature_names_in_", None)
        if names is None and pca is not features and len(features) > 1:
            names = features[:-1].get_feature_names_out()
        loadings, shares = pca.components_.T, pca.explained_variance_ratio_
        if not pca.explained_variance_.sum() > 0:
            raise ValueError(
                "Every feature is constant, so none ranks first. Add windows that differ."
            )
        loadings = loadings[:, : count_components(shares, n_components)]
    else:
        names = getattr(features, "columns", None)
        rows = features.values if isinstance(features, DaySets) else features
        table = check_array(rows, dtype=float, ensure_min_samples=2)
        loadings, shares = leading_components(centre_and_scale(table, True)[0], n_components)
    importance = loadings**2 @ shares[: loadings.shape[1]]
    names = [f"x{i}" for i in range(len(importance))] if names is None else list(names)
    ranking = pd.Series(importance / importance.sum(), names, name="importance")
    return ranking.sort_values(ascending=False, kind="stable")
