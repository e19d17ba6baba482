"""Linear models that keep a baseline, and add other features only as far as they help."""

from .._utils import set_public_module
from ._anchored import AnchoredClassifier, AnchoredRegressor
from ._path import anchored_fit

__all__ = [
    "AnchoredClassifier",
    "AnchoredRegressor",
    "anchored_fit",
]
set_public_module(__name__)
