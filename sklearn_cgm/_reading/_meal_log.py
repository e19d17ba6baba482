"""Meal logs."""

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import as_datetimes, keyword, warn
from ._each_file import nothing_found, read_each
from ._metadata import infer_column_type
from ._options import Options
from ._path_names import absolute, shortest_names
from .cells import (
    NotGlucoseError,
    Times,
    filled,
    number_subjects,
    numbers,
    offsets_at,
    parse_times,
    text,
)
from .layouts import (
    Table,
    asked_or_usual_id,
    find_table,
    find_time,
    glucose_named,
    is_utc,
    joined_time,
    named_id,
)
from .sources import File, FrameSheet, open_sheets


def _carb_columns(table: Table) -> list[int]:
    """Return the column that holds grams of carbohydrate, if there is one."""
    named = table.matching(r"carb|\bcho\b|kohlenhydrat|glucid")
    return table.matching(r"^(?!.*(ratio|factor|serving|portion|board|numeri))", named)[:1]


def _grams(cells: pd.Series) -> np.ndarray:
    """Read amounts such as ``45,5`` or ``45 g``; anything else is NaN."""
    return numbers(cells.astype(object).map(lambda cell: re.sub(r"\s*g(rams?)?$", "", text(cell))))


class Meals(NamedTuple):
    """A row a meal. `owner` is its place in `ids`, or -1; `ids` is None if nobody is named."""

    ids: list[Any] | None
    owner: np.ndarray
    times: Times
    carbs: np.ndarray


def read_meal_frame(frame: Any) -> Meals:
    """Read a DataFrame of meals. A date with no time of day is no time."""
    table = find_table(FrameSheet(frame))
    subject, time, carbs = named_id(table), find_time(table), _carb_columns(table)
    cells = table.load([subject, *time, *carbs])
    ids, owner = None, np.zeros(len(frame), dtype=np.int64)
    if subject is not None:
        owner, names = pd.factorize(cells[subject])
        ids = [text(name) if isinstance(name, float) else name for name in names.tolist()]
    times = parse_times(joined_time(time, cells), owner + 1)
    if times.date_only is not None:
        times.wall[times.date_only] = np.nan
    return Meals(
        ids, owner, times, _grams(cells[carbs[0]]) if carbs else np.full(len(owner), np.nan)
    )


def _read_log(file: File, options: Options, others: bool) -> pd.DataFrame:
    table = find_table(open_sheets(file, options.encoding)[0])
    try:
        time = find_time(table, options.time_col)
    except NotGlucoseError:
        if options.time_col is not None:
            raise
        raise NotGlucoseError("No one column holds the meals' times. Head it 'time'.") from None
    subject = asked_or_usual_id(table, options.id_col, "A meal log")
    carbs = _carb_columns(table)
    cells = table.load([*time, *carbs, subject])
    rows = np.any([filled(column) for column in cells.values()], axis=0)
    if carbs and glucose_named(table.names) and len(rows) > 2 * filled(cells[carbs[0]]).sum():
        rows = filled(cells[carbs[0]])  # a device's export, whose other rows are readings
    if not rows.any():
        raise NotGlucoseError("The table holds no meals.")

    log, owner = pd.DataFrame(index=range(len(rows))), np.zeros(len(rows), dtype=int)
    if subject is not None:
        owner, names = number_subjects(cells[subject], rows)
        log["id"] = np.array([text(name) for name in names], dtype=object)[owner]
    times = parse_times(joined_time(time, cells), owner, options.dayfirst)
    wall = np.where(False if times.date_only is None else times.date_only, np.nan, times.wall)
    if times.offset is None and is_utc(table, time):
        times.offset = np.zeros(len(wall))
    if times.offset is not None and options.tz is not None:
        known = ~np.isnan(wall)
        instants = (wall - times.offset)[known].astype(np.int64)
        wall[known] = instants + offsets_at(instants, options.tz)
    elif times.offset is not None and not times.offset.any():
        warn(
            f"A meal log is in UTC, and was left so. Pass the {keyword('tz')} that the readings "
            "were given."
        )
    log["time"] = as_datetimes(wall.astype("M8[s]"))
    log["carbs"] = _grams(cells[carbs[0]]) if carbs else np.nan
    unread = [i for i in range(len(table.names)) if i not in cells and table.names[i]] * others
    for i, column in table.load(unread).items():
        name = text(table.names[i])
        log[f"{name}_logged" if name in ("id", *log) else name] = infer_column_type(
            column.astype(object).map(text)
        )
    return log[rows]


def _match_files(names: list[str], subjects: list[Any]) -> dict[str, Any]:
    """Match files to subjects where none has a subject's name: by the one number in both."""
    if set(names) & set(map(str, subjects)):
        return {}
    if len(names) == len(subjects) == 1:
        warn(f"The log '{names[0]}' names nobody, so it was taken for that of '{subjects[0]}'.")
        return {names[0]: subjects[0]}

    def by_number(items: list[Any]) -> dict[str, Any]:
        found = [(re.findall(r"\d+", str(item)), item) for item in items]
        numbered = [(numbers[0], item) for numbers, item in found if len(numbers) == 1]
        uses = Counter(number for number, _ in numbered)
        return {number: item for number, item in numbered if uses[number] == 1}

    files, people = by_number(names), by_number(subjects)
    matches = {files[number]: people[number] for number in files if number in people}
    if matches:
        file, subject = next(iter(matches.items()))
        warn(
            f"{len(matches)} meal logs were matched to subjects by the number in their names, as "
            f"'{file}' to '{subject}'. Give the logs a column 'id' if that is wrong."
        )
    return matches


def read_meal_logs(
    files: list[File],
    options: Options,
    subjects: list[Any] | None,
    by_folder: bool,
    errors: str,
    others: bool,
) -> pd.DataFrame:
    """Return the meals in some files. A log that names nobody is named by its file or folder."""
    skipped: dict[str, str] = {}
    found = read_each(
        files, lambda file: _read_log(file, options, others), errors, skipped, options.encoding
    )
    logs = {absolute(file.path): log for file, log in found}
    if not logs:
        raise nothing_found("meals", skipped)
    homes = {
        path: path.parent if by_folder else path for path, log in logs.items() if "id" not in log
    }
    names = shortest_names(list(homes.values()), drop_extensions=not by_folder)
    matches = {} if subjects is None else _match_files(list(names.values()), subjects)
    for path, home in homes.items():
        logs[path] = logs[path].assign(id=matches.get(names[home], names[home]))
    meals = pd.concat(logs.values(), ignore_index=True)
    return meals[["id", *meals.columns.drop("id")]]
