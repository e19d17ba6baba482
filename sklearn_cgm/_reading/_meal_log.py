"""The reader of meals: it takes each table through sources, layouts, cells and verify."""

from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import argument, as_datetimes, format_names, keyword, object_array, warn
from ._each_file import nothing_found_error, read_each
from ._meal_owners import LogOrigin, name_owners
from ._naming import Origin, callers_ids
from ._options import MealOptions
from ._provenance import add_file, describe_provenance, meal_provenance
from ._sheets import named_sheets, sheet_title
from .cells import (
    LoggedMeals,
    NotGlucoseError,
    infer_column_type,
    to_meals,
)
from .layouts import MealChoice, choose_meals, known_meal_layout
from .sources import (
    File,
    FrameSheet,
    Sheet,
    find_files,
    is_frame,
    open_sheets,
    warn_if_cells_garbled,
)
from .verify import find_meal_problems, warn_of_problems

_FRAME = Path("subject")  # stands for the file of a DataFrame, and so names its one subject


class MealLog(NamedTuple):
    """The meals of all the tables that were read."""

    table: pd.DataFrame  # `id`, `time` and `carbs`, and any other columns that were asked for
    offset: np.ndarray  # of each time, in seconds east of UTC; NaN where it is not known
    account: list[str]  # a line of totals, and then how each table was read


class _Log(NamedTuple):
    """What one sheet gave."""

    meals: LoggedMeals
    others: pd.DataFrame
    details: list[str]  # for each meal, what tells it from another with the same time and grams
    provenance: dict[str, Any]
    problems: list[str]
    ids_may_number_rows: bool
    tells_of_food: bool


def _read_log(choice: MealChoice, options: MealOptions) -> _Log:
    """Read the cells of a table whose columns are chosen, and check the result."""
    meals = to_meals(choice.columns, options.tz, options.dayfirst)
    problems = find_meal_problems(choice, meals)
    n_meals = len(meals.subject)
    all_ids_differ = n_meals > 1 and len(meals.ids or ()) == n_meals
    return _Log(
        meals,
        choice.others,
        choice.details,
        meal_provenance(choice, meals, options),
        problems,
        ids_may_number_rows=choice.ids_may_number_rows and all_ids_differ,
        tells_of_food=choice.tells_of_food,
    )


def _choose_sheets(
    sheets: list[Sheet], options: MealOptions, subjects: Collection[str]
) -> dict[Sheet, MealChoice]:
    """Return the sheets that are logs, with their columns. Raise the first one's error if none is.

    If any sheet has a known layout, no other is tried.
    """
    known = [sheet for sheet in sheets if known_meal_layout(sheet)] if len(sheets) > 1 else []
    choices = {}
    errors = []
    for sheet in known or sheets:
        try:
            choices[sheet] = choose_meals(sheet, options, subjects)
        except NotGlucoseError as error:
            errors.append(error)
    if not choices:
        raise errors[0] if errors else NotGlucoseError("It is empty.")
    return _likeliest_logs(choices)


def _likeliest_logs(choices: dict[Sheet, MealChoice]) -> dict[Sheet, MealChoice]:
    """Return the sheets that tell of food; or else those with the same columns as the first."""
    of_food = {sheet: choice for sheet, choice in choices.items() if choice.tells_of_food}
    if of_food:
        return of_food
    first = next(iter(choices.values())).table.keys
    return {sheet: choice for sheet, choice in choices.items() if choice.table.keys == first}


def _read_file(
    file: File, skipped: dict[str, str], options: MealOptions, subjects: Collection[str]
) -> dict[str, _Log]:
    """Return the log on each sheet that has one, by its name. Add the other sheets to `skipped`."""
    sheets = open_sheets(file, options.encoding)
    allowed = named_sheets(sheets, options.sheet)
    choices = _choose_sheets(allowed, options, subjects)
    if not file.named and all(choice.is_of_a_device for choice in choices.values()):
        raise NotGlucoseError("It tells of glucose or insulin, but not of food.")

    logs = {}
    for sheet in allowed:
        title = sheet_title(sheets, sheet)
        if sheet in choices:
            log = _read_log(choices[sheet], options)
            add_file(log.provenance, str(file.path), title, is_sheet_guessed=len(allowed) > 1)
            logs[sheet.name] = log
        elif not sheet.is_branch:
            reason = f"Another sheet is the log; {argument('sheet')} overrules that."
            skipped[f"{file.path} ({title})"] = reason
    return logs


def _read_files(
    files: list[File],
    options: MealOptions,
    subjects: Collection[str],
    errors: str,
    skipped: dict[str, str],
) -> list[tuple[Origin, _Log]]:
    """Return each log in some files, with where it came from."""
    read_file = partial(_read_file, options=options, subjects=subjects)
    found = []
    each_file = read_each(files, read_file, errors, skipped, options.encoding, what="meals")
    for file, logs in each_file:
        for name, log in logs.items():
            sheet = name if len(logs) > 1 else ""
            found.append((Origin(file.path, file.archive, log.meals.ids, sheet), log))
    return found


def _no_meals_error(logs: list[_Log], skipped: dict[str, str], options: MealOptions) -> ValueError:
    """Return the error for an input that gave no meal at all."""
    if not logs:
        return nothing_found_error("meals", skipped)
    if options.where:
        return ValueError(
            f"No meal is in the rows that {argument('where')} keeps. Check its values."
        )
    rows = logs[0].provenance["rows"]
    sought = "" if rows == "all" else f" The rows sought were: {rows}."
    return ValueError(
        f"The input holds no meals.{sought} Check the file, or name the column of carbohydrate "
        f"with {keyword('carbs_col')}."
    )


