"""Every index, episode and profile of the awkward records equals its literal version."""

import numpy as np
import pandas as pd
import pytest

from sklearn_cgm import GVIndices
from sklearn_cgm.indices import compute_indices, daily_profile, episodes

from ..awkward import COHORT, RECORDS
from . import literal

NIGHT = literal.Hours(start=22, length=8)
# The settings, and the same for the literal version.
SETTINGS = {
    "by time": ({}, {"by_time": True}),
    "iglu": ({"day_closed": "right"}, {"by_time": False, "first_slot": 1}),
    "nights by time": (
        {"hours": ("22:00", "06:00"), "low": 63, "high": 140},
        {"by_time": True, "hours": NIGHT, "low": 63, "high": 140},
    ),
    "nights by iglu": (
        {"hours": ("22:00", "06:00"), "convention": "iglu"},
        {"by_time": False, "hours": NIGHT},
    ),
}


@pytest.mark.parametrize("name", SETTINGS)
def test_all_indices(name):
    settings, same = SETTINGS[name]
    found = GVIndices("all", **settings).set_output(transform="pandas").fit_transform(COHORT)
    rows = [literal.all_indices(record, **same) for record in RECORDS.values()]
    expected = pd.DataFrame(rows, found.index)
    assert set(expected) == set(found)
    if name == "nights by time":  # test_time.py has the wear within some hours
        found = found.drop(columns="active_percent")
    for index, values in found.items():
        differs = ~np.isclose(values, expected[index], 1e-9, 1e-6, equal_nan=True)
        assert not differs.any(), pd.concat([values, expected[index]], axis=1)[differs]


@pytest.mark.parametrize(("hours", "same"), [(None, literal.Hours()), (("22:00", "06:00"), NIGHT)])
def test_the_table_of_episodes(hours, same):
    expected = []
    for name, record in RECORDS.items():
        pieces = literal.sensor_ticks(literal.as_readings(record))
        for kind, spans in literal.episodes(pieces, same).items():
            extreme = min if "hypo" in kind else max
            for span in spans:
                start = pd.Timestamp(span[0].clock, unit="s")
                minutes = literal.minutes_of(span)
                end = start + pd.Timedelta(minutes=minutes)
                levels = literal.mean_of(span) / 18, extreme(tick.value for tick in span) / 18
                expected.append((name, kind, start, end, minutes, *levels))
    found = episodes(COHORT, hours=hours, output_units="mmol/L")
    assert found["kind"].nunique() == 8
    assert found.groupby("id")["start"].is_monotonic_increasing.all()
    pd.testing.assert_frame_equal(
        found.sort_values(["id", "kind", "start"], ignore_index=True),
        pd.DataFrame(sorted(expected), columns=found.columns),
        check_dtype=False,
    )


@pytest.mark.parametrize(
    ("settings", "minutes", "limits"),
    [
        ({}, 30, [54, 70, 180, 250]),
        ({"bin_minutes": 700, "low": 53, "high": 251}, 700, [53, 53, 251, 251]),
    ],
)
def test_the_daily_profile(settings, minutes, limits):
    profile = daily_profile(COHORT, **settings)
    starts = np.arange(0, 1440, minutes)
    assert profile.limits.tolist() == limits
    np.testing.assert_allclose(profile.hours, (starts + minutes / 2) / 60)
    for position, record in enumerate(RECORDS.values()):
        readings = literal.as_readings(record)
        if not readings:
            assert np.isnan(profile.ranges[position]).all()
            continue
        g = record.readings.to_numpy()
        weights = literal.weights_of(readings, literal.Hours(), by_time=True)
        band = np.sum([g >= limits[0], g >= limits[1], g > limits[2], g > limits[3]], axis=0)
        np.testing.assert_allclose(
            profile.ranges[position], 100 * np.bincount(band, weights, 5) / weights.sum()
        )
        bins = np.array([reading.clock % 86400 // 60 // minutes for reading in readings])
        expected = np.full((len(starts), 5), np.nan)
        for own in set(bins):
            centiles = [0.05, 0.25, 0.5, 0.75, 0.95]
            expected[own] = literal.quantile(g[bins == own], weights[bins == own], centiles)
        np.testing.assert_allclose(profile.centiles[position], expected)


@pytest.mark.parametrize(
    ("hours", "other"), [(None, "change of sensor"), (("22:00", "06:00"), "no whole day")]
)
def test_each_dates_indices_are_those_of_its_readings_alone(hours, other):
    cohort = COHORT[["gaps", "no reading", other, "quarter hours", "days apart"]]
    names = ["fabris", "mag", "ep_hypo_lv1_per_day"]
    found = GVIndices(names, per_day=True, hours=hours).fit_transform(cohort).to_frame()
    days = {
        (record.name, date): day
        for record in cohort
        for date, day in record.groupby(record.index.normalize())
    }
    expected = compute_indices(list(days.values()), names, hours=hours).set_axis(list(days))
    expected = expected.dropna(subset="mean")
    assert found.index.tolist() == expected.index.tolist()
    np.testing.assert_allclose(found, expected, atol=1e-9)
