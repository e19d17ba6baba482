"""The sections on meals: the usual response, its size against carbohydrate, and each subject's."""

import numpy as np
import pandas as pd

from ..._utils import keyed
from ...plotting import BLUE, GREY, SERIES_COLOURS
from ...study import OTHER_KIND, MealResponses, meal_responses
from .._content import Block, Section, TextTable
from .._data import ReportData
from .._figures import Axis, Band, Level, Line, Lines, Scatter
from .._formatting import Unit, format_number

_BAND_OPACITY = "1C"  # of FF, so that four bands can lie on each other
_FEWEST_MEALS_FOR_BAND = 4  # fewer have no middle half
_STEPS_PER_TICK = 6  # half an hour
_FEWEST_POINTS = 3  # in the figure of rise against carbohydrate


def _kinds(analysed: pd.DataFrame) -> list[str]:
    """Return the kinds of meal from the commonest down, and the remainder last."""
    kinds = analysed["kind"].value_counts().index.tolist()
    return sorted(kinds, key=lambda kind: kind == OTHER_KIND)


def _response_figure(responses: MealResponses, unit: Unit) -> Lines:
    """Draw the median change of glucose, and its middle half, for each kind of meal."""
    analysed = responses.meals[responses.meals["is_analysed"]]
    kinds = _kinds(analysed)
    # The remainder is a mixture, whose curve would only hide the others.
    drawn = [kind for kind in kinds if kind != OTHER_KIND] or kinds
    minutes = responses.minutes
    lines = []
    bands = []
    for kind, colour in zip(drawn, SERIES_COLOURS, strict=False):
        changes = responses.changes[analysed.index[analysed["kind"] == kind]] / unit.size
        lower, median, upper = pd.DataFrame(changes).quantile([0.25, 0.5, 0.75]).to_numpy()
        precision = {"y": unit.digits + 1}
        lines.append(Line(minutes, median, kind or "Median", colour, "thick", precision=precision))
        if len(changes) >= _FEWEST_MEALS_FOR_BAND:
            name = "" if kind else "Middle half"
            bands.append(Band(minutes, lower, upper, name, colour + _BAND_OPACITY))
    return Lines(
        Axis(
            "Minutes from the meal",
            (minutes[0], minutes[-1]),
            minutes[::_STEPS_PER_TICK].tolist(),
            suffix=" min",
        ),
        Axis(f"Change of glucose ({unit.name})", suffix=f" {unit.name}"),
        lines,
        bands,
        guides=[Level(0, GREY)],
    )


def _kind_row(name: str, analysed: pd.DataFrame, unit: Unit) -> list[str]:
    """Return the number of some meals and of their subjects, and their usual response."""
    lower, median, upper = analysed["rise"].quantile([0.25, 0.5, 0.75])
    return [
        name,
        f"{len(analysed):,}",
        f"{analysed['id'].nunique():,}",
        format_number(_median(analysed["carbs"]), 0),
        unit.format(median),
        f"{unit.format(lower)} to {unit.format(upper)}",
        format_number(_median(analysed["time_to_peak"]), 0),
    ]


def _median(values: pd.Series) -> float:
    """Return the median, or NaN where there is no value. pandas would warn of that."""
    return values.median() if values.notna().any() else np.nan


def _kind_table(analysed: pd.DataFrame, unit: Unit) -> TextTable:
    rows = [_kind_row("All meals", analysed, unit)]
    for kind in filter(None, _kinds(analysed)):
        rows.append(_kind_row(kind, analysed[analysed["kind"] == kind], unit))
    header = ["Kind", "Meals", "Subjects", "Carbs, g", "Rise", "Middle half", "Minutes to peak"]
    return TextTable(header, rows, "lrrrrrr")


def _response(responses: MealResponses, unit: Unit) -> Section:
    """Say which meals were analysed, and show their usual response."""
    logged = responses.meals
    analysed = logged[logged["is_analysed"]]
    n_crowded = logged["is_crowded"].sum()
    n_without_readings = len(logged) - len(analysed) - n_crowded
    note = (
        f"Meals analysed: {len(analysed):,} of {len(logged):,}. Left out: {n_crowded:,} with "
        f"another meal within two hours on either side, and {n_without_readings:,} with no time or "
        "too few readings. Foods logged at one time are one meal."
    )
    blocks: list[Block] = []
    if len(analysed):
        note += (
            f" Lines and figures are medians, with glucose in {unit.name}, and bands hold the "
            "middle half. Every meal weighs the same, so those who logged more count for more."
        )
        blocks = [_response_figure(responses, unit), _kind_table(analysed, unit)]
    return Section("Meals", note, blocks)


def _rise_against_carbs(analysed: pd.DataFrame, data: ReportData) -> Section | None:
    """Draw a point for each meal whose carbohydrate is known."""
    known = analysed[analysed["carbs"].notna()]
    if len(known) < _FEWEST_POINTS:
        return None
    unit = data.unit
    subjects = keyed.match(known["id"], data.results.cohort.ids)
    figure = Scatter(
        known["carbs"].to_numpy(),
        known["rise"].to_numpy() / unit.size,
        Axis("Carbohydrate (g)", suffix=" g"),
        Axis(f"Rise ({unit.name})", suffix=f" {unit.name}"),
        colour=f"{BLUE}80",
        subjects=subjects.tolist(),
        precision={"x": 1, "y": unit.digits + 1},
    )
    note = (
        f"Each point is one of the {len(known):,} analysed meals whose carbohydrate was logged. "
        "The rise is the highest glucose in two hours, less that at the meal. Insulin is not "
        "allowed for."
    )
    return Section("Rise against carbohydrate", note, [figure])


def _subject_row(name: str, logged: pd.DataFrame, unit: Unit) -> list[str]:
    """Return how many of these meals were logged and analysed, and their median response."""
    analysed = logged[logged["is_analysed"]]
    levels = [unit.format(_median(analysed[column])) for column in ("baseline", "peak", "rise")]
    minutes = format_number(_median(analysed["time_to_peak"]), 0)
    area = format_number(_median(analysed["iauc"]) / unit.size, 0)
    return [name, f"{len(logged):,}", f"{len(analysed):,}", *levels, minutes, area]


def _by_subject(logged: pd.DataFrame, unit: Unit) -> Section:
    """Show the median response to all meals, and to each subject's if there are several."""
    rows = [_subject_row("All meals", logged, unit)]
    if logged["id"].nunique() > 1:
        for name, own_meals in logged.groupby("id", sort=False):
            rows.append(_subject_row(str(name), own_meals, unit))
    header = ["Subject", "Logged", "Analysed", "Before", "Peak", "Rise", "Minutes to peak", "Area"]
    note = (
        f"These are medians over the two hours after a meal, in {unit.name}. The area is that "
        f"above the level before the meal, in {unit.name} × min."
    )
    return Section("Meals by subject", note, [TextTable(header, rows, "lrrrrrrr")])


def meals(data: ReportData) -> list[Section] | None:
    """Show the response to the meals that stand two hours from any other."""
    if "meals.csv" not in data.tables or not len(data.tables["meals.csv"]):
        return None
    responses = meal_responses(data.results.cohort, data.tables["meals.csv"])
    logged = responses.meals
    sections = [
        _response(responses, data.unit),
        _rise_against_carbs(logged[logged["is_analysed"]], data),
        _by_subject(logged, data.unit),
    ]
    return [section for section in sections if section is not None]
