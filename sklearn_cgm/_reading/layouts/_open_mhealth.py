"""Open mHealth's JSON: a list of data points, or one person's series as AI-READI publishes it.

A data point has a "header" with its "user_id", and a "body" like this. A column's name is its path,
with the parts run together::

    {"effective_time_frame": {"time_interval": {"start_date_time": "2024-03-15T06:30:00Z"}},
     "blood_glucose": {"unit": "mg/dL", "value": 90}}

AI-READI has one header, which names the zone, and such bodies under "body.cgm", in UTC.
"""

import numpy as np
import pandas as pd

from ..cells import label_keys, offsets_at, parse_times, parse_zone
from ._declared import Cells, Layout, first_filled, rows_of_type
from ._dexcom import transmitters
from ._row_rules import (
    best_of_each_subject,
    row_labels,
    rows_at_sensors_pace,
    rows_that_last,
    rows_with_time_of_day,
)

# AI-READI names each site's zone by its winter time, and means the zone with its summer time.
_US_ZONES = {
    "pst": "America/Los_Angeles",
    "mst": "America/Denver",
    "cst": "America/Chicago",
    "est": "America/New_York",
}
_events_of_sensor = rows_of_type("egv", "")


def _time(cells: Cells) -> pd.Series:
    """Return each time frame's moment, or else the start or the end of its interval."""
    return first_filled(cells, "time_point", "time_start", "time_end")


def _zone_names(cells: Cells) -> np.ndarray:
    """Return the zone that each row's header names, or "" if that is none of AI-READI's."""
    return np.array([_US_ZONES.get(name, "") for name in label_keys(cells["zone"])])


def _zone(cells: Cells) -> str | None:
    """Return the zone of the whole table, if it has just one."""
    zones = set(_zone_names(cells).tolist()) if "zone" in cells else set()
    if len(zones) != 1:
        return None
    return zones.pop() or None


def _offset(cells: Cells) -> np.ndarray | None:
    """Return each row's offset, where a table joins people from several zones."""
    zones = _zone_names(cells) if "zone" in cells else np.array([])
    if len(set(zones.tolist())) < 2:
        return None
    times = parse_times(_time(cells), np.zeros(len(zones), dtype=int))
    instants = times.wall if times.offset is None else times.wall - times.offset
    offsets = np.full(len(zones), np.nan)
    for zone in set(zones.tolist()) - {""}:
        rows = (zones == zone) & ~np.isnan(instants)
        offsets[rows] = offsets_at(instants[rows].astype(np.int64), parse_zone(zone))
    return offsets


def _glucose_rows(cells: Cells) -> np.ndarray:
    """Mark the single measurements that have a time of day, and so no day's average."""
    time = _time(cells)
    is_single = rows_with_time_of_day(time) & ~rows_that_last(time, cells.get("time_end"))
    if "statistic" not in cells:
        return is_single
    statistics = row_labels(cells["statistic"])
    # A sensor's reading may be given as the average over its own short interval.
    people = cells.get("ids", cells["statistic"])
    is_short_average = rows_at_sensors_pace(time, statistics == "average", [people])
    return is_single & ((statistics == "") | is_short_average)


def _sensor_rows(cells: Cells) -> np.ndarray | None:
    """Mark the estimated values. Leave out blood, for each person who has anything else."""
    is_sensors = _events_of_sensor(cells)
    if "specimen" not in cells:
        return is_sensors
    is_not_blood = np.isin(row_labels(cells["specimen"]), ["interstitialfluid", ""])
    is_kept = best_of_each_subject(is_not_blood, cells.get("ids"))
    return is_kept if is_sensors is None else is_kept & is_sensors


OPEN_MHEALTH = Layout(
    "Open mHealth",
    required={"glucose": ".*bloodglucosevalue$"},
    optional={
        "time_point": ".*effectivetimeframedatetime$",
        "time_start": ".*effectivetimeframetimeintervalstartdatetime$",
        "time_end": ".*effectivetimeframetimeintervalenddatetime$",
        "unit": ".*bloodglucoseunit$",
        "row_type": "eventtype$",
        "specimen": ".*specimen(source|type)$",
        "statistic": ".*descriptivestatistic$",
        "zone": "timezone$",
        "ids": "(header)?(user|patient|participant|subject)id$",
        "sensor": "transmitterid$",
    },
    when=lambda table: (
        table.find(".*effectivetimeframe(timeinterval(start|end))?datetime$") is not None
    ),
    glucose_rows=_glucose_rows,
    rows=_sensor_rows,
    rows_description="a sensor's single values",
    time=_time,
    offset=_offset,
    zone=_zone,
    sensors=transmitters,
    is_one_person=True,
)
