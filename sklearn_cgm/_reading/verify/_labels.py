"""The checks of a column of labels: that its numbers are measured, and its classes distinct."""

import re
import unicodedata
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ..._utils import format_names, keyword
from ..cells import is_missing_mark, non_numbers

# What SPSS's and Stata's users write for "missing", "refused" or "not asked".
_MISSING_CODES = (99, 99.9, 777, 888, 999, 999.9, 8888, 9999, 99999)
_ALL_CODES = np.array([*_MISSING_CODES, *(-code for code in _MISSING_CODES), -7, -8, -9, -77, -88])

# Whole numbers with more distinct values than this are no classes. Nor is text: it is remarks.
_MOST_CLASSES = 12
_GENOTYPE = re.compile(r"(?i)([a-z])[/|]?\1")  # AA, Aa and aa are three classes, as are T/T and T/t
_BOUND = re.compile(r"[<>≤≥]=?\s*\d+([.,]\d+)?")  # a laboratory's "<5", which is a measurement too
_TOP_GRADE = re.compile(r"\d\+")  # the "3+" of a scale from 0, which is a class


def _are_mostly_numbers(cells: list[str], odd: list[str], n_words: int) -> bool:
    """Tell whether a column has numbers, and those and its bounds make up half of it or more."""
    n_numbers = len(cells) - n_words
    n_bounds = sum(bool(_BOUND.fullmatch(cell)) for cell in odd)
    return n_numbers > 0 and n_numbers + n_bounds >= len(odd) - n_bounds


def odd_cells(cells: list[str]) -> list[str]:
    """Return the distinct cells that are neither numbers nor missing, in a column of numbers."""
    words = non_numbers(cells)
    odd = [cell for cell in words if not is_missing_mark(cell)]
    if not _are_mostly_numbers(cells, odd, len(words)) or all(map(_TOP_GRADE.fullmatch, odd)):
        return []
    return list(dict.fromkeys(odd))


def are_measurements(cells: list[str]) -> bool:
    """Tell whether most cells are numbers that, by their fractions or variety, are no classes."""
    words = non_numbers(cells)
    odd = [cell for cell in words if not is_missing_mark(cell)]
    numbers = set(cells).difference(words)
    has_fractions = any(re.search(r"[.,]\d*[1-9]", number) for number in numbers)
    are_no_classes = has_fractions or len(numbers) > _MOST_CLASSES
    return are_no_classes and _are_mostly_numbers(cells, odd, len(words))


def describe_odd_cells(name: Any, odd: list[str]) -> str:
    """Name the cells that keep a column from being numbers."""
    return (
        f"'{name}' holds {format_names(odd)} among its numbers. Correct those cells, or have them "
        f"read as missing with {keyword('na_values', odd[0])}."
    )


def check_missing_codes(name: Any, values: np.ndarray) -> str | None:
    """Find a number such as -99 that lies far from the others, and so is a code for none."""
    is_candidate = (values[:, None] == _ALL_CODES).any(axis=1)
    others = values[~is_candidate & ~np.isnan(values)]
    if not is_candidate.any() or not len(others):
        return None
    lowest = others.min()
    highest = others.max()
    spread = highest - lowest
    candidates = np.unique(values[is_candidate])
    is_far_above = candidates > highest + max(spread, abs(highest))
    is_far_below = candidates < lowest - max(spread, abs(lowest))
    # A change may well be -9, but then it would not be the only value below zero.
    is_lone_negative = (candidates < 0) & (lowest >= 0)
    codes = candidates[is_far_above | is_far_below | is_lone_negative].tolist()
    if not codes:
        return None
    listed = " and ".join(f"{code:g} ({(values == code).sum()} times)" for code in codes)
    return (
        f"'{name}' holds {listed} among values from {lowest:g} to {highest:g}. If such a number is "
        "a code for a missing value, blank it, or read the table with "
        f"{keyword('na_values', f'{codes[0]:g}')}."
    )


def class_key(spelling: str) -> str:
    """Return a class without its case, the width of its letters, or a full stop at its end."""
    if _GENOTYPE.fullmatch(spelling):
        return spelling
    return unicodedata.normalize("NFKC", spelling).casefold().removesuffix(".")


def with_plain_spaces(cells: pd.Series) -> pd.Series:
    """Return text with each run of spaces, be they no-break ones or tabs, as one plain space."""
    plain = {cell: " ".join(cell.split()) for cell in cells.dropna() if isinstance(cell, str)}
    return pd.Series([plain.get(cell, cell) for cell in cells], cells.index, object, cells.name)


def merge_spellings(name: Any, cells: pd.Series) -> tuple[pd.Series, str | None]:
    """Give classes that differ only in case or spaces their commonest spelling, and say so."""
    cells = with_plain_spaces(cells)
    counts = Counter(cell for cell in cells if isinstance(cell, str))
    commonest: dict[str, str] = {}
    for spelling, _ in counts.most_common():
        commonest.setdefault(class_key(spelling), spelling)
    merged = {spelling: commonest[class_key(spelling)] for spelling in counts}
    pairs = [f"'{old}' as '{new}'" for old, new in merged.items() if old != new]
    are_remarks = len(commonest) > max(_MOST_CLASSES, counts.total() / 2)
    if not pairs or are_remarks:
        return cells, None
    problem = (
        f"'{name}' has classes that differ only in case or form, and was read with "
        f"{', '.join(pairs[:3])}. If they are different classes, rename one."
    )
    one_spelling = [merged.get(cell, cell) for cell in cells]
    return pd.Series(one_spelling, cells.index, object, cells.name), problem
