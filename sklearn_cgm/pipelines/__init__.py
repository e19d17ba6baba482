"""Ready-made estimators: the published analyses, the meal detector and the predictor."""

from .._utils import set_public_module
from ..study import TARGET_INDICES, TARGETS, meal_table, quality_table, targets_met, visit_table
from ._across_sensors import make_smooth_pla, make_spectrum_map
from ._analysis import ANALYSIS_STEPS, CohortAnalysis
from ._columns import column_table
from ._detector import detect_meals, labelled_meal_windows, make_meal_detector
from ._papers import make_meal_pca, make_pla_classes, make_sparse_indices, make_wavelet_map
from ._periods import period_table
from ._predictor import fit_predictor
from ._saved_models import apply_model, describe_drift, feature_table, needed_covariates
from ._with_covariates import WithCovariates

__all__ = [
    "CohortAnalysis",
    "WithCovariates",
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
    "period_table",
]
set_public_module(__name__)


# These belong to `study`, but programs import them from here too. They are added only now, so that
# set_public_module does not make this their module.
__all__ += ["meal_table", "visit_table"]
