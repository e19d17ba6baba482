"""Summaries, periods, visits and chosen dates of awkward records equal their literal versions."""

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import Cohort
from sklearn_cgm.exceptions import CGMWarning

from ..awkward import COHORT, RECORDS
from ..helpers import one, trace, walk
from ..indices import literal

# On the wall clock, without the two records whose clocks change.
PLAIN = COHORT[COHORT.zones == ""]


def test_the_summary():
    rows = {}
    for name, record in RECORDS.items():
        readings = literal.as_readings(record)
        rows[name] = {
            "readings": len(readings),
            "days_worn": sum(literal.seconds_covered(readings) if readings else []) / 86400,
        }
        if readings:
            interval = np.median(record.intervals)
            rows[name] |= {
                "start": pd.Timestamp(readings[0].clock, unit="s"),
                "end": pd.Timestamp(readings[-1].clock, unit="s"),
                "span_days": (readings[-1].clock - readings[0].clock + 60 * interval) / 86400,
                "interval": interval if len(readings) > 1 else np.nan,
                "wear_percent": literal.percent_worn(readings),
                "repeated_hour": len(readings) - len(literal.first_passes(readings)),
            }
    expected = pd.DataFrame(rows.values()).fillna({"repeated_hour": 0})
    found = COHORT.summary()[list(expected)].reset_index(drop=True)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False)


def test_shuffled_and_repeated_rows_become_each_moments_mean():
    rng = np.random.default_rng(0)
    frame = PLAIN[["one day", "two readings", "no whole day"]].to_frame()
    again = frame.sample(40, replace=True, random_state=0)
    again["glucose"] += rng.integers(4, size=40)
    frame = pd.concat([frame, again]).sample(frac=1, random_state=0)
    cohort = Cohort.from_frame(frame)
    expected = frame.groupby(["id", "time"])["glucose"].mean()
    for readings in cohort:
        assert readings.to_dict() == pytest.approx(expected[readings.name].to_dict())
        assert readings.index.is_monotonic_increasing
    repeated = cohort.summary()["repeated"]
    assert repeated[repeated > 0].to_dict() == again["id"].value_counts().to_dict()


@pytest.mark.parametrize(("difference", "copies"), [(1, 1), (-1, 1), (2, 0)])
def test_a_copy_is_a_second_upload_within_1_mg_dl(difference, copies):
    record = trace(walk(20))
    cohort = one(pd.concat([record, record[5:6].shift(2, "s") + difference]))
    assert cohort.summary()["copies"].item() == copies


def between(readings, start, end):
    return readings[(readings.index >= start) & (readings.index < end)]


def assert_windows(found, expected):
    """Check a cohort against each sample's readings, start and end."""
    assert [own.to_dict() for own in found] == [readings.to_dict() for readings, *_ in expected]
    bounds = [[start, end] for _, start, end in expected]
    assert found.bounds.astype("M8[s]").tolist() == bounds


@pytest.mark.parametrize(
    ("length", "step", "day_start"),
    [
        ("1D", None, "00:00"),
        ("2D", "1D", "10:00"),
        ("5h", "7h", "09:00"),
        ("1435min", None, "00:00"),
    ],
)
def test_periods(length, step, day_start):
    cohort = PLAIN[["gaps", "days apart", "one day", "one reading", "quarter hours"]]
    expected, ids = [], []
    for readings in cohort:
        start = readings.index[0].normalize() + pd.Timedelta(f"{day_start}:00")
        if start > readings.index[0]:
            start -= pd.Timedelta("1D")
        while True:
            end = start + pd.Timedelta(length)
            if len(between(readings, start, end)):
                expected.append((between(readings, start, end), start, end))
                name = start.date() if length.endswith("D") else start.isoformat()
                ids.append((f"{readings.name} {name}", readings.name))
            if end > readings.index[-1]:
                break
            start += pd.Timedelta(step or length)
    periods, subjects = cohort.periods(length, step, day_start=day_start)
    assert_windows(periods, expected)
    assert list(zip(periods.ids, subjects, strict=True)) == ids


def test_a_record_with_no_reading_keeps_one_period():
    periods, subjects = COHORT[["no reading", "one reading"]].periods("1D")
    assert periods.ids.tolist() == ["no reading NaT", "one reading 2024-03-01"]
    assert subjects.tolist() == ["no reading", "one reading"]


