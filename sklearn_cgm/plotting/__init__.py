"""Figures, as Display classes. They need the extra plot."""

from .._utils import set_public_module
from ._agp import AGPDisplay
from ._agreement import AgreementDisplay
from ._comparison import ComparisonDisplay
from ._days import MealWindowsDisplay, PLADisplay, TrimmedDaysDisplay
from ._map import MapDisplay
from ._report import write_report
from ._sparse_pca import SparsePCADisplay
from ._style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RANGE_COLOURS,
    RED,
    SERIES_COLOURS,
    SUBSTITUTE_NOTE,
    format_clock_time,
    import_matplotlib,
    prepare_axes,
    printable,
    range_spans,
)

__all__ = [
    "AGPDisplay",
    "AgreementDisplay",
    "ComparisonDisplay",
    "MapDisplay",
    "MealWindowsDisplay",
    "PLADisplay",
    "SparsePCADisplay",
    "TrimmedDaysDisplay",
    "write_report",
]
set_public_module(__name__)
