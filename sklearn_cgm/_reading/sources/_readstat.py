"""The files of Stata, SAS and SPSS as DataFrames.

pyreadstat reads all three. Without it, pandas reads those of Stata and SAS. Either gives the bare
values, so that times and value labels follow one set of rules.
"""

import codecs
import io
from collections.abc import Mapping
from datetime import datetime
from importlib.util import find_spec
from typing import Any, NamedTuple

import pandas as pd

from ..._utils import import_optional
from ._statistics_times import SAS, SPSS, STATA, Calendar, convert_times
from ._value_labels import apply_labels

_SAS_ZERO = 1e-70  # pandas reads a transport file's zeros as tiny numbers, which lie below this


class _BareTable(NamedTuple):
    """A file's values, and what it says of its columns, by their names."""

    frame: pd.DataFrame
    formats: Mapping[str, str | None]
    labels: Mapping[str, Mapping[Any, str]]
    saved: datetime | None = None  # when the file was written


def _with_pyreadstat(function: str, data: bytes, encoding: str | None) -> _BareTable:
    """Read a file with one of pyreadstat's functions. Values declared missing come as NaN."""
    pyreadstat = import_optional("pyreadstat", "stats", "Reading SPSS files")
    read = getattr(pyreadstat, function)
    if encoding is not None:  # it takes iconv's names, which Python's own standard ones nearly are
        encoding = codecs.lookup(encoding).name.replace("iso8859", "iso-8859").removesuffix("-sig")
    try:
        frame, facts = read(io.BytesIO(data), disable_datetime_conversion=True, encoding=encoding)
    except (UnicodeDecodeError, pyreadstat.ReadstatError):
        if encoding is not None:
            raise
        # Older files do not say their encoding. Any bytes are Latin-1.
        frame, facts = read(io.BytesIO(data), disable_datetime_conversion=True, encoding="latin1")
    labels = facts.variable_value_labels
    return _BareTable(frame, facts.original_variable_types, labels, facts.creation_time)


def _stata_with_pandas(data: bytes) -> _BareTable:
    options = {"convert_dates": False, "convert_categoricals": False, "iterator": True}
    with pd.read_stata(io.BytesIO(data), **options) as reader:
        frame = reader.read()
        label_sets = reader.value_labels()
        # pandas has no public way to say which format, and which set of labels, a column has.
        formats = dict(zip(frame, reader._fmtlist, strict=True))
        set_names = dict(zip(frame, reader._lbllist, strict=True))
    labels = {column: label_sets[name] for column, name in set_names.items() if name in label_sets}
    return _BareTable(frame, formats, labels)


def _sas_transport_with_pandas(data: bytes, encoding: str | None) -> _BareTable:
    options = {"format": "xport", "encoding": encoding or "latin-1", "iterator": True}
    with pd.read_sas(io.BytesIO(data), **options) as reader:
        # Blanks pad the file, and pandas takes a blank last cell for padding, and loses its row.
        n_bytes = len(data[reader.record_start :].rstrip(b" "))
        reader.nobs = -(-n_bytes // reader.record_length)  # rounded up
        frame = reader.read()
        saved = reader.file_info["created"]
        formats = [field["nform"].decode() for field in reader.fields]
    numbers = frame.select_dtypes("number")
    frame[numbers.columns] = numbers.mask(numbers.abs() < _SAS_ZERO, 0)
    return _BareTable(frame, dict(zip(frame, formats, strict=True)), {}, saved)


def _sas7bdat_with_pandas(data: bytes, encoding: str | None) -> _BareTable:
    from pandas.io.sas.sas7bdat import SAS7BDATReader  # `read_sas` would convert some times itself

    options = {"convert_dates": False, "encoding": encoding or "infer"}
    with SAS7BDATReader(io.BytesIO(data), **options) as reader:
        frame = reader.read()
        return _BareTable(frame, dict(zip(frame, reader.column_formats, strict=True)), {})


def _interpret(table: _BareTable, calendar: Calendar) -> pd.DataFrame:
    """Return a table with its times as times, and its categories as their labels."""
    saved = (table.saved or datetime.now()).timestamp()
    columns = {}
    for name, cells in table.frame.items():
        cells = cells.infer_objects()  # pyreadstat gives integers with gaps as objects
        if cells.dtype.kind in "iuf":
            display_format = table.formats.get(name) or ""
            if calendar is SAS:
                display_format = display_format.upper()
            cells = convert_times(cells, display_format, calendar, saved)
        is_time = cells.dtype.kind in "Mm"
        if name in table.labels and not is_time:
            cells = apply_labels(cells, table.labels[name])
        columns[name] = cells
    return pd.DataFrame(columns)


def _has_pyreadstat() -> bool:
    return find_spec("pyreadstat") is not None


def read_stata(data: bytes, encoding: str | None) -> pd.DataFrame:
    """Read a .dta file. Its version settles its encoding."""
    if _has_pyreadstat():
        return _interpret(_with_pyreadstat("read_dta", data, None), STATA)
    return _interpret(_stata_with_pandas(data), STATA)


def read_sas_transport(data: bytes, encoding: str | None) -> pd.DataFrame:
    """Read an .xpt file."""
    if _has_pyreadstat():
        return _interpret(_with_pyreadstat("read_xport", data, encoding), SAS)
    return _interpret(_sas_transport_with_pandas(data, encoding), SAS)


def read_sas7bdat(data: bytes, encoding: str | None) -> pd.DataFrame:
    """Read a .sas7bdat file."""
    if _has_pyreadstat():
        return _interpret(_with_pyreadstat("read_sas7bdat", data, encoding), SAS)
    return _interpret(_sas7bdat_with_pandas(data, encoding), SAS)


def read_spss(data: bytes, encoding: str | None) -> pd.DataFrame:
    """Read a .sav or .zsav file."""
    return _interpret(_with_pyreadstat("read_sav", data, encoding), SPSS)
