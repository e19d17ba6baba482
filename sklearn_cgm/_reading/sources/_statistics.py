"""The files of statistics programs as sheets: Stata, SAS, SPSS and R."""

import io
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._utils import import_optional
from ..cells import EARLIEST_SAS_TIME, parse_zone
from ._frames import FrameSheet
from ._sheet import Sheet

# A file's tables by name. Only R's files may have several; a single table has no name.
Frames = dict[str, pd.DataFrame]

_SAS_EPOCH = pd.Timestamp("1960-01-01")
_SAS_ZERO = 1e-70  # pandas reads a transport file's zeros as tiny numbers, which lie below this

# SAS holds times as plain numbers. Only a column's display format says what they count.
_SAS_DATETIME_FORMAT = re.compile("DATETIME|[BE]8601DT|DATEAMPM")  # seconds since 1960
_SAS_DATE_FORMAT = re.compile("DATE|[BE]8601DA|YYMMDD|MMDDYY|DDMMYY")  # days since 1960
_SAS_CLOCK_FORMAT = re.compile("TIME|TOD|HHMM|[BE]8601TM")  # seconds since midnight

# Whatever its format, a column holds datetimes if it has such a name, as LBDTC and DataDtTm are,
# and its numbers are too large to be clocks or dates.
_SAS_DATETIME_NAME = re.compile(r"(?i)time|dtc$|dt_?t?m$")

_R_DURATION_UNITS = {"secs": "s", "mins": "min", "hours": "h", "days": "D"}  # as pandas spells them


def _read_stata(data: bytes, encoding: str | None) -> Frames:
    return {"": pd.read_stata(io.BytesIO(data))}


def _convert_sas_times(cells: pd.Series, name: str, display_format: str) -> pd.Series:
    """Return a numeric column as datetimes, dates or clocks if it holds those, and else as it is.

    Left as numbers, SAS's seconds since 1960 would pass for Unix times, ten years late.
    """
    is_like_datetime = _SAS_DATETIME_NAME.search(name) and cells.median() > EARLIEST_SAS_TIME
    if _SAS_DATETIME_FORMAT.match(display_format) or is_like_datetime:
        return _SAS_EPOCH + pd.to_timedelta(cells.round(), "s")
    if _SAS_DATE_FORMAT.match(display_format):
        return _SAS_EPOCH + pd.to_timedelta(cells, "D")
    if _SAS_CLOCK_FORMAT.match(display_format):
        return (_SAS_EPOCH + pd.to_timedelta(cells.round(), "s")).dt.time
    return cells


def _read_sas_transport(data: bytes, encoding: str | None) -> Frames:
    """Read a SAS transport file, whose times pandas leaves as numbers."""
    # With `iterator`, pandas returns its reader, which knows each column's type and format.
    options = {"format": "xport", "encoding": encoding or "latin-1", "iterator": True}
    with pd.read_sas(io.BytesIO(data), **options) as reader:
        frame = reader.read()
        for name, description in zip(list(frame), reader.fields, strict=True):
            if description["ntype"] == "numeric":
                cells = frame[name].mask(frame[name].abs() < _SAS_ZERO, 0)
                display_format = description["nform"].decode().upper()
                frame[name] = _convert_sas_times(cells, name, display_format)
    return {"": frame}


def _read_sas7bdat(data: bytes, encoding: str | None) -> Frames:
    return {"": pd.read_sas(io.BytesIO(data), format="sas7bdat", encoding=encoding or "infer")}


def _read_spss(data: bytes, encoding: str | None) -> Frames:
    pyreadstat = import_optional("pyreadstat", "stats", "Reading SPSS files")
    frame, _ = pyreadstat.read_sav(io.BytesIO(data), apply_value_formats=True, encoding=encoding)
    return {"": frame}


def _convert_r_datetimes(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    """Convert R's POSIXct, which is Unix time, to its own zone. With no zone, it stays in UTC."""
    zone_names = attributes.get("tzone", ())
    zone = str(next(iter(zone_names), "")) or "UTC"
    in_utc = pd.to_datetime(np.asarray(seconds, float), unit="s", utc=True)
    return in_utc.tz_convert(parse_zone(zone)).array


def _convert_r_dates(days: Any, attributes: Mapping[str, Any]) -> Any:
    return pd.to_datetime(np.asarray(days, float), unit="D").array


def _convert_r_durations(lengths: Any, attributes: Mapping[str, Any]) -> Any:
    unit = _R_DURATION_UNITS[str(attributes["units"][0])]
    return pd.to_timedelta(np.asarray(lengths, float), unit).array


def _read_r(data: bytes, encoding: str | None) -> Frames:
    """Read the data frames of an .rda file, which names its objects, or the one of an .rds file."""
    rdata = import_optional("rdata", "stats", "Reading R files")
    converter_by_class = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "POSIXct": _convert_r_datetimes,
        "Date": _convert_r_dates,
        "difftime": _convert_r_durations,
    }
    content = rdata.conversion.convert(
        rdata.parser.parse_data(data), converter_by_class, default_encoding=encoding or "utf-8"
    )
    objects = content if isinstance(content, dict) else {"": content}
    return {
        str(name): value.reset_index(drop=True)
        for name, value in objects.items()
        if isinstance(value, pd.DataFrame)
    }


class _StatisticsFormat(NamedTuple):
    """A file format of a statistics program."""

    program: str
    signature: bytes  # a regular expression for the first bytes of a file
    read: Callable[[bytes, str | None], Frames]  # takes the file's bytes and the caller's encoding


_FORMATS = (
    # An old Stata file starts with its version, from 105 to 115, its byte order and a 1.
    _StatisticsFormat("Stata", rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01", _read_stata),
    _StatisticsFormat("SAS", rb"HEADER RECORD\*{7}LIB", _read_sas_transport),
    _StatisticsFormat("SAS", rb"\0{12}\xc2\xea\x81\x60", _read_sas7bdat),
    _StatisticsFormat("SPSS", rb"\$FL[23]@", _read_spss),
    # An .rda or an .rds file, once its gzip, bzip2 or xz is taken off.
    _StatisticsFormat("R", rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]", _read_r),
)


def is_statistics_file(start: bytes) -> bool:
    """Tell whether a file's first bytes are those of a statistics program's format."""
    return any(re.match(known.signature, start) for known in _FORMATS)


def statistics_sheets(data: bytes, encoding: str | None) -> list[Sheet]:
    """Return a sheet for each table in a file that `is_statistics_file` accepts."""
    file_format = next(known for known in _FORMATS if re.match(known.signature, data))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about labels and classes, which are not read
            frames = file_format.read(data, encoding)
            return [FrameSheet(frame, name) for name, frame in frames.items()]
    except ImportError:
        raise  # its message says which extra to install
    except Exception:
        raise ValueError(
            f"The {file_format.program} file is damaged, or of a kind that cannot be read. Save it "
            "again, as CSV."
        ) from None
