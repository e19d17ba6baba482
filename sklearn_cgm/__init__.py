"""scikit-learn estimators for continuous glucose monitor data. A sample is a subject."""

from importlib import import_module as _import_module
from typing import Any as _Any

from . import exceptions, indices, metrics, model_selection, pipelines, study
from ._utils import set_public_module as _set_public_module
from ._version import __version__
from .classification import PLAIndexClassifier, wavelet_levels
from .containers import Cohort, DaySets
from .datasets import make_cohort
from .decomposition import LassoSparsePCA, rank_features
from .features import (
    DayAggregator,
    EachDay,
    GVIndices,
    MealFeatures,
    MealResponse,
    PLAFactor,
    WaveletSignature,
    WaveletSpectrum,
    WindowShape,
    mann_kendall,
    pla_breakpoints,
    pla_factor,
    wavelet_signature,
    wavelet_spectrum,
)
from .io import read_cgm, read_labels, read_meals
from .linear_model import AnchoredClassifier, AnchoredRegressor
from .manifold import (
    HausdorffEmbedding,
    MeanEmbedding,
    hausdorff_distances,
    laplacian_eigenmap,
    mean_embedding,
)
from .pipelines import detect_meals
from .preprocessing import (
    DaySegmenter,
    LaplacianEigenmapOutlierTrimmer,
    ReadingCleaner,
    meal_windows,
)

__all__ = [
    "AnchoredClassifier",
    "AnchoredRegressor",
    "Cohort",
    "DayAggregator",
    "DaySegmenter",
    "DaySets",
    "EachDay",
    "GVIndices",
    "HausdorffEmbedding",
    "LaplacianEigenmapOutlierTrimmer",
    "LassoSparsePCA",
    "MealFeatures",
    "MealResponse",
    "MeanEmbedding",
    "PLAFactor",
    "PLAIndexClassifier",
    "ReadingCleaner",
    "WaveletSignature",
    "WaveletSpectrum",
    "WindowShape",
    "__version__",
    "detect_meals",
    "exceptions",
    "hausdorff_distances",
    "indices",
    "laplacian_eigenmap",
    "make_cohort",
    "mann_kendall",
    "meal_windows",
    "mean_embedding",
    "metrics",
    "model_selection",
    "pipelines",
    "pla_breakpoints",
    "pla_factor",
    "rank_features",
    "read_cgm",
    "read_labels",
    "read_meals",
    "study",
    "wavelet_levels",
    "wavelet_signature",
    "wavelet_spectrum",
]
_set_public_module(__name__)


# Nothing above imports these, so they are loaded on first use and cost other programs no time.
_LAZY_MODULES = ("batch", "cli", "plotting", "report")


def __getattr__(name: str) -> _Any:
    if name in _LAZY_MODULES:
        return _import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY_MODULES})
