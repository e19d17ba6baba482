"""Checks of arguments, and of optional dependencies."""

import importlib
import math
import re
from collections.abc import Collection
from datetime import time, timedelta
from numbers import Integral, Real
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from ._arguments import argument_error, keyword
from ._constants import DAY, HOUR, MINUTE
from ._warnings import warn

# "6:30", "06:30" or "06:30:00". The groups are the hours and the minutes.
_CLOCK_TIME = re.compile(r"(\d\d?):([0-5]\d)(:00)?")
# A number and a unit, in lower case: "90d", "1.5 hours" or "30min".
_DURATION = re.compile(r"(\d+(?:\.\d+)?) ?(w|weeks?|d|days?|h|hours?|min|minutes?|s)")
# By the unit's first letter.
_SECONDS_IN_UNIT = {"w": 7 * DAY, "d": DAY, "h": HOUR, "m": MINUTE, "s": 1}
# Seconds, or 272 years. Added to a reading's time, it stays within what `ragged.timeline` holds.
_LONGEST_DURATION = 2**33

# No limit of a target range is under this in mg/dL, whereas all are in mmol/L.
_LOWEST_LIMIT_IN_MG = 30


def check_number(
    name: str,
    value: Any,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    whole: bool = False,
    above: bool = False,
    below: bool = False,
    also: Collection[Any] = (),
) -> None:
    """Require a finite number from `low` to `high`, or one of the strings or None in `also`.

    With `whole` it must be an integer. With `above` it may not equal `low`, and with `below` it may
    not equal `high`.
    """
    if isinstance(value, str | None) and value in also:
        return
    number_type = Integral if whole else Real
    if isinstance(value, number_type) and not isinstance(value, bool):
        number = float(value)
        is_high_enough = number > low if above else number >= low
        is_low_enough = number < high if below else number <= high
        if math.isfinite(number) and is_high_enough and is_low_enough:
            return

    wanted = _describe_range(low, high, whole=whole, above=above, below=below)
    alternatives = "".join(f", or {other!r}" for other in also)
    raise argument_error(name, f"be {wanted}{alternatives}", value)


def _describe_range(low: float, high: float, *, whole: bool, above: bool, below: bool) -> str:
    """Say which numbers `check_number` takes, as in "a whole number, at least 1, below 10"."""
    phrases = ["a whole number" if whole else "a number"]
    if low > -math.inf:
        phrases.append(f"above {low:g}" if above else f"at least {low:g}")
    if high < math.inf:
        phrases.append(f"below {high:g}" if below else f"at most {high:g}")
    return ", ".join(phrases)


def check_option(name: str, value: Any, options: Collection[Any]) -> None:
    """Require one of a few strings, booleans or None."""
    # The type is checked first, since 1 would pass for True, and an array cannot be looked up.
    if not isinstance(value, str | bool | np.bool_ | None) or value not in options:
        listed = ", ".join(map(repr, options))
        raise argument_error(name, f"be one of {listed}", value)


def check_rows(name: str, rows: Any, *, allow_nan: bool = False) -> np.ndarray:
    """Return one series, or a row a series, as a 2-D float array."""
    array = np.atleast_2d(np.asarray(rows, dtype=float))
    if array.ndim != 2 or array.shape[1] == 0:
        raise ValueError(f"{name} must be one series or a row a series; got shape {array.shape}.")
    is_valid = not np.isinf(array).any() if allow_nan else np.isfinite(array).all()
    if not is_valid:
        raise ValueError(f"{name} holds NaN or infinity. Fill or remove those values first.")
    return array


def clock_seconds(name: str, value: Any) -> int:
    """Return the seconds since midnight of a clock time such as ``"06:30"``."""
    text = value.strftime("%H:%M") if isinstance(value, time) else value
    match = _CLOCK_TIME.fullmatch(text) if isinstance(text, str) else None
    if match is not None:
        seconds = int(match[1]) * HOUR + int(match[2]) * MINUTE
        if seconds <= DAY:  # "24:00" is the end of the day
            return seconds
    raise argument_error(name, "be a clock time such as '06:00'", value)


def _parse_duration(value: Any) -> float:
    """Return the seconds in a timedelta, or in text with a unit; NaN for anything else."""
    if isinstance(value, timedelta | np.timedelta64):
        return pd.Timedelta(value).total_seconds()
    match = _DURATION.fullmatch(value.strip().lower()) if isinstance(value, str) else None
    if match is None:
        return math.nan
    number, unit = match.groups()
    return float(number) * _SECONDS_IN_UNIT[unit[0]]


def duration_seconds(name: str, value: Any, *, allow_zero: bool = False) -> int:
    """Return the seconds in a duration such as ``"90D"``. A number with no unit is refused."""
    seconds = _parse_duration(value)
    shortest = 0 if allow_zero else 1
    if not shortest <= seconds < _LONGEST_DURATION:  # NaN fails too
        raise argument_error(
            name, "be a positive duration with a unit, such as '90D' or '30min'", value
        )
    return round(seconds)


def import_optional(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    package = module.partition(".")[0]
    needs = f"{purpose} needs {package}"
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ImportError(
            f"{needs}, from the extra sklearn-cgm[{extra}]. "
            f'In the project\'s folder, run: pip install ".[{extra}]"'
        ) from error
    except ImportError as error:
        raise ImportError(
            f"{needs}, which is installed but does not load ({error}). Install a version that "
            "suits the other packages."
        ) from error


def warn_of_mmol_limits(low: float | None, high: float | None) -> None:
    """Warn of a limit of the target range that can only be in mmol/L."""
    for name, limit in (("low", low), ("high", high)):
        if limit is not None and 0 < limit < _LOWEST_LIMIT_IN_MG:
            warn(
                f"{keyword(name, limit)} looks like mmol/L, but limits are in mg/dL. "
                "Multiply by 18."
            )
