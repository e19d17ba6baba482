"""Dates that a caller gives: the two ends of a selection, or a table of visits."""

import datetime
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import argument_error, warn
from ._options import VisitOptions
from ._provenance import describe_provenance, describe_times
from ._subject_source import SubjectSource, open_subject_source, subject_provenance
from .cells import (
    CLOCK_ONLY,
    Times,
    edge_texts,
    has_time_of_day,
    infer_column_type,
    is_naive_midnight,
    parse_edges,
    parse_times,
    with_clocks,
)
from .layouts import (
    SubjectTable,
    VisitColumns,
    choose_subject_table,
    doubts_about_clocks,
    find_visit_columns,
    is_utc,
)
from .verify import check_visit_names, refuse_undated, with_plain_spaces


class Visits(NamedTuple):
    """A table of visits. Each field but the last has an entry for each of its rows."""

    ids: list[str]
    names: list[str]
    start: Times
    end: Times
    others: pd.DataFrame  # its remaining columns, such as the arm
    account: list[str]  # a line of totals, and then how the table was read


def _parse_date(name: str, value: Any, midnight_is_date: bool) -> Times | None:
    """Read the date or time that the argument `name` gave, if it gave one."""
    if value is None:
        return None
    cells = pd.Series(edge_texts([value], midnight_is_date=midnight_is_date), dtype=object)
    try:
        times = parse_times(cells, np.zeros(1, int))
    except ValueError:
        times = Times(np.full(1, np.nan))
    # Numbers, durations and bare clocks also pass for times, but only dates set `date_only`.
    if times.order == CLOCK_ONLY or times.date_only is None or np.isnan(times.wall[0]):
        raise argument_error(
            name, "be a date such as '2024-03-01', with a time of day or without", value
        )
    return times


def read_start_and_end(start: Any, end: Any) -> tuple[Times | None, Times | None]:
    """Read the arguments `start` and `end` as those of one visit. Either may be None."""
    midnight_is_date = not (has_time_of_day(start) or has_time_of_day(end))
    return _parse_date("start", start, midnight_is_date), _parse_date("end", end, midnight_is_date)


def _find_visits(source: SubjectSource, options: VisitOptions) -> tuple[SubjectTable, VisitColumns]:
    """Return the likeliest sheet that has a start and an end, or raise the first one's error."""
    errors = []
    for candidate in source.candidates:
        try:
            found = choose_subject_table(candidate, options)
            columns = find_visit_columns(found, options)
        except ValueError as error:
            errors.append(error)
        else:
            if found.id_column in (*columns.start, *columns.end, columns.visit):
                raise ValueError(
                    "The column of ids cannot also be the visit, its start or its end."
                )
            return found, columns
    raise errors[0]


def _cells_as_held(found: SubjectTable, column: int) -> list[Any]:
    """Return a column's cells in the source's own types, which tell a datetime from text."""
    sheet = found.table.sheet
    if sheet.separator:
        return found.columns[column]
    rows = sheet.rows()
    return [rows[row][column] if column < len(rows[row]) else "" for row in found.rows]


def _with_dates_as_shown(found: SubjectTable, column: int, cells: list[Any]) -> list[Any]:
    """Return cells with a date in place of each midnight that a workbook shows as a date."""
    shows_date = found.table.sheet.shows_only_date
    return [
        datetime.date(cell.year, cell.month, cell.day)
        if is_naive_midnight(cell) and shows_date(row, column)
        else cell
        for row, cell in zip(found.rows, cells, strict=True)
    ]


def _read_edges(
    found: SubjectTable, columns: VisitColumns, dayfirst: bool | None
) -> tuple[Times, Times]:
    """Read the starts and the ends, each with its column of clock times if it has one."""
    held = {date: _cells_as_held(found, date) for date, *_ in (columns.start, columns.end)}
    has_times = any(has_time_of_day(cell) for cells in held.values() for cell in cells)
    texts = []
    for edge in (columns.start, columns.end):
        date = edge[0]
        has_clock = len(edge) > 1
        cells = _with_dates_as_shown(found, date, held[date]) if has_times else held[date]
        dates = edge_texts(cells, midnight_is_date=has_clock or not has_times)
        texts.append(with_clocks(dates, found.columns[edge[1]]) if has_clock else dates)

    start, end = parse_edges(texts[0], texts[1], dayfirst)
    return _as_headed(found, columns.start, start), _as_headed(found, columns.end, end)


def _as_headed(found: SubjectTable, columns: list[int], times: Times) -> Times:
    """Give times the offset of UTC, if their header says UTC and their cells say nothing."""
    if times.offset is None and is_utc(found.table, columns):
        return replace(times, offset=np.zeros(len(times.wall)))
    return times


def _other_columns(found: SubjectTable, columns: VisitColumns) -> pd.DataFrame:
    """Return the columns that have no role, as numbers where they hold those."""
    others = {}
    for column, cells in found.columns.items():
        if column not in (*columns.start, *columns.end, columns.visit):
            values = infer_column_type(cells)
            is_text = isinstance(values, pd.Series) and values.dtype == object
            others[found.table.names[column]] = with_plain_spaces(values) if is_text else values
    return pd.DataFrame(others, range(len(found.ids)))


def _account(
    source: SubjectSource,
    found: SubjectTable,
    columns: VisitColumns,
    start: Times,
    options: VisitOptions,
) -> list[str]:
    """Say how many visits there are, and how they were read."""
    roles = {"visit": [columns.visit], "start": columns.start, "end": columns.end}
    facts = {role: " + ".join(map(found.table.label, used)) for role, used in roles.items()}
    guessed = [role for role in roles if getattr(options, f"{role}_col") is None]
    of_times, guessed_of_times = describe_times(start, options)
    provenance = subject_provenance(
        source, found, options, facts | of_times, guessed + guessed_of_times
    )
    totals = f"Visits read: {len(found.ids):,}. Subjects with a visit: {len(set(found.ids)):,}."
    return [totals, *describe_provenance(provenance)]


def read_visits(source: Any, ids: Iterable[Any], options: VisitOptions) -> Visits:
    """Read a table of visits, from a file or a DataFrame. A cohort's `ids` help to find its own."""
    opened = open_subject_source(source, ids, options)
    found, columns = _find_visits(opened, options)
    start, end = _read_edges(found, columns, options.dayfirst)
    names = [" ".join(name.split()) for name in found.columns[columns.visit]]
    refuse_undated(found.ids, names, start, end)
    for problem in found.doubts + doubts_about_clocks(found, columns) + check_visit_names(names):
        warn(problem)
    account = _account(opened, found, columns, start, options)
    return Visits(found.ids, names, start, end, _other_columns(found, columns), account)
