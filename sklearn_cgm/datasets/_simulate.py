"""A simulated cohort, for examples and tests.

A record is the sum of a steady level, a rise after each meal, a daily rhythm, noise on three
time scales, and rare spikes. The sizes of these were chosen to look like a sensor's record and
to span the three PLA classes; they are not estimates of anything.

All random numbers come from one stream. To add, drop or reorder a draw therefore changes the
cohort that every seed gives, on which the docs and users' own tests rely.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.utils import check_random_state

from .._reading import Readings, ReadResult
from .._utils import (
    DAY,
    MINUTE,
    MINUTES_PER_DAY,
    SENSOR_CEILINGS,
    SENSOR_FLOOR,
    as_datetimes,
    check_number,
)
from ..containers import Cohort, build_cohort

_START = int(np.datetime64("2024-01-01", "s").astype(np.int64))  # seconds since 1970

# Breakfast, lunch, dinner and a snack: the usual hour of each, and its chance on any day.
_MEAL_HOURS = np.array([7.5, 12.5, 18.5, 15.75])
_MEAL_CHANCES = np.array([0.9, 0.95, 1.0, 0.4])
_MEAL_SHIFT_SD = 0.5  # hours from the usual one
_MAX_MEAL_SHIFT = 1.2  # hours; under half the time between two meals, so they never swap
_CARBS_MEAN = 55  # grams
_CARBS_SD = 18  # grams
_CARBS_LIMITS = (10, 120)  # grams

# Each subject draws one value from each of these ranges.
_LEVEL_RANGE = (95, 150)  # mg/dL, before meals and noise are added
_TIME_TO_PEAK_RANGE = (0.8, 1.2)  # hours after a meal
_RISE_PER_GRAM_RANGE = (0.7, 1.5)  # mg/dL at the peak, for a gram of carbohydrate
_DRIFT_SD_RANGE = (14, 30)  # mg/dL, of the slowest noise
_PHASE_RANGE = (0.2, 0.8)  # when the first reading comes, as a share of the interval

_RESPONSE_MINUTES = 12 * 60  # by then, the effect of a meal or of a random shock has died away
_RHYTHM_AMPLITUDE = 8  # mg/dL
_RHYTHM_DELAY = 0.1  # days, which puts the rhythm's peak at 08:24
_SPIKE_CHANCE = 0.006  # for each reading
_GAP_MINUTES_RANGE = (20, 150)

_N_PLA_CLASSES = 3
# Seconds of jitter for each minute of the interval. At a fifth of it, readings keep their order.
_MAX_JITTER_PER_MINUTE = 12


class _SimulatedSubject(NamedTuple):
    """One subject's readings and meals. Times are in seconds from the start of the record."""

    times: np.ndarray
    glucose: np.ndarray
    meal_times: np.ndarray
    carbs: np.ndarray


