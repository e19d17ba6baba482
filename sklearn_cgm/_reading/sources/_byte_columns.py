"""Columns of delimited text as arrays of fixed-width bytes, and from those to typed Series.

Making a Python string of every cell would cost several times as much as splitting the file. So a
column is held in a NumPy type such as ``S16``, in which every cell takes 16 bytes and is padded
with zeros. Widths are multiples of 8, so that cells can be compared as 64-bit *words*.
"""

import re

import numpy as np
import pandas as pd

from ..._utils import HOUR, MINUTE, ragged

_WORD_BYTES = 8
_SPARE_BYTES = 1  # room for a cell that is a little longer than any in the sample

# Where a column's runs of equal cells are longer than this on average, one cell a run is hashed.
_LONG_RUN = 8

# 2024-03-04 08:05 or 2024-03-04T08:05:30, which is read straight from bytes.
_ISO_DATETIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?")
_ISO_SPELLING = "9999-99-99 99:99:99"  # where 9 is any digit


def width_for(sample: list[str]) -> int:
    """Return a width in bytes that is likely to hold every cell of a column, given some of them."""
    longest = max((len(cell) for cell in sample), default=0)
    # The last byte must stay zero, to show that the cell was not cut.
    n_words = (longest + _SPARE_BYTES) // _WORD_BYTES + 1
    return n_words * _WORD_BYTES


def _byte_matrix(cells: np.ndarray) -> np.ndarray:
    """Return a view of a column that has a row of bytes for each cell."""
    return cells.view(np.uint8).reshape(len(cells), cells.itemsize)


def may_be_cut(cells: np.ndarray) -> bool:
    """Tell whether any cell fills its whole width, and so may have been longer in the file."""
    return bool(_byte_matrix(cells)[:, -1].any())


def split_plain(
    body: bytes, separator: str, widths: dict[int, int]
) -> dict[int, np.ndarray] | None:
    """Split plain delimited text into fixed-width columns, or return None if it is not plain.

    `widths` gives the position of each column that is wanted, and its width in bytes. Text is plain
    if all its rows have the same number of cells, and no cell is quoted or starts with a space.
    That is most small files, on which pandas spends longer in setting up than in parsing.

    In plain text every separator and every newline ends a cell, so one pass over the bytes finds
    where all the cells start and end. With n cells to a row, every n-th of them belongs to one
    column, and NumPy gathers those with no loop over the rows.
    """
    if b"\r" in body:
        body = body.replace(b"\r\n", b"\n")
    needs_parser = b'"' in body or b"\r" in body or b"\0" in body
    if needs_parser or not body.endswith(b"\n"):
        return None

    # The zeros at the end let a full width be taken from the start of even the last cell.
    padded = np.frombuffer(body + bytes(max(widths.values())), np.uint8)
    is_newline = padded == ord("\n")
    cell_ends = np.flatnonzero(is_newline | (padded == ord(separator)))

    # All rows are as long as the first if the total is right, and every n-th cell ends a line.
    n_rows = np.count_nonzero(is_newline)
    n_columns = body.count(separator.encode(), 0, body.find(b"\n")) + 1
    if len(cell_ends) != n_rows * n_columns or max(widths) >= n_columns:
        return None
    row_ends = cell_ends[n_columns - 1 :: n_columns]
    if not is_newline[row_ends].all():
        return None

    cell_starts = np.append(0, cell_ends[:-1] + 1)
    if (padded[cell_starts] == ord(" ")).any():  # pandas would skip that space
        return None

    return {
        column: _gather_cells(
            padded, cell_starts[column::n_columns], cell_ends[column::n_columns], width
        )
        for column, width in widths.items()
    }


def _gather_cells(
    padded: np.ndarray, starts: np.ndarray, ends: np.ndarray, width: int
) -> np.ndarray:
    """Copy the bytes from each start to its end into a fixed-width column, cut at the width."""
    # With a stride of one byte, item i of this view is the `width` bytes from position i on.
    n_windows = len(padded) - width
    windows = np.ndarray(n_windows, f"S{width}", buffer=padded, strides=1)
    cells = windows[starts]

    # Each copy runs on past its cell's end, and that part must become zeros. Row k of the triangle
    # is k ones and then zeros, so multiplying by it keeps a cell's first k bytes.
    lengths = np.minimum(ends - starts, width)
    triangle = np.tri(width + 1, width, k=-1, dtype=np.uint8)
    _byte_matrix(cells)[:] *= triangle.take(lengths, axis=0)
    return cells


