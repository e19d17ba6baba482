"""Days, windows, trimming and the warm-up of awkward records equal their literal versions."""

import math
from itertools import groupby, pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import linalg
from scipy.spatial.distance import cdist, pdist

from sklearn_cgm import (
    Cohort,
    DaySegmenter,
    LaplacianEigenmapOutlierTrimmer,
    ReadingCleaner,
    meal_windows,
)
from sklearn_cgm.preprocessing import segment_days, trim_outliers

from .. import awkward
from ..helpers import dayless_ok, trace, walk


def with_holes(seed, minutes):
    """Twelve days at a steady phase. Each has holes of its own, some at its edges."""
    rng = np.random.default_rng(seed)
    width = 1440 // minutes
    days = walk(12 * width, seed).reshape(12, width)
    for day in days:
        size = rng.choice([1, 1, 2, 3, 8, 9])
        for first in rng.choice([0, width - size, *range(9, width - 9, 11)], rng.integers(4)):
            day[first : first + size] = np.nan
    days[3, 1::2] = np.nan  # every other reading, as from a coarser sensor
    days[7, 1:] = np.nan
    return trace(
        days.ravel(), pd.Timestamp("2024-03-01") + pd.Timedelta(seconds=70 * seed), minutes
    )


def literal_days(
    readings, interval=5, max_missing=1, fill="previous", day_start="00:00", min_coverage=0
):
    width = 1440 // interval
    shifted = readings.set_axis(readings.index - pd.Timedelta(f"{day_start}:00"))
    for date, own in shifted.groupby(shifted.index.normalize()):
        slots = ((own.index - date) // pd.Timedelta(minutes=interval)).to_numpy()
        day = pd.Series(own.to_numpy(), slots).reindex(range(width))
        holes = [len(list(run)) for is_empty, run in groupby(day.isna()) if is_empty]
        is_coarse = len(own) < 2 or np.mean(np.diff(slots) > 1) > 0.5
        if (
            max(holes, default=0) <= max_missing
            and not is_coarse
            and len(own) >= min_coverage * width
        ):
            filled = day.ffill() if fill == "previous" else day.interpolate()
            yield date, filled.bfill().tolist()


@dayless_ok
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"max_missing": 0},
        {"max_missing": 2, "fill": "linear", "day_start": "06:00"},
        {"max_missing": 8, "fill": "linear", "interval": 15, "min_coverage": 0.8},
        {"max_missing": 300, "interval": 15},
    ],
)
def test_days(settings):
    records = [with_holes(seed, settings.get("interval", 5)) for seed in range(4)]
    cohort = Cohort([*records[:2], trace([]), trace([100]), *records[2:]])
    expected = {
        (subject, date): day
        for subject, readings in zip(cohort.ids, cohort, strict=True)
        for date, day in literal_days(readings, **settings)
    }
    assert 4 < len(expected) < 45
    for days in (DaySegmenter(**settings).fit_transform(cohort), segment_days(cohort, **settings)):
        assert days.to_frame().index.tolist() == list(expected)
        np.testing.assert_allclose(days.values, list(expected.values()))
        clocks = pd.date_range(
            f"2024 {settings.get('day_start', '00:00')}",
            periods=len(days.columns),
            freq=f"{days.interval}min",
        )
        assert list(days.columns) == clocks.strftime("%H:%M").tolist()


def has_24_hours(date, zone):
    start, end = (day.tz_localize(zone) for day in (date, date + pd.Timedelta("1D")))
    return end - start == pd.Timedelta("24h")


@dayless_ok
@pytest.mark.parametrize("max_missing", [1, 9, 300])
def test_days_across_changes_of_sensor_and_of_clock(max_missing):
    # The literal version floors times to slots, which suits neither a finer sensor nor jitter.
    names = [name for name in awkward.RECORDS if name not in ("every minute", "jitter")]
    expected = {}
    for name in names:
        readings = awkward.RECORDS[name].readings
        on_the_clock = readings.tz_localize(None)
        for date, own in on_the_clock.groupby(on_the_clock.index.normalize()):
            if has_24_hours(date, readings.index.tz):
                for _, day in literal_days(own, 5, max_missing):
                    expected[name, date] = day
    days = DaySegmenter(5, max_missing).fit_transform(awkward.COHORT[names])
    assert days.to_frame().index.tolist() == list(expected)
    np.testing.assert_allclose(days.values, list(expected.values()))


