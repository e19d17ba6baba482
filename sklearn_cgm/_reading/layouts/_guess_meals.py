"""Reading a log of meals that no known layout describes, by guessing its columns and rows."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._utils import keyed, keyword
from .._options import MealOptions
from ..cells import (
    NUMBER,
    MealColumns,
    NotGlucoseError,
    as_text,
    cell_text,
    header_words,
    mark_filled,
    mark_texts,
    numbered_apart,
)
from ._food_names import ABOUT_FOOD
from ._guess import GUESSED
from ._guess_carbs import CarbColumn, doubts_about_carbs, find_carbs
from ._guess_id import are_row_numbers, asked_or_usual_id, may_number_rows
from ._guess_meal_rows import device_columns, find_meal_rows, tells_of_food
from ._guess_time import find_time_and_offset, join_time_columns, local_offsets
from ._result import MealChoice, listed
from ._table import Table
from ._where import Where, describe_where, resolve_where, where_masks

# The whole of a label for a row of sums: "Subtotal", "Daily total", "Total for the day".
_TOTAL = re.compile(r"(\w+ )?(sub)?totals?\b.*|sum|summe|gesamt\w*|mean|average")
# Columns that number or date an upload, and so differ between two uploads of one meal.
_UPLOAD_COLUMN = re.compile(
    r"id|index|row|no|nr|[ug]uid|identifier|unnamed \d+|srv \w+|(upload|sync)\w*( \w+)?|"
    r"(record|entry|row|event|log|meal) ?(id|no|number)"
)


class _Positions(NamedTuple):
    """Which column is which, as far as the header and the samples tell."""

    time: list[int]
    offset: list[int]  # the wearer's offset from UTC: one column, or none
    carbs: CarbColumn | None
    amount: int | None  # the position of `carbs`
    id: int | None
    where: Where
    others: list[int]  # all the remaining columns


def find_meal_time(table: Table, asked: Any = None) -> tuple[list[int], list[int]]:
    """Return `find_time_and_offset`, with an error that speaks of meals and not of glucose."""
    try:
        return find_time_and_offset(table, asked)
    except NotGlucoseError:
        if asked is not None:
            raise
        raise NotGlucoseError(
            f"No one column holds the meals' times. Head it 'time', or name it with "
            f"{keyword('time_col')}.{table.listing()}"
        ) from None


def _column_of_subjects(table: Table, among: list[int], subjects: Collection[str]) -> int | None:
    """Return the first column that mostly holds a cohort's ids. Numbers could match by chance."""
    for column in among:
        cells = table.sample(column)
        n_ids = sum(keyed.id_text(c) in subjects and not NUMBER.fullmatch(c) for c in cells)
        if n_ids > len(cells) / 2:
            return column
    return None


def _repeats_header(table: Table, column: int) -> np.ndarray:
    """Mark the cells that hold their column's own name, as where two files were joined."""
    name = cell_text(table.names[column])
    return mark_texts(table.column(column), lambda text: text == name != "")


def other_columns(table: Table, used: Collection[int | None], rows: np.ndarray) -> pd.DataFrame:
    """Return some rows of the named columns that have no role, as text."""
    named = [column for column in table.columns_except(used) if cell_text(table.names[column])]
    texts = {column: as_text(cells[rows]) for column, cells in table.load(named).items()}
    names = numbered_apart([cell_text(table.names[column]) for column in texts])
    return pd.DataFrame(dict(zip(names, texts.values(), strict=True)), index=range(rows.sum()))


def _details(others: pd.DataFrame) -> list[str]:
    """Return, as one text, all that each meal's other cells say of it and not of its upload."""
    names = sorted(name for name in others if not _UPLOAD_COLUMN.fullmatch(header_words(name)))
    return [
        repr([(name, cell) for name, cell in zip(names, row, strict=True) if cell])
        for row in others[names].to_numpy().tolist()
    ]


def _what_was_guessed(table: Table, options: MealOptions, guessed_rows: bool) -> list[str]:
    """List the decisions that neither the caller nor the file settled."""
    named_no_column = options.time_col is None and not options.carbs_col
    was_guessed = {
        "header_row": named_no_column and not table.sheet.has_header,
        "time": options.time_col is None,
        "carbs": options.carbs_col is None,
        "id": options.id_col is None,
        "rows": guessed_rows,
    }
    return [decision for decision in was_guessed if was_guessed[decision]]


