"""Cutting records into complete days."""

from typing import Any

import numpy as np

from .._base import Transformer, cached_by_subject
from .._utils import (
    DAY,
    argument,
    argument_error,
    check_number,
    check_option,
    clock_seconds,
    format_names,
    keyword,
    ragged,
    spacing,
    warn,
)
from ..containers import Cohort, DaySets, day_sets_of, on_one_clock
from ..exceptions import NoCompleteDayWarning

_SLOWEST = 60  # minutes; readings further apart are no sensor's, and make no day


def _phases(times: np.ndarray, days: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
    """Return how far past the slots' starts each day's sensor ticks, and its jitter, in seconds."""
    within = times - times // step * step
    turns = np.exp(2j * np.pi * np.arange(step) / step)[within]
    mean = np.add.reduceat(turns, days[:-1]) / np.diff(days)
    length = np.clip(np.abs(mean), 1e-9, 1)
    phase = np.round(np.angle(mean) * step / (2 * np.pi), 3) % step
    jitter = np.round(np.sqrt(-2 * np.log(length)) * step / (2 * np.pi), 2)
    # A finer sensor has readings at every phase: follow its first.
    finer = length < 0.2
    return np.where(finer, within[days[:-1]], phase), np.where(finer, 0, jitter)


def _nearest(line: np.ndarray, values: np.ndarray, slots: np.ndarray, step: int) -> np.ndarray:
    """Return the reading nearest each slot, or NaN where none lies within half a step."""
    nearest = (np.interp(slots, line, np.arange(len(line), dtype=float)) + 0.5).astype(np.intp)
    late = line[nearest] - slots
    return np.where((late > -step / 2) & (late <= step / 2), values[nearest], np.nan)


def _changed_days(changed: np.ndarray, times: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Mark the days that hold a change of the clock, given the first reading after each."""
    first = days[:-1]
    within = ragged.total(changed, days) > changed[first]
    # Between two days, the change belongs to the second only if that one lacks its first hour.
    between = changed[first] & (times[first] // DAY - times[first - 1] // DAY == 1)
    late = times[first] % DAY >= 1800
    return within | (between & late) | np.roll(between & ~late, -1)


def _cut(cohort: Cohort, step: int, max_missing: int, start: int) -> tuple[np.ndarray, ...]:
    """Return the days that may be complete, with NaN in empty slots; their dates and subjects."""
    width = DAY // step
    cohort, clock_changed = on_one_clock(cohort)
    times = cohort.times - start
    if not len(times):
        return np.empty((0, width)), times, times
    days = ragged.runs(ragged.changes(times // DAY, cohort.offsets))
    counts, dates = np.diff(days), times[days[:-1]] // DAY
    owner = ragged.owner_of(days[:-1], cohort.offsets)
    phase, jitter = _phases(times, days, step)
    sparse = ragged.total(spacing.gaps_before(times, days) >= 1.5 * step, days) > (counts - 1) / 2
    usable = ~sparse & ~_changed_days(clock_changed, times, days)
    usable &= (counts + 2) * (min(max_missing, width) + 1) >= width

    # Jitter scatters ticks on the hour to both sides of it. Those that fall early belong after.
    phase = np.where(step - phase < 4 * jitter / np.sqrt(counts), phase - step, phase)
    line = ragged.timeline(times, ragged.owners(cohort.offsets)).astype(float)
    midnights = ragged.timeline(dates * DAY, owner)
    # Eighths of a second stay exact on the timeline, so a subject's place in it changes nothing.
    first = (midnights + np.round(phase * 8) / 8)[usable]
    wide = _nearest(line, cohort.glucose, first[:, None] + np.arange(-1, width + 1) * step, step)

    # Where jitter leaves the side in doubt, take the side on which no reading is missing.
    doubt, phase = np.minimum(2 * jitter, step / 10)[usable], phase[usable]
    missing = np.isnan(wide[:, [0, 1, -2, -1]])
    later = (np.abs(phase) < doubt) & missing[:, 1] & ~missing[:, 3]
    earlier = (step - phase < doubt) & missing[:, 2] & ~missing[:, 0]
    rows = wide[:, 1:-1].copy()
    rows[later], rows[earlier] = wide[later, 2:], wide[earlier, :-2]
    return rows, dates[usable], owner[usable]


def _fill(rows: np.ndarray, max_missing: int, fill: str, min_coverage: float | None) -> np.ndarray:
    """Fill the empty slots in place, and mark the complete days."""
    width, flat = rows.shape[1], rows.reshape(-1)
    empty = np.flatnonzero(np.isnan(flat))
    holes = ragged.runs((np.diff(empty, prepend=-2) > 1) | (empty % width == 0))
    size, before, after = np.diff(holes), empty[holes[:-1]] - 1, empty[holes[1:] - 1] + 1
    day, opens, closes = (before + 1) // width, (before + 1) % width == 0, after % width == 0

    filled = width - np.bincount(day, size, len(rows))
    # Doubled uploads or scans can hide from the readings' spacing that a sensor is coarse.
    complete = np.bincount(day[~opens & ~closes], minlength=len(rows)) <= (filled - 1) / 2
    complete &= filled >= min(2, width)
    complete &= filled >= (min_coverage or 0) * width - 1e-9
    complete[day[size > max_missing]] = False

    left, right = flat.take(before, mode="clip"), flat.take(after, mode="clip")
    left, right = np.where(opens, right, left), np.where(closes, left, right)
    flat[empty] = np.repeat(left, size)
    if fill == "linear":
        flat[empty] += np.repeat((right - left) / (size + 1), size) * (
            empty - np.repeat(before, size)
        )
    return complete


def _segment(
    cohort: Cohort, step: int, max_missing: int, fill: str, start: int, min_coverage: float | None
) -> tuple[np.ndarray, ...]:
    """Return the complete days, their dates, and how many each subject has."""
    blocks = [cohort[block] for block in ragged.blocks(cohort.offsets, 1 << 16)]
    # Joined at the end, the blocks' days would be held twice. So there is room for every date.
    most = sum(
        np.count_nonzero(ragged.changes((b.times - start) // DAY, b.offsets)) for b in blocks
    )
    out, n, dates, counts = np.empty((most, DAY // step)), 0, [], []
    for block in blocks:
        rows, date, owner = _cut(block, step, max_missing, start)
        complete = _fill(rows, max_missing, fill, min_coverage)
        dates.append(date[complete])
        counts.append(np.bincount(owner[complete], minlength=len(block)))
        out[n : n + len(dates[-1])] = rows[complete]
        n += len(dates[-1])
    out.resize((n, DAY // step), refcheck=False)
    return out, np.concatenate(dates), np.concatenate(counts)


def _check(
    interval: Any, max_missing: Any, fill: Any, day_start: Any, min_coverage: Any, also: list[str]
) -> int:
    check_number("interval", interval, 1, 1440, whole=True, also=also)
    if interval not in also and 1440 % interval:
        raise argument_error("interval", "divide a day's 1440 minutes, as 5 and 15 do", interval)
    check_number("max_missing", max_missing, 0, whole=True)
    check_number("min_coverage", min_coverage, 0, 1, also=[None])
    check_option("fill", fill, ("previous", "linear"))
    return clock_seconds("day_start", day_start) % DAY


def _slot_names(interval: int, start: int) -> list[str]:
    minutes = (start // 60 + np.arange(0, 1440, interval)) % 1440
    return [f"{minute // 60:02d}:{minute % 60:02d}" for minute in minutes]


def segment_days(
    cohort: Cohort,
    interval: int = 5,
    max_missing: int = 1,
    fill: str = "previous",
    day_start: str = "00:00",
    min_coverage: float | None = None,
) -> DaySets:
    """Cut each record into its complete days.

    Parameters
    ----------
    cohort : Cohort
        The records.
    interval, max_missing, fill, day_start, min_coverage
        As for :class:`~sklearn_cgm.DaySegmenter`, but `interval` must be a number.

    Returns
    -------
    DaySets
        Readings, a row a day.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.preprocessing import segment_days
    >>> segment_days(make_cohort(2, 3, gaps=0), interval=15)
    DaySets(2 subjects, 6 rows of 96 readings)
    """
    start = _check(interval, max_missing, fill, day_start, min_coverage, also=[])
    interval = int(interval)
    rows, dates, counts = _segment(cohort, interval * 60, max_missing, fill, start, min_coverage)
    return day_sets_of(
        rows,
        ragged.offsets_of(counts),
        cohort,
        _slot_names(interval, start),
        dates=(dates * DAY).view("M8[s]"),
        kind="readings",
        interval=interval,
        settings={"day_start": start},
    )


class DaySegmenter(Transformer):
    """Cut each subject's record into complete days.

    Each slot of a day takes the nearest reading as it is: nothing is smoothed or resampled. A
    subject with no complete day keeps an empty set, and a warning says so.

    Takes a :class:`Cohort`, or an array with a subject's 5-minute readings in each row. Gives
    :class:`DaySets` of readings.

    Parameters
    ----------
    interval : int or "auto", default="auto"
        Minutes between slots. ``"auto"`` is the finest sensor interval in ``fit``, from 5 up
        to 60. Finer sensors are thinned; a coarser sensor's days are incomplete.
    max_missing : int, default=1
        The longest run of empty slots in a complete day.
    fill : {"previous", "linear"}, default="previous"
        An empty slot repeats the reading before it, or is interpolated. At a day's two ends it
        takes the nearest reading of that day.
    day_start : str, default="00:00"
        The clock time at which a day starts.
    min_coverage : float, optional
        The least share of a complete day's slots that hold a reading.

    Attributes
    ----------
    interval_ : int
        The minutes between slots.

    Examples
    --------
    >>> from sklearn_cgm import DaySegmenter, make_cohort
    >>> DaySegmenter().fit_transform(make_cohort(4, 7, gaps=0))
    DaySets(4 subjects, 28 rows of 288 readings)
    """

    _takes = ("cohort", "array")
    _allow_nan = True

    def __init__(
        self,
        interval: int | str = "auto",
        max_missing: int = 1,
        fill: str = "previous",
        day_start: str = "00:00",
        min_coverage: float | None = None,
    ) -> None:
        self.interval = interval
        self.max_missing = max_missing
        self.fill = fill
        self.day_start = day_start
        self.min_coverage = min_coverage

    def _check_params(self) -> int:
        return _check(
            self.interval,
            self.max_missing,
            self.fill,
            self.day_start,
            self.min_coverage,
            also=["auto"],
        )

    def _fit(self, data: Cohort | np.ndarray) -> None:
        finest = np.fmin.reduce(data.intervals) if isinstance(data, Cohort) else 5
        self.interval_ = int(
            spacing.day_step(np.clip(finest, 5, _SLOWEST))
            if self.interval == "auto"
            else self.interval
        )

    @cached_by_subject
    def _segment(self, cohort: Cohort) -> DaySets:
        return segment_days(
            cohort, self.interval_, self.max_missing, self.fill, self.day_start, self.min_coverage
        )

    def _transform(self, data: Cohort | np.ndarray) -> DaySets:
        cohort = data if isinstance(data, Cohort) else Cohort(data)
        days = self._segment(cohort)
        dayless = days.n_days == 0
        if dayless.any():
            coarse = dayless & (cohort.intervals >= 1.5 * self.interval_)
            remedies = [
                f"Raise {argument('max_missing')} (now {self.max_missing}) to allow longer gaps."
            ]
            if self.min_coverage:
                remedies = [
                    f"None has {self.min_coverage:.0%} of its slots with no run of over "
                    f"{self.max_missing} empty."
                ]
            if coarse.any():
                needed = spacing.day_step(cohort.intervals[coarse].max())
                remedies = remedies * bool((dayless & ~coarse).any()) + [
                    f"{coarse.sum()} wore a coarser sensor, which {keyword('interval', needed)} "
                    "would take in."
                ]
            warn(
                f"{dayless.sum()} of {len(cohort)} subjects have no complete "
                f"{self.interval_}-minute day: {format_names(cohort.ids[dayless])}. "
                f"{' '.join(remedies)}",
                NoCompleteDayWarning,
            )
        return days

    def _names_out(self, names_in: list[str]) -> list[str]:
        return _slot_names(self.interval_, self._check_params())


def any_sensor_segmenter(day_start: str = "00:00") -> DaySegmenter:
    """Return the segmenter of the measures that hold across sensors.

    It takes in 15-minute sensors and gaps of two hours, which hardly move such coarse measures.
    """
    return DaySegmenter(15, max_missing=8, fill="linear", day_start=day_start, min_coverage=0.8)
