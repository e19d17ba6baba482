"""The two units of glucose. The package computes in mg/dL, and converts at its edges."""

import re
from typing import Any

import numpy as np

from ._arguments import argument_error
from ._text import LONGEST_HEADER, fold_text

MG, MMOL = "mg/dL", "mmol/L"
MG_PER_MMOL = 18.0

# Values under this may be in mmol/L. In mg/dL they would lie below the floor of every sensor.
LOWEST_PLAUSIBLE_MG = 35


def unit_in(text: Any) -> str | None:
    """Return the unit that a header or cell names, if it names just one."""
    letters = re.sub(r"[\W_]", "", fold_text(str(text).strip()[:LONGEST_HEADER]))
    names_mg = bool(re.search("mg(per)?dl|mg100ml|мгдл", letters))
    names_mmol = bool(re.search("mmol|ммоль", letters))
    if names_mg == names_mmol:
        return None
    return MG if names_mg else MMOL


def check_units(name: str, units: Any) -> str:
    """Return the standard spelling of the unit that the argument `name` gave."""
    unit = unit_in(units) if isinstance(units, str) else None
    if unit is None:
        raise argument_error(name, "be 'mg/dL' or 'mmol/L'", units)
    return unit


def mg_per_unit(name: str, units: Any) -> float:
    """Return the mg/dL in one of the unit that the argument `name` gave."""
    return 1.0 if check_units(name, units) == MG else MG_PER_MMOL


def to_mg(mmol: np.ndarray) -> np.ndarray:
    """Convert mmol/L to whole mg/dL, so that 3.9, 10.0 and 13.9 land on 70, 180 and 250."""
    # A wild cell such as 1e308 would overflow. Clipped, it is still far from any reading.
    return np.round(np.clip(mmol, -1e6, 1e6) * MG_PER_MMOL)


def _is_converted(limit: float | None) -> bool:
    """Tell whether a limit in mg/dL is a whole number of tenths of mmol/L, times 18."""
    if limit is None:
        return False
    tenths = 10 * limit / MG_PER_MMOL
    return abs(tenths - round(tenths)) <= 1e-9


def widen_limits(low: Any, high: Any) -> tuple[Any, Any]:
    """Widen limits that were converted from mmol/L, so that the readings on them stay in range.

    A user who wants 3.9 mmol/L passes 70.2, but `to_mg` has rounded readings of 3.9 to 70.
    """
    if _is_converted(low):
        low = min(low, round(low))
    if _is_converted(high):
        high = max(high, round(high))
    return low, high
