"""Delimited text: its separator, its rows and its columns."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd

from ..cells import NUMBER, NotGlucoseError, kind_of
from ._fields import as_series, may_be_cut, split_plain, width_for
from ._sheet import HEAD_ROWS, Sheet, check_width

MAX_LINE = 4 << 20  # bytes; 40 for each of the most columns allowed
_HEAD_BYTES, _FEWEST_LINES = 1 << 18, 12
_WIDEST_FIELD = 128  # bytes; a column with longer cells is loaded as strings
_SMALL = 1 << 20  # bytes; past this, pandas' parser needs less memory and hardly more time
_QUOTES = "A quotation mark is never closed, which hides rows. Remove it, or export the file again."


def check_lines(data: bytes) -> None:
    """Refuse a line that is longer than any table's."""
    at = 0
    while len(data) - at > MAX_LINE:
        if (end := data.rfind(b"\n", at, at + MAX_LINE + 1)) < 0:
            raise ValueError(
                f"It has a line of over {MAX_LINE >> 20} MiB, the limit. Check that it is the "
                "right file, or write it with a row a reading."
            )
        at = end + 1


def _rows(text: str, separator: str) -> Iterator[tuple[list[str], int]]:
    """Yield the rows that hold anything, each with the number of the line on which it ends."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for row in reader:
        if any(cells := list(map(str.strip, row))):
            yield cells, reader.line_num


def _after_line(data: bytes, number: int) -> int:
    """Return the place at which so many lines end."""
    at = 0
    for _ in range(number):
        at = data.find(b"\n", at) + 1 or len(data)
    return at


def _head_end(data: bytes) -> int:
    """Return where the head may end: at a line's end, and with some lines however long they are."""
    return max(data.find(b"\n", _HEAD_BYTES) + 1 or len(data), _after_line(data, _FEWEST_LINES))


def _head(text: str, separator: str) -> list[tuple[list[str], int]]:
    try:
        return list(islice(_rows(text, separator), HEAD_ROWS))
    except csv.Error:
        return []


def _fit(head: list[tuple[list[str], int]]) -> tuple[int, int]:
    """Score a separator by the cells that it leaves as whole numbers or times."""
    cells = [cell for row, _ in head[:60] if len(row) > 1 for cell in row[:100]]
    return sum(bool(NUMBER.fullmatch(c) or kind_of(c)) for c in cells if c), len(cells)


class _Stream:
    """A line, then some data from a place on. Joining them would copy the whole file."""

    def __init__(self, line: bytes, data: bytes, start: int) -> None:
        step = 1 << 18
        self.pieces = chain([line], (data[at : at + step] for at in range(start, len(data), step)))

    def __iter__(self) -> Iterator[bytes]:  # by which pandas knows a file
        return self.pieces

    def read(self, size: int = -1) -> bytes:
        return next(self.pieces, b"")


class TextSheet(Sheet):
    """Delimited UTF-8. Only the head is split in Python; pandas loads the columns asked for."""

    def __init__(self, data: bytes) -> None:
        check_lines(data)
        start = data[: _head_end(data)].decode()
        heads = {sep: _head(start, sep) for sep in "\t;|," if sep in start}
        if not any(heads.values()):
            raise NotGlucoseError("It is not a table. Export it as CSV.")
        self.data, self.separator = data, next(iter(heads))
        if len(heads) > 1:
            self.separator = max(heads, key=lambda sep: _fit(heads[sep]))
        self.head = [row for row, _ in heads[self.separator]]
        self.lines = [line for _, line in heads[self.separator]]
        check_width(max(map(len, self.head)))

    def line(self, row: int) -> int:
        """Return the line on which a row of the head ends."""
        return self.lines[row]

    def rows(self) -> list[list[str]]:
        """Return every row."""
        try:
            rows = [row for row, _ in _rows(self.data.decode(), self.separator)]
        except csv.Error:
            raise ValueError(_QUOTES) from None
        # A note may run over several lines, but those lines do not look like rows.
        least = max(1, max(map(len, rows)) // 2)
        for cell in (cell for row in rows for cell in row if "\n" in cell):
            if any(
                line.count(self.separator) >= least and re.search(r"\d[:,;\t]\d", line)
                for line in cell.split("\n")[1:]
            ):
                raise ValueError(_QUOTES)
        return rows

    def _parse(self, start: int, widths: dict[int, int]) -> dict[int, np.ndarray]:
        """Load columns as bytes of some width; or as strings, where that is too wide."""
        found = None
        if len(self.data) <= _SMALL and max(widths.values()) <= _WIDEST_FIELD:
            found = split_plain(self.data[start:], self.separator, widths)
        found = found or self._by_pandas(start, widths)
        cut = [i for i, cells in found.items() if cells.dtype != object and may_be_cut(cells)]
        return found | (self._parse(start, {i: 3 * widths[i] for i in cut}) if cut else {})

    def _by_pandas(self, start: int, widths: dict[int, int]) -> dict[int, np.ndarray]:
        # A header of our own keeps pandas from judging the width by a short or long first row.
        names = self.separator.join(f"c{i}" for i in range(max(widths) + 2))
        types = {i: f"S{width}" if width <= _WIDEST_FIELD else "O" for i, width in widths.items()}
        frame = pd.read_csv(
            _Stream(f"{names}\n".encode(), self.data, start),
            sep=self.separator,
            usecols=sorted(widths),
            index_col=False,
            dtype={f"c{i}": kind for i, kind in types.items()},
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        )
        return {i: np.ascontiguousarray(frame[f"c{i}"].to_numpy(), types[i]) for i in widths}

    def columns(
        self, header: int, which: list[int], numeric: Collection[int] = ()
    ) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head."""
        start = _after_line(self.data, self.lines[header]) if header >= 0 else 0
        samples = {i: self.sample(header, i) for i in which}
        try:
            found = self._parse(start, {i: width_for(cells) for i, cells in samples.items()})
        except pd.errors.ParserError:
            raise ValueError(_QUOTES) from None
        if self.data.find(b'"', start) >= 0 and len(found[which[0]]) < self.data.count(
            b"\n", start
        ):
            self.rows()

        def series(i: int) -> pd.Series:
            if found[i].dtype == object:
                return pd.Series(found[i], dtype=object, copy=False)
            last = samples[i][-1] if samples[i] else ""
            return as_series(found[i], last, kind_of(last) == "datetime", i in numeric)

        return list(map(series, which))