@pytest.mark.parametrize(
    ("dates", "start", "end"),
    [
        ({"start": "2024-03-02", "end": "2024-03-02"}, "2024-03-02", "2024-03-03"),
        (
            {"start": "2024-03-01 10:00", "end": "2024-03-01 10:05"},
            "2024-03-01 10:00",
            "2024-03-01 10:05",
        ),
        ({"start": "2024-03-02"}, "2024-03-02", "2100"),
        ({"end": "2024-03-01 12:00"}, "1900", "2024-03-01 12:00"),
    ],
)
@pytest.mark.parametrize("first", [None, "2h"])
def test_chosen_dates(dates, start, end, first):
    chosen = PLAIN.select(**dates, first=first)
    for readings, found in zip(PLAIN, chosen, strict=True):
        expected = between(readings, start, end)
        if first and len(expected):
            expected = between(expected, start, expected.index[0] + pd.Timedelta(first))
        assert found.to_dict() == expected.to_dict()
    assert (chosen.bounds is None) == (len(dates) < 2 and first is None)


def test_a_window_can_only_become_narrower():
    periods, _ = PLAIN[["on limits"]].periods("1D")
    record = PLAIN["on limits"]
    times = pd.to_datetime(
        ["2024-03-02 12:00", "2024-03-03 00:00", "2024-03-03 06:00", "2024-03-04 00:00"]
    )
    pairs = [(0, 0), (0, 1), (1, 2), (3, 3)]
    expected = [(between(record, times[i], times[j]), times[i], times[j]) for i, j in pairs]
    assert_windows(periods.select(start=str(times[0]), end=str(times[2])), expected)


@pytest.mark.parametrize(
    ("start", "end"), [("2024-03-02", "2024-03-01"), ("2024-03-01 10:00",) * 2]
)
def test_dates_with_no_time_between_them_are_refused(start, end):
    with pytest.raises(ValueError, match="end lies before start"):
        PLAIN.select(start=start, end=end)


def test_visits_and_the_readings_that_they_share():
    rng = np.random.default_rng(0)
    cohort = PLAIN[["gaps", "on limits", "no reading", "quarter hours"]]
    starts = pd.Timestamp("2024-03-01 01:00") + pd.to_timedelta(rng.integers(90, size=20), "h")
    visits = pd.DataFrame({"id": rng.choice(cohort.ids, 20), "visit": range(20), "start": starts})
    visits["end"] = starts + pd.to_timedelta(rng.integers(1, 30, 20), "h")
    expected = [
        (between(cohort[v.id], v.start, v.end), v.start, v.end) for v in visits.itertuples()
    ]
    used = [(readings.name, time) for readings, *_ in expected for time in readings.index]
    with pytest.warns(CGMWarning, match=f"so {len(used) - len(set(used)):,} readings count twice"):
        windows, subjects = cohort.windows(visits)
    assert_windows(windows, expected)
    assert subjects.tolist() == visits["id"].tolist()


@pytest.mark.parametrize(
    ("moment", "on_the_clock"),
    [
        ("2024-03-30 12:00", "2024-03-30 12:00"),
        ("2024-03-31 06:00", "2024-03-31 07:00"),
        ("2024-04-09 06:00", "2024-04-09 07:00"),
    ],
)
def test_a_moment_takes_the_offset_of_the_next_reading_where_no_zone_is_named(moment, on_the_clock):
    record = RECORDS["clock goes forward"].readings
    elsewhere = trace(walk(9), tz="Asia/Tokyo")
    cohort = Cohort([own.set_axis(own.index.astype(str)) for own in (record, elsewhere)])
    found = cohort.select(start=f"{moment}Z", end="2025-01-01 00:00Z").bounds[0, 0]
    assert pd.Timestamp(found, unit="s") == pd.Timestamp(on_the_clock)


@pytest.mark.parametrize(
    "key", [slice(3, 7), slice(7, 3), slice(None, None, 2), slice(-3, None), [-21, 20, 4, 4]]
)
def test_a_choice_of_subjects_is_that_of_a_list(key):
    positions = np.arange(len(COHORT))[key]
    records = [record.readings for record in RECORDS.values()]
    assert [own.to_dict() for own in COHORT[key]] == [records[i].to_dict() for i in positions]
    assert COHORT[key].ids.tolist() == [list(RECORDS)[i] for i in positions]


def test_a_position_counts_from_either_end():
    assert (COHORT[-21].name, COHORT[20].name) == ("gaps", "no reading")
    for position in (-22, 21):
        with pytest.raises(IndexError, match="outside these 21 subjects"):
            COHORT[position]