def _find_positions(table: Table, options: MealOptions, subjects: Collection[str]) -> _Positions:
    """Find the time, the carbohydrate and the ids."""
    time, offset = find_meal_time(table, options.time_col)
    carbs = find_carbs(table, options.carbs_col)
    amount = None if carbs is None else carbs.position
    id_column = asked_or_usual_id(table, options.id_col, "A meal log")
    if id_column is None and options.id_col is None:
        id_column = _column_of_subjects(table, table.columns_except([*time, amount]), subjects)
    where = resolve_where(table, options.where)
    # Where the caller says which rows to keep, that column needs no guess.
    others = table.columns_except([*time, *offset, amount, id_column, *where])
    return _Positions(time, offset, carbs, amount, id_column, where, others)


def _are_totals(table: Table, positions: _Positions) -> np.ndarray:
    """Mark the rows that sum up a day or the whole log: they say so, and have no time of day."""
    times = table.column(positions.time[-1])
    untimed = np.flatnonzero(mark_texts(times, lambda time: ":" not in time))
    is_total = np.zeros(len(times), dtype=bool)
    for cells in table.load(range(len(table.names))).values():
        labels = cells.iloc[untimed]
        is_total[untimed] |= mark_texts(labels, lambda label: _TOTAL.fullmatch(header_words(label)))
    return is_total


def _rows_with_content(table: Table, positions: _Positions) -> np.ndarray:
    """Mark the rows that have a time, an id or carbohydrate, and are no header or total."""
    cells = table.load([*positions.time, positions.id, positions.amount])
    is_filled = np.any([mark_filled(column) for column in cells.values()], axis=0)
    is_header = _repeats_header(table, positions.time[-1])
    return is_filled & ~is_header & ~_are_totals(table, positions)


def _column_of_food(table: Table, positions: _Positions, options: MealOptions) -> int | None:
    """Return the column that is blank or 0 in a device's rows with no food, if there is one."""
    if positions.amount is not None or options.carbs_col is False:
        return positions.amount
    return next(iter(table.matching(ABOUT_FOOD, positions.others)), None)


def _settle_id(
    table: Table, column: int | None, id_col: Any, time: pd.Series, is_meal: np.ndarray
) -> tuple[int | None, bool]:
    """Return the column of ids, if any, and whether it may yet turn out to number the rows."""
    if column is None or id_col is not None or not may_number_rows(table, column):
        return column, False
    # A study may have one meal a person, but not where most rows are a device's.
    if is_meal.sum() < len(is_meal) / 2 and are_row_numbers(table.column(column), time):
        return None, False
    return column, True


def guess_meals(table: Table, options: MealOptions, subjects: Collection[str]) -> MealChoice:
    """Pick a log's columns and rows. `subjects` are a cohort's ids as text, if any are known."""
    positions = _find_positions(table, options, subjects)
    cells = table.load(range(len(table.names)))  # all are needed, and one pass is quicker
    has_content = _rows_with_content(table, positions)
    rows = np.all([has_content, *where_masks(table, positions.where)], axis=0)
    found = find_meal_rows(
        table,
        rows,
        _column_of_food(table, positions, options),
        positions.others,
        list(positions.where),
    )

    time = join_time_columns(positions.time, cells)
    id_column, is_id_doubtful = _settle_id(table, positions.id, options.id_col, time, found.is_meal)
    is_in_grams = positions.carbs is not None and positions.carbs.is_in_grams
    grams = positions.amount if is_in_grams else None
    columns = MealColumns(
        GUESSED,
        time,
        found.is_meal,
        carbs=None if grams is None else cells[grams],
        ids=None if id_column is None else cells[id_column],
        local_offset=local_offsets(table, positions.time, positions.offset),
    )
    has_food = positions.amount is not None or tells_of_food(table)
    others = other_columns(table, [*positions.time, id_column, grams], found.is_meal)
    doubts = [] if options.carbs_col is False else doubts_about_carbs(table, positions.carbs)
    return MealChoice(
        columns,
        table,
        used={
            "time": positions.time + positions.offset,
            "carbs": listed(grams),
            "id": listed(id_column),
        },
        others=others,
        details=_details(others),
        n_rows=int(has_content.sum()),
        rows="; ".join(describe_where(table, positions.where) + found.reasons),
        guessed=_what_was_guessed(table, options, guessed_rows=bool(found.reasons)),
        doubts=doubts + found.doubts,
        tells_of_food=has_food,
        is_of_a_device=not has_food and bool(device_columns(table, positions.others)),
        ids_may_number_rows=is_id_doubtful,
    )
