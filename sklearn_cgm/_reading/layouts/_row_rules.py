"""Rules by which the standards' layouts choose their rows, in tables of all kinds of result."""

import re

import numpy as np
import pandas as pd

from ..._utils import SLOWEST_SENSOR
from ..cells import Times, label_keys, mark_filled, mark_texts, parse_times

_ISO_DATE = re.compile(r"\d{4}(-\d\d){0,2}")


def row_labels(cells: pd.Series) -> np.ndarray:
    """Return the key of each row's label, or "" where it is missing, as R's ``NA`` is."""
    return np.where(mark_filled(cells), label_keys(cells), "")


def best_of_each_subject(is_best: np.ndarray, ids: pd.Series | None) -> np.ndarray:
    """Mark the rows that `is_best` marks, and all rows of any subject who has none of those."""
    subject = np.zeros(len(is_best), dtype=int) if ids is None else pd.factorize(ids)[0]
    return is_best | ~np.isin(subject, subject[is_best])


def rows_with_time_of_day(time: pd.Series) -> np.ndarray:
    """Mark the rows whose time is more than a date, or than a month or a year, in ISO 8601."""
    if time.dtype.kind in "Mif":
        return np.ones(len(time), dtype=bool)
    return ~mark_texts(time, _ISO_DATE.fullmatch)


def _parsed(time: pd.Series) -> Times:
    """Return some times, or NaN. Where they cannot be read, the reader says so later."""
    try:
        return parse_times(time, np.zeros(len(time), dtype=int))
    except ValueError:
        return Times(np.full(len(time), np.nan))


def _seconds_between(start: Times, end: Times) -> np.ndarray:
    """Return the time that passed, which a change of the clock does not add to."""
    seconds = end.wall - start.wall
    if start.offset is None or end.offset is None:
        return seconds
    return seconds - np.nan_to_num(end.offset - start.offset)


def rows_that_last(start: pd.Series, end: pd.Series | None) -> np.ndarray:
    """Mark the rows that cover more time than a reading does, and so are summaries."""
    lasts = np.zeros(len(start), dtype=bool)
    if end is not None:
        has_end = mark_filled(end)
        seconds = _seconds_between(_parsed(start[has_end]), _parsed(end[has_end]))
        lasts[has_end] = seconds > SLOWEST_SENSOR
    return lasts


def rows_at_sensors_pace(time: pd.Series, rows: np.ndarray, groups: list[pd.Series]) -> np.ndarray:
    """Mark those `rows` in whose group the times usually lie as close as a sensor's readings."""
    at_pace = np.zeros(len(time), dtype=bool)
    if not rows.any():
        return at_pace
    seconds = pd.Series(_parsed(time[rows]).wall).sort_values()
    keys = [pd.Series(pd.factorize(group[rows])[0]) for group in groups]
    gaps = seconds.groupby(keys).diff().replace(0, np.nan)
    at_pace[rows] = gaps.groupby(keys).transform("median").sort_index() <= SLOWEST_SENSOR
    return at_pace
