"""A column of delimited text as fixed-width bytes, and from those to numbers, times or labels.

Making a Python string of every cell would cost several times as much as splitting the file.
"""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from ..._utils import ragged

_ISO_STAMP = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?")
_SPARE_BYTES = 1


def width_for(sample: list[str]) -> int:
    """Return a width in whole words that is likely to hold every cell of a column."""
    return (max(map(len, sample), default=0) + _SPARE_BYTES) // 8 * 8 + 8


def _letters(cells: np.ndarray) -> np.ndarray:
    return cells.view(np.uint8).reshape(len(cells), cells.itemsize)


def may_be_cut(cells: np.ndarray) -> bool:
    """Tell whether any cell fills its width."""
    return bool(_letters(cells)[:, -1].any())


def split_plain(
    body: bytes, separator: str, widths: dict[int, int]
) -> dict[int, np.ndarray] | None:
    """Return columns as bytes of some width, if the text is no more than equal rows of cells.

    That is most small files, on which pandas spends longer in setting up than in parsing.
    """
    body = body.replace(b"\r\n", b"\n") if b"\r" in body else body
    if not body.endswith(b"\n") or any(sign in body for sign in (b'"', b"\r", b"\0")):
        return None
    letters = np.frombuffer(body + bytes(max(widths.values())), np.uint8)
    is_newline = letters == ord("\n")
    ends = np.flatnonzero(is_newline | (letters == ord(separator)))
    n_rows, n_columns = (
        np.count_nonzero(is_newline),
        body.count(separator.encode(), 0, body.find(b"\n")) + 1,
    )
    if len(ends) != n_rows * n_columns or max(widths) >= n_columns:
        return None
    starts = np.append(0, ends[:-1] + 1)
    if (
        not is_newline[ends[n_columns - 1 :: n_columns]].all()
        or (letters[starts] == ord(" ")).any()
    ):
        return None
    found = {}
    for column, width in widths.items():
        first = starts[column::n_columns]
        sizes = np.minimum(ends[column::n_columns] - first, width)
        cells = np.ndarray(len(body), f"S{width}", letters, strides=1)[first]
        _letters(cells)[:] *= np.tri(width + 1, width, -1, np.uint8).take(sizes, axis=0)
        found[column] = cells
    return found


def _distinct(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each cell's place among the distinct ones, and those. Ids come in long runs."""
    words = cells.view(np.uint64).reshape(len(cells), cells.itemsize // 8)
    starts = ragged.changes(words[:, 0])
    for word in words.T[1:]:
        starts |= ragged.changes(word)
    if 0 < 8 * np.count_nonzero(starts) < len(cells):
        runs = ragged.runs(starts)
        codes, values = _distinct(cells[runs[:-1]])
        return ragged.spread(codes.astype(np.int32), runs), values
    codes, values = pd.factorize(words[:, 0])
    if not words[:, 1:].any():
        return codes, values.view("S8")
    for word in words.T[1:]:
        codes, values = pd.factorize(codes * len(cells) + pd.factorize(word)[0])
    rows = np.empty(len(values), dtype=np.intp)
    rows[codes] = np.arange(len(cells))
    return codes, cells[rows]


def _texts(cells: np.ndarray) -> np.ndarray:
    return np.fromiter(map(bytes.decode, cells.tolist()), object, len(cells))


def _as_times(cells: np.ndarray, like: str) -> np.ndarray | None:
    """Read stamps that are all blank or spelt like this one in ISO 8601, with no zone."""
    letters, size = _letters(cells), len(like)
    fits = (
        (letters[:, size - 3] == ord(":")) & (letters[:, size - 1] != 0) & (letters[:, size] == 0)
    )
    if fits.all() or (fits | (letters[:, 0] == 0)).all():
        with suppress(ValueError, UserWarning, DeprecationWarning):
            return cells.astype("M8[s]")
    return None


def _as_numbers(values: np.ndarray) -> np.ndarray | None:
    blank = values == b""
    try:
        numbers = np.where(blank, b"nan", values).astype(float)
    except ValueError:
        return None
    return numbers if np.isfinite(numbers[~blank]).all() and b"_" not in values.tobytes() else None


def as_series(cells: np.ndarray, last: str, is_stamp: bool, is_numeric: bool) -> pd.Series:
    """Return a column in the cheapest type that loses nothing. `last` is one of its cells."""
    if is_stamp:
        times = _as_times(cells, last) if _ISO_STAMP.fullmatch(last) else None
        return (
            pd.Series(_texts(cells), dtype=object)
            if times is None
            else pd.Series(times, copy=False)
        )
    codes, values = _distinct(cells)
    if is_numeric and (numbers := _as_numbers(values)) is not None:
        return pd.Series(numbers[codes], copy=False)
    labels = pd.CategoricalDtype(pd.Index(_texts(values), dtype=object))
    return pd.Series(pd.Categorical.from_codes(codes, dtype=labels, validate=False), copy=False)
