"""A DataFrame of meals that is passed to a function, which answers for each of its rows."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .cells import MealColumns, Times, cell_text, parse_grams, parse_meal_times
from .layouts import (
    GUESSED,
    find_carbs,
    find_meal_time,
    find_table,
    join_time_columns,
    local_offsets,
    named_id,
)
from .sources import FrameSheet

# What `read_meals` returns first. The log's own columns follow, and may hold other times.
_OUR_COLUMNS = ["id", "time", "carbs"]


class Meals(NamedTuple):
    """The meals of a DataFrame. Each array has an entry for each of its rows."""

    ids: list[Any] | None  # the distinct ids; None if there is no column of them
    owner: np.ndarray  # the place of the row's id in `ids`; -1 if its cell is missing
    times: Times
    carbs: np.ndarray  # grams, or NaN


def _number_owners(cells: pd.Series) -> tuple[np.ndarray, list[Any]]:
    """Return each row's place among the distinct ids, or -1, and those ids."""
    owner, ids = pd.factorize(cells)
    # One missing cell makes floats of a column of whole numbers, so 7.0 goes back to "7".
    return owner, [cell_text(name) if isinstance(name, float) else name for name in ids.tolist()]


def read_meal_frame(frame: Any) -> Meals:
    """Read a DataFrame of meals, and keep all its rows. A date with no time of day is no time."""
    if isinstance(frame, pd.DataFrame) and list(frame.columns[:3]) == _OUR_COLUMNS:
        frame = _without_rival_columns(frame)
    table = find_table(FrameSheet(frame))
    time, offset = find_meal_time(table)
    id_column = named_id(table)
    carbs = find_carbs(table)

    ids = None
    owner = np.zeros(len(frame), dtype=np.int64)
    if id_column is not None:
        owner, ids = _number_owners(table.column(id_column))
    columns = MealColumns(
        GUESSED,
        join_time_columns(time, table.load(time)),
        is_meal=np.ones(len(frame), dtype=bool),
        local_offset=local_offsets(table, time, offset),
    )
    times = parse_meal_times(columns, owner + 1)  # subjects' numbers cannot be negative
    grams = np.full(len(frame), np.nan)
    if carbs is not None and carbs.is_in_grams:
        grams = parse_grams(table.column(carbs.position))
    return Meals(ids, owner, times, grams)


def _without_rival_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """Return only the first three columns of a table whose `time` is complete by itself."""
    if pd.api.types.is_datetime64_dtype(frame.dtypes.iloc[1]):  # with a zone, an offset may follow
        return frame.iloc[:, :3].reset_index(drop=True)
    return frame
