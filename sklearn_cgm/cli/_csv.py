"""Writing a table as CSV, in which users' text stays text.

Cells are spelled as ``DataFrame.to_csv`` spells them, which takes three times as long. Here each
column's distinct values are spelled once, and the rows are then only joined.
"""

import codecs
import re
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from .._utils import Writer, object_array, ragged

_FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts so
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_ROWS_AT_A_TIME = 100_000  # which bounds the memory for their text
# R gives up the time of day altogether if one time lacks it, as a lone midnight would.
_TIME_FOR_R = "%Y-%m-%d %H:%M:%S"


def _spell(cell: Any) -> str:
    """Return any one cell's text. An apostrophe keeps a spreadsheet from running it."""
    if pd.isna(cell) is True:
        return ""
    text = str(cell)
    if isinstance(cell, str) and text.lstrip().startswith(_FORMULA_STARTS):
        text = f"'{text}"
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _spell_column(column: pd.Series, for_r: bool) -> np.ndarray:
    """Return the text of each cell of a column."""
    texts: Iterable[str]
    if column.dtype == np.float64:
        # By their bits, since 0.0 and -0.0 are equal and are spelled differently.
        codes, bits = pd.factorize(column.to_numpy().view(np.int64))
        codes[column.isna()] = -1
        texts = map(repr, bits.view(np.float64).tolist())
    elif column.dtype.kind == "M":
        codes, times = pd.factorize(column)
        texts = (times.strftime(_TIME_FOR_R) if for_r else times.astype(str)).tolist()
    elif column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        # Equal objects may be spelled differently, as 1 and True are, or one moment in two zones.
        return object_array(map(_spell, column))
    else:
        codes, values = pd.factorize(column)
        texts = map(_spell, values.array)
    return object_array([*texts, ""])[codes]  # a missing cell has the code -1


def csv_writer(table: pd.DataFrame, *, for_r: bool = False) -> Writer:
    """Return what writes a table as CSV, for Excel or for R."""

    def write(stream: BinaryIO) -> None:
        def write_rows(rows: Iterable[Iterable[str]]) -> None:
            text = "\r\n".join(map(",".join, rows)) + "\r\n"
            stream.write(text.encode("utf-8", "backslashreplace"))

        # Excel needs a byte-order mark to show accents, and R would take it for part of a header.
        if not for_r:
            stream.write(codecs.BOM_UTF8)
        write_rows([map(_spell, table.columns)])
        columns = [_spell_column(column, for_r) for _, column in table.items()]
        for chunk in ragged.chunks(len(table), _ROWS_AT_A_TIME):
            write_rows(zip(*(column[chunk].tolist() for column in columns), strict=True))

    return write
