"""R's .rda and .rds files as DataFrames, with each column as R would show it."""

import re
from collections.abc import Mapping
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import import_optional, warn
from ..cells import NotGlucoseError, parse_zone

Attributes = Mapping[str, Any]

_DURATION_UNITS = {"secs": "s", "mins": "min", "hours": "h", "days": "D", "weeks": "W"}
# A zone as POSIX writes it, such as GMT+2 or EST5, where plus and no sign are west of Greenwich.
_POSIX_ZONE = re.compile(r"[A-Za-z]{3,}(?P<sign>[-+]?)(?P<size>\d\d?(:\d\d)?)")
_INTEGER64_NA = np.iinfo(np.int64).min
_FEWEST_READINGS = 12  # rows; a shorter table or matrix is a setting or a result, and no record
_FEWEST_IN_VECTOR = 96  # a day at 15 minutes, since plain vectors serve many other ends


class UnknownZoneError(ValueError):
    """A column's time zone is not known here. This has a class so as not to be taken for damage."""


def _as_floats(numbers: Any) -> np.ndarray:
    """Return R's doubles or integers as floats. An integer's NA comes as a mask, which stays."""
    return np.ma.filled(np.ma.asarray(numbers).astype(float), np.nan)


def _zone(attributes: Attributes) -> tzinfo:
    """Return the zone of a POSIXct. With none, its times stay in UTC."""
    name = str(next(iter(attributes.get("tzone", ())), "")) or "UTC"
    posix = _POSIX_ZONE.fullmatch(name)
    try:
        if posix:
            return parse_zone(("+" if posix["sign"] == "-" else "-") + posix["size"])
        return parse_zone(name)
    except ValueError:
        raise UnknownZoneError(
            f"Its times are in the zone '{name}', which is not known. In R, give them one of "
            "OlsonNames(), and save the file again."
        ) from None


def _datetimes(seconds: Any, attributes: Attributes) -> Any:
    in_utc = pd.to_datetime(_as_floats(seconds), unit="s", utc=True)
    return in_utc.tz_convert(_zone(attributes)).array


def _dates(days: Any, attributes: Attributes) -> Any:
    return pd.to_datetime(_as_floats(days), unit="D").array


def _durations(lengths: Any, attributes: Attributes) -> Any:
    """Convert a difftime; or data.table's ITime, which is in seconds and does not say so."""
    [unit] = attributes.get("units", ["secs"])
    return pd.to_timedelta(_as_floats(lengths), _DURATION_UNITS[str(unit)]).array


def _long_integers(doubles: Any, attributes: Attributes) -> Any:
    """Convert bit64's integers, which R stores in the bytes of doubles."""
    integers = np.ascontiguousarray(doubles, dtype=np.float64).view(np.int64)
    return pd.arrays.IntegerArray(integers, integers == _INTEGER64_NA)


def _labelled(values: Any, attributes: Attributes) -> Any:
    """Convert a column that haven read from SPSS or Stata: its codes for missing are missing."""
    is_text = np.asarray(values).dtype.kind in "UO"
    cells = pd.Series(values if is_text else _as_floats(values))
    is_missing = cells.isin(list(attributes.get("na_values", ())))
    if "na_range" in attributes:
        is_missing |= cells.between(*attributes["na_range"])
    return cells.mask(is_missing).array


_CONVERTERS = {
    "POSIXct": _datetimes,
    "Date": _dates,
    "difftime": _durations,
    "ITime": _durations,
    "integer64": _long_integers,
    "haven_labelled": _labelled,
    "haven_labelled_spss": _labelled,
}


def _may_hold_readings(value: Any) -> bool:
    """Tell whether an object is, or has inside it, a table or a long run of numbers."""
    if isinstance(value, dict):
        return any(map(_may_hold_readings, value.values()))
    if isinstance(value, list):
        return any(map(_may_hold_readings, value))
    if isinstance(value, pd.DataFrame):
        return len(value) >= _FEWEST_READINGS
    is_numeric = getattr(getattr(value, "dtype", None), "kind", "") in ("i", "f")
    if not is_numeric:
        return False
    return np.size(value) >= (_FEWEST_READINGS if np.ndim(value) > 1 else _FEWEST_IN_VECTOR)


def read_r(data: bytes, encoding: str | None) -> dict[str, pd.DataFrame]:
    """Return the data frames of an .rda file by their names, or the one of an .rds file."""
    rdata = import_optional("rdata", "stats", "Reading R files")
    content = rdata.conversion.convert(
        rdata.parser.parse_data(data),
        {**rdata.conversion.DEFAULT_CLASS_MAP, **_CONVERTERS},
        default_encoding=encoding or "utf-8",
    )
    objects = content if isinstance(content, dict) else {"": content}
    frames = {
        str(name): value for name, value in objects.items() if isinstance(value, pd.DataFrame)
    }

    # An object's name may be a person's, so those that are not read go by their places.
    unread = [
        str(place)
        for place, (name, value) in enumerate(objects.items(), 1)
        if str(name) not in frames and name != ".Random.seed" and _may_hold_readings(value)
    ]
    remedy = "If the readings are there, save them as a data frame, with their times in a column."
    if unread and not frames:
        raise NotGlucoseError(
            f"The R file holds no data frame, but a matrix, series or list. {remedy}"
        )
    if unread:
        warn(
            f"In an R file, object {' and '.join(unread)} of {len(objects)} was not read, being a "
            f"vector, a matrix, a series such as xts, or a list. {remedy}"
        )
    return {name: frame.reset_index(drop=True) for name, frame in frames.items()}
