"""Checks of arguments, and the wording that errors and warnings share."""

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
from ._warnings import warn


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
    """Require a finite number in a range, or one of `also`. `above` and `below` open its ends."""
    if isinstance(value, str | None) and value in also:
        return
    if isinstance(value, Integral if whole else Real) and not isinstance(value, bool):
        x = float(value)
        if (
            math.isfinite(x)
            and (x > low if above else x >= low)
            and (x < high if below else x <= high)
        ):
            return
    limits = [f"{'above' if above else 'at least'} {low:g}"] if low > -math.inf else []
    limits += [f"{'below' if below else 'at most'} {high:g}"] if high < math.inf else []
    wanted = ", ".join([f"a {'whole ' * whole}number", *limits])
    others = "".join(f", or {other!r}" for other in also)
    raise argument_error(name, f"be {wanted}{others}", value)


def check_option(name: str, value: Any, options: Collection[Any]) -> None:
    """Require one of a few strings, booleans or None."""
    if not isinstance(value, str | bool | np.bool_ | None) or value not in options:
        raise argument_error(name, f"be one of {', '.join(map(repr, options))}", value)


def check_rows(name: str, rows: Any, *, allow_nan: bool = False) -> np.ndarray:
    """Return one series, or a row a series, as a 2-D float array."""
    array = np.atleast_2d(np.asarray(rows, dtype=float))
    if array.ndim != 2 or array.shape[1] == 0:
        raise ValueError(f"{name} must be one series or a row a series; got shape {array.shape}.")
    if np.isinf(array).any() if allow_nan else not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinity. Fill or remove those values first.")
    return array


def clock_seconds(name: str, value: Any) -> int:
    """Return the seconds since midnight of a clock time such as ``"06:30"``."""
    text = value.strftime("%H:%M") if isinstance(value, time) else value
    match = re.fullmatch(r"(\d\d?):([0-5]\d)(:00)?", text) if isinstance(text, str) else None
    if match is None or (minutes := int(match[1]) * 60 + int(match[2])) > 1440:
        raise argument_error(name, "be a clock time such as '06:00'", value)
    return minutes * 60


def duration_seconds(name: str, value: Any, *, allow_zero: bool = False) -> int:
    """Return the seconds in a duration such as ``"90D"``. A bare number has no unit: refused."""
    seconds = math.nan
    if isinstance(value, timedelta | np.timedelta64):
        seconds = pd.Timedelta(value).total_seconds()
    elif isinstance(value, str) and (
        match := re.fullmatch(
            r"(\d+(?:\.\d+)?) ?(w|weeks?|d|days?|h|hours?|min|minutes?|s)", value.strip().lower()
        )
    ):
        unit = {"w": 604800, "d": 86400, "h": 3600, "m": 60, "s": 1}[match[2][0]]
        seconds = float(match[1]) * unit
    if not (0 if allow_zero else 1) <= seconds < 2**33:
        raise argument_error(
            name, "be a positive duration with a unit, such as '90D' or '30min'", value
        )
    return round(seconds)


def import_optional(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    needs = f"{purpose} needs {module.partition('.')[0]}"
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
        if limit is not None and 0 < limit < 30:
            warn(
                f"{keyword(name, limit)} looks like mmol/L, but limits are in mg/dL. "
                "Multiply by 18."
            )
