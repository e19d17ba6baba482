"""Subjects' days, a row each."""

from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from .._utils import as_datetimes, default_columns, id_index, object_array, ragged
from ._samples import Samples, ids_and_items


def _common_width(arrays: list[np.ndarray]) -> int:
    """Return the number of columns that all subjects' arrays of days must share."""
    # A subject with no days may come in any shape, such as [], so it counts only if all are so.
    row_shapes = {array.shape[1:] for array in arrays if array.size}
    if not row_shapes:
        row_shapes = {array.shape[1:] for array in arrays if array.ndim == 2}
    if not row_shapes:
        return 1
    row_shape, *other_shapes = row_shapes
    if other_shapes or len(row_shape) != 1:
        raise ValueError(
            "Each subject's days must be a 2-D array, a row a day, and all of one width."
        )
    return row_shape[0]


class DaySets(Samples):
    """Each subject's days, a row a day and perhaps none. A sample is a subject.

    :class:`DaySegmenter` and the steps after it return these. A ``DaySets`` is immutable.
    ``days[i]`` is one subject's array of shape ``(n_days, n_columns)``; a slice, a mask or an
    array of positions gives a smaller ``DaySets``.

    Parameters
    ----------
    sets : list or dict of 2-D arrays, or a 3-D array
        Each subject's rows. They have no kind and no dates.
    ids : sequence, optional
        The subjects' ids. By default a dict's keys, or else 0, 1, 2 and so on.

    Attributes
    ----------
    ids : ndarray of shape (n_subjects,)
        The subjects' ids.
    values : ndarray of shape (n_rows, n_columns)
        All subjects' rows end to end.
    offsets : ndarray of shape (n_subjects + 1,)
        Subject ``i`` owns the rows ``offsets[i]:offsets[i + 1]``.
    dates : ndarray of shape (n_rows,) or None
        The date on which each day starts, or the time of each meal.
    kind : str or None
        What a row holds: ``"readings"``, ``"factors"``, ``"signatures"``, ``"indices"``,
        ``"windows"``, ``"window features"``, or ``"features"`` for any others.
    columns : tuple of str
        The names of the columns.
    interval : int or None
        The minutes between the readings behind the rows.
    settings : dict
        The parameters behind the rows, such as the PLA's ``tolerance``.
    n_padded : ndarray of shape (n_rows, 2) or None
        For meal windows, how many values at the start and at the end of each row only repeat the
        nearest reading, because the sensor had stopped.

    Examples
    --------
    >>> from sklearn_cgm import DaySets
    >>> days = DaySets({"a": [[1, 2], [3, 4]], "b": []})
    >>> days.n_days
    array([2, 0])
    """

    values: np.ndarray
    dates: np.ndarray | None
    kind: str | None
    columns: tuple[str, ...]
    interval: int | None
    settings: dict[str, Any]
    n_padded: np.ndarray | None
    _per_row = ("values", "dates", "n_padded")

    def __init__(self, sets: Any, ids: Iterable[Any] | None = None) -> None:
        ids, sets = ids_and_items(sets, ids)
        arrays = [np.asarray(rows, dtype=float) for rows in sets]
        width = _common_width(arrays)
        names = object_array(range(len(arrays)) if ids is None else ids)
        if len(names) != len(arrays):
            raise ValueError(f"There are {len(names)} ids for {len(arrays)} subjects.")
        n_days = [len(rows) if rows.size else 0 for rows in arrays]
        with_days = [rows for rows in arrays if rows.size]
        self._set(
            ids=names,
            _made_up_ids=ids is None,
            offsets=ragged.offsets_of(n_days),
            values=np.concatenate([np.empty((0, width)), *with_days]),
            dates=None,
            kind=None,
            columns=default_columns(width),
            interval=None,
            settings={},
            n_padded=None,
        )

    def with_values(
        self,
        values: Any,
        columns: Iterable[str] | None = None,
        *,
        kind: str | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> "DaySets":
        """Return the same days with other columns.

        Parameters
        ----------
        values : array-like of shape (n_rows, n_columns) or (n_rows,)
            A row for each row of ``self.values``, in that order.
        columns : list of str, optional
            Their names. By default a DataFrame's own; else the present ones, if there are as
            many; else ``x0``, ``x1`` and so on.
        kind : str, optional
            What the rows now hold. By default it stays if the columns do, and is otherwise
            ``"features"``, which no step takes for readings.
        settings : dict, optional
            Parameters to add to ``settings``.

        Returns
        -------
        DaySets
            The same subjects, dates and interval.

        Examples
        --------
        >>> from sklearn_cgm import DaySets
        >>> days = DaySets({"a": [[90, 140], [80, 200]], "b": [[100, 110]]})
        >>> days.with_values(days.values.max(axis=1), ["peak"])["a"].ravel()
        array([140., 200.])
        """
        # A copy, or the caller could change these days through the array that it keeps.
        rows = np.array(self._in_row_order(values, "values"), dtype=float)
        if rows.ndim == 1:
            rows = rows[:, None]
        if rows.ndim != 2 or len(rows) != len(self.values):
            raise ValueError(
                f"values must have a row for each of the {len(self.values):,} days; got shape "
                f"{rows.shape}. To leave days out, use filter."
            )
        names = self._new_columns(columns, values, width=rows.shape[1])
        if not kind:
            kind = self.kind if names == self.columns else "features"
        settings = {**self.settings, **(settings or {})}
        return self._replace(values=rows, kind=kind, columns=names, settings=settings)

    def _new_columns(
        self, columns: Iterable[str] | None, values: Any, width: int
    ) -> tuple[str, ...]:
        """Return the names for the columns of `with_values`, by the rule that it describes."""
        if columns is None:
            fallback = self.columns if width == len(self.columns) else default_columns(width)
            columns = getattr(values, "columns", fallback)
        names = (columns,) if isinstance(columns, str) else tuple(map(str, columns))
        if len(names) != width:
            raise ValueError(f"There are {len(names)} names for {width} columns. Give one each.")
        return names

    def filter(self, mask: Any) -> "DaySets":
        """Keep the marked days, and every subject.

        Parameters
        ----------
        mask : array-like of bool, shape (n_rows,)
            An entry for each row of ``values``, in that order.

        Returns
        -------
        DaySets
            The same subjects, some perhaps with no day.

        Examples
        --------
        >>> from sklearn_cgm import DaySets
        >>> days = DaySets({"a": [[1], [5]], "b": [[2]]})
        >>> days.filter(days.values[:, 0] > 3).n_days
        array([1, 0])
        """
        return self._keep_rows(self._row_mask(mask))

    def _in_row_order(self, values: Any, name: str) -> Any:
        """Return values with an entry for each day, matched by id and date if they have those."""
        index = getattr(values, "index", None)
        if not (isinstance(index, pd.MultiIndex) and index.names == ["id", "date"]):
            return super()._in_row_order(values, name)
        own_index = self._row_index()
        if index.equals(own_index):
            return values
        if index.is_unique:
            positions = index.get_indexer(own_index)
            if (positions >= 0).all():
                return values.iloc[positions]
        raise ValueError(f"{name} lacks some of these days, or has one twice. See to_frame().")

    def _row_index(self) -> pd.MultiIndex:
        """Return each row's id and date. Rows without dates are numbered within their subject."""
        ids = id_index(self.ids).to_flat_index().repeat(self.n_days)
        if self.dates is None:
            dates = ragged.ranges(np.zeros(len(self), dtype=int), self.n_days)
        else:
            dates = as_datetimes(self.dates)
        return pd.MultiIndex.from_arrays([ids, dates], names=["id", "date"])

    def _item(self, position: int) -> np.ndarray:
        """Return one subject's days."""
        return self.values[ragged.segment(self.offsets, position)]

    def __array__(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(
            "A DaySets holds a row a day, and this step needs a row a subject. Put DayAggregator "
            "or HausdorffEmbedding before it, or call .stack() for the days themselves."
        )

    def __repr__(self) -> str:
        rows, width = self.values.shape
        return f"DaySets({len(self)} subjects, {rows:,} rows of {width} {self.kind or 'values'})"

    @property
    def n_days(self) -> np.ndarray:
        """The number of rows that each subject has."""
        return np.diff(self.offsets)

    def stack(self) -> tuple[np.ndarray, np.ndarray]:
        """Return all rows as one matrix.

        Returns
        -------
        matrix : ndarray of shape (n_rows, n_columns)
            A copy of the rows.
        ids : ndarray of shape (n_rows,)
            The subject of each row, for the ``groups`` of a splitter.

        Examples
        --------
        >>> from sklearn_cgm import DaySets
        >>> DaySets({"a": [[1], [2]], "b": [[3]]}).stack()[1].tolist()
        ['a', 'a', 'b']
        """
        return self.values.copy(), ragged.spread(self.ids, self.offsets)

    def to_frame(self) -> pd.DataFrame:
        """Return all rows as a table.

        Returns
        -------
        DataFrame
            Indexed by ``id`` and ``date``. Rows without dates are numbered within their subject.

        Examples
        --------
        >>> from sklearn_cgm import DaySegmenter, make_cohort
        >>> DaySegmenter().fit_transform(make_cohort(2, 3, gaps=0)).to_frame().shape
        (6, 288)
        """
        return pd.DataFrame(self.values.copy(), self._row_index(), list(self.columns))


def build_day_sets(
    values: np.ndarray,
    offsets: np.ndarray,
    subjects: Samples | None = None,
    columns: Iterable[str] | None = None,
    **fields: Any,
) -> DaySets:
    """Return flat rows as days, without a copy or a check.

    The ids are those of the container `subjects`, or else 0, 1, 2 and so on. `fields` are the other
    attributes, such as ``kind`` and ``dates``.
    """
    if subjects is None:
        ids = object_array(range(len(offsets) - 1))
        made_up_ids = True
    else:
        ids = subjects.ids
        made_up_ids = subjects._made_up_ids
    names = default_columns(values.shape[1]) if columns is None else tuple(columns)
    # An empty container supplies the defaults of the attributes that are not given.
    return DaySets([])._replace(
        ids=ids, _made_up_ids=made_up_ids, offsets=offsets, values=values, columns=names, **fields
    )