def literal_window(readings, meal, minutes):
    """Return the status, the values, and how many at each end only repeat the nearest reading."""
    clock = readings.index.tz_localize(None)
    times = ((clock - meal) / pd.Timedelta("1min")).to_numpy()
    inside = np.flatnonzero((times >= minutes[0]) & (times <= minutes[-1]))
    if not len(inside):
        return "no readings", None, None
    if np.diff([minutes[0], *times[inside], minutes[-1]]).max() > 20.5:
        return "gap", None, None
    first, last = inside[[0, -1]]
    if first > 0 and times[first] - times[first - 1] <= 20.5:
        first -= 1
    if last + 1 < len(times) and times[last + 1] - times[last] <= 20.5:
        last += 1
    values = np.interp(minutes, times[first : last + 1], readings.iloc[first : last + 1])
    return "kept", values, [sum(minutes < times[first]), sum(minutes > times[last])]


@pytest.mark.parametrize(
    ("reach", "minutes"), [((), range(-30, 121, 5)), (("0min", "25min"), range(0, 26, 5))]
)
def test_meal_windows(reach, minutes):
    names = ["gaps", "no reading", "jitter", "change of sensor", "every minute", "one reading"]
    cohort = awkward.COHORT[names]
    times = pd.date_range("2024-03-01 08:20", "2024-03-03 22:00", freq="37min")
    meals = pd.DataFrame([(name, time) for name in names for time in times], columns=["id", "time"])
    records = dict(zip(names, cohort, strict=True))
    expected = [
        literal_window(records[m.id], m.time, np.array(minutes)) for m in meals.itertuples()
    ]
    windows, status = meal_windows(cohort, meals[::-1], *reach, return_status=True)
    assert status[::-1].tolist() == [own for own, _, _ in expected]
    assert set(status) == {"kept", "gap", "no readings"}
    kept = [window for window in expected if window[0] == "kept"]
    np.testing.assert_allclose(windows.values, [values for _, values, _ in kept])
    assert windows.n_padded.tolist() == [padded for _, _, padded in kept]
    assert windows.to_frame().index.tolist() == list(
        meals[status[::-1] == "kept"].itertuples(False)
    )
    assert list(windows.columns) == [f"{minute:+}min" for minute in minutes]
    assert (windows.interval, windows.settings) == (5, {"before": -60 * minutes[0]})


def literal_outliers(days, trim_fraction=0.25, t="median", standardize=True, n_components=2):
    table = pd.DataFrame(days)
    z = table - table.mean()
    if standardize:
        z = z.loc[:, table.nunique() > 1] / table.std()
    z = z.fillna(0).to_numpy()
    left = list(range(len(days)))
    n_to_drop = math.floor(round(trim_fraction * len(days), 6))
    if n_to_drop:
        t = np.median(pdist(z, "sqeuclidean")) if t == "median" else t
        weights = np.exp(-cdist(z, z, "sqeuclidean") / t) + 1e-6
        degrees = np.diag(weights.sum(axis=1))
        points = linalg.eigh(degrees - weights, degrees)[1][:, 1 : 1 + n_components]
        for _ in range(n_to_drop):
            distances = np.linalg.norm(points[left] - points[left].mean(axis=0), axis=1)
            left.pop(distances.round(9).argmax())
    return [day not in left for day in range(len(days))]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"trim_fraction": 0.29, "n_components": 1},
        {"trim_fraction": 0.9, "n_components": 5},
        {"t": 900, "standardize": False},
    ],
)
def test_trimming(settings):
    sets = awkward.day_sets(0, (5, 0, 1, 2, 9, 4, 13, 4, 100, 3, 8, 13))
    for days in sets[4::2]:
        days[::3, 2] = np.nan
    expected = [literal_outliers(days, **settings) for days in sets]
    kept = LaplacianEigenmapOutlierTrimmer(**settings).fit_transform(awkward.as_features(sets))
    for days, is_dropped, found in zip(sets, expected, kept, strict=True):
        np.testing.assert_array_equal(found, days[~np.array(is_dropped, dtype=bool)])
    assert trim_outliers(sets[-1], **settings).tolist() == expected[-1]


@pytest.mark.filterwarnings("ignore:warm_up removed most")
@pytest.mark.parametrize("minutes", [0, 60, 185])
def test_the_warm_up(minutes):
    cleaner = ReadingCleaner(drop=None, restore=False, warm_up=f"{minutes}min")
    cleaned = cleaner.fit_transform(awkward.COHORT)
    for readings, found in zip(awkward.COHORT, cleaned, strict=True):
        times = readings.index.tolist()
        starts = times[:1]
        for before, after in pairwise(times):
            starts.append(after if after - before >= pd.Timedelta("2h") else starts[-1])
        ages = [time - start for time, start in zip(times, starts, strict=True)]
        assert found.index.tolist() == [
            t for t, age in zip(times, ages, strict=True) if age >= pd.Timedelta(minutes=minutes)
        ]
    n_removed = np.diff(awkward.COHORT.offsets) - np.diff(cleaned.offsets)
    assert cleaned.summary()["removed_warm_up"].tolist() == n_removed.tolist()
