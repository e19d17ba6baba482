"""The check that a table is a log of what somebody ate, and when."""

from ..._utils import keyword
from ..cells import CLOCK_ONLY, LoggedMeals, NotGlucoseError
from ..layouts import MealChoice
from ._pace import is_at_sensors_pace

# Over twice the largest of T1D-UOM's 4,000 meals. More is likelier to be energy, or a code.
_MOST_GRAMS = 600


def _check_dates(choice: MealChoice, meals: LoggedMeals) -> str | None:
    """Find times with no dates. Readings may lack them too, but then a log has no such column."""
    if meals.times.order != CLOCK_ONLY:
        return None
    if len(choice.used["time"]) > 1:
        raise ValueError("Most meals have a time of day but no date. Give each row its date.")
    return (
        "The meals have no dates, so their days were counted from the first. Add the dates, or "
        f"name their column with {keyword('time_col', ('Date', 'Time'))}."
    )


def _check_grams(meals: LoggedMeals) -> str | None:
    """Find amounts that cannot be read, or cannot be grams."""
    remedy = f"Correct them, or name the column of grams with {keyword('carbs_col')}."
    if meals.n_unreadable_grams:
        return (
            f"{meals.n_unreadable_grams} amounts of carbohydrate are no number of grams, and are "
            f"missing. {remedy}"
        )
    if (meals.grams > _MOST_GRAMS).any():
        return f"Some meals have over {_MOST_GRAMS} g of carbohydrate. {remedy}"
    return None


def find_meal_problems(choice: MealChoice, meals: LoggedMeals) -> list[str]:
    """Return the ways in which a table is unlike a log of meals. Raise if it cannot be one."""
    if is_at_sensors_pace(meals.times.wall, meals.subject):
        raise NotGlucoseError(
            "Its rows come at a sensor's pace, so they are not all meals. Name the column of "
            f"carbohydrate with {keyword('carbs_col')}, or the rows of food with "
            f"{keyword('where')}."
        )
    problems = [_check_dates(choice, meals), _check_grams(meals)]
    if choice.is_of_a_device:
        problems.append(
            "The table tells of glucose or insulin but not of food, and every row was taken for "
            f"a meal. Check the file, or choose its rows with {keyword('where')}."
        )
    return choice.doubts + [problem for problem in problems if problem is not None]
