"""Delimited text, such as CSV, as a sheet.

Only the head is split by Python's `csv` module, to find the separator and the layout. The columns
that the layout then asks for are loaded as fixed-width bytes: by `split_plain` where the file is
small and plain, and else by pandas.
"""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd

from ..cells import NUMBER, NotGlucoseError, time_text_kind
from ._byte_columns import may_be_cut, split_plain, times_as_series, values_as_series, width_for
from ._sheet import HEAD_ROWS, Sheet, check_width

MAX_LINE_BYTES = 4 << 20  # 40 bytes for each of the most columns allowed

# Of two separators that score the same, the earlier is taken.
_SEPARATORS = "\t;|,"
# A separator is scored on this many rows, and on this many cells of each.
_SCORED_ROWS = 60
_SCORED_CELLS = 100

# The head is taken from this many bytes at the start, or from this many lines if they are longer.
_HEAD_BYTES = 1 << 18
_FEWEST_HEAD_LINES = 12

_WIDEST_COLUMN = 128  # bytes; a column with longer cells is loaded as Python strings
_WIDENING = 3  # a column whose cells were cut is loaded again, this many times as wide
_SMALL_FILE_BYTES = 1 << 20  # past this, pandas' parser needs less memory and hardly more time
_STREAM_PIECE_BYTES = 1 << 18  # this much is handed to pandas at once

# Two digits around a colon or a separator, as in any row that has a time or several numbers.
_LIKE_DATA = re.compile(r"\d[:,;|\t]\d")
_UNCLOSED_QUOTE = (
    "A quotation mark is never closed, which hides rows. Remove it, or export the file again."
)

# A row's cells, and the number of the line on which it ends. A quoted cell may span several lines.
NumberedRow = tuple[list[str], int]


def check_lines(data: bytes) -> None:
    """Refuse a line that is longer than any table's."""
    # Each step jumps to the last line end within the limit, so a large file takes few steps.
    line_start = 0
    while len(data) - line_start > MAX_LINE_BYTES:
        line_end = data.rfind(b"\n", line_start, line_start + MAX_LINE_BYTES + 1)
        if line_end < 0:
            raise ValueError(
                f"It has a line of over {MAX_LINE_BYTES >> 20} MiB, the limit. Check that it is "
                "the right file, or write it with a row a reading."
            )
        line_start = line_end + 1


def _next_line_start(data: bytes, position: int) -> int:
    """Return the position after the first newline from `position` on, or else the data's end."""
    line_end = data.find(b"\n", position)
    return len(data) if line_end < 0 else line_end + 1


def _skip_lines(data: bytes, n_lines: int) -> int:
    """Return the position after the first `n_lines` lines."""
    position = 0
    for _ in range(n_lines):
        position = _next_line_start(data, position)
    return position


def _count_lines(data: bytes, start: int) -> int:
    """Count the lines from the position `start` on. The last needs no newline."""
    return data.count(b"\n", start, -1) + 1


def _head_text(data: bytes) -> str:
    """Return the whole lines at the start of a file from which its head is taken."""
    end = max(_next_line_start(data, _HEAD_BYTES), _skip_lines(data, _FEWEST_HEAD_LINES))
    return data[:end].decode()


