"""Choosing and ranking columns by principal components."""

from .._utils import publish
from ._lasso_sparse_pca import LassoSparsePCA, sparse_loadings
from ._rank import rank_features

__all__ = ["LassoSparsePCA", "rank_features", "sparse_loadings"]
publish(__name__)
