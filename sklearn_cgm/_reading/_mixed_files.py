"""Telling whether a file that was named for its meals holds a sensor's readings too."""

import numpy as np

from .._utils import capture_warnings
from .cells import mark_filled, parse_times
from .layouts import find_table, find_time, glucose_named, join_time_columns, known_layout
from .sources import File, Sheet, open_sheets, unpack
from .verify import is_at_sensors_pace


def _has_readings(sheet: Sheet) -> bool:
    """Tell a known export, or a table with glucose at a sensor's pace, from a diary of meals."""
    if known_layout(sheet) is not None:
        return True
    table = find_table(sheet)
    glucose = glucose_named(table.names)
    if not glucose:
        return False
    time = find_time(table)
    has_glucose = mark_filled(table.column(glucose[0]))
    cells = join_time_columns(time, table.load(time))[has_glucose]
    as_one_subject = np.zeros(len(cells), dtype=int)
    # Either order of day and month shows the pace, and one that the dates belie gives way.
    with capture_warnings():
        times = parse_times(cells, as_one_subject, dayfirst=True)
    return is_at_sensors_pace(times.wall, as_one_subject)


def holds_readings(file: File, encoding: str | None = None) -> bool:
    """Tell whether a file or a zip may hold readings. One that cannot be told is said to.

    The reader of readings then takes it, or says why it does not, so that none is lost unseen.
    """
    try:
        for member, error in unpack(file, encoding):
            if error is not None or any(map(_has_readings, open_sheets(member, encoding))):
                return True
    except (ValueError, ImportError, OSError):
        return True
    return False
