"""Choosing and ranking columns by principal components."""

from .._utils import set_public_module
from ._lasso_sparse_pca import LassoSparsePCA, sparse_loadings
from ._rank import rank_features

__all__ = ["LassoSparsePCA", "rank_features", "sparse_loadings"]
set_public_module(__name__)
