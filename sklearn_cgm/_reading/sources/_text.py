"""From bytes to delimited text: the encoding, line ends, separator and rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import some, warn
from ..cells import NUMBER, NotGlucoseError, kind_of
from ._sheet import HEAD_ROWS, Sheet

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STAMP_BYTES = 40
_QUOTES = "A quotation mark is never closed, which hides rows. Remove it, or export the file again."


def decode(data: bytes) -> str:
    """Return a file's text, with one kind of line end."""
    start = data[:2000]
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    for name, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if encoding is None and zeros.count(0) > len(start) / 4:
            encoding = name
    try:
        # The incremental decoder forgives a file that is cut inside its last letter.
        decoder = codecs.getincrementaldecoder(encoding or "utf-8")
        text = decoder("replace" if encoding else "strict").decode(data)
    except UnicodeDecodeError:
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    text = text.lstrip("\ufeff").removeprefix("ï»¿").rstrip("\x00\x1a")
    if not text or text.isspace():
        raise NotGlucoseError("The file is empty. Export it again.")
    if len(re.findall("[\x00-\x08\x0e-\x19]", text[:2000])) > 2 + len(text[:2000]) / 50:
        raise NotGlucoseError("It is not text, JSON, a workbook or Parquet. Export it as CSV.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\x00", "\ufffd")


def warn_if_garbled(ids: list[Any]) -> None:
    """Warn of ids that look like another code page read as the Western one."""
    western = re.escape(bytes(range(128, 256)).decode("cp1252", "replace"))
    if garbled := [i for i in ids if re.search(f"[{western}]{{3}}|Ã[{western}]", str(i))]:
        warn(
            f"The ids {some(garbled, 3)} look garbled: a file that is not Unicode is read as "
            "Windows-1252. Save it as UTF-8."
        )


def _rows(text: str, separator: str) -> Iterator[tuple[list[str], int]]:
    """Yield the rows that hold anything, each with the place at which it ends."""
    stream = io.StringIO(text)
    for row in csv.reader(stream, delimiter=separator, skipinitialspace=True):
        if any(cells := [cell.strip() for cell in row]):
            yield cells, stream.tell()


def _head(text: str, separator: str) -> list[tuple[list[str], int]]:
    try:
        return list(islice(_rows(text[: 1 << 18], separator), HEAD_ROWS))
    except csv.Error:
        return []


def _fit(head: list[tuple[list[str], int]]) -> tuple[int, int]:
    """Score a separator by the cells that it leaves as whole numbers or times."""
    cells = [cell for row, _ in head[:60] if len(row) > 1 for cell in row[:100]]
    return sum(bool(NUMBER.fullmatch(c) or kind_of(c)) for c in cells if c), len(cells)


class _Stream(io.TextIOBase):
    """A line, then a text from some place on. Joining them would copy the whole file."""

    def __init__(self, line: str, text: str, start: int) -> None:
        step = 1 << 18
        self.pieces = chain([line], (text[at : at + step] for at in range(start, len(text), step)))

    def read(self, size: int | None = -1) -> str:
        return next(self.pieces, "")


class TextSheet(Sheet):
    """Delimited text. Only the head is split in Python; pandas loads the columns asked for."""

    def __init__(self, text: str) -> None:
        heads = {sep: _head(text, sep) for sep in "\t;|," if sep in text[: 1 << 18]}
        if not any(heads.values()):
            raise NotGlucoseError("It is not a table. Export it as CSV.")
        self.text, self.separator = text, max(heads, key=lambda sep: _fit(heads[sep]))
        self.head = [row for row, _ in heads[self.separator]]
        self.ends = [end for _, end in heads[self.separator]]

    def rows(self) -> list[list[str]]:
        """Return every row."""
        try:
            rows = [row for row, _ in _rows(self.text, self.separator)]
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

    def _parse(self, start: int, which: list[int], stamps: set[int]) -> list[np.ndarray]:
        """Load columns as text, a chunk of rows at a time.

        pandas searches text for repeats, which times do not have. So `stamps` load as bytes.
        """
        # A header of our own keeps pandas from judging the width by a short or long first row.
        names = self.separator.join(f"c{i}" for i in range(max(which) + 2))
        parts: dict[int, list[np.ndarray]] = {i: [] for i in which}
        for frame in pd.read_csv(
            _Stream(f"{names}\n", self.text, start),
            sep=self.separator,
            usecols=sorted(parts),
            index_col=False,
            dtype={f"c{i}": f"S{_STAMP_BYTES}" if i in stamps else object for i in parts},
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            chunksize=1 << 15,
        ):
            for i, own in parts.items():
                cells = frame[f"c{i}"].to_numpy()
                if i in stamps:
                    raw = cells.tolist()
                    if max(map(len, raw), default=0) == _STAMP_BYTES:  # it may be cut short
                        return self._parse(start, which, set())
                    cells = np.fromiter(map(bytes.decode, raw), object, len(raw))
                own.append(cells)
        return [np.concatenate(parts[i]) for i in which]

    def columns(self, header: int, which: list[int]) -> list[pd.Series]:
        """Return whole columns, from below the row `header` of the head."""
        start, last = self.ends[header] if header >= 0 else 0, self.head[-1]
        stamps = {i for i in which if i < len(last) and kind_of(last[i]) == "datetime"}
        try:
            columns = self._parse(start, which, stamps)
        except pd.errors.ParserError:
            raise ValueError(_QUOTES) from None
        if self.text.find('"', start) >= 0 and len(columns[0]) < self.text.count("\n", start):
            self.rows()
        return [pd.Series(cells, dtype=object, copy=False) for cells in columns]
