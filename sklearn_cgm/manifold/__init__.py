"""Distances between sets of days, and the map of subjects."""

from .._utils import publish
from ._eigenmap import laplacian_eigenmap
from ._embedding import HausdorffEmbedding
from ._hausdorff import hausdorff_distances

__all__ = ["HausdorffEmbedding", "hausdorff_distances", "laplacian_eigenmap"]
publish(__name__)
