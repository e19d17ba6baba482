"""Guessing which column holds the carbohydrate of each meal."""

from typing import Any, NamedTuple

from ..._utils import keyword
from ..cells import cell_text
from ._food_names import CARBS, EXCHANGES, GRAMS, NOT_AN_AMOUNT, PLAIN_CARBS
from ._table import Table


class CarbColumn(NamedTuple):
    """The column that says how much carbohydrate was eaten."""

    position: int
    is_in_grams: bool = True  # and not in exchanges or servings
    rivals: tuple[int, ...] = ()  # other columns that would do as well, but differ


def _named_for_amounts(table: Table) -> list[int]:
    """Return the columns whose names say an amount of carbohydrate, in any unit."""
    ruled_out = table.matching(NOT_AN_AMOUNT)
    named = [column for column in table.matching(CARBS) if column not in ruled_out]
    # A name's words lack its percent sign.
    return [column for column in named if "%" not in cell_text(table.names[column])]


def find_carbs(table: Table, asked: Any = None) -> CarbColumn | None:
    """Return the column of carbohydrate that the caller `asked` for, or else the likeliest.

    `asked` is the caller's ``carbs_col``, where False says that the table has none.
    """
    if asked is False:
        return None
    if asked is not None:
        return CarbColumn(table.named(asked, "carbs_col"))

    amounts = _named_for_amounts(table)
    in_grams = table.matching(f"{GRAMS}$")
    in_exchanges = [i for i in table.matching(EXCHANGES, amounts) if i not in in_grams]
    found = [column for column in amounts if column not in in_exchanges]
    if not found:
        return CarbColumn(in_exchanges[0], is_in_grams=False) if in_exchanges else None

    # Each of these narrows the choice, if any column fits it.
    found = [column for column in found if table.sample(column)] or found
    found = table.matching(PLAIN_CARBS, found) or found
    found = table.matching(GRAMS, found) or found
    best, *others = found
    rivals = [column for column in others if table.sample(column) != table.sample(best)]
    return CarbColumn(best, rivals=tuple(rivals))


def doubts_about_carbs(table: Table, carbs: CarbColumn | None) -> list[str]:
    """Return the warnings that a guessed column of carbohydrate calls for."""
    if carbs is None:
        ruled_out = [column for column in table.matching(CARBS) if table.is_numeric(column)]
        if not ruled_out:
            return []
        name = table.label(ruled_out[0])
        return [
            f"'{name}' was not taken for the grams eaten, so the meals' carbs are missing. If it "
            f"is, pass {keyword('carbs_col', name)}."
        ]
    name = table.label(carbs.position)
    if not carbs.is_in_grams:
        return [
            f"'{name}' is not in grams, so the meals' carbs are missing. Add a column of grams, or "
            f"name one with {keyword('carbs_col')}."
        ]
    if carbs.rivals:
        return [
            f"'{name}' was taken for the carbohydrate, and not '{table.label(carbs.rivals[0])}'. "
            f"Choose with {keyword('carbs_col')}."
        ]
    return []
