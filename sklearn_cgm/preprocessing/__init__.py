"""Cutting records into days and meal windows, and trimming odd days."""

from .._utils import set_public_module
from ._cleaner import ReadingCleaner, clean_readings
from ._segmenter import DaySegmenter, any_sensor_segmenter, segment_days
from ._trimmer import LaplacianEigenmapOutlierTrimmer, trim_outliers
from ._windows import (
    KEPT,
    cut_windows,
    locate_meals,
    meal_windows,
    warn_of_lost_meals,
    window_grid,
    windows_at,
)

__all__ = [
    "DaySegmenter",
    "LaplacianEigenmapOutlierTrimmer",
    "ReadingCleaner",
    "clean_readings",
    "meal_windows",
    "segment_days",
    "trim_outliers",
]
set_public_module(__name__)
