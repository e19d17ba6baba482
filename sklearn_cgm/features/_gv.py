"""Glucose indices as a step."""

from typing import Any

import numpy as np

from .._base import Transformer, cached_by_subject, check_n_jobs, map_blocks
from .._utils import BLOCK_READINGS, DAY, check_option, check_units, ragged
from ..containers import Cohort, DaySets, day_sets_of
from ..indices import SETS, Records, Settings, evaluate, select_indices


class GVIndices(Transformer):
    """Compute indices of glucose level and variability.

    Takes a :class:`Cohort`, :class:`DaySets` of readings, or an array with a recording of
    5-minute readings in each row. Gives a row a subject, with NaN for an index that a record
    cannot give. :doc:`/indices` lists the indices.

    Parameters
    ----------
    indices : str or list, default="fabris"
        ``"fabris"`` (the paper's 25), ``"consensus"``, ``"all"``, or a list of names, functions
        and ``(name, function)`` pairs. A function takes a record's readings in mg/dL, as a
        ``pandas.Series`` on their times, and returns a number.
    low, high : float, default=70 and 180
        The limits of the target range, always in mg/dL.
    per_day : bool, default=False
        Give :class:`DaySets` instead, with each date's indices from that date's readings alone.
        Partial days are included; put :class:`DaySegmenter` first for complete days only.
    day_closed : {"left", "right"}, default="left"
        Whether a row of the day grid runs from 00:00 to 23:55 or, as in iglu, from 00:05 to 24:00.
    hours : pair of str, optional
        Use only the readings from the first clock time up to the second, as in
        ``("22:00", "06:00")``.
    output_units : {"mg/dL", "mmol/L"}, default="mg/dL"
        The unit of the indices that carry one.
    m_reference : float, default=100
        The ideal level of ``m_value``, in mg/dL.
    mage_direction : {"first", "rises", "falls", "both"}, default="first"
        The limbs that ``mage`` averages.
    n_jobs : int, optional
        Threads, over blocks of subjects.
    convention : {"auto", "time", "iglu"}, default="auto"
        With ``"time"`` a reading weighs the time that it stands for, and episodes are found on the
        sensor's own ticks. With ``"iglu"`` all readings weigh the same, and episodes are found on
        the clock's grid. ``"auto"`` is ``"iglu"`` if `day_closed` is ``"right"``, else ``"time"``.

    Attributes
    ----------
    set_sizes_ : dict
        The number of indices in each set at ``fit``. A later release that adds to a set does not
        change this step's columns.

    Examples
    --------
    >>> from sklearn_cgm import GVIndices
    >>> GVIndices(["mean", "time_in_range"]).fit_transform([[60, 100, 140, 200]])
    array([[125.,  50.]])
    """

    _takes = ("cohort", "readings", "array")
    _allow_nan = True

    def __init__(
        self,
        indices: Any = "fabris",
        low: float = 70,
        high: float = 180,
        per_day: bool = False,
        day_closed: str = "left",
        hours: tuple[str, str] | None = None,
        output_units: str = "mg/dL",
        m_reference: float = 100,
        mage_direction: str = "first",
        n_jobs: int | None = None,
        convention: str = "auto",
    ) -> None:
        self.indices = indices
        self.low = low
        self.high = high
        self.per_day = per_day
        self.day_closed = day_closed
        self.hours = hours
        self.output_units = output_units
        self.m_reference = m_reference
        self.mage_direction = mage_direction
        self.n_jobs = n_jobs
        self.convention = convention

    def _settings(self) -> Settings:
        return Settings(
            self.low,
            self.high,
            self.day_closed,
            self.hours,
            self.m_reference,
            self.mage_direction,
            self.convention,
        )

    def _check_params(self) -> None:
        select_indices(self.indices)
        self._settings()
        check_option("per_day", self.per_day, (True, False))
        check_units("output_units", self.output_units)
        check_n_jobs(self.n_jobs)

    def _runs_users_code(self) -> bool:
        return any(select_indices(self.indices).values())

    def _needs_interval(self) -> bool:
        return True

    def _fit(self, data: Any) -> None:
        self.set_sizes_ = {name: len(names) for name, names in SETS.items()}

    @cached_by_subject
    def _transform(self, data: Any) -> DaySets | np.ndarray:
        data = Cohort(data) if isinstance(data, np.ndarray) else data
        choice, settings = select_indices(self.indices, self.set_sizes_), self._settings()
        units = check_units("output_units", self.output_units)

        def of_records(part: Any) -> np.ndarray:
            return evaluate(Records.of(part, settings, self.per_day), choice, units)

        def of_dates(part: Cohort) -> tuple[np.ndarray, ...]:
            days, offsets = Records.of(part, settings).by_day()
            dates = days.times[days.offsets[:-1]] // DAY * DAY
            return evaluate(days, choice, units), dates.view("M8[s]"), np.diff(offsets)

        if self.per_day and isinstance(data, Cohort):
            blocks = map_blocks(of_dates, data, BLOCK_READINGS, self.n_jobs)
            rows, dates, counts = map(np.concatenate, zip(*blocks, strict=True))
            offsets = ragged.offsets_of(counts)
            return day_sets_of(rows, offsets, data, choice, dates=dates, kind="indices")
        size = BLOCK_READINGS if isinstance(data, Cohort) else BLOCK_READINGS // len(data.columns)
        rows = np.concatenate(map_blocks(of_records, data, size, self.n_jobs))
        return data.with_values(rows, choice, kind="indices") if self.per_day else rows

    def _names_out(self, names_in: list[str]) -> list[str]:
        return list(select_indices(self.indices, self.set_sizes_))
