"""Seeded, made-up records with what trips a numerical step, for the literal versions to meet."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sklearn_cgm import Cohort, DaySets

# Every limit that an index names, with the whole numbers on both sides of it.
ON_LIMITS = np.add.outer([54, 63, 70, 140, 180, 250], [-1, 0, 0, 1]).ravel()
# Readings lost in a row. At five minutes, 8 leave 45 minutes between readings, and 35 three hours.
GAPS = (1, 2, 8, 9, 35, 36)


class Record(NamedTuple):
    readings: pd.Series
    intervals: list[int]  # the true minutes between the sensor's ticks, at each reading


def plateaus(rng, n, levels):
    """Values that stay for a while at each level, so that there are ties and episodes."""
    return np.repeat(rng.choice(levels, n), rng.choice([1, 2, 3, 4, 6, 9, 25], n))[:n]


def wandering(rng, n):
    swings = 125 * np.sin(np.cumsum(rng.uniform(0, 0.16, n))) + rng.normal(0, 4, n)
    return np.round(160 + swings).clip(40, 400)


def worn(seed, *sensors, start="2024-03-01 09:12:20", values=wandering, gaps=GAPS, jitter=0):
    """A record of some sensors in turn, each given as its minutes and its number of ticks."""
    rng = np.random.default_rng(seed)
    seconds, intervals, now = [], [], 0
    for minutes, n in sensors:
        is_read = np.ones(n, dtype=bool)
        for place, lost in zip(np.linspace(20, n - 60, len(gaps), dtype=int), gaps, strict=True):
            is_read[place : place + lost] = False
        ticks = now + 60 * minutes * np.arange(n) + rng.integers(-jitter, jitter + 1, n)
        seconds += ticks[is_read].tolist()
        intervals += [minutes] * is_read.sum()
        now += 60 * minutes * n
    times = pd.Timestamp(start) + pd.to_timedelta(seconds, "s")
    return Record(pd.Series(values(rng, len(times)).astype(float), times), intervals)


def in_london(record):
    return record._replace(readings=record.readings.tz_localize("UTC").tz_convert("Europe/London"))


def on_limits(rng, n):
    return plateaus(rng, n, ON_LIMITS)


def rare_lows(rng, n):
    values = rng.integers(95, 125, n)
    values[100:104] = values[300:303] = 65
    return values


RECORDS = {
    "gaps": worn(0, (5, 700)),
    "jitter": worn(1, (5, 600), jitter=20),
    "on limits": worn(2, (5, 900), start="2024-03-01", values=on_limits),
    "on limits, with no gap": worn(3, (5, 500), values=on_limits, gaps=()),
    "long highs": worn(4, (5, 500), values=lambda rng, n: plateaus(rng, n, [180, 250, 251, 251])),
    "long lows": worn(5, (5, 500), values=lambda rng, n: plateaus(rng, n, [53, 69, 69, 70])),
    "rare lows": worn(6, (5, 600), values=rare_lows, gaps=()),
    "fractions": worn(
        7, (5, 300), values=lambda rng, n: wandering(rng, n) + rng.random(n), gaps=(3,)
    ),
    "extremes": worn(20, (5, 300), values=lambda rng, n: plateaus(rng, n, [21, 100, 890]), gaps=()),
    "every minute": worn(8, (1, 900), start="2024-03-01 21:00", gaps=(1, 44, 45)),
    "quarter hours": worn(9, (15, 400), values=on_limits, gaps=(1, 2, 3, 11, 12)),
    "change of sensor": worn(10, (15, 200), (5, 400), gaps=(1, 9)),
    "days apart": worn(11, (5, 1800), gaps=(1500,)),
    "clock goes back": in_london(worn(12, (5, 500), start="2024-10-26 09:01", gaps=(9,))),
    "clock goes forward": in_london(worn(13, (5, 500), start="2024-03-30 09:01", gaps=(2,))),
    "constant": worn(14, (5, 400), values=lambda rng, n: np.full(n, 70), gaps=()),
    "one day": worn(15, (5, 288), start="2024-03-01", gaps=()),
    "no whole day": worn(16, (5, 40), gaps=()),
    "two readings": worn(17, (5, 2), gaps=()),
    "one reading": worn(18, (5, 1), gaps=()),
    "no reading": worn(19, (5, 0), gaps=()),
}
COHORT = Cohort({name: record.readings for name, record in RECORDS.items()})


def windows(seed, n, width=31):
    """Rows with ties, values on the limits, gaps inside and at either end, and one with none."""
    rng = np.random.default_rng(seed)
    rows = np.array([wandering(rng, 4 * width)[::4] for _ in range(n)])
    rows[::3] = plateaus(rng, rows[::3].size, ON_LIMITS).reshape(-1, width)
    for row in rows[::2]:
        first = rng.integers(-3, width)
        row[max(first, 0) : first + rng.integers(4, 7)] = np.nan
    rows[1] = 100
    rows[2] = np.nan
    return rows


def day_sets(seed, sizes=(5, 0, 1, 2, 9, 4, 13, 4, 0), width=4):
    """Subjects' days with few or none, columns on different scales, and one that is constant."""
    rng = np.random.default_rng(seed)
    scales = 3.0 ** np.arange(width)
    sets = [(rng.normal(size=width) + rng.normal(size=(n, width))) * scales for n in sizes]
    for days in sets:
        days[:, 1] = 0.1
    return sets


def as_features(sets):
    """Days of a kind in which a value may be missing."""
    days = DaySets(sets)
    return days.with_values(days.values, kind="features")
