"""A simulated cohort."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import check_random_state

from .._reading import Readings, ReadResult
from .._utils import DAY, SENSOR_CEILINGS, SENSOR_FLOOR, as_datetimes, check_number
from ..containers import cohort_of

_START = int(np.datetime64("2024-01-01", "s").astype(np.int64))
_MEAL_HOURS = np.array([7.5, 12.5, 18.5, 15.75])  # the last is a snack, on some days


def _smooth(impulses: np.ndarray, response: np.ndarray) -> np.ndarray:
    size = 1 << (len(impulses) + len(response)).bit_length()
    return np.fft.irfft(np.fft.rfft(impulses, size) * np.fft.rfft(response, size))[: len(impulses)]


def _subject(
    rng: np.random.RandomState,
    roughness: float,
    n_days: int,
    interval: int,
    jitter: float,
    gaps: float,
) -> tuple[np.ndarray, ...]:
    """Return one subject's times and readings, and meal times and sizes."""
    step, n = interval * 60, n_days * 1440 // interval
    times = np.arange(n) * step + step * rng.uniform(0.2, 0.8)
    hours = np.arange(0, 12 * 60, interval) / 60

    def noise(sd: float, response: np.ndarray) -> np.ndarray:
        shocks = rng.standard_normal(n + len(hours))
        return sd * _smooth(shocks, response / np.linalg.norm(response))[len(hours) :]

    eaten = rng.uniform(size=(n_days, 4)) < [0.9, 0.95, 1.0, 0.4]
    clock = _MEAL_HOURS + np.clip(rng.normal(0, 0.5, (n_days, 4)), -1.2, 1.2)
    meals = np.sort(np.round((np.arange(n_days)[:, None] * 24 + clock)[eaten] * 60) * 60)
    carbs = np.round(np.clip(rng.normal(55, 18, len(meals)), 10, 120))
    impulses = np.bincount(np.round(meals / step).astype(int).clip(0, n - 1), carbs, n)
    rise = hours / rng.uniform(0.8, 1.2)
    glucose = (
        rng.uniform(95, 150)
        + _smooth(impulses, rise**2 * np.exp(2 - 2 * rise)) * rng.uniform(0.7, 1.5)
        + 8 * np.sin(2 * np.pi * (times / DAY - 0.1))
        + noise(rng.uniform(14, 30), (hours + 0.05) * np.exp(-hours / 1.5))
        + noise(5.3 + 7.8 * roughness, (hours + 0.05) * np.exp(-hours / 0.25))
        + noise(0.9 + 0.9 * roughness, np.exp(-hours * 30))
    )
    # Rougher sensors jump all the time; smoother ones rarely, which skews their wavelet details.
    glucose += (rng.uniform(size=n) < 0.006) * rng.normal(0, 14 - 8 * roughness, n)

    keep = rng.uniform(size=n) >= gaps / 100
    for start in rng.randint(0, n, rng.poisson(gaps * (n_days - 1))):
        keep[start : start + rng.randint(20, 150) // interval + 1] = False
    times += rng.uniform(-jitter, jitter, n)
    return (
        np.round(times[keep]),
        np.clip(np.round(glucose[keep]), SENSOR_FLOOR, SENSOR_CEILINGS[0]),
        meals,
        carbs,
    )


def make_cohort(
    n_subjects: int = 30,
    n_days: int = 14,
    *,
    interval: int = 5,
    jitter: float = 2.0,
    gaps: float = 0.1,
    random_state: Any = 0,
    return_meals: bool = False,
) -> Any:
    """Simulate a cohort, with meals, sensor noise, jitter and gaps.

    Subjects take turns at being smooth, middling and rough, so that they span the three PLA
    classes. It is for examples and tests: it models no physiology.

    Parameters
    ----------
    n_subjects, n_days : int, default=30 and 14
        The size of the cohort. Every record starts on 2024-01-01.
    interval : int, default=5
        The minutes between readings.
    jitter : float, default=2.0
        The most seconds by which a reading is early or late.
    gaps : float, default=0.1
        Gaps of 20 to 150 minutes per day. Single readings go missing in proportion.
    random_state : int, RandomState or None, default=0
        The seed.
    return_meals : bool, default=False
        Also return the meals.

    Returns
    -------
    cohort : Cohort
        The simulated subjects, ``sim-001`` and on.
    meals : DataFrame
        ``id``, ``time`` and ``carbs`` in grams. Only with `return_meals`.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> make_cohort(3, 2, gaps=0)
    Cohort(3 subjects, 1,728 readings)
    """
    check_number("n_subjects", n_subjects, 1, whole=True)
    check_number("n_days", n_days, 1, whole=True)
    check_number("interval", interval, 1, 60, whole=True)
    check_number("jitter", jitter, 0, interval * 12)
    check_number("gaps", gaps, 0, 10)
    rng = check_random_state(random_state)
    ids = [f"sim-{number + 1:03d}" for number in range(n_subjects)]
    drawn = [
        _subject(rng, (number % 3 + rng.uniform(0.2, 0.8)) / 3, n_days, interval, jitter, gaps)
        for number in range(n_subjects)
    ]
    times, glucose, meal_times, carbs = map(np.concatenate, zip(*drawn, strict=True))
    owner = np.repeat(np.arange(n_subjects), [len(subject[0]) for subject in drawn])
    readings = Readings(ids, owner, times.astype(np.int64) + _START, glucose, format="simulated")
    cohort = cohort_of(ReadResult([readings], [np.arange(n_subjects)], ids, {}))
    if not return_meals:
        return cohort
    eaters = np.repeat(ids, [len(subject[2]) for subject in drawn])
    when = as_datetimes(meal_times.astype(np.int64) + _START)
    return cohort, pd.DataFrame({"id": eaters, "time": when, "carbs": carbs})