def _split_rows(text: str, separator: str) -> Iterator[NumberedRow]:
    """Yield the rows that are not blank, without the spaces around their cells."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for row in reader:
        cells = list(map(str.strip, row))
        if any(cells):
            yield cells, reader.line_num


def _split_head(text: str, separator: str) -> list[NumberedRow]:
    """Return the first rows, or none if this separator cannot split them."""
    try:
        return list(islice(_split_rows(text, separator), HEAD_ROWS))
    except csv.Error:
        return []


def _separator_score(head: list[NumberedRow]) -> tuple[int, int]:
    """Score the head that a separator gives: by its cells that are numbers or times, then by all.

    A wrong separator leaves several values in one cell, which is then neither.
    """
    cells = []
    for row, _ in head[:_SCORED_ROWS]:
        if len(row) > 1:
            cells += row[:_SCORED_CELLS]
    values = [cell for cell in cells if cell and (NUMBER.fullmatch(cell) or time_text_kind(cell))]
    return len(values), len(cells)


def _choose_separator(text: str) -> tuple[str, list[NumberedRow]]:
    """Return the separator that splits the start of a file best, and the head that it gives."""
    heads = {sign: _split_head(text, sign) for sign in _SEPARATORS if sign in text}
    if not any(heads.values()):
        raise NotGlucoseError("It is not a table. Export it as CSV.")
    if len(heads) == 1:
        separator = next(iter(heads))
    else:
        separator = max(heads, key=lambda sign: _separator_score(heads[sign]))
    return separator, heads[separator]


def _refuse_hidden_rows(rows: list[list[str]], separator: str) -> None:
    """Refuse a cell that holds other rows, as one does after a quotation mark that is not closed.

    A note may run over several lines too. So a line counts as a hidden row only if it looks like
    data, and has a separator for at least half of the columns.
    """
    n_columns = max(map(len, rows))
    fewest_separators = max(1, n_columns // 2)
    multiline_cells = (cell for row in rows for cell in row if "\n" in cell)
    for cell in multiline_cells:
        for line in cell.split("\n")[1:]:
            if line.count(separator) >= fewest_separators and _LIKE_DATA.search(line):
                raise ValueError(_UNCLOSED_QUOTE)


class _PrefixedStream:
    """A file for pandas to read: a header line, and then `data` from the position `start` on.

    Joining the two as bytes would copy the whole file.
    """

    def __init__(self, header_line: bytes, data: bytes, start: int) -> None:
        positions = range(start, len(data), _STREAM_PIECE_BYTES)
        body = (data[position : position + _STREAM_PIECE_BYTES] for position in positions)
        self.pieces = chain([header_line], body)

    def __iter__(self) -> Iterator[bytes]:  # without this, pandas does not take it for a file
        return self.pieces

    def read(self, size: int = -1) -> bytes:
        """Return the next piece, whatever size is asked for; and no bytes at the end."""
        return next(self.pieces, b"")


class TextSheet(Sheet):
    """Delimited text, given as UTF-8 whose lines end in a bare newline."""

    def __init__(self, data: bytes) -> None:
        check_lines(data)
        self.data = data
        self.separator, head = _choose_separator(_head_text(data))
        self.head = [row for row, _ in head]
        self.lines = [line for _, line in head]
        check_width(max(map(len, self.head)))

    def line(self, row: int) -> int:
        """Return the line on which a row of the head ends."""
        return self.lines[row]

    def rows(self) -> list[list[str]]:
        """Return every row that is not blank. This is far slower than `columns`."""
        try:
            rows = [row for row, _ in _split_rows(self.data.decode(), self.separator)]
        except csv.Error:
            raise ValueError(_UNCLOSED_QUOTE) from None
        if b'"' in self.data:
            _refuse_hidden_rows(rows, self.separator)
        return rows

    def columns(
        self, header: int, which: list[int], numeric: Collection[int] = ()
    ) -> list[pd.Series]:
        """Return whole columns from below the header, each in the cheapest type that holds it."""
        start = _skip_lines(self.data, self.lines[header]) if header >= 0 else 0
        samples = {column: self.sample(header, column) for column in which}
        widths = {column: width_for(sample) for column, sample in samples.items()}
        try:
            loaded = self._load(start, widths)
        except pd.errors.ParserError:
            raise ValueError(_UNCLOSED_QUOTE) from None

        # With fewer rows than lines, a quoted cell spans lines, and may have swallowed rows.
        has_quotes = self.data.find(b'"', start) >= 0
        n_rows = len(loaded[which[0]])
        if has_quotes and n_rows < _count_lines(self.data, start):
            self.rows()  # called only for its check, which raises if a cell hides rows

        return [_as_series(loaded[column], samples[column], column in numeric) for column in which]

    def _load(self, start: int, widths: dict[int, int]) -> dict[int, np.ndarray]:
        """Load columns from the position `start` on, given a width in bytes to try for each.

        The widths were guessed from the head, so a column may turn out to need more. Past
        `_WIDEST_COLUMN` it comes as Python strings, which are never cut.
        """
        loaded = None
        if len(self.data) <= _SMALL_FILE_BYTES and max(widths.values()) <= _WIDEST_COLUMN:
            loaded = split_plain(self.data[start:], self.separator, widths)
        if loaded is None:
            loaded = self._load_with_pandas(start, widths)

        wider = {
            column: _WIDENING * widths[column]
            for column, cells in loaded.items()
            if cells.dtype != object and may_be_cut(cells)
        }
        if wider:
            loaded |= self._load(start, wider)
        return loaded

    def _load_with_pandas(self, start: int, widths: dict[int, int]) -> dict[int, np.ndarray]:
        """Load columns as `split_plain` does, from text that may have quotes or uneven rows."""
        # A header of our own keeps pandas from judging the width by a short or long first row.
        names = [f"c{column}" for column in range(max(widths) + 2)]
        header_line = self.separator.join(names) + "\n"
        dtypes = {
            column: f"S{width}" if width <= _WIDEST_COLUMN else "O"
            for column, width in widths.items()
        }
        frame = pd.read_csv(
            _PrefixedStream(header_line.encode(), self.data, start),
            sep=self.separator,
            usecols=sorted(widths),
            index_col=False,
            dtype={names[column]: dtype for column, dtype in dtypes.items()},
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        )
        return {
            column: np.ascontiguousarray(frame[names[column]].to_numpy(), dtype)
            for column, dtype in dtypes.items()
        }


def _as_series(cells: np.ndarray, sample: list[str], may_be_numeric: bool) -> pd.Series:
    """Return a loaded column as a Series. `sample` holds its cells in the head."""
    if cells.dtype == object:
        return pd.Series(cells, dtype=object, copy=False)
    # The last is the likeliest to be a reading's, since an export may open with other rows.
    example = sample[-1] if sample else ""
    if time_text_kind(example) == "datetime":
        return times_as_series(cells, example)
    return values_as_series(cells, may_be_numeric)