def _factorize_bytes(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return `codes` and the distinct `values` of a column, such that ``values[codes]`` is it.

    The cells are hashed as 64-bit integers, a word at a time, so no Python object is made.
    """
    words = cells.view(np.uint64).reshape(len(cells), cells.itemsize // _WORD_BYTES)
    first_word = words[:, 0]
    later_words = words.T[1:]

    # Ids come in long runs, and then only the first cell of each run needs to be hashed.
    starts_run = ragged.changes(first_word)
    for word in later_words:
        starts_run |= ragged.changes(word)
    n_runs = np.count_nonzero(starts_run)
    if n_runs > 0 and len(cells) > _LONG_RUN * n_runs:
        run_offsets = ragged.runs(starts_run)
        run_codes, values = _factorize_bytes(cells[run_offsets[:-1]])
        return ragged.spread(run_codes.astype(np.int32), run_offsets), values

    codes, values = pd.factorize(first_word)
    if not later_words.any():  # every cell fits in its first word
        return codes, values.view(f"S{_WORD_BYTES}")

    # Each later word splits the groups found so far. Every code is below the number of cells, so
    # a pair of codes makes one integer that no other pair does.
    for word in later_words:
        codes, values = pd.factorize(codes * len(cells) + pd.factorize(word)[0])
    row_with_code = np.empty(len(values), dtype=np.intp)
    row_with_code[codes] = np.arange(len(cells))
    return codes, cells[row_with_code]


def _as_strings(cells: np.ndarray) -> np.ndarray:
    return np.fromiter(map(bytes.decode, cells.tolist()), object, len(cells))


def _is_spelt_as_iso(places: np.ndarray) -> bool:
    """Tell whether cells have ISO 8601's digits and signs, given a row of bytes for each place."""
    for expected, found in zip(_ISO_SPELLING, places, strict=False):
        if expected == "9":
            fits = (found >= ord("0")) & (found <= ord("9"))
        elif expected == " ":
            fits = (found == ord(" ")) | (found == ord("T"))
        else:
            fits = found == ord(expected)
        if not fits.all():
            return False
    return True


def _iso_as_datetimes(places: np.ndarray) -> np.ndarray | None:
    """Return the times that `_is_spelt_as_iso` accepted, or None if any does not exist.

    NumPy's own cast from bytes can crash Python on a time such as 24:00 or 30 February.
    """

    def two_digits(place: int) -> np.ndarray:
        tens, ones = places[place : place + 2] - ord("0")
        return (10 * tens + ones).astype(np.int32)

    year = 100 * two_digits(0) + two_digits(2)
    month, day, hour, minute = map(two_digits, (5, 8, 11, 14))
    has_seconds = len(places) == len(_ISO_SPELLING)
    second = two_digits(17) if has_seconds else 0

    # The calendar is slow, so it is asked only once for each run of one month.
    months = 12 * (year - 1970) + month - 1
    run_offsets = ragged.runs(ragged.changes(months))
    run_months = months[run_offsets[:-1]].astype("M8[M]")
    month_start = ragged.spread(run_months.astype("M8[D]"), run_offsets)
    next_month_start = ragged.spread(
        (run_months + np.timedelta64(1, "M")).astype("M8[D]"), run_offsets
    )
    date = month_start + (day - 1).astype("m8[D]")

    is_date = (month >= 1) & (month <= 12) & (day >= 1) & (date < next_month_start)
    is_clock = (hour < 24) & (minute < 60) & (second < 60)
    if not (is_date & is_clock).all():
        return None
    return date + (hour * HOUR + minute * MINUTE + second).astype("m8[s]")


def _parse_iso_datetimes(cells: np.ndarray, example: str) -> np.ndarray | None:
    """Read ISO 8601 times that are all blank or spelt like the example. Else return None."""
    if not _ISO_DATETIME.fullmatch(example):
        return None
    matrix = _byte_matrix(cells)
    is_filled = matrix[:, 0] != 0
    if not is_filled.all():
        matrix = matrix[is_filled]
    # A longer cell has a fraction, a zone or a PM, which would be lost.
    is_longer = matrix[:, len(example)] != 0
    places = np.ascontiguousarray(matrix[:, : len(example)].T)
    if is_longer.any() or not _is_spelt_as_iso(places):
        return None
    filled = _iso_as_datetimes(places)
    if filled is None:
        return None
    datetimes = np.full(len(cells), "NaT", "M8[s]")
    datetimes[is_filled] = filled
    return datetimes


def _as_numbers(values: np.ndarray) -> np.ndarray | None:
    """Read cells that are all numbers or blank. Else return None."""
    is_blank = values == b""
    try:
        numbers = np.where(is_blank, b"nan", values).astype(float)
    except ValueError:
        return None
    # Python takes "inf", "nan" and "1_000" for numbers too, but a table means something else.
    if not np.isfinite(numbers[~is_blank]).all() or b"_" in values.tobytes():
        return None
    return numbers


def times_as_series(cells: np.ndarray, example: str) -> pd.Series:
    """Return a column of times as datetimes if they are plain ISO 8601, and else as strings.

    `example` is one of its cells.
    """
    datetimes = _parse_iso_datetimes(cells, example)
    if datetimes is None:
        return pd.Series(_as_strings(cells), dtype=object)
    return pd.Series(datetimes, copy=False)


def values_as_series(cells: np.ndarray, may_be_numeric: bool) -> pd.Series:
    """Return a column as numbers if that is allowed and loses nothing, and else as categories.

    Either way only its distinct values are converted, which in most columns are few.
    """
    codes, values = _factorize_bytes(cells)
    numbers = _as_numbers(values) if may_be_numeric else None
    if numbers is not None:
        return pd.Series(numbers[codes], copy=False)
    dtype = pd.CategoricalDtype(pd.Index(_as_strings(values), dtype=object))
    return pd.Series(pd.Categorical.from_codes(codes, dtype=dtype, validate=False), copy=False)
