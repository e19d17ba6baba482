"""Distances between sets of days, and the map of subjects."""

from .._utils import set_public_module
from ._eigenmap import laplacian_eigenmap
from ._embedding import HausdorffEmbedding
from ._hausdorff import hausdorff_distances
from ._mean import MeanEmbedding, mean_embedding

__all__ = [
    "HausdorffEmbedding",
    "MeanEmbedding",
    "hausdorff_distances",
    "laplacian_eigenmap",
    "mean_embedding",
]
set_public_module(__name__)
