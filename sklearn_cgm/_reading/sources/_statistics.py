"""The files of statistics programs as sheets: Stata, SAS, SPSS and R."""

import re
import warnings
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from ..._utils import capture_warnings, warn
from ..cells import NotGlucoseError
from ._frames import FrameSheet
from ._r import UnknownZoneError, read_r
from ._readstat import read_sas7bdat, read_sas_transport, read_spss, read_stata
from ._sheet import Sheet


class _StatisticsFormat(NamedTuple):
    """A file format of a statistics program."""

    program: str
    signature: bytes  # a regular expression for the first bytes of a file
    # Takes the file's bytes and the caller's encoding. Only R's files have several tables, by name.
    read: Callable[[bytes, str | None], pd.DataFrame | dict[str, pd.DataFrame]]


_FORMATS = (
    # An old Stata file starts with its version, from 105 to 115, its byte order and a 1.
    _StatisticsFormat("Stata", rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01", read_stata),
    _StatisticsFormat("SAS", rb"HEADER RECORD\*{7}LIB", read_sas_transport),
    _StatisticsFormat("SAS", rb"\0{12}\xc2\xea\x81\x60", read_sas7bdat),
    _StatisticsFormat("SPSS", rb"\$FL[23]@", read_spss),
    # An .rda or an .rds file, once its gzip, bzip2 or xz is taken off.
    _StatisticsFormat("R", rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]", read_r),
)


def is_statistics_file(start: bytes) -> bool:
    """Tell whether a file's first bytes are those of a statistics program's format."""
    return any(re.match(known.signature, start) for known in _FORMATS)


def statistics_sheets(data: bytes, encoding: str | None) -> list[Sheet]:
    """Return a sheet for each table in a file that `is_statistics_file` accepts."""
    file_format = next(known for known in _FORMATS if re.match(known.signature, data))
    try:
        # The libraries warn of classes and labels that they do not know. Our own warnings wait.
        with warnings.catch_warnings(), capture_warnings() as ours:
            warnings.simplefilter("ignore")
            content = file_format.read(data, encoding)
    except (ImportError, NotGlucoseError, UnknownZoneError):
        raise  # their messages say what to do
    except Exception:
        raise ValueError(
            f"The {file_format.program} file is damaged, or of a kind that cannot be read. Save it "
            "again, as CSV."
        ) from None
    for message in ours:
        warn(message)
    frames = content if isinstance(content, dict) else {"": content}
    return [FrameSheet(frame, name) for name, frame in frames.items()]
