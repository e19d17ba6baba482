"""Meal logs, from files or a DataFrame: whose each meal was, its time and its carbohydrate."""

import re
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import as_datetimes, keyword, warn
from ._each_file import nothing_found_error, read_each
from ._metadata import infer_column_type
from ._options import Options
from ._path_names import absolute, shortest_names
from .cells import (
    NotGlucoseError,
    Times,
    cell_text,
    mark_filled,
    number_subjects,
    offsets_at,
    parse_numbers,
    parse_times,
)
from .layouts import (
    Table,
    asked_or_usual_id,
    find_table,
    find_time,
    glucose_named,
    is_utc,
    join_time_columns,
    named_id,
)
from .sources import File, FrameSheet, open_sheets

# Headers for carbohydrate: "Carbs", "CHO", "Kohlenhydrate", "Glucides".
_CARBS = r"carb|\bcho\b|kohlenhydrat|glucid"
# Those that hold no grams eaten: "Carb Ratio", "Carbs on board", "Non-numeric Carbs".
_NOT_GRAMS = r"ratio|factor|serving|portion|board|numeri"
_GRAMS_SUFFIX = re.compile(r"\s*g(rams?)?$")  # the end of "45 g" or "45grams"


class Meals(NamedTuple):
    """The meals of a DataFrame. Each array has an entry for each of its rows."""

    ids: list[Any] | None  # the distinct ids; None if there is no column of them
    owner: np.ndarray  # the place of the row's id in `ids`; -1 if its cell is missing
    times: Times
    carbs: np.ndarray  # grams, or NaN


class _MealColumns(NamedTuple):
    """The places of a log's columns in its table."""

    time: list[int]  # one column, or a date and a clock time
    id: int | None
    carbs: int | None


def _find_carb_column(table: Table) -> int | None:
    """Return the first column that holds grams of carbohydrate, if any does."""
    not_grams = table.matching(_NOT_GRAMS)
    return next((column for column in table.matching(_CARBS) if column not in not_grams), None)


def _read_grams(cells: pd.Series) -> np.ndarray:
    """Read amounts such as ``45,5`` or ``45 g``; anything else is NaN."""
    amounts = cells.astype(object).map(lambda cell: _GRAMS_SUFFIX.sub("", cell_text(cell)))
    return parse_numbers(amounts)


def _read_times(
    time_columns: list[int],
    cells: dict[int, pd.Series],
    subject: np.ndarray,
    dayfirst: bool | None = None,
) -> Times:
    """Read the meals' times, given the number of each row's subject."""
    times = parse_times(join_time_columns(time_columns, cells), subject, dayfirst)
    if times.date_only is not None:
        times.wall[times.date_only] = np.nan  # a date alone cannot place a meal
    return times


def read_meal_frame(frame: Any) -> Meals:
    """Read a DataFrame of meals, and keep all its rows. A date with no time of day is no time."""
    table = find_table(FrameSheet(frame))
    columns = _MealColumns(
        id=named_id(table), time=find_time(table), carbs=_find_carb_column(table)
    )
    cells = table.load([*columns.time, columns.id, columns.carbs])

    ids = None
    owner = np.zeros(len(frame), dtype=np.int64)
    if columns.id is not None:
        owner, distinct_ids = pd.factorize(cells[columns.id])
        # One missing cell makes floats of a column of whole numbers, so 7.0 goes back to "7".
        ids = [
            cell_text(name) if isinstance(name, float) else name for name in distinct_ids.tolist()
        ]

    times = _read_times(columns.time, cells, owner + 1)  # subjects' numbers cannot be negative
    if columns.carbs is None:
        return Meals(ids, owner, times, np.full(len(owner), np.nan))
    return Meals(ids, owner, times, _read_grams(cells[columns.carbs]))


def _find_log_columns(table: Table, options: Options) -> _MealColumns:
    """Find the columns of a log in a file, where the caller may have named some."""
    try:
        time_columns = find_time(table, options.time_col)
    except NotGlucoseError:
        if options.time_col is not None:
            raise
        raise NotGlucoseError("No one column holds the meals' times. Head it 'time'.") from None
    id_column = asked_or_usual_id(table, options.id_col, "A meal log")
    return _MealColumns(time_columns, id_column, _find_carb_column(table))


def _find_meal_rows(table: Table, columns: _MealColumns, cells: dict[int, pd.Series]) -> np.ndarray:
    """Mark the rows that are meals.

    In a diary, these are all rows with a time, an id or carbohydrate. A table with a column of
    glucose, and carbohydrate in under half of its rows, is a device's export. Its other rows are
    readings, so only those with carbohydrate are meals.
    """
    if columns.carbs is not None and glucose_named(table.names):
        has_carbs = mark_filled(cells[columns.carbs])
        if has_carbs.sum() < len(has_carbs) / 2:
            return has_carbs
    return np.any([mark_filled(column) for column in cells.values()], axis=0)


def _on_wearers_clock(times: Times, tz: Any, *, header_says_utc: bool) -> np.ndarray:
    """Return the meals' times in seconds on the wall clock, or NaN.

    Times with a known offset from UTC move to the zone `tz`, as readings do. Others stay.
    """
    offset = times.offset
    if offset is None and header_says_utc:
        offset = np.zeros(len(times.wall))
    if offset is None:
        return times.wall
    if tz is None:
        if not offset.any():
            warn(
                f"A meal log is in UTC, and was left so. Pass the {keyword('tz')} that the "
                "readings were given."
            )
        return times.wall
    has_time = ~np.isnan(times.wall)
    utc = (times.wall - offset)[has_time].astype(np.int64)
    wall = times.wall.copy()
    wall[has_time] = utc + offsets_at(utc, tz)
    return wall