def _convolve(impulses: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Add up the responses to all impulses, by FFT. The result is as long as `impulses`."""
    # Padded to a power of two beyond both lengths, the end cannot wrap round to the start.
    size = 1 << (len(impulses) + len(response)).bit_length()
    spectrum = np.fft.rfft(impulses, size) * np.fft.rfft(response, size)
    return np.fft.irfft(spectrum)[: len(impulses)]


def _draw_noise(
    rng: np.random.RandomState, n_readings: int, sd: float, response: np.ndarray
) -> np.ndarray:
    """Draw correlated noise of this SD, in which each random shock fades as `response` does."""
    # The extra shocks come before the record, so that its start is as noisy as the rest.
    n_extra = len(response)
    shocks = rng.standard_normal(n_readings + n_extra)
    unit_response = response / np.linalg.norm(response)
    return sd * _convolve(shocks, unit_response)[n_extra:]


def _draw_meals(rng: np.random.RandomState, n_days: int) -> tuple[np.ndarray, np.ndarray]:
    """Draw the meals' times, in seconds but on whole minutes, and their grams of carbohydrate."""
    shape = (n_days, len(_MEAL_HOURS))
    is_eaten = rng.uniform(size=shape) < _MEAL_CHANCES
    shifts = np.clip(rng.normal(0, _MEAL_SHIFT_SD, shape), -_MAX_MEAL_SHIFT, _MAX_MEAL_SHIFT)
    clock_hours = _MEAL_HOURS + shifts
    hours_from_start = np.arange(n_days)[:, None] * 24 + clock_hours
    minutes_from_start = np.round(hours_from_start[is_eaten] * 60)
    times = np.sort(minutes_from_start * MINUTE)
    carbs = np.clip(rng.normal(_CARBS_MEAN, _CARBS_SD, len(times)), *_CARBS_LIMITS)
    return times, np.round(carbs)


def _draw_glucose(
    rng: np.random.RandomState,
    times: np.ndarray,
    carbs_at_reading: np.ndarray,
    interval: int,
    roughness: float,
) -> np.ndarray:
    """Draw the glucose at evenly spaced `times`, given the carbohydrate eaten at each."""
    n_readings = len(times)
    lag = np.arange(0, _RESPONSE_MINUTES, interval) / 60  # hours since a meal or a shock

    # The response to a meal rises from 0 to 1 at the subject's time to peak, and then decays.
    relative_lag = lag / rng.uniform(*_TIME_TO_PEAK_RANGE)
    meal_response = relative_lag**2 * np.exp(2 - 2 * relative_lag)
    level = rng.uniform(*_LEVEL_RANGE)
    rises = _convolve(carbs_at_reading, meal_response) * rng.uniform(*_RISE_PER_GRAM_RANGE)
    rhythm = _RHYTHM_AMPLITUDE * np.sin(2 * np.pi * (times / DAY - _RHYTHM_DELAY))

    # Noise that fades over an hour and a half, a quarter of an hour, and two minutes. The two
    # faster kinds grow with roughness, and give a day more PLA segments. SDs are in mg/dL.
    drift_sd = rng.uniform(*_DRIFT_SD_RANGE)
    swing_sd = 5.3 + 7.8 * roughness
    sensor_sd = 0.9 + 0.9 * roughness
    drift = _draw_noise(rng, n_readings, drift_sd, (lag + 0.05) * np.exp(-lag / 1.5))
    swings = _draw_noise(rng, n_readings, swing_sd, (lag + 0.05) * np.exp(-lag / 0.25))
    sensor_noise = _draw_noise(rng, n_readings, sensor_sd, np.exp(-lag * 30))

    # Smoother subjects get the larger spikes, which skews their wavelet details. So a high wavelet
    # level goes with a low PLA class, as it does in the paper.
    spike_sd = 14 - 8 * roughness
    has_spike = rng.uniform(size=n_readings) < _SPIKE_CHANCE
    spikes = np.where(has_spike, rng.normal(0, spike_sd, n_readings), 0.0)
    return level + rises + rhythm + drift + swings + sensor_noise + spikes


def _draw_kept_readings(
    rng: np.random.RandomState, n_readings: int, n_days: int, interval: int, gaps: float
) -> np.ndarray:
    """Mark the readings that are not lost, singly or in a gap."""
    keep = rng.uniform(size=n_readings) >= gaps / 100  # `gaps` is also the percent lost singly
    n_gaps = rng.poisson(gaps * (n_days - 1))
    for start in rng.randint(0, n_readings, n_gaps):
        n_lost = rng.randint(*_GAP_MINUTES_RANGE) // interval + 1
        keep[start : start + n_lost] = False
    return keep


def _draw_subject(
    rng: np.random.RandomState,
    roughness: float,
    n_days: int,
    interval: int,
    jitter: float,
    gaps: float,
) -> _SimulatedSubject:
    """Draw one subject, whose `roughness` runs from 0 for smooth days to 1 for jagged ones."""
    step = interval * MINUTE
    n_readings = n_days * MINUTES_PER_DAY // interval
    times = np.arange(n_readings) * step + step * rng.uniform(*_PHASE_RANGE)

    meal_times, carbs = _draw_meals(rng, n_days)
    reading_of_meal = np.round(meal_times / step).astype(int).clip(0, n_readings - 1)
    carbs_at_reading = np.bincount(reading_of_meal, weights=carbs, minlength=n_readings)
    glucose = _draw_glucose(rng, times, carbs_at_reading, interval, roughness)

    keep = _draw_kept_readings(rng, n_readings, n_days, interval, gaps)
    times += rng.uniform(-jitter, jitter, n_readings)
    # Like a Dexcom, the sensor gives whole numbers between its limits.
    readings = np.clip(np.round(glucose[keep]), SENSOR_FLOOR, SENSOR_CEILINGS[0])
    return _SimulatedSubject(np.round(times[keep]), readings, meal_times, carbs)


def _build_cohort(ids: list[str], subjects: list[_SimulatedSubject]) -> Cohort:
    """Join the subjects' readings in a cohort, as if they had been read from one table."""
    positions = np.arange(len(subjects))
    owner = np.repeat(positions, [len(subject.times) for subject in subjects])
    times = np.concatenate([subject.times for subject in subjects]).astype(np.int64) + _START
    glucose = np.concatenate([subject.glucose for subject in subjects])
    readings = Readings(ids, owner, times, glucose, format="simulated")
    return build_cohort(ReadResult([readings], [positions], ids, {}))


def _build_meal_log(ids: list[str], subjects: list[_SimulatedSubject]) -> pd.DataFrame:
    """Join the subjects' meals in a table of ``id``, ``time`` and ``carbs``."""
    meal_ids = np.repeat(ids, [len(subject.meal_times) for subject in subjects])
    times = np.concatenate([subject.meal_times for subject in subjects]).astype(np.int64) + _START
    carbs = np.concatenate([subject.carbs for subject in subjects])
    return pd.DataFrame({"id": meal_ids, "time": as_datetimes(times), "carbs": carbs})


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
    check_number("jitter", jitter, 0, interval * _MAX_JITTER_PER_MINUTE)
    check_number("gaps", gaps, 0, 10)
    rng = check_random_state(random_state)

    subjects = []
    for number in range(n_subjects):
        # Subjects take the thirds of the scale in turn, and keep clear of each third's ends.
        third = number % _N_PLA_CLASSES
        roughness = (third + rng.uniform(0.2, 0.8)) / _N_PLA_CLASSES
        subjects.append(_draw_subject(rng, roughness, n_days, interval, jitter, gaps))

    ids = [f"sim-{number + 1:03d}" for number in range(n_subjects)]
    cohort = _build_cohort(ids, subjects)
    if return_meals:
        return cohort, _build_meal_log(ids, subjects)
    return cohort
