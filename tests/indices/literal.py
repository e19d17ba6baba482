"""Every index by its definition, a reading at a time. This shares no code with the package."""

import math
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..literal import mage_limbs

DAY = 86400


class Reading(NamedTuple):
    clock: int  # seconds since 1970, on the wall clock
    moment: int  # the same in UTC
    value: float
    minutes: int  # the sensor's interval


def as_readings(record):
    index = record.readings.index.as_unit("s")
    columns = index.tz_localize(None).asi8.tolist(), index.asi8.tolist(), record.readings.tolist()
    return [Reading(*row) for row in zip(*columns, record.intervals, strict=True)]


class Hours(NamedTuple):
    start: int = 0  # in hours
    length: int = 24

    def hold(self, clock):
        return (clock - 3600 * self.start) % DAY < 3600 * self.length

    def number(self, clock):
        return 0 if self.length == 24 else (clock - 3600 * self.start) // DAY


def split(items, is_cut):
    """Cut a list between each two neighbours for which `is_cut` holds."""
    pieces = [items[:1]] if items else []
    for before, after in pairwise(items):
        if is_cut(before, after):
            pieces.append([])
        pieces[-1].append(after)
    return pieces


def mean(values):
    known = [value for value in values if not math.isnan(value)]
    return sum(known) / len(known) if known else math.nan


def seconds_covered(readings):
    to_next = [b.moment - a.moment for a, b in pairwise(readings)] + [math.inf]
    return [
        gap if gap <= 90 * own.minutes else 60 * own.minutes
        for own, gap in zip(readings, to_next, strict=True)
    ]


def quantile(values, weights, q):
    """The weight is cut into equal shares, and the value at the middle of each is a reading."""
    order = np.argsort(values, kind="stable")
    reached = np.cumsum(weights[order])
    middles = (np.arange(len(values)) + 0.5) * reached[-1] / len(values)
    return np.quantile(values[order][np.searchsorted(reached, middles, "right")], q)


def risks(g):
    f = 1.509 * (np.log(g) ** 1.084 - 5.381)
    return 10 * f**2 * (f < 0), 10 * f**2 * (f > 0)


def of_levels(g, weights, low, high):
    def average(values):
        return np.average(values, weights=weights)

    def percent(marks):
        return 100 * average(marks)

    level = average(g)
    sd = math.sqrt(average((g - level) ** 2) * len(g) / (len(g) - 1)) if len(g) > 1 else math.nan
    median = quantile(g, weights, 0.5)
    lbgi, hbgi = map(average, risks(g))
    grade = np.minimum(50, 425 * (np.log10(np.log10(g / 18)) + 0.16) ** 2)
    hyper = average(np.maximum(g - high, 0) ** 1.1) / 30
    hypo = average(np.maximum(low - g, 0) ** 2) / 30
    bands = [percent(x) for x in (g < 54, (g >= 54) & (g < 70), (g > 180) & (g <= 250), g > 250)]
    return {
        "mean": level,
        "sd": sd,
        "cv": 100 * sd / level,
        "j_index": 0.001 * (level + sd) ** 2,
        "time_below": percent(g < low),
        "time_in_range": percent((low <= g) & (g <= high)),
        "time_above": percent(g > high),
        "median": median,
        "iqr": quantile(g, weights, 0.75) - quantile(g, weights, 0.25),
        "range": max(g) - min(g),
        "lbgi": lbgi,
        "hbgi": hbgi,
        "bgri": lbgi + hbgi,
        "hyper_index": hyper,
        "hypo_index": hypo,
        "igc": hyper + hypo,
        "grade": average(grade),
        "grade_hypo": percent(grade * (g < low)) / average(grade),
        "grade_eu": percent(grade * (low <= g) * (g <= high)) / average(grade),
        "grade_hyper": percent(grade * (g > high)) / average(grade),
        "m_value": average(np.abs(10 * np.log10(g / 100)) ** 3),
        **dict(zip(("below_54", "in_54_69", "in_181_250", "above_250"), bands, strict=True)),
        "above_140": percent(g > 140),
        "in_63_140": percent((g >= 63) & (g <= 140)),
        "in_70_140": percent((g >= 70) & (g <= 140)),
        "gmi": 3.31 + 0.02392 * level,
        "gmi_mmol_mol": 12.71 + 4.70587 * level / 18,
        "ea1c": (level + 46.7) / 28.7,
        "mad": 1.4826 * quantile(np.abs(g - median), weights, 0.5),
        "gri": min(100, np.dot(bands, [3, 2.4, 0.8, 1.6])),
        "cogi": 0.5 * percent((g >= 70) & (g <= 180))
        + 35 * np.clip(1 - percent(g < 70) / 15, 0, 1)
        + 15 * np.clip((108 - sd) / 90, 0, 1),
    }


