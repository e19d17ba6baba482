"""Refusing a step that stands in the wrong place in a pipeline, and naming the step that it lacks.

Each step lists what it `takes`, the usual first: "cohort", any kinds of `DaySets`, and "array" for
a plain 2-D array. Where `data` is None below, the step received such an array.
"""

import re
from typing import Any

from .._utils import format_names
from ..containers import Cohort, DaySets

# Every kind of DaySets. The first is the usual input of a step that takes them all.
ANY_DAYS = (
    "signatures",
    "readings",
    "factors",
    "indices",
    "windows",
    "window features",
    "features",
)

# The step that makes each kind.
_MAKERS = {
    "readings": "DaySegmenter",
    "factors": "PLAFactor",
    "signatures": "WaveletSignature",
    "indices": "GVIndices(per_day=True)",
    "windows": "meal_windows",
    "window features": "MealFeatures",
}

# The names that our steps give to columns with a row a subject, such as mean, map_1 or x0_sd.
_FEATURE_NAME = re.compile(r"gmi|map_\d+|sparse_pc_\d+|([a-z]\w*_)?(mean|sd|std|median|min|max)")


def day_kinds(takes: tuple[str, ...]) -> list[str]:
    """Return the kinds of DaySets among what a step takes."""
    return [kind for kind in takes if kind in ANY_DAYS]


def _is_taken(data: Cohort | DaySets | None, takes: tuple[str, ...]) -> bool:
    if data is None:
        return "array" in takes
    if isinstance(data, Cohort):
        return "cohort" in takes
    if data.kind is None:  # a user's own days, which may be of any kind
        return bool(day_kinds(takes))
    return data.kind in day_kinds(takes)


def _describe(data: Cohort | DaySets | None) -> str:
    if data is None:
        return "a plain array"
    if isinstance(data, Cohort):
        return "a Cohort of raw readings"
    return f"DaySets of {data.kind or 'values'}"


def _need_and_remedy(data: Cohort | DaySets | None, takes: tuple[str, ...]) -> tuple[str, str]:
    """Say what a step needs, and which steps would make that of what it received."""
    if takes == ("array",):
        maker = "GVIndices" if isinstance(data, Cohort) else "DayAggregator"
        return "a table with a row a subject", f"Put {maker} before it."
    kinds = day_kinds(takes)
    if not kinds:
        return "a Cohort", "Make it the first step, or leave it out for days."

    if len(kinds) == len(ANY_DAYS):
        need = "DaySets"
        maker = "a feature of days, such as WaveletSignature,"
    else:
        need = f"DaySets of {kinds[0]}"
        maker = _MAKERS[kinds[0]]
    maker_needs_days = kinds[0] not in ("readings", "windows")
    if maker_needs_days and not isinstance(data, DaySets):
        maker = f"DaySegmenter and {maker}"
    return need, f"Put {maker} directly before it."


def check_placement(step_name: str, takes: tuple[str, ...], data: Cohort | DaySets | None) -> None:
    """Refuse input that a step does not take. None stands for a plain array."""
    if not _is_taken(data, takes):
        need, remedy = _need_and_remedy(data, takes)
        raise ValueError(f"{step_name} received {_describe(data)}, but needs {need}. {remedy}")


def refuse_features(step_name: str, takes: tuple[str, ...], X: Any) -> None:
    """Refuse a table whose first two columns show that an earlier step made it."""
    names = [str(name) for name in getattr(X, "columns", ())]
    if len(names) > 1 and all(map(_FEATURE_NAME.fullmatch, names[:2])):
        need = "readings" if takes[0] == "cohort" else takes[0]
        raise ValueError(
            f"{step_name} received a table of features ({format_names(names, 3)}), but needs "
            f"{need}. Remove the step that made the table, or join the two with make_union."
        )
