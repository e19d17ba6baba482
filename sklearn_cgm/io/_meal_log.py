"""Meal logs."""

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from .._parsing.cells import NotGlucoseError, filled, text
from .._parsing.meals import carb_columns, grams
from .._parsing.readings import Options, number_subjects
from .._parsing.table import glucose_named
from .._parsing.times import parse_times
from .._parsing.zones import offsets_at
from .._utils import as_datetimes, check_option, keyword, warn
from ..containers import Cohort
from ._files import File, find_files
from ._naming import absolute, shortest_names
from ._open import open_sheets
from ._read import nothing_found, read_each
from ._table import find_table


def _read_log(file: File, options: Options) -> pd.DataFrame:
    table = find_table(open_sheets(file.read())[0], [])
    try:
        time = table.find_time(options.time_col)
    except NotGlucoseError:
        if options.time_col is not None:
            raise
        raise NotGlucoseError("No one column holds the meals' times. Head it 'time'.") from None
    subject = table.id_or_usual(options.id_col, "A meal log")
    carbs = carb_columns(table)
    needed = sorted({*time, *carbs, *([] if subject is None else [subject])})
    cells = dict(zip(needed, table.load(needed), strict=True))
    rows = np.any([filled(column) for column in cells.values()], axis=0)
    if carbs and glucose_named(table.names) and len(rows) > 2 * filled(cells[carbs[0]]).sum():
        rows = filled(cells[carbs[0]])  # a device's export, whose other rows are readings
    if not rows.any():
        raise NotGlucoseError("The table holds no meals.")

    log, owner = pd.DataFrame(index=range(len(rows))), np.zeros(len(rows), dtype=int)
    if subject is not None:
        owner, names = number_subjects(cells[subject], rows)
        log["id"] = np.array([text(name) for name in names], dtype=object)[owner]
    times = parse_times(table.load_time(time, cells), owner, options.dayfirst)
    wall = np.where(False if times.date_only is None else times.date_only, np.nan, times.wall)
    if times.offset is None and table.is_utc(time):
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
    log["carbs"] = grams(cells[carbs[0]]) if carbs else np.nan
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


def read_meals(
    source: Any,
    cohort: Cohort | None = None,
    *,
    id_col: Any = None,
    time_col: Any = None,
    tz: Any = None,
    dayfirst: bool | None = None,
    ids: str | None = None,
    errors: str = "raise",
) -> pd.DataFrame:
    """Read meal logs: one long table, or a file a subject.

    Parameters
    ----------
    source : path or list of paths
        Files, folders or zips.
    cohort : Cohort, optional
        Whose meals these are. Logs without a column of ids are named by their files. If none of
        those names is a subject's, they are matched by number (``meals07`` to ``glucose07``),
        or one log to one subject, with a warning.
    id_col, time_col, tz, dayfirst, errors : optional
        As for :func:`~sklearn_cgm.read_cgm`.
    ids : "folder", optional
        Name such logs by their folders instead.

    Returns
    -------
    DataFrame
        A row a meal: ``id``, ``time`` (NaT where the log gives no time of day) and ``carbs``
        (NaN where it gives none).

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.io import read_meals
    >>> cohort, meals = make_cohort(2, 3, return_meals=True)
    >>> meals.to_csv("log.csv", index=False)
    >>> list(read_meals("log.csv", cohort))
    ['id', 'time', 'carbs']
    """
    check_option("ids", ids, (None, "folder"))
    check_option("errors", errors, ("raise", "skip"))
    options = Options(id_col, time_col, tz=tz, dayfirst=dayfirst)
    skipped: dict[str, str] = {}
    found = read_each(find_files(source), lambda file: _read_log(file, options), errors, skipped)
    logs = {absolute(file.path): log for file, log in found}
    if not logs:
        raise nothing_found("meals", skipped)
    homes = {path: path.parent if ids else path for path, log in logs.items() if "id" not in log}
    names = shortest_names(list(homes.values()), stems=not ids)
    matches = {} if cohort is None else _match_files(list(names.values()), cohort.ids.tolist())
    for path, home in homes.items():
        logs[path] = logs[path].assign(id=matches.get(names[home], names[home]))
    return pd.concat(logs.values(), ignore_index=True)[["id", "time", "carbs"]]
