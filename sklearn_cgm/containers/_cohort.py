"""The container of subjects' time-stamped readings. The files beside it do its methods' work."""

from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from .._reading import (
    PROVENANCE_FIELDS,
    Options,
    ReadResult,
    VisitOptions,
    read_frame,
    read_start_and_end,
    read_visits,
)
from .._utils import (
    check_number,
    clock_seconds,
    duration_seconds,
    id_index,
    object_array,
    ragged,
    spacing,
)
from ._align import align
from ._artefacts import quality
from ._assemble import assemble, assemble_traces
from ._cache import CacheLink, LRUCache
from ._clocks import time_index, warn_of_lost_clock_changes
from ._people import (
    check_people,
    note_person,
    warn_if_people_are_parted,
    warn_if_windows_are_parted,
    warn_of_retyped_people,
)
from ._periods import cut_periods
from ._samples import Samples, by_subject
from ._summary import summarise
from ._visits import cut_visits
from ._windows import select_dates


class Cohort(Samples):
    """Each subject's time-stamped readings, in mg/dL. A sample is a subject.

    Most cohorts come from :func:`read_cgm`, :meth:`from_frame` or :func:`make_cohort`. A cohort
    is immutable. ``cohort[i]`` or ``cohort["id"]`` is one subject's ``pandas.Series``. A slice, a
    mask, or a list of positions or of ids as text gives a smaller cohort. A mask that is keyed by
    id is matched by id.

    Parameters
    ----------
    traces : list or dict of Series or 1-D arrays
        A Series on a ``DatetimeIndex`` is cleaned as :meth:`from_frame` describes. An array is
        taken as it is, as 5-minute readings from midnight with NaN for a missing one.
    ids : sequence, optional
        The subjects' ids. By default a dict's keys, the Series' names if they all differ, or
        else 0, 1, 2 and so on.
    units : {"mg/dL", "mmol/L"}, optional
        Needed for arrays in mmol/L, and for Series whose values do not tell.

    Attributes
    ----------
    ids : ndarray of shape (n_subjects,)
        The subjects' ids.
    times : ndarray of shape (n_readings,)
        All subjects' times end to end, in whole seconds since 1970 on the wearer's clock.
    glucose : ndarray of shape (n_readings,)
        The readings at those times.
    offsets : ndarray of shape (n_subjects + 1,)
        Subject ``i`` owns the readings ``offsets[i]:offsets[i + 1]``.
    intervals : ndarray of shape (n_subjects,)
        The sensor's interval in minutes; NaN for a subject with fewer than two readings.
    bounds : ndarray of shape (n_subjects, 2) or None
        Where samples are periods or visits, the start and end of each, as in `times`. Wear is
        measured against them.
    skipped : dict
        The files that :func:`read_cgm` left out, each with the reason.

    Examples
    --------
    >>> import pandas as pd
    >>> from sklearn_cgm import Cohort
    >>> times = pd.date_range("2024-03-01 08:00", periods=3, freq="5min")
    >>> cohort = Cohort({"ann": pd.Series([5.5, 6.0, 10.0], times)})
    >>> cohort["ann"].tolist()
    [99.0, 108.0, 180.0]
    """

    times: np.ndarray
    glucose: np.ndarray
    utc_offsets: np.ndarray | None  # each reading's seconds east of UTC; None if none has any
    # A number for each reading's sensor, if any file names them: 0 where it is not known, and below
    # 0 for a transmitter, which may serve several sensors in turn.
    sensors: np.ndarray | None
    zones: np.ndarray  # each subject's time zone, or ""
    clocks: np.ndarray  # each subject's WALL_CLOCK, ZONED_CLOCK or UTC_CLOCK
    intervals: np.ndarray
    notes: dict[str, np.ndarray]  # columns of `summary` that the readings alone cannot give
    skipped: dict[str, str]
    accounts: tuple[dict[str, Any], ...]  # the rows of `account`
    bounds: np.ndarray | None
    _people: np.ndarray | None  # None while they are the ids
    # Whether `with_people` gave them. Periods have people too, which nobody need have named.
    _are_people_named: bool
    _per_row = ("times", "glucose", "utc_offsets", "sensors")
    _per_subject = ("ids", "zones", "clocks", "intervals", "notes", "bounds", "_people")

    def __init__(
        self, traces: Any, ids: Iterable[Any] | None = None, *, units: str | None = None
    ) -> None:
        if isinstance(traces, pd.DataFrame):
            raise TypeError("For a DataFrame, use Cohort.from_frame(frame).")
        self._set(**assemble_traces(traces, ids, units))

    @classmethod
    def from_frame(
        cls,
        df: Any,
        id_col: Any = None,
        time_col: Any = None,
        glucose_col: Any = None,
        units: str | None = None,
        tz: Any = None,
        dayfirst: bool | None = None,
        *,
        where: Mapping[Any, Any] | None = None,
        layout: str | None = None,
    ) -> "Cohort":
        """Build a cohort from a long table, a row a reading.

        Readings are sorted, and those at one time become their mean. Empty cells and values
        outside 20-900 mg/dL are left out; :meth:`summary` counts them.

        Parameters
        ----------
        df : DataFrame of pandas or polars, or Arrow table
            The table.
        id_col, time_col, glucose_col : column names, optional
            Found by name or content where not given. `time_col` may be a pair (date, time);
            ``id_col=False`` says that the table holds one person.
        units : {"mg/dL", "mmol/L"}, optional
            Needed only where neither the header nor the values tell.
        tz : str, number or tzinfo, optional
            The wearer's zone: a name, an offset such as ``"+02:00"``, or hours east of UTC.
        dayfirst : bool, optional
            Needed only where dates written as text fit both orders.
        where, layout : optional
            As for :func:`read_cgm`.

        Returns
        -------
        Cohort
            The subjects, in the order in which they first appear.

        Examples
        --------
        >>> import pandas as pd
        >>> from sklearn_cgm import Cohort
        >>> frame = pd.DataFrame({
        ...     "id": ["a", "a", "b"],
        ...     "time": ["2024-03-01 08:00", "2024-03-01 08:05", "2024-03-01 08:00"],
        ...     "gl": [101, "Low", 140],
        ... })
        >>> Cohort.from_frame(frame)
        Cohort(2 subjects, 3 readings)
        """
        options = Options(id_col, time_col, glucose_col, units, tz, dayfirst, where, layout=layout)
        return build_cohort(read_frame(df, options))

    def _item(self, position: int) -> pd.Series:
        """Return one subject's readings, on their times."""
        rows = ragged.segment(self.offsets, position)
        index = time_index(self, rows, str(self.zones[position]))
        trace = pd.Series(self.glucose[rows].copy(), index, name=self.ids[position])
        note_person(self, position, trace)
        return trace

    def _check_fold(self, chosen: np.ndarray) -> None:
        warn_if_people_are_parted(self, chosen)

    def _with_new_intervals(self) -> "Cohort":
        """Return the cohort with its intervals measured again, after readings were dropped."""
        return self._replace(intervals=spacing.sensor_intervals(self.times, self.offsets))

    def __array__(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(
            "A Cohort holds readings over time, not a table of features. Put GVIndices before "
            "this step, or DaySegmenter, a feature of days and DayAggregator. If it is there "
            "already, as in permutation_importance or bagging, pass "
            "cohort.to_column().to_frame()."
        )

    def __repr__(self) -> str:
        return f"Cohort({len(self)} subjects, {len(self.times):,} readings)"

    @property
    def people(self) -> np.ndarray:
        """Whose record each subject is: the ids, until :meth:`with_people` says otherwise."""
        return self.ids if self._people is None else self._people

    def with_people(self, people: Any) -> "Cohort":
        """Say whose record each subject is, so that folds and intervals go by person.

        Indexing, cleaning, cutting, saving and :meth:`to_column` keep the people, and periods and
        visits inherit them.

        Parameters
        ----------
        people : Series, dict, array-like or callable
            Each subject's person, matched by id if it is keyed by id; or a function from an id to
            its person. The cohort's own ``people`` say that its records are of different people.

        Returns
        -------
        Cohort
            The same subjects and readings, without any cache.

        Examples
        --------
        >>> from sklearn_cgm import Cohort
        >>> cohort = Cohort({"ann_1": [100], "ann_2": [110], "bob_1": [120]})
        >>> cohort.with_people(lambda subject: subject.split("_")[0]).people.tolist()
        ['ann', 'ann', 'bob']
        """
        ids = self.ids.tolist()
        if callable(people):
            people = [people(subject) for subject in ids]
        named = check_people(by_subject(self, people, "people"), ids, "people")
        if named.tolist() != ids:
            warn_of_retyped_people(named)
        warn_if_windows_are_parted(self, named)
        return self._replace(_people=named, _are_people_named=True)

    def cached(self, max_bytes: int = 1 << 29) -> "Cohort":
        """Return the same cohort with a cache, so that a search repeats no work.

        It and its subsets keep each subject's results, by step and parameters, from our steps that
        learn nothing from other subjects. A function of your own is never cached. The cache lasts
        as long as the cohort. It is never saved, and so does not reach other processes: leave out
        the search's ``n_jobs``, or use threads.

        Parameters
        ----------
        max_bytes : int, default=536870912
            The size of the cache, 512 MiB. What was used least recently goes first.

        Returns
        -------
        Cohort
            The same readings. A cohort that has a cache already keeps it.

        Examples
        --------
        >>> from sklearn_cgm import GVIndices, make_cohort
        >>> cohort, step = make_cohort(4, 3).cached(), GVIndices()
        >>> table = step.fit_transform(cohort)
        >>> bool((step.transform(cohort[[2]]) == table[2]).all())  # without computing it again
        True
        """
        check_number("max_bytes", max_bytes, 0)
        if self._cache_link is not None:
            return self
        link = CacheLink(LRUCache(max_bytes), steps=(), subjects=np.arange(len(self)))
        return self._replace(_cache_link=link)

    def filter(self, mask: Any) -> "Cohort":
        """Keep the marked readings, and every subject.

        Parameters
        ----------
        mask : array-like of bool, shape (n_readings,)
            An entry for each of ``glucose``, or each row of :meth:`to_frame`, in that order.

        Returns
        -------
        Cohort
            The same subjects, with their intervals measured on what is left.

        Examples
        --------
        >>> from sklearn_cgm import Cohort
        >>> cohort = Cohort({"a": [100, 400, 120], "b": [400]})
        >>> cohort.filter(cohort.glucose < 400)
        Cohort(2 subjects, 2 readings)
        """
        return self._keep_rows(self._row_mask(mask))._with_new_intervals()

    def to_frame(self) -> pd.DataFrame:
        """Return the readings as a long table.

        Returns
        -------
        DataFrame
            Columns ``id``, ``time`` and ``glucose``. Times are on the wearer's clock, and carry
            their zone if all subjects share one.

        Examples
        --------
        >>> from sklearn_cgm import make_cohort
        >>> list(make_cohort(2, 1).to_frame())
        ['id', 'time', 'glucose']
        """
        zones = set(self.zones.tolist())
        shared_zone = zones.pop() if len(zones) == 1 else ""
        ids = id_index(self.ids).to_flat_index().repeat(np.diff(self.offsets))
        times = time_index(self, slice(None), shared_zone)
        return pd.DataFrame({"id": ids, "time": times, "glucose": self.glucose})

    def to_column(self) -> pd.Series:
        """Return a column with a trace in each cell, for a table that has a row a subject.

        Returns
        -------
        Series
            Indexed by id. ``ColumnTransformer`` can send it to any of our estimators.

        Examples
        --------
        >>> import pandas as pd
        >>> from sklearn_cgm import make_cohort
        >>> pd.DataFrame({"cgm": make_cohort(2, 1).to_column(), "age": [34, 61]}).shape
        (2, 2)
        """
        warn_of_lost_clock_changes(self)
        return pd.Series(object_array(self), id_index(self.ids), name="cgm")

    def summary(self) -> pd.DataFrame:
        """Describe each record, and count what cleaning did to it.

        Returns
        -------
        DataFrame
            A row a subject. :doc:`/reading` explains the columns.

        Examples
        --------
        >>> from sklearn_cgm import make_cohort
        >>> make_cohort(2, 3).summary()["interval"].tolist()
        [5.0, 5.0]
        """
        return summarise(self)

    def quality(self) -> pd.DataFrame:
        """Find what no sensor measured: upsampling, straight and flat stretches, jumps and copies.

        Returns
        -------
        DataFrame
            A row a subject: ``native_interval``, ``straight_percent``, ``flat_percent``,
            ``at_limit_percent``, ``jump_percent`` and ``same_as``. :doc:`/study` defines them.

        Examples
        --------
        >>> from sklearn_cgm import Cohort
        >>> Cohort({"stuck": [100, 104] + [120] * 37 + [111]}).quality()["flat_percent"].tolist()
        [90.0]
        """
        return quality(self)

    def account(self) -> pd.DataFrame:
        """Say what was decided in reading each table, and which of it was guessed.

        Returns
        -------
        DataFrame
            A row for each file, or each sheet of a workbook. :doc:`/reading` explains the columns.

        Examples
        --------
        >>> from sklearn_cgm import make_cohort, read_cgm
        >>> make_cohort(2, 1).to_frame().to_csv("study.csv", index=False)
        >>> read_cgm("study.csv").account().loc[0, ["layout", "glucose", "guessed"]].tolist()
        ['table', 'glucose', 'header_row, time, glucose, id, unit']
        """
        return pd.DataFrame(list(self.accounts), columns=list(PROVENANCE_FIELDS))

    def align(self, labels: Any) -> Any:
        """Put labels, or a whole table of facts, in the order of the subjects.

        Parameters
        ----------
        labels : Series, dict or DataFrame
            Keyed by subject id; a DataFrame may have the ids in a column instead. It may hold
            other subjects too.

        Returns
        -------
        ndarray of shape (n_subjects,), or DataFrame
            The ``y`` for this cohort; for a DataFrame, its rows, indexed by id.

        Examples
        --------
        >>> from sklearn_cgm import Cohort
        >>> Cohort({"b": [100], "a": [120]}).align({"a": 0, "b": 1})
        array([1, 0])
        """
        return align(self.ids, labels)

    def periods(
        self, length: Any, step: Any = None, *, day_start: str = "00:00"
    ) -> tuple["Cohort", np.ndarray]:
        """Cut each record into periods, to follow an index over time.

        Periods count from the start of the day of a subject's first reading, until one reaches
        the last. That one may be short, and its wear shows it. A period with no readings gives no
        sample.

        Parameters
        ----------
        length : str or timedelta
            The length of a period, such as ``"90D"``.
        step : str or timedelta, optional
            The time from one start to the next; by default `length`.
        day_start : str, default="00:00"
            As for :class:`DaySegmenter`. Give both the same, so that no period cuts a day.

        Returns
        -------
        periods : Cohort
            A sample for each subject and period. Its summary has ``subject`` and ``period``.
        groups : ndarray
            The subject of each sample, so that ``labels[groups]`` gives the samples' labels.

        Examples
        --------
        >>> from sklearn_cgm import make_cohort
        >>> periods, groups = make_cohort(1, 14).periods("7D")
        >>> periods.ids.tolist(), groups.tolist()
        (['sim-001 2024-01-01', 'sim-001 2024-01-08'], ['sim-001', 'sim-001'])
        """
        length = duration_seconds("length", length)
        step = length if step is None else duration_seconds("step", step)
        return cut_periods(self, length, step, clock_seconds("day_start", day_start))

    def windows(
        self,
        table: Any,
        *,
        dayfirst: bool | None = None,
        encoding: str | None = None,
        id_col: Any = None,
        visit_col: Any = None,
        start_col: Any = None,
        end_col: Any = None,
        where: Mapping[Any, Any] | None = None,
        sheet: str | int | None = None,
    ) -> tuple["Cohort", np.ndarray]:
        """Cut each record to its visits.

        Parameters
        ----------
        table : DataFrame or path
            A row a visit, with the columns ``id``, ``visit``, ``start`` and ``end``. An end with
            no time of day includes that day; one with a time stops just before it. A datetime at
            midnight is a date only if it has no zone, and no start or end has a time. A file is
            read as :func:`read_labels` reads one.
        dayfirst, encoding, where, sheet : optional
            As for :func:`read_cgm`.
        id_col, visit_col, start_col, end_col : str, optional
            The columns, where their names do not tell. A start or an end may be a pair of
            columns, (date, time), as ``start`` and ``start_time`` are by default.

        Returns
        -------
        visits : Cohort
            A sample for each row, even one with no readings. Its summary has ``subject`` and
            ``visit``, and measures wear against the whole visit.
        groups : ndarray
            The subject of each sample.

        Examples
        --------
        >>> import pandas as pd
        >>> from sklearn_cgm import make_cohort
        >>> table = pd.DataFrame(
        ...     {"id": ["sim-001"], "visit": ["A"], "start": ["2024-01-03"], "end": ["2024-01-06"]}
        ... )
        >>> visits, _ = make_cohort(1, 4, gaps=0).windows(table)
        >>> visits.summary()["wear_percent"].round().to_dict()
        {'sim-001 A': 50.0}
        """
        options = VisitOptions(
            id_col=id_col,
            visit_col=visit_col,
            start_col=start_col,
            end_col=end_col,
            where=where,
            sheet=sheet,
            dayfirst=dayfirst,
            encoding=encoding,
        )
        return cut_visits(self, read_visits(table, self.ids, options))

    def select(
        self, ids: Any = None, start: Any = None, end: Any = None, first: Any = None
    ) -> "Cohort":
        """Choose subjects by id, and readings by date.

        Where the dates close a window at both ends, wear is measured against all of it.

        Parameters
        ----------
        ids : list, optional
            The subjects to keep, in this order. A number is an id here, never a position.
        start, end : str, date or datetime, optional
            As in :meth:`windows`, on each wearer's clock.
        first : str or timedelta, optional
            Keep this long, such as ``"14D"``, from each record's first reading since `start`.

        Returns
        -------
        Cohort
            Those subjects, even any that are left with no readings.

        Examples
        --------
        >>> from sklearn_cgm import make_cohort
        >>> make_cohort(3, 9, gaps=0, jitter=0).select(["sim-002"], start="2024-01-03", first="2D")
        Cohort(1 subjects, 576 readings)
        """
        chosen = self
        if ids is not None:
            ids = [ids] if np.isscalar(ids) else ids
            chosen = self[self._mask_or_positions(ids, are_ids=True)]
        if start is None and end is None and first is None:
            return chosen
        start, end = read_start_and_end(start, end)
        length = None if first is None else duration_seconds("first", first)
        return select_dates(chosen, start, end, length)


def build_cohort(result: ReadResult) -> Cohort:
    """Return what was read as a cohort. The result's parts give up their arrays to it."""
    cohort = object.__new__(Cohort)  # the constructor takes traces, and would read them again
    cohort._set(**assemble(result))
    return cohort


def drop_readings(cohort: Cohort, marked: np.ndarray, note: str) -> Cohort:
    """Leave out the marked readings, and add their number to the summary's column `note`."""
    n_dropped = ragged.total(marked, cohort.offsets).astype(np.int64)
    notes = cohort.notes | {note: cohort.notes.get(note, 0) + n_dropped}
    kept = cohort.filter(~marked) if marked.any() else cohort
    return kept._replace(notes=notes)
