"""The tables of the readings themselves, and of their quality."""

import pandas as pd

from ..._utils import MG, as_datetimes
from ...study import add_removed_counts
from .._state import Run
from ._declaration import ID_COLUMN, TIME_COLUMN, Column, TableFile, has_flag


def _readings(run: Run) -> pd.DataFrame:
    """Return the readings as R's iglu takes them: id, time on the wall clock, and gl."""
    readings = run.cohort.to_frame().rename(columns={"glucose": "gl"})
    return readings.assign(time=as_datetimes(run.cohort.times))


def _removed(where: str) -> Column:
    return Column(f"Readings that cleaning removed {where}", "count")


TABLES = [
    TableFile(
        "quality.csv",
        is_wanted=lambda request: True,
        build=lambda run: add_removed_counts(run.raw_quality, run.cohort),
        columns={
            **ID_COLUMN,
            "native_interval": Column(
                "The sensor's own interval, if the record was upsampled", "min"
            ),
            "straight_percent": Column("Time on a sloping straight line of two hours or more", "%"),
            "flat_percent": Column(
                "Time at one value for two hours or more, away from a sensor's limits", "%"
            ),
            "at_limit_percent": Column("Time at a sensor's limit for two hours or more", "%"),
            "jump_percent": Column(
                "Steps of over 40 mg/dL that are faster than 8 mg/dL a minute", "%"
            ),
            "same_as": Column("Another subject with the same readings"),
            "removed_warm_up": _removed("from the warm-up"),
            "removed_interpolated": _removed("as interpolated"),
            "removed_straight": _removed("from straight stretches"),
            "removed_flat": _removed("from flat stretches"),
            "removed_at_limit": _removed("from stretches at a limit"),
        },
    ),
    TableFile(
        "readings.csv",
        is_wanted=has_flag("write_readings"),
        build=_readings,
        columns={**ID_COLUMN, **TIME_COLUMN, "gl": Column("The reading", MG)},
        for_r=True,
    ),
]
