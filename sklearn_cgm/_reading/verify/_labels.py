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
_GENOTYPE = re.compile(r"(?i)([a-z])\1")  # AA, Aa and aa are three classes


def odd_cells(cells: list[str]) -> list[str]:
    """Return the distinct cells that are neither numbers nor missing, if numbers are as many."""
    words = non_numbers(cells)
    odd = [cell for cell in words if not is_missing_mark(cell)]
    n_numbers = len(cells) - len(words)
    return list(dict.fromkeys(odd)) if n_numbers >= len(odd) else []


def are_measurements(cells: list[str]) -> bool:
    """Tell whether most cells are numbers that, by their fractions or variety, are no classes."""
    words = non_numbers(cells)
    n_odd = sum(not is_missing_mark(cell) for cell in words)
    numbers = set(cells).difference(words)
    has_fractions = any(re.search(r"[.,]\d*[1-9]", number) for number in numbers)
    return len(cells) - len(words) > n_odd and (has_fractions or len(numbers) > _MOST_CLASSES)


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
    for code in np.unique(values[is_candidate]).tolist():
        is_far_above = code > highest + max(spread, abs(highest))
        is_far_below = code < lowest - max(spread, abs(lowest))
        # A change may well be -9, but then it would not be the only value below zero.
        if is_far_above or is_far_below or code < 0 <= lowest:
            return (
                f"'{name}' holds {code:g} ({(values == code).sum()} times) among values from "
                f"{lowest:g} to {highest:g}. If that is a code for a missing value, blank it, or "
                f"read the table with {keyword('na_values', f'{code:g}')}."
            )
    return None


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
    if not pairs or len(commonest) > max(_MOST_CLASSES, counts.total() / 2):
        return cells, None
    problem = (
        f"'{name}' has classes that differ only in case or form, and was read with "
        f"{', '.join(pairs[:3])}. If they are different classes, rename one."
    )
    one_spelling = [merged.get(cell, cell) for cell in cells]
    return pd.Series(one_spelling, cells.index, object, cells.name), problem
