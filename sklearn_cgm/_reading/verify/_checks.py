"""The checks of one table, and the order in which they run.

A ``refuse_*`` function raises if the table cannot be a sensor's record. A ``check_*`` function
returns None, or a problem: the text of a warning, which says what looks wrong and how to mend it.
"""

from ..._utils import HIGHEST_VALID, LOWEST_VALID, argument, keyword
from .._options import Options, ReferenceOptions
from ..cells import NoReadingsError, NotGlucoseError, Readings
from ..layouts import GUESSED, WIDE, Choice
from ._context import CheckContext
from ._known_layouts import check_hidden_ids, check_unread_glucose, check_unused_ids
from ._non_sensor_rows import check_non_sensor_rows
from ._times import (
    check_hours_apart,
    check_order_of_sparse_dates,
    check_shared_times,
    check_swapped_dates,
    refuse_one_reading_per_subject,
)
from ._unused_glucose import check_unused_glucose
from ._unused_times import check_unused_days, check_unused_offset


def refuse_if_empty(readings: Readings, options: Options) -> None:
    """Refuse a table that gave no readings, and say why."""
    if len(readings.wall):
        return
    n_out_of_range = readings.counts["sensor_codes"].sum()
    if n_out_of_range and isinstance(options, ReferenceOptions):
        return  # a meter's only value may be High, and pairing counts those
    if n_out_of_range:
        raise ValueError(
            f"It holds no readings: all {n_out_of_range} values lie outside "
            f"{LOWEST_VALID:g}-{HIGHEST_VALID:g} mg/dL when read as {readings.units}. Check "
            f"{keyword('units')} and {keyword('glucose_col')}."
        )
    if options.where:
        raise NoReadingsError(
            f"No reading is in the rows that {argument('where')} keeps. Check its values."
        )
    if readings.format in (GUESSED, WIDE):
        raise NotGlucoseError("The table holds no readings. Check that it is the right file.")
    raise NoReadingsError(
        f"This {readings.format} export holds no readings. Export dates when a sensor was worn."
    )


def find_problems(choice: Choice, readings: Readings, options: Options) -> list[str]:
    """Return the ways in which a table's readings are unlike a sensor's record.

    Raise instead where the readings would be of no use.
    """
    if len(readings.wall) < 2:
        return []
    context = CheckContext(choice, readings, options)
    is_reference = isinstance(options, ReferenceOptions)  # whose values may be few and far apart
    if not is_reference:
        refuse_one_reading_per_subject(context)
    problems = [
        # Other people's rows, and those that are not the sensor's, often share its times. Only the
        # first of these is reported, since a later one's remedy would drop true readings.
        check_unused_ids(context)
        or check_hidden_ids(context)
        or check_non_sensor_rows(context)
        or check_shared_times(context),
        check_unread_glucose(context),
        check_order_of_sparse_dates(context) if is_reference else check_hours_apart(context),
        check_unused_glucose(context),
        check_unused_days(context),
        check_unused_offset(context),
        check_swapped_dates(context),
    ]
    return [problem for problem in problems if problem is not None]
