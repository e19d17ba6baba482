"""The check for rows that are not the sensor's: meter values, scans or another measure.

Many apps put such rows in the sensor's table, and mark them in a column with a name of their own.
So the column is found by its effect. Grouped by its labels, one group of rows is a stream of
readings at a steady interval, and another group does not fit into that stream.
"""

import numpy as np

from ..._utils import SLOWEST_SENSOR, keyword
from ..cells import factorize_text, header_words
from ..layouts import (
    FEW_LABELS,
    GUESSED,
    METER,
    OTHER_MEASURE,
    ROW_TYPE,
    find_sensor_labels,
    may_show_values,
    row_label_columns,
)
from ._context import GAP_BETWEEN_SUBJECTS, CheckContext

_MIN_STREAM_READINGS = 5  # fewer show no interval
_JITTER = 0.25  # the share of the interval by which a gap may differ from it
_EVEN_JITTER = 0.1  # the same, for gaps that count as equal to each other
# A stream is steady if this share of its readings have a neighbour one interval away.
_MIN_STEADY_SHARE = 0.6
# A group of rows is foreign to the stream if this share of them do not fit it.
_MIN_MISFIT_SHARE = 0.7
_ANY_TEXT = "(any text)"  # the one label of all the filled cells in a column of free text

# These describe a reading, and follow its glucose. Keeping one of their values would bias a record.
_ABOUT_THE_VALUE = r"trend|direction|arrow|\b(range|rate|noise)\b"


def _has_neighbour_at(times: np.ndarray, interval: float) -> np.ndarray:
    """Mark the sorted times whose next or previous one is about one interval away."""
    gap_fits = np.abs(np.diff(times) - interval) <= _JITTER * interval
    return np.append(gap_fits, False) | np.append(False, gap_fits)


def _steady_interval(times: np.ndarray) -> float | None:
    """Return the seconds between sorted times that are as steady as a sensor's; or else None."""
    gaps = np.diff(times)
    gaps = gaps[(gaps > 0) & (gaps < GAP_BETWEEN_SUBJECTS)]
    if len(gaps) < _MIN_STREAM_READINGS - 1:
        return None
    interval = float(np.median(gaps))
    if interval > SLOWEST_SENSOR:
        return None
    keeps_pace = _has_neighbour_at(times, interval) | _keeps_an_even_pace(times)
    is_steady = keeps_pace.mean() >= _MIN_STEADY_SHARE
    return interval if is_steady else None


def _keeps_an_even_pace(timeline: np.ndarray) -> np.ndarray:
    """Mark the sorted times that are among four in a row with equal gaps, as a sensor's are.

    They are no strays, whatever their labels, though the pace may differ from that elsewhere.
    The timeline holds a stream, and so has at least five times.
    """
    gaps = np.diff(timeline)
    is_short = (gaps > 0) & (gaps <= SLOWEST_SENSOR)
    are_equal = (np.abs(np.diff(gaps)) <= _EVEN_JITTER * gaps[1:]) & is_short[1:]
    starts_run = are_equal[:-1] & are_equal[1:]
    # This spreads each start over the three gaps of its run.
    is_even = np.convolve(starts_run, np.ones(3)) > 0
    # A stray just beside a reading would take that reading's place at the end of a run. So a time
    # counts only if its other neighbour is over half a gap away.
    gap_before = np.append(np.inf, gaps[:-1])
    gap_after = np.append(gaps[1:], np.inf)
    opens_even_gap = is_even & (gap_before > gaps / 2)
    closes_even_gap = is_even & (gap_after > gaps / 2)
    return np.append(opens_even_gap, False) | np.append(False, closes_even_gap)


def _is_foreign_to_stream(
    timeline: np.ndarray,
    glucose: np.ndarray,
    in_group: np.ndarray,
    in_stream: np.ndarray,
    interval: float,
) -> bool:
    """Tell whether most of a group's readings cannot belong to the sensor's stream.

    A reading is foreign if it lies within half an interval of one of the stream's without copying
    it, or if it is isolated and its group is not steady. Those of a second sensor, worn after the
    first, are neither.
    """
    stream_times = timeline[in_stream]
    group_times = timeline[in_group]
    following = np.searchsorted(stream_times, group_times).clip(max=len(stream_times) - 1)
    distance = np.minimum(
        np.abs(stream_times[following] - group_times),
        np.abs(stream_times[following - 1] - group_times),
    )
    # A second upload of the same reading is merged with it, and does no harm.
    is_copy = stream_times[following] == group_times
    is_copy &= glucose[in_stream][following] == glucose[in_group]
    is_misfit = (2 * distance <= interval) & ~is_copy

    if _steady_interval(group_times) is None:
        all_times = np.unique(timeline)
        stands_alone = ~_has_neighbour_at(all_times, interval)
        is_misfit |= stands_alone[np.searchsorted(all_times, group_times)]
    is_misfit &= ~_keeps_an_even_pace(timeline)[in_group]
    return bool(is_misfit.mean() >= _MIN_MISFIT_SHARE)


