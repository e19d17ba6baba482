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
    METER,
    OTHER_MEASURE,
    find_sensor_labels,
    may_show_values,
    row_label_columns,
)
from ._context import GAP_BETWEEN_SUBJECTS, CheckContext

_MIN_STREAM_READINGS = 5  # fewer show no interval
_JITTER = 0.25  # the share of the interval by which a gap may differ from it
# A stream is steady if this share of its readings have a neighbour one interval away.
_MIN_STEADY_SHARE = 0.6
# A group of rows is foreign to the stream if this share of them do not fit it.
_MIN_MISFIT_SHARE = 0.7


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
    is_steady = _has_neighbour_at(times, interval).mean() >= _MIN_STEADY_SHARE
    return interval if is_steady else None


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
        labels = np.array(["", "any"])
        codes = (codes > 0).astype(int)
    codes_in_use = np.flatnonzero(np.bincount(codes))
    return {str(labels[code]): codes == code for code in codes_in_use}


def _label_to_keep(context: CheckContext, column: int) -> str | None:
    """Return the label of the sensor's rows, if a column sets them apart from other rows."""
    groups = _group_by_label(context, column)
    if len(groups) < 2:
        return None
    intervals = {}  # of the groups that are steady streams
    for label, in_group in groups.items():
        interval = _steady_interval(context.timeline[in_group])
        if interval is not None:
            intervals[label] = interval
    if not intervals:
        return None

    # Labels that name a sensor come first, then neutral ones. Of those, the largest stream is kept.
    sensor_labels = find_sensor_labels(intervals)
    neutral_labels = [label for label in intervals if not _names_other_source(label)]
    candidates = sensor_labels or neutral_labels or list(intervals)
    kept = max(candidates, key=lambda label: groups[label].sum())

    other_labels = [label for label in groups if label != kept]
    if sensor_labels and any(map(_names_other_source, other_labels)):
        return kept  # the labels themselves say so, whatever the times
    glucose = context.readings.glucose[context.order]
    for label in other_labels:
        if _is_foreign_to_stream(
            context.timeline, glucose, groups[label], groups[kept], intervals[kept]
        ):
            return kept
    return None


def check_non_sensor_rows(context: CheckContext) -> str | None:
    """Return a warning if an unused column marks meter values, scans or another measure."""
    table = context.table
    filtered = {table.named(name, "where") for name in context.options.where or ()}
    unfiltered = [column for column in context.choice.unused if column not in filtered]
    candidates = row_label_columns(table, unfiltered)
    table.load(candidates)  # in one pass over the file; the table keeps them
    for column in candidates:
        label = _label_to_keep(context, column)
        if label is None:
            continue
        name = table.label(column)
        shown = label if may_show_values(table, column) else "..."
        remedy = keyword("where", {name: shown})
        return (
            f"The column '{name}' sorts the rows into a steady stream and others, such as "
            "meter values, scans or another measure. All were read as the sensor's. To keep "
            f"that stream alone, pass {remedy}."
        )
    return None