def adrr(readings):
    days = groupby(readings, lambda reading: reading.clock // DAY)
    return mean(sum(map(max, risks(np.array([r.value for r in day])))) for _, day in days)


def mage(readings, hours):
    is_long = readings[-1].clock - readings[0].clock > 2 * DAY

    def is_cut(a, b):
        is_long_gap = is_long and b.clock - a.clock > 3 * 3600
        return is_long_gap or hours.number(a.clock) != hours.number(b.clock)

    total = duration = 0
    for stretch in split(readings, is_cut):
        seconds = stretch[-1].clock - stretch[0].clock
        if seconds:
            limbs = mage_limbs([reading.value for reading in stretch])
            total += seconds * (np.abs(limbs[::2]).mean() if len(limbs) else 0)
            duration += seconds
    return total / duration if duration else math.nan


def first_passes(readings):
    """Leave out the second pass through an hour that the clock repeats."""
    kept = readings[:1]
    for reading in readings[1:]:
        if reading.clock > kept[-1].clock:
            kept.append(reading)
    return kept


def day_grid(readings, step, first_slot):
    """Return the value at every point of every date, on its time."""

    def is_cut(a, b):
        return b.clock - a.clock > 45 * 60 or b.clock - b.moment != a.clock - a.moment

    start, end = readings[0].clock // DAY * DAY, (readings[-1].clock // DAY + 1) * DAY
    points = np.arange(start, end, 60 * step) + 60 * step * first_slot
    values = np.full(len(points), np.nan)
    for stretch in split(first_passes(readings), is_cut):
        clocks, _, glucose, _ = zip(*stretch, strict=True)
        values = np.fmax(values, np.interp(points, clocks, glucose, np.nan, np.nan))
    return pd.Series(values, points)


def of_grid(v, step, by_time, hours):
    per_hour = 60 // step
    rows = pd.DataFrame(v.to_numpy().reshape(-1, 24 * per_hour))
    daily_mean, daily_sd = rows.mean(axis=1), rows.std(axis=1)
    heights = (v + v.shift(-1)) / 2
    each_hour = pd.concat([v.shift(-k) for k in range(per_hour)], axis=1)[hours.hold(v.index)]
    return {
        "sd_w": daily_sd.mean(),
        "sd_dm": daily_mean.std(),
        **{f"conga{lag}": v.diff(lag * per_hour).std() for lag in (1, 2, 4, 24)},
        "modd": v.diff(24 * per_hour).abs().mean(),
        "mag": v.diff().abs().mean() * per_hour,
        "mag_60": v.iloc[::per_hour].diff().abs().mean(),
        "gvp": 100 * (np.hypot(step, v.diff()).mean() / step - 1),
        "sd_roc": v.diff(15 // step).std() / 15,
        "sd_hhmm": rows.mean().std(),
        "sd_b": rows.std().mean(),
        "sd_bdm": rows.sub(daily_mean, axis=0).std().mean(),
        "sd_wsh": each_hour.std(axis=1).mean(),
        "cv_mean": (100 * daily_sd / daily_mean).mean(),
        "cv_sd": (100 * daily_sd / daily_mean).std(),
        "auc": heights.mean()
        if by_time
        else mean(map(mean, heights.to_numpy().reshape(rows.shape))),
        "poincare_sd1": v.diff().std() / math.sqrt(2),
        "poincare_sd2": (v + v.shift()).std() / math.sqrt(2),
    }


def sensor_ticks(readings):
    """Return the unbroken pieces of a record, with the ticks that short gaps lost."""
    pieces = [readings[:1]]
    for a, b in pairwise(readings):
        n = math.floor((b.moment - a.moment) / 60 / a.minutes + 0.5)
        if n * a.minutes > 45:
            pieces.append([])
        else:
            for k in range(1, n):
                clock = a.clock + (b.moment - a.moment) * k // n
                pieces[-1].append(
                    a._replace(clock=clock, value=a.value + (b.value - a.value) * k / n)
                )
        pieces[-1].append(b)
    return pieces


def grid_ticks(v, step):
    points = [Reading(clock, clock, value, step) for clock, value in v.dropna().items()]
    return split(points, lambda a, b: b.clock - a.clock > 60 * step)


def lasts(piece, start, holds, minutes):
    """Tell whether a test holds for so many minutes from a tick on."""
    for position in range(start, len(piece)):
        if not holds(piece[position].value):
            return False
        minutes -= piece[position].minutes
        if minutes <= 0:
            return True
    return False


def recovery(piece, start, beyond, minutes):
    while start < len(piece) and not lasts(piece, start, lambda g: not beyond(g), minutes):
        start += 1
    return start


def spans(piece, beyond, to_start=15, to_end=15):
    position = 0
    while position < len(piece):
        if lasts(piece, position, beyond, to_start):
            start, position = position, recovery(piece, position, beyond, to_end)
            yield piece[start:position]
        else:
            position += 1


def extended_highs(piece):
    start = 0
    while start < len(piece):
        high = passed = 0
        end = start
        while piece[start].value > 250 and end < len(piece) and high < 90:
            high += piece[end].minutes * (piece[end].value > 250)
            passed += piece[end].minutes
            end += 1
        if high >= 90 and passed <= 120:
            end = recovery(piece, end, lambda g: g > 180, 15)
            yield piece[start:end]
            start = end
        else:
            start += 1


def episodes(pieces, hours, *minutes):
    """Return the ticks of each episode that starts within the hours, by kind."""
    tests = {
        "hypo_lv1": lambda g: g < 70,
        "hypo_lv2": lambda g: g < 54,
        "hyper_lv1": lambda g: g > 180,
        "hyper_lv2": lambda g: g > 250,
    }
    found = {
        kind: [span for piece in pieces for span in spans(piece, beyond, *minutes)]
        for kind, beyond in tests.items()
    }
    for side in ("hypo", "hyper"):
        severe = {span[0] for span in found[f"{side}_lv2"]}
        found[f"{side}_lv1_excl"] = [s for s in found[f"{side}_lv1"] if severe.isdisjoint(s)]
    found["hypo_extended"] = [s for piece in pieces for s in spans(piece, tests["hypo_lv1"], 121)]
    found["hyper_extended"] = [span for piece in pieces for span in extended_highs(piece)]
    return {kind: [s for s in own if hours.hold(s[0].clock)] for kind, own in found.items()}


def minutes_of(span):
    return sum(tick.minutes for tick in span)


def mean_of(span):
    return sum(tick.value * tick.minutes for tick in span) / minutes_of(span)


def of_episodes(found, days):
    indices = {}
    for kind, own in found.items():
        indices[f"ep_{kind}_total"] = len(own)
        indices[f"ep_{kind}_per_day"] = len(own) / days if days else math.nan
        indices[f"ep_{kind}_duration"] = mean(map(minutes_of, own)) if own else 0
        indices[f"ep_{kind}_gl"] = mean(map(mean_of, own))
    return indices if days else dict.fromkeys(indices, math.nan)


def pgs(gvp, in_range, level, lows):
    def s(z):
        return 1 / (1 + math.exp(z))

    severe, mild = 7 * lows["ep_hypo_lv2_per_day"], 7 * lows["ep_hypo_lv1_excl_per_day"]
    return (
        (1 + 9 * s(-0.049 * (gvp - 65.47)))
        + (1 + 9 * s(0.0833 * (in_range - 55.04)))
        + (1 + 9 * (s(0.1139 * (level - 72.08)) + s(-0.09195 * (level - 157.57))))
        + (0.5 + 4.5 * (1 - math.exp(-0.81093 * severe)))
        + (0.5714 * mild + 0.625 if mild <= 7.65 else 5)
    )


def percent_worn(readings):
    span = readings[-1].moment - readings[0].moment + 60 * readings[-1].minutes
    return 100 * sum(seconds_covered(readings)) / span


def percent_of_expected(readings, step, hours):
    clocks = [reading.clock for reading in first_passes(readings)]
    # The hours that are left out are no gap.
    clocks = [clock - hours.number(clock) * 3600 * (24 - hours.length) for clock in clocks]
    gaps = np.diff(clocks) / 60
    expected = round(gaps.sum() / step) + 1
    missing = round(sum(gap - step for gap in gaps if round(gap) > step) / step)
    return 100 * (expected - missing) / expected


def weights_of(readings, hours, by_time):
    """Return the weight of each reading within the hours."""
    is_counted = [hours.hold(reading.clock) for reading in readings]
    sensors = {reading.minutes for reading in readings if hours.hold(reading.clock)}
    if by_time and len(sensors) > 1:
        return np.array(seconds_covered(readings))[is_counted]
    return np.ones(sum(is_counted))


def all_indices(record, by_time, first_slot=0, hours=None, low=70, high=180):
    """Return every index; or none, for a record with no reading in the hours."""
    hours = hours or Hours()
    whole = as_readings(record)
    readings = [reading for reading in whole if hours.hold(reading.clock)]
    if not readings:
        return {}
    g = np.array([reading.value for reading in readings])
    weights = weights_of(whole, hours, by_time)
    step = int(np.median(record.intervals))
    v = day_grid(readings, step, first_slot)
    indices = of_levels(g, weights, low, high) | of_grid(v, step, by_time, hours)

    pieces = sensor_ticks(whole) if by_time else grid_ticks(v, step)
    minutes = sum(tick.minutes for piece in pieces for tick in piece if hours.hold(tick.clock))
    days = minutes / 60 / (hours.length if by_time else 24)
    in_range = of_levels(g, weights, 70, 180)["time_in_range"]
    lows = of_episodes(episodes(pieces, hours, 20, 30), days)
    return (
        indices
        | of_episodes(episodes(pieces, hours), days)
        | {
            "adrr": adrr(readings),
            "mage": mage(readings, hours),
            "pgs": pgs(indices["gvp"], in_range, indices["mean"], lows),
            "active_percent": percent_worn(whole)
            if by_time
            else percent_of_expected(readings, step, hours),
        }
    )
