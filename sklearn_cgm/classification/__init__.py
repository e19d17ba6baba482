"""The classes of the PLA index, and the levels of the wavelet statistics."""

from .._utils import set_public_module
from ._cutoffs import best_cutoffs
from ._factors import mean_factor
from ._levels import LEVELS, apply_levels, fit_levels, level_statistics, wavelet_levels
from ._pla_index import PLAIndexClassifier

__all__ = ["PLAIndexClassifier", "best_cutoffs", "wavelet_levels"]
set_public_module(__name__)