def _add_other_columns(log: pd.DataFrame, table: Table, already_read: set[int]) -> None:
    """Add the table's remaining named columns to the log, in place."""
    others = [i for i, name in enumerate(table.names) if i not in already_read and name]
    for column, cells in table.load(others).items():
        name = cell_text(table.names[column])
        # A log with no ids gets its column "id" later, so that name is never free.
        if name == "id" or name in log:
            name = f"{name}_logged"
        log[name] = infer_column_type(cells.astype(object).map(cell_text))


def _read_log(file: File, options: Options, keep_other_columns: bool) -> pd.DataFrame:
    """Return the meals on a file's first sheet: `id` if it has any, `time` and `carbs`."""
    table = find_table(open_sheets(file, options.encoding)[0])
    columns = _find_log_columns(table, options)
    cells = table.load([*columns.time, columns.id, columns.carbs])
    is_meal = _find_meal_rows(table, columns, cells)
    if not is_meal.any():
        raise NotGlucoseError("The table holds no meals.")

    # The other rows stay until the end: their dates help to settle the order of day and month.
    log = pd.DataFrame(index=range(len(is_meal)))
    subject = np.zeros(len(is_meal), dtype=int)
    if columns.id is not None:
        subject, ids = number_subjects(cells[columns.id], is_meal)
        log["id"] = np.array([cell_text(name) for name in ids], dtype=object)[subject]

    times = _read_times(columns.time, cells, subject, options.dayfirst)
    wall = _on_wearers_clock(times, options.tz, header_says_utc=is_utc(table, columns.time))
    log["time"] = as_datetimes(wall.astype("M8[s]"))
    log["carbs"] = np.nan if columns.carbs is None else _read_grams(cells[columns.carbs])
    if keep_other_columns:
        _add_other_columns(log, table, already_read=set(cells))
    return log[is_meal]


def _by_number(names: list[Any]) -> dict[str, Any]:
    """Index the names that hold just one number by its digits, unless another has the same."""
    numbered = []
    for name in names:
        digit_runs = re.findall(r"\d+", str(name))
        if len(digit_runs) == 1:
            numbered.append((digit_runs[0], name))
    counts = Counter(number for number, _ in numbered)
    return {number: name for number, name in numbered if counts[number] == 1}


def _match_logs_to_subjects(log_names: list[str], subjects: list[Any]) -> dict[str, Any]:
    """Guess whose each log is, with a warning, if no log has the name of a subject.

    A lone log is a lone subject's. Otherwise they pair up by number, as "meals07" and "glucose07".
    """
    if set(log_names) & set(map(str, subjects)):
        return {}
    if len(log_names) == len(subjects) == 1:
        warn(f"The log '{log_names[0]}' names nobody, so it was taken for that of '{subjects[0]}'.")
        return {log_names[0]: subjects[0]}

    numbered_subjects = _by_number(subjects)
    matches = {
        log_name: numbered_subjects[number]
        for number, log_name in _by_number(log_names).items()
        if number in numbered_subjects
    }
    if matches:
        log_name, subject = next(iter(matches.items()))
        warn(
            f"{len(matches)} meal logs were matched to subjects by the number in their names, as "
            f"'{log_name}' to '{subject}'. Give the logs a column 'id' if that is wrong."
        )
    return matches


def _name_logs(paths: list[Path], subjects: list[Any] | None, by_folder: bool) -> dict[Path, Any]:
    """Return an id for each log: the name of its file or folder, or the subject that this fits."""
    named_after = {path: path.parent if by_folder else path for path in paths}
    names = shortest_names(list(named_after.values()), drop_extensions=not by_folder)
    matches = {}
    if subjects is not None:
        matches = _match_logs_to_subjects(list(names.values()), subjects)
    ids = {}
    for path in paths:
        name = names[named_after[path]]
        ids[path] = matches.get(name, name)
    return ids


def read_meal_logs(
    files: list[File],
    options: Options,
    subjects: list[Any] | None,
    by_folder: bool,
    errors: str,
    keep_other_columns: bool,
) -> pd.DataFrame:
    """Return the meals in some files as one table, which starts with `id`, `time` and `carbs`.

    A log with no column of ids is named after its file, or its folder if `by_folder`. Such names
    are matched to `subjects`, the ids of a cohort, where those are given.
    """
    skipped: dict[str, str] = {}
    read_log = partial(_read_log, options=options, keep_other_columns=keep_other_columns)
    logs = {
        absolute(file.path): log
        for file, log in read_each(files, read_log, errors, skipped, options.encoding)
    }
    if not logs:
        raise nothing_found_error("meals", skipped)

    without_ids = [path for path, log in logs.items() if "id" not in log]
    for path, subject in _name_logs(without_ids, subjects, by_folder).items():
        logs[path] = logs[path].assign(id=subject)
    meals = pd.concat(logs.values(), ignore_index=True)
    return meals[["id", *meals.columns.drop("id")]]
