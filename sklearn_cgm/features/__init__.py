"""Features of days, records and meal windows."""

from .._utils import set_public_module
from ._aggregator import DayAggregator
from ._each_day import EachDay
from ._gv import GVIndices
from ._meals import MealFeatures, mann_kendall, meal_features
from ._pla import SMOOTH_PLA_MINUTES, PLAFactor, pla_breakpoints, pla_factor, smooth_days
from ._response import MAX_PADDED, MealResponse, meal_response
from ._shape import WindowShape, window_shape
from ._spectrum import WaveletSpectrum, wavelet_spectrum
from ._wavelet import SIGNATURE_COLUMNS, WaveletSignature, wavelet_signature

__all__ = [
    "DayAggregator",
    "EachDay",
    "GVIndices",
    "MealFeatures",
    "MealResponse",
    "PLAFactor",
    "WaveletSignature",
    "WaveletSpectrum",
    "WindowShape",
    "mann_kendall",
    "meal_features",
    "meal_response",
    "pla_breakpoints",
    "pla_factor",
    "wavelet_signature",
    "wavelet_spectrum",
    "window_shape",
]
set_public_module(__name__)
