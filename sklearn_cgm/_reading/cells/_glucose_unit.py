"""Settle which unit a column of glucose has, and convert it to mg/dL."""

import numpy as np
import pandas as pd

from ..._utils import HIGHEST_VALID, LOWEST_PLAUSIBLE_MG, MG, MMOL, keyword, to_mg, unit_in, warn
from ._text import factorize_text, select_rows

# A median between these limits is in mmol/L. One from there up to `LOWEST_PLAUSIBLE_MG` is
# possible, if barely, in both units.
LOWEST_MMOL = 2.2  # the floor of every sensor
_HIGHEST_MMOL = 20

_SAMPLE_VALUES = 2000  # about this many, spread over a column, give its median
_FEWEST_TO_DOUBT_HEADER = 3  # values; fewer cannot show that a header's unit is wrong

# In a column of mmol/L, values between these limits look like readings in mg/dL.
_LOWEST_MIXED_MG = 50
_HIGHEST_MIXED_MG = 500
# A column mixes units if those values vary as readings do, where a sensor's codes are few and come
# again and again; and if they are over this share of some subject's values.
_FEWEST_MIXED_VALUES = 8  # distinct values
_MIXED_SHARE = 0.2


def convert_to_mg(
    values: np.ndarray,
    is_readable: np.ndarray,
    subject: np.ndarray,
    stated: str | pd.Series | None,
    asked: str | None,
    named: np.ndarray | None,
) -> tuple[np.ndarray, str]:
    """Return the values in mg/dL, and the unit that they had, or both as ``'mg/dL + mmol/L'``.

    `stated` is the unit that the table gives, in its header or in a column of units, and `asked`
    the one that the caller gave. `named` has the unit that each cell names itself, if any does.
    Only the rows that `is_readable` marks count as evidence.
    """
    if isinstance(stated, pd.Series):
        return _convert_each_unit(values, is_readable, subject, stated, asked, named)
    unit = _settle_unit(
        select_rows(values, is_readable), select_rows(subject, is_readable), stated, asked
    )
    if named is not None:
        _refuse_cells_in_other_unit(named[is_readable], unit)
    mg = to_mg(values) if unit == MMOL else values
    return mg, unit


def _refuse_cells_in_other_unit(named: np.ndarray, read_as: str) -> None:
    """Refuse readings whose own cells name another unit, as "22.0 mmol/L" among mg/dL does."""
    for unit in set(named) - {""}:
        if unit != read_as:
            raise ValueError(
                f"Some glucose cells say {unit}, but the column would be read as {read_as}. Write "
                f"them all in one unit, and name it with {keyword('units')}."
            )


def _convert_each_unit(
    values: np.ndarray,
    is_readable: np.ndarray,
    subject: np.ndarray,
    unit_cells: pd.Series,
    asked: str | None,
    named: np.ndarray | None,
) -> tuple[np.ndarray, str]:
    """Convert a table with a column of units, taking each unit's rows as a table of their own."""
    codes, texts = factorize_text(unit_cells)
    stated_by_row = np.array([unit_in(cell) or "" for cell in texts])[codes]
    mg = values.copy()
    units = set()
    for stated in np.unique(stated_by_row[is_readable & ~np.isnan(values)]):
        rows = stated_by_row == stated
        named_in_rows = None if named is None else named[rows]
        mg[rows], unit = convert_to_mg(
            values[rows],
            is_readable[rows],
            subject[rows],
            str(stated) or None,
            asked,
            named_in_rows,
        )
        units.add(unit)
    return mg, " + ".join(sorted(units))


def _sample_positive(values: np.ndarray) -> np.ndarray:
    """Return the positive values in a sample of a column, or in all of it if that has none."""
    step = max(1, len(values) // _SAMPLE_VALUES)
    sample = values[::step]
    sample = sample[sample > 0]
    return sample if len(sample) else values[values > 0]


def _unit_by_size(median: float) -> str | None:
    """Return the one unit in which a median is likely, if there is one."""
    if LOWEST_PLAUSIBLE_MG < median <= HIGHEST_VALID:
        return MG
    if LOWEST_MMOL <= median < _HIGHEST_MMOL:
        return MMOL
    return None


def _settle_unit(
    values: np.ndarray, subject: np.ndarray, stated: str | None, asked: str | None
) -> str:
    """Choose the unit from what the table states, what the caller asked, and the values' size.

    The caller's unit holds unless the table and its values both say otherwise. Without the
    caller's, those two must not disagree.
    """
    sample = _sample_positive(values)
    if not len(sample):
        return stated or asked or MG
    by_size = _unit_by_size(float(np.median(sample)))

    if asked:
        if stated and stated == by_size and stated != asked:
            warn(f"A table whose header and values both say {stated} was read so, not as {asked}.")
            return stated
        return asked

    remedy = f"Pass {keyword('units', 'mg/dL')} or {keyword('units', 'mmol/L')}."
    disagree = stated and by_size and stated != by_size
    if disagree and len(sample) >= _FEWEST_TO_DOUBT_HEADER:
        raise ValueError(f"The header says {stated}, but the values look like {by_size}. {remedy}")
    unit = stated or by_size
    if unit is None:
        raise ValueError(f"The unit of glucose cannot be told from the header or values. {remedy}")
    _refuse_mixed_units(values, subject, unit)
    return unit


def _refuse_mixed_units(values: np.ndarray, subject: np.ndarray, unit: str) -> None:
    """Refuse a column with many readings in the other unit, which would be lost as sensor codes."""
    if unit == MG:
        in_other_unit = (values >= LOWEST_MMOL) & (values < _HIGHEST_MMOL)
    else:
        in_other_unit = (values > _LOWEST_MIXED_MG) & (values <= _HIGHEST_MIXED_MG)
    if not in_other_unit.any() or len(np.unique(values[in_other_unit])) < _FEWEST_MIXED_VALUES:
        return
    n_values = np.bincount(subject)
    n_in_other_unit = np.bincount(subject[in_other_unit], minlength=len(n_values))
    if (n_in_other_unit > _MIXED_SHARE * n_values).any():
        raise ValueError(
            "The glucose column mixes mg/dL and mmol/L. Add a column 'unit' or split the table; "
            f"or pass {keyword('units')} to leave out the values that do not fit it."
        )
