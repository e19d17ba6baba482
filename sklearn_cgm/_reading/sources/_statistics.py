"""The files of statistics programs: Stata, SAS, SPSS and R."""

import io
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import import_optional
from ..cells import parse_zone
from ._frames import FrameSheet
from ._sheet import Sheet

Frames = dict[str, pd.DataFrame]
_SAS_EPOCH = pd.Timestamp("1960-01-01")
_SAS_ZERO = 1e-70  # pandas reads a transport file's zeros as tiny numbers


def _stata(data: bytes, encoding: str | None) -> Frames:
    return {"": pd.read_stata(io.BytesIO(data))}


def _sas_times(cells: pd.Series, name: str, form: str) -> pd.Series:
    """Convert the numbers that SAS counts from 1960, which would pass for Unix times."""
    is_named = re.search(r"(?i)time|dtc$|dt_?t?m$", name) and cells.median() > 3e8
    if re.match("DATETIME|[BE]8601DT|DATEAMPM", form) or is_named:
        return _SAS_EPOCH + pd.to_timedelta(cells.round(), "s")
    if re.match("DATE|[BE]8601DA|YYMMDD|MMDDYY|DDMMYY", form):
        return _SAS_EPOCH + pd.to_timedelta(cells, "D")
    if re.match("TIME|TOD|HHMM|[BE]8601TM", form):
        return (_SAS_EPOCH + pd.to_timedelta(cells.round(), "s")).dt.time
    return cells


def _sas_transport(data: bytes, encoding: str | None) -> Frames:
    options = {"format": "xport", "encoding": encoding or "latin-1", "iterator": True}
    with pd.read_sas(io.BytesIO(data), **options) as reader:
        frame = reader.read()
        for name, described in zip(list(frame), reader.fields, strict=True):
            if described["ntype"] == "numeric":
                cells = frame[name].mask(frame[name].abs() < _SAS_ZERO, 0)
                frame[name] = _sas_times(cells, name, described["nform"].decode().upper())
    return {"": frame}


def _sas(data: bytes, encoding: str | None) -> Frames:
    return {"": pd.read_sas(io.BytesIO(data), format="sas7bdat", encoding=encoding or "infer")}


def _spss(data: bytes, encoding: str | None) -> Frames:
    pyreadstat = import_optional("pyreadstat", "stats", "Reading SPSS files")
    frame, _ = pyreadstat.read_sav(io.BytesIO(data), apply_value_formats=True, encoding=encoding)
    return {"": frame}


def _r_times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    zone = str(next(iter(attributes.get("tzone", ())), "")) or "UTC"
    return (
        pd.to_datetime(np.asarray(seconds, float), unit="s", utc=True)
        .tz_convert(parse_zone(zone))
        .array
    )


def _r_dates(days: Any, attributes: Mapping[str, Any]) -> Any:
    return pd.to_datetime(np.asarray(days, float), unit="D").array


def _r_durations(lengths: Any, attributes: Mapping[str, Any]) -> Any:
    unit = {"secs": "s", "mins": "min", "hours": "h", "days": "D"}[str(attributes["units"][0])]
    return pd.to_timedelta(np.asarray(lengths, float), unit).array


def _r(data: bytes, encoding: str | None) -> Frames:
    rdata = import_optional("rdata", "stats", "Reading R files")
    times = {"POSIXct": _r_times, "Date": _r_dates, "difftime": _r_durations}
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, **times}
    found = rdata.conversion.convert(
        rdata.parser.parse_data(data), classes, default_encoding=encoding or "utf-8"
    )
    named = found if isinstance(found, dict) else {"": found}
    return {
        str(k): v.reset_index(drop=True) for k, v in named.items() if isinstance(v, pd.DataFrame)
    }


# Each program, with how its files start.
_PROGRAMS = [
    ("Stata", rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01", _stata),
    ("SAS", rb"HEADER RECORD\*{7}LIB", _sas_transport),
    ("SAS", rb"\0{12}\xc2\xea\x81\x60", _sas),
    ("SPSS", rb"\$FL[23]@", _spss),
    ("R", rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]", _r),
]


def is_statistics_file(start: bytes) -> bool:
    """Tell such a file by its first bytes."""
    return any(re.match(mark, start) for _, mark, _ in _PROGRAMS)


def statistics_sheets(data: bytes, encoding: str | None) -> list[Sheet]:
    """Return a sheet for each table in such a file."""
    program, read = next((name, read) for name, mark, read in _PROGRAMS if re.match(mark, data))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about labels and classes, which are not read
            return [FrameSheet(frame, name) for name, frame in read(data, encoding).items()]
    except ImportError:
        raise
    except Exception:
        raise ValueError(
            f"The {program} file is damaged, or of a kind that cannot be read. Save it again, as "
            "CSV."
        ) from None
