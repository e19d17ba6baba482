"""The segmenter and its function: parameters and warnings. `_complete_days.py` does the cutting."""

from typing import Any

import numpy as np

from .._base import Transformer, cached_by_subject
from .._utils import (
    DAY,
    MINUTE,
    MINUTES_PER_DAY,
    USUAL_INTERVAL,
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
from ..containers import Cohort, DaySets, build_day_sets, rows_as_recordings
from ..exceptions import NoCompleteDayWarning
from ._complete_days import COARSE_SPACING, complete_days

# Minutes. Readings further apart are no sensor's, so interval="auto" goes no higher.
_MAX_AUTO_INTERVAL = 60


def _check_day_parameters(
    interval: Any, max_missing: Any, fill: Any, day_start: Any, min_coverage: Any, allow_auto: bool
) -> None:
    """Check the parameters that `segment_days` and `DaySegmenter` share."""
    words = ["auto"] if allow_auto else []
    check_number("interval", interval, 1, MINUTES_PER_DAY, whole=True, also=words)
    if interval not in words and MINUTES_PER_DAY % interval != 0:
        raise argument_error("interval", "divide a day's 1440 minutes, as 5 and 15 do", interval)
    check_number("max_missing", max_missing, 0, whole=True)
    check_number("min_coverage", min_coverage, 0, 1, also=[None])
    check_option("fill", fill, ("previous", "linear"))
    clock_seconds("day_start", day_start)


def _start_seconds(day_start: str) -> int:
    """Return the seconds after midnight at which a day starts. "24:00" is midnight too."""
    return clock_seconds("day_start", day_start) % DAY


def _slot_names(interval: int, start: int) -> list[str]:
    """Return the clock times, such as "04:05", of the slots of a day from `start` seconds on."""
    seconds = (start + np.arange(0, DAY, interval * MINUTE)) % DAY
    return [f"{minute // 60:02d}:{minute % 60:02d}" for minute in seconds // MINUTE]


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
    _check_day_parameters(interval, max_missing, fill, day_start, min_coverage, allow_auto=False)
    interval = int(interval)
    start = _start_seconds(day_start)
    days = complete_days(cohort, interval * MINUTE, start, max_missing, fill, min_coverage)
    return build_day_sets(
        days.rows,
        ragged.offsets_of(days.n_days),
        cohort,
        _slot_names(interval, start),
        dates=(days.dates * DAY).view("M8[s]"),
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

    def _check_params(self) -> None:
        _check_day_parameters(
            self.interval,
            self.max_missing,
            self.fill,
            self.day_start,
            self.min_coverage,
            allow_auto=True,
        )

    def _fit(self, data: Cohort | np.ndarray) -> None:
        # fmin skips the NaN of a subject with too few readings to have an interval.
        finest = np.fmin.reduce(data.intervals) if isinstance(data, Cohort) else USUAL_INTERVAL
        if self.interval == "auto":
            interval = spacing.day_step(np.clip(finest, USUAL_INTERVAL, _MAX_AUTO_INTERVAL))
            self.interval_ = int(interval)
        else:
            self.interval_ = int(self.interval)

    # This is cached in place of `_transform`, so that cached days still draw the warning.
    @cached_by_subject
    def _segment(self, cohort: Cohort) -> DaySets:
        return segment_days(
            cohort, self.interval_, self.max_missing, self.fill, self.day_start, self.min_coverage
        )

    def _transform(self, data: Cohort | np.ndarray) -> DaySets:
        cohort = data if isinstance(data, Cohort) else rows_as_recordings(data)
        days = self._segment(cohort)
        dayless = days.n_days == 0
        if dayless.any():
            warn(
                f"{dayless.sum()} of {len(cohort)} subjects have no complete "
                f"{self.interval_}-minute day: {format_names(cohort.ids[dayless])}. "
                f"{self._advice(cohort.intervals[dayless])}",
                NoCompleteDayWarning,
            )
        return days

    def _advice(self, intervals: np.ndarray) -> str:
        """Say why subjects have no complete day, or what would help, given their intervals."""
        is_coarse = intervals >= COARSE_SPACING * self.interval_
        sentences = []
        if not is_coarse.all():  # the others must have too many gaps
            if self.min_coverage:
                sentences.append(
                    f"None has {self.min_coverage:.0%} of its slots with no run of over "
                    f"{self.max_missing} empty."
                )
            else:
                sentences.append(
                    f"Raise {argument('max_missing')} (now {self.max_missing}) to allow longer "
                    "gaps."
                )
        if is_coarse.any():
            needed = spacing.day_step(intervals[is_coarse].max())
            sentences.append(
                f"{is_coarse.sum()} wore a coarser sensor, which {keyword('interval', needed)} "
                "would take in."
            )
        return " ".join(sentences)

    def _names_out(self, names_in: list[str]) -> list[str]:
        self._check_params()  # they may have been set since `fit`
        return _slot_names(self.interval_, _start_seconds(self.day_start))


def any_sensor_segmenter(day_start: str = "00:00") -> DaySegmenter:
    """Return the segmenter of the measures that hold across sensors.

    It takes in 15-minute sensors and gaps of two hours, which hardly move such coarse measures.
    """
    return DaySegmenter(15, max_missing=8, fill="linear", day_start=day_start, min_coverage=0.8)
