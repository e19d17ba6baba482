"""The transformer that computes glucose indices. The formulas are in `sklearn_cgm.indices`."""

from typing import Any, NamedTuple

import numpy as np

from .._base import Transformer, cached_by_subject
from .._utils import (
    BLOCK_READINGS,
    DAY,
    check_n_jobs,
    check_option,
    check_units,
    map_blocks,
    ragged,
)
from ..containers import Cohort, DaySets, build_day_sets, rows_as_recordings
from ..indices import SETS, IndexSelection, Records, Settings, compute_table, select_indices


class _DailyIndices(NamedTuple):
    """The daily indices of one block of subjects."""

    rows: np.ndarray  # a row a day
    dates: np.ndarray  # of each row
    n_days: np.ndarray  # of each subject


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
        """Return the parameters that the formulas need, and check them."""
        return Settings(
            low=self.low,
            high=self.high,
            day_closed=self.day_closed,
            hours=self.hours,
            m_reference=self.m_reference,
            mage_direction=self.mage_direction,
            convention=self.convention,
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
        if isinstance(data, np.ndarray):
            data = rows_as_recordings(data)
        selection = select_indices(self.indices, self.set_sizes_)
        settings = self._settings()
        units = check_units("output_units", self.output_units)
        if self.per_day and isinstance(data, Cohort):
            return self._indices_by_date(data, selection, settings, units)

        def indices_of_block(block: Cohort | DaySets) -> np.ndarray:
            return compute_table(
                Records.of(block, settings, per_row=self.per_day), selection, units
            )

        block_size = BLOCK_READINGS
        if isinstance(data, DaySets):
            block_size //= len(data.columns)  # a block of DaySets is sized in days, not readings
        rows = np.concatenate(
            map_blocks(indices_of_block, data, "Indices", block_size, self.n_jobs)
        )
        if self.per_day:
            return data.with_values(rows, selection, kind="indices")
        return rows

    def _indices_by_date(
        self, cohort: Cohort, selection: IndexSelection, settings: Settings, units: str
    ) -> DaySets:
        """Return a row of indices for each subject and date that has readings."""

        def indices_of_block(block: Cohort) -> _DailyIndices:
            records = Records.of(block, settings)
            midnights = (records.dates * DAY).view("M8[s]")
            n_days = np.diff(records.days_by_record)
            days = records.split_into_days()
            del records  # frees its cached arrays, which the days have no use for
            return _DailyIndices(compute_table(days, selection, units), midnights, n_days)

        parts = map_blocks(indices_of_block, cohort, "Indices", n_jobs=self.n_jobs)
        rows = np.concatenate([part.rows for part in parts])
        dates = np.concatenate([part.dates for part in parts])
        offsets = ragged.offsets_of(np.concatenate([part.n_days for part in parts]))
        return build_day_sets(rows, offsets, cohort, selection, dates=dates, kind="indices")

    def _names_out(self, names_in: list[str]) -> list[str]:
        return list(select_indices(self.indices, self.set_sizes_))
