"""From the input of `PLAIndexClassifier` to the PLA index, and checks that it holds PLA factors."""

import numpy as np

from .._utils import USUAL_INTERVAL, argument, ragged, warn
from ..containers import DaySets, build_day_sets

# How Aboufadel et al. made the factors that their cut-offs are for.
_PAPER_SETTINGS = {"interval": 5, "tolerance": 12.0, "method": "sliding_window"}

# Segments a day. The paper's indices ran from 13 to 40, so a higher mean than this is something
# else, such as glucose.
_MAX_PLAUSIBLE_INDEX = 100


def as_daily_factors(data: DaySets | np.ndarray) -> DaySets:
    """Return the input as days of one column. A plain array has a row of factors a subject."""
    if isinstance(data, np.ndarray):
        n_subjects, n_days = data.shape
        offsets = np.arange(n_subjects + 1) * n_days
        return build_day_sets(data.reshape(-1, 1), offsets)
    if len(data.columns) != 1:
        raise ValueError(
            f"PLAIndexClassifier received days of {len(data.columns)} columns, but needs one "
            "factor a day. Put PLAFactor directly before it."
        )
    return data


def mean_factor(factors: DaySets) -> np.ndarray:
    """Return the PLA index: each subject's mean factor, skipping NaN."""
    return ragged.mean(factors.values[:, 0], factors.offsets)


def _check_settings(factors: DaySets, uses_paper_cutoffs: bool) -> None:
    """Object if the paper's cut-offs meet factors that `PLAFactor` made in another way."""
    if uses_paper_cutoffs and factors.settings.get("smoothing"):
        raise ValueError(
            "The paper's cut-offs are not for smoothed days, whose index is far lower. "
            f"Pass {argument('thresholds')} of your own, or fit with labels."
        )
    settings = factors.settings | {"interval": factors.interval or USUAL_INTERVAL}
    differences = [
        f"{name}={settings[name]!r}"
        for name, in_paper in _PAPER_SETTINGS.items()
        if settings.get(name, in_paper) != in_paper  # a user's own step may record none
    ]
    if uses_paper_cutoffs and differences:
        warn(
            "The paper's cut-offs are for 5-minute days, tolerance=12 and the sliding "
            f"window, but these factors have {' and '.join(differences)}. Pass "
            f"{argument('thresholds')} of your own; a PLAIndexClassifier fitted with "
            "labels learns them."
        )


def _could_be_factors(data: DaySets | np.ndarray, index: np.ndarray) -> bool:
    """Tell whether numbers of unknown origin could be PLA factors, or PLA indices."""
    if (index > _MAX_PLAUSIBLE_INDEX).any():
        return False
    values = data.values if isinstance(data, DaySets) else data
    if values.size <= len(data):
        return True  # one number a subject may be the index itself, which need not be whole
    has_fraction = values % 1 > 0
    return not has_fraction.any()


def check_factors(
    data: DaySets | np.ndarray, index: np.ndarray, *, uses_paper_cutoffs: bool
) -> None:
    """Refuse, or warn of, input that does not suit the cut-offs. `index` is its PLA index.

    The output of `PLAFactor` says how it was made. Other input can only be judged by its values.
    """
    if isinstance(data, DaySets) and data.kind == "factors":
        _check_settings(data, uses_paper_cutoffs)
    elif not _could_be_factors(data, index):
        message = (
            "This array cannot hold PLA factors, which are whole numbers that average well "
            "under 100. Put DaySegmenter and PLAFactor directly before PLAIndexClassifier."
        )
        # Cut-offs that were learned or given may suit these numbers, but the paper's cannot.
        if uses_paper_cutoffs:
            raise ValueError(message)
        warn(message)
