"""Linear models that keep a baseline, and add other features only as far as they help."""

from .._utils import publish
from ._anchored import AnchoredClassifier, AnchoredRegressor
from ._path import anchored_fit

__all__ = [
    "AnchoredClassifier",
    "AnchoredRegressor",
    "anchored_fit",
]
publish(__name__)