def _names_other_source(label: str) -> bool:
    """Tell whether a label names a meter, a scan or a measure other than glucose."""
    return bool(METER.search(header_words(label)) or OTHER_MEASURE.search(header_words(label)))


def _group_by_label(context: CheckContext, column: int) -> dict[str, np.ndarray]:
    """Return each label in a column with the mask of its readings; nothing if all rows agree."""
    codes, texts = factorize_text(context.table.column(column))
    # `texts` ends with an extra entry for missing cells, so two entries are one value.
    if len(texts) <= 2 and codes.min() == codes.max():
        return {}
    labels, label_of_text = np.unique(texts, return_inverse=True)
    codes = context.at_readings(label_of_text[codes])
    if len(labels) > FEW_LABELS + 1:  # the blank label comes on top
        # Free text, such as notes, tells only whether a row has any. The blank label sorts first.
        labels = np.array(["", _ANY_TEXT])
        codes = (codes > 0).astype(int)
    codes_in_use = np.flatnonzero(np.bincount(codes))
    return {str(labels[code]): codes == code for code in codes_in_use}


def _steady_groups(context: CheckContext, groups: dict[str, np.ndarray]) -> dict[str, float]:
    """Return the interval of each group that is a steady stream."""
    intervals = {label: _steady_interval(context.timeline[rows]) for label, rows in groups.items()}
    return {label: interval for label, interval in intervals.items() if interval is not None}


def _labels_to_keep(context: CheckContext, column: int) -> list[str]:
    """Return the labels of the sensor's rows, if a column sets them apart from other rows."""
    groups = _group_by_label(context, column)
    intervals = _steady_groups(context, groups) if len(groups) > 1 else {}
    if not intervals:
        return []

    # Labels that name a sensor come first, then neutral ones. The largest of those is the stream.
    sensor_labels = find_sensor_labels(intervals)
    neutral_labels = [label for label in intervals if not _names_other_source(label)]
    candidates = sensor_labels or neutral_labels or list(intervals)
    stream = max(candidates, key=lambda label: groups[label].sum())
    glucose = context.readings.glucose[context.order]

    def is_foreign(label: str) -> bool:
        if sensor_labels and _names_other_source(label):
            return True  # the labels themselves say so, whatever the times
        return _is_foreign_to_stream(
            context.timeline, glucose, groups[label], groups[stream], intervals[stream]
        )

    kept = [label for label in groups if label == stream or not is_foreign(label)]
    # `where` can name a blank, but not all of some free text.
    return kept if len(kept) < len(groups) and _ANY_TEXT not in kept else []


def _has_misfits(context: CheckContext) -> bool:
    """Tell whether any reading is too close to the next, or stands alone, as a stray would."""
    is_close = context.gaps <= context.usual_gap / 2
    is_far = (context.gaps > SLOWEST_SENSOR) & (context.gaps < GAP_BETWEEN_SUBJECTS)
    n_alone = np.count_nonzero(is_far[1:] & is_far[:-1])
    return bool(is_close.any() or n_alone)


def _candidate_columns(context: CheckContext) -> list[int]:
    """Return the unused columns that could say what each row is."""
    table = context.table
    passed_over = {table.named(name, "where") for name in context.options.where or ()}
    passed_over.update(table.matching(_ABOUT_THE_VALUE))
    columns = [column for column in context.choice.unused if column not in passed_over]
    # A known layout has chosen its rows, and its many other columns are slow to load.
    if context.choice.columns.format != GUESSED and not _has_misfits(context):
        columns = table.matching(ROW_TYPE + "|source", columns)
        columns = [column for column in columns if len(set(table.sample(column))) > 1]
    return row_label_columns(table, columns)


def check_non_sensor_rows(context: CheckContext) -> str | None:
    """Return a warning if an unused column marks meter values, scans or another measure."""
    table = context.table
    candidates = _candidate_columns(context)
    table.load(candidates)  # in one pass over the file; the table keeps them
    kept_by_column = {column: _labels_to_keep(context, column) for column in candidates}
    telling = [column for column in candidates if kept_by_column[column]]
    if not telling:
        return None

    column = min(telling, key=lambda column: len(kept_by_column[column]))  # the plainest remedy
    name = table.label(column)
    kept = kept_by_column[column] if may_show_values(table, column) else ["..."]
    remedy = keyword("where", {name: kept[0] if len(kept) == 1 else kept})
    return (
        f"The column '{name}' sorts the rows into a steady stream and others, such as "
        "meter values, scans or another measure. All were read as the sensor's. To keep "
        f"that stream alone, pass {remedy}."
    )