def _warn_of_doubts(logs: list[_Log], options: MealOptions, keep_other_columns: bool) -> None:
    """Warn of each log's problems, and of garbled text among the cells that the caller will get."""
    warn_of_problems(
        (Path(log.provenance["file"]).name, problem) for log in logs for problem in log.problems
    )
    unlike = [Path(log.provenance["file"]).name for log in logs if not log.tells_of_food]
    if 0 < len(unlike) < len(logs):
        warn(
            f"Nothing in {format_names(unlike)} tells of food, unlike the other logs, but every "
            "row was taken for a meal. If they are other tables, move them away from the logs."
        )
    if options.encoding is not None:
        return
    texts = [list(map(str, log.meals.ids or ())) for log in logs]
    if keep_other_columns:
        texts += [log.others.to_numpy().ravel().tolist() for log in logs]
    warn_if_cells_garbled(texts)


def _owners(
    found: list[tuple[Origin, _Log]], skipped: dict[str, str], ids: Any, subjects: Collection[str]
) -> list[list[Any]]:
    """Return `name_owners` for the logs that have any meal."""
    with_meals = [
        LogOrigin(origin, log.ids_may_number_rows)
        for origin, log in found
        if len(log.meals.subject)
    ]
    # The caller's `ids` may be those of the readings, and so name files that gave no meal.
    every_origin = [origin for origin, _ in found]
    every_origin += [Origin(Path(place), None, None) for place in skipped]
    return name_owners(with_meals, callers_ids(every_origin, ids), subjects)


def _join(logs: list[_Log], owners: list[list[Any]]) -> pd.DataFrame:
    """Return the meals of all logs, with all that says whether two of them are one."""
    tables = []
    for log, names in zip(logs, owners, strict=True):
        times = log.meals.times
        columns = {
            "id": object_array(names)[log.meals.subject],
            "wall": times.wall,
            "offset": np.nan if times.offset is None else times.offset,
            "carbs": log.meals.grams,
            "details": log.details,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _mark_doubles(joined: pd.DataFrame) -> np.ndarray:
    """Mark the meals that say nothing that another, at the same time, does not say."""
    same_but_for_grams = joined.groupby(
        ["id", "wall", "offset", "details"], dropna=False, sort=False
    )
    is_fuller_elsewhere = joined["carbs"].isna() & (
        same_but_for_grams["carbs"].transform("count") > 0
    )
    return ((joined.duplicated() | is_fuller_elsewhere) & joined["wall"].notna()).to_numpy()


def _typed_other_columns(logs: list[_Log], is_kept: np.ndarray) -> pd.DataFrame:
    """Return the logs' other columns under names that are free, as numbers if they hold those."""
    texts = pd.concat([log.others for log in logs], ignore_index=True)[is_kept]
    columns = {}
    for name, cells in texts.items():
        free_name = f"{name}_logged" if name in ("id", "time", "carbs") else name
        columns[free_name] = infer_column_type(cells.astype(object).fillna("").tolist())
    return pd.DataFrame(columns, index=range(is_kept.sum())).infer_objects()


def _describe_totals(logs: list[_Log], meals: pd.DataFrame, n_doubles: int) -> str:
    """Account for every row that was read."""
    n_rows = sum(log.provenance["rows_read"] for log in logs)
    left_out = {"are no meals": n_rows - len(meals) - n_doubles, "repeat another": n_doubles}
    lacking = {"time": meals["time"].isna().sum(), "carbohydrate": meals["carbs"].isna().sum()}
    parts = [f"Meals read: {len(meals):,}."]
    parts += [f"Rows that {reason}: {n:,}." for reason, n in left_out.items() if n]
    parts += [f"Meals with no {what}: {n:,}." for what, n in lacking.items() if n]
    return " ".join(parts)


def read_meal_logs(
    source: Any,
    options: MealOptions,
    subjects: Collection[str],
    ids: Any,
    errors: str,
    keep_other_columns: bool,
) -> MealLog:
    """Return the meals in some files, or in a DataFrame, with exact doubles counted once.

    `subjects` are a cohort's ids as text, or empty. `ids` and `errors` are those of `read_meals`.
    """
    skipped: dict[str, str] = {}
    if is_frame(source):
        log = _read_log(choose_meals(FrameSheet(source), options, subjects), options)
        found = [(Origin(_FRAME, None, log.meals.ids), log)]
    else:
        found = _read_files(find_files(source), options, subjects, errors, skipped)
    all_logs = [log for _, log in found]
    # An export in which nothing was logged is no fault, as long as some other has meals.
    logs = [log for log in all_logs if len(log.meals.subject)]
    if not logs:
        raise _no_meals_error(all_logs, skipped, options)
    _warn_of_doubts(all_logs, options, keep_other_columns)

    joined = _join(logs, _owners(found, skipped, ids, subjects))
    is_double = _mark_doubles(joined)
    if is_double.any():
        warn(
            f"Meals that repeat another were left out: {is_double.sum():,}. If they are second "
            "helpings, add their grams to the first."
        )
    kept = joined[~is_double].reset_index(drop=True)

    time = as_datetimes(kept["wall"].to_numpy().astype("M8[s]"))
    meals = pd.DataFrame({"id": kept["id"], "time": time, "carbs": kept["carbs"]})
    if keep_other_columns:
        meals = pd.concat([meals, _typed_other_columns(logs, ~is_double)], axis=1)
    account = [_describe_totals(all_logs, meals, is_double.sum())]
    for log in all_logs:
        account += describe_provenance(log.provenance)
    account += [f"Skipped '{place}': {reason}" for place, reason in skipped.items()]
    return MealLog(meals, kept["offset"].to_numpy(dtype=float), account)
