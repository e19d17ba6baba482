"""The methods word for word, a day or a pair at a time. They share no code with the package."""

import math
from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pywt
from scipy import linalg, stats
from scipy.spatial.distance import cdist, directed_hausdorff


def fits(day, anchor, end, tolerance):
    slope = (day[end] - day[anchor]) / (end - anchor)
    for i in range(anchor + 1, end):
        if abs(day[anchor] + slope * (i - anchor) - day[i]) > tolerance + 1e-9:
            return False
    return True


def pla_breakpoints(day, tolerance=12):
    day, breaks = list(map(float, day)), [0]
    for end in range(2, len(day)):
        if not fits(day, breaks[-1], end, tolerance):
            breaks.append(end - 1)
    return [*breaks, len(day) - 1]


def fewest_segments(day, tolerance=12):
    best = [0]
    for end in range(1, len(day)):
        best.append(1 + min(best[a] for a in range(end) if fits(day, a, end, tolerance)))
    return best[-1]


def moments(x):
    mean, sd = x.mean(), x.std(ddof=1)
    if sd < 1e-9:
        return [mean, 0, 0, 0]
    z = (x - mean) / x.std()
    return [mean, sd, np.mean(z**3), np.mean(z**4)]


def signature(day, mode="symmetric", floor=0.1):
    _, d3, d2, d1 = map(np.abs, pywt.wavedec(np.array(day), "db2", mode, level=3))
    padded, i = np.pad(d1, 2, mode="reflect"), np.arange(len(d1))
    predictors = np.column_stack([padded[i + 1], padded[i + 4], d2[i // 2], d3[i // 4]])
    predicted = predictors @ np.linalg.lstsq(predictors, d1, rcond=None)[0]
    error = np.log2(np.maximum(d1, floor)) - np.log2(np.maximum(np.abs(predicted), floor))
    return moments(d1) + moments(error)


def eigenmap(weights):
    degrees = np.diag(weights.sum(axis=1))
    values, vectors = linalg.eigh(degrees - weights, degrees)
    return vectors[:, 1:3], values[1:3]


def trimmed(days, fraction=0.25):
    z = (days - days.mean(axis=0)) / days.std(axis=0, ddof=1)
    squares = cdist(z, z, "sqeuclidean")
    t = np.median(squares[np.triu_indices(len(z), 1)])
    points, _ = eigenmap(np.exp(-squares / t) + 1e-6)
    left, dropped = list(range(len(z))), []
    for _ in range(math.floor(fraction * len(z))):
        distances = np.linalg.norm(points[left] - points[left].mean(axis=0), axis=1)
        dropped.append(left.pop(distances.argmax()))
    return sorted(dropped)


def hausdorff(sets):
    out = np.zeros((len(sets), len(sets)))
    for i, j in combinations(range(len(sets)), 2):
        there, back = directed_hausdorff(sets[i], sets[j]), directed_hausdorff(sets[j], sets[i])
        out[i, j] = out[j, i] = max(there[0], back[0])
    return out


def subject_map(sets, k=4):
    sd = np.concatenate(sets).std(axis=0, ddof=1)
    weights = np.zeros((len(sets), len(sets)))
    for i, row in enumerate(hausdorff([days / sd for days in sets])):
        chosen = np.argsort(row, kind="stable")[:k]
        weights[i, chosen] = weights[chosen, i] = 1
    vectors, _ = eigenmap(weights)
    return (vectors - vectors.min(axis=0)) / np.ptp(vectors, axis=0)


def mage_limbs(readings):
    threshold = np.std(readings, ddof=1)
    turns, low, high, rising = [], readings[0], readings[0], None
    for value in readings:
        low, high = min(low, value), max(high, value)
        if rising is not True and value - low > threshold:
            turns.append(low)
            rising, high = True, value
        elif rising is not False and high - value > threshold:
            turns.append(high)
            rising, low = False, value
    return np.diff([*turns, high if rising else low])


def episodes(v, beyond, to_start=3, to_end=3):
    """Pairs (start, stop) in a list of values with no blank."""
    found, i = [], 0
    while i + to_start <= len(v):
        if not all(map(beyond, v[i : i + to_start])):
            i += 1
            continue
        stop = i
        while stop < len(v) and (
            stop + to_end > len(v) or any(map(beyond, v[stop : stop + to_end]))
        ):
            stop += 1
        found.append((i, stop))
        i = stop
    return found


def timed_episodes(series, intervals, beyond, extreme):
    """[minutes, extreme] of each episode, given the sensor's interval at each reading."""
    pieces, seconds, values = [[]], series.index.as_unit("s").asi8, series.tolist()
    for i, (value, interval) in enumerate(zip(values, intervals, strict=True)):
        n = round((seconds[i + 1] - seconds[i]) / 60 / interval) if i + 1 < len(values) else 99
        pieces[-1] += [value] * interval
        if n * interval > 45:
            pieces.append([])
            continue
        for k in range(1, n):
            pieces[-1] += [value + (values[i + 1] - value) * k / n] * interval
    found = ((v, *span) for v in pieces for span in episodes(v, beyond, 15, 15))
    return [[stop - start, extreme(v[start:stop])] for v, start, stop in found]


def day_grid(series, step):
    """A row for every calendar day from the first reading to the last."""
    minutes = (series.index - series.index[0].normalize()).total_seconds().to_numpy() / 60
    points = np.arange(0, (minutes[-1] // 1440 + 1) * 1440, step)
    v = np.interp(points, minutes, series.to_numpy(), np.nan, np.nan)
    for a, b in pairwise(minutes):
        if b - a > 45:
            v[(points > a) & (points < b)] = np.nan
    return v.reshape(-1, 1440 // step)


def mann_kendall(x):
    n, s = len(x), sum(np.sign(b - a) for a, b in combinations(x, 2))
    ties = sum(t * (t - 1) * (2 * t + 5) for t in Counter(x).values())
    z = 0 if s == 0 else (s - np.sign(s)) / math.sqrt((n * (n - 1) * (2 * n + 5) - ties) / 18)
    return 2 * stats.norm.sf(abs(z)), z


def iauc(curve):
    area = 0
    for a, b in pairwise(value - curve[0] for value in curve):
        if a >= 0 and b >= 0:
            area += 5 * (a + b) / 2
        elif max(a, b) > 0:
            area += max(a, b) * (5 * max(a, b) / abs(a - b)) / 2
    return area
