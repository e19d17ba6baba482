"""The analyses of the three texts, ready-made."""

from .._utils import publish
from ._across_sensors import make_smooth_pla, make_spectrum_map
from ._analysis import STEPS, CohortAnalysis
from ._columns import column_table
from ._detector import detect_meals, labelled_meal_windows, make_meal_detector
from ._papers import make_meal_pca, make_pla_classes, make_sparse_indices, make_wavelet_map
from ._predictor import apply_model, feature_table, fit_predictor
from ._tables import meal_table, period_table, quality_table
from ._visits import TARGET_INDICES, TARGETS, targets_met, visit_table

__all__ = [
    "CohortAnalysis",
    "apply_model",
    "column_table",
    "detect_meals",
    "fit_predictor",
    "labelled_meal_windows",
    "make_meal_detector",
    "make_meal_pca",
    "make_pla_classes",
    "make_smooth_pla",
    "make_sparse_indices",
    "make_spectrum_map",
    "make_wavelet_map",
    "meal_table",
    "period_table",
    "visit_table",
]
publish(__name__)
