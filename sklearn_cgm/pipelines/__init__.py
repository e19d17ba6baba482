"""The analyses of the three texts, ready-made."""

from .._utils import publish
from ._analysis import CohortAnalysis
from ._detector import detect_meals, labelled_meal_windows, make_meal_detector
from ._papers import make_meal_pca, make_pla_classes, make_sparse_indices, make_wavelet_map

__all__ = [
    "CohortAnalysis",
    "detect_meals",
    "labelled_meal_windows",
    "make_meal_detector",
    "make_meal_pca",
    "make_pla_classes",
    "make_sparse_indices",
    "make_wavelet_map",
]
publish(__name__)
