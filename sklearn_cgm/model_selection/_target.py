"""The label to predict: who has one, whether it holds classes, and what else it goes with."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._utils import check_option, format_names, keyword, warn
from ..containers import Cohort, by_subject

TASKS = ("auto", "classification", "regression")
_UNLIKELY = 0.01  # the p value under which a label is said to go with the sensor


class Target(NamedTuple):
    """The subjects that have a label, and their labels."""

    cohort: Cohort
    y: np.ndarray
    are_classes: bool


def _labels_of(cohort: Cohort, y: Any) -> pd.Series:
    """Return a label for each subject, with NaN where keyed labels have none."""
    if isinstance(y, pd.DataFrame):
        if y.shape[1] != 1:
            raise ValueError(f"y must be one column; got {format_names(y.columns)}. Choose one.")
        y = y.iloc[:, 0]
    labels = pd.Series(by_subject(cohort, y, "y", may_lack=True)).reset_index(drop=True)
    if len(labels) != len(cohort):
        raise ValueError(
            f"There are {len(labels)} labels for {len(cohort)} subjects. Key them by id."
        )
    return labels


def check_target(cohort: Cohort, y: Any, task: str = "auto") -> Target:
    """Leave out and name the subjects with no label, and settle the task."""
    check_option("task", task, TASKS)
    labels = _labels_of(cohort, y)
    if (lacking := labels.isna().to_numpy()).any():
        warn(
            f"{lacking.sum()} subjects have no label, and were left out: "
            f"{format_names(cohort.ids[lacking], 10)}."
        )
        cohort = cohort[~lacking]
    values = np.array(labels[~lacking].tolist())
    if len(np.unique(values)) < 2:
        raise ValueError(
            f"The labels hold only {format_names(np.unique(values)) or 'blanks'}, so there is "
            "nothing to predict. Choose another column."
        )
    are_numbers = values.dtype.kind in "iufb" and not isinstance(labels.dtype, pd.CategoricalDtype)
    if task == "regression" and values.dtype.kind not in "iufb":
        raise ValueError(
            f"The labels hold text, such as {format_names(np.unique(values)[::-1], 3)}, but "
            f"{keyword('task', task)} needs numbers. Correct those cells."
        )
    are_classes = task == "classification" or (
        task == "auto" and (not are_numbers or len(np.unique(values)) == 2)
    )
    if are_classes and values.dtype.kind == "f":  # scikit-learn takes fractions for no classes
        values = values.astype(str if (values % 1).any() else int)
    return Target(cohort, values if are_classes else values.astype(float), are_classes)


def warn_if_it_goes_with_the_sensor(target: Target) -> None:
    """Warn where the label differs between sensors or file formats, which a model would learn."""
    from scipy import stats  # slow to import, and needed only here

    cohort, y, are_classes = target
    described = zip(cohort.notes["format"], cohort.notes["units"], cohort.intervals, strict=True)
    sensors = np.array(
        [f"{name} in {units}, every {minutes:g} min" for name, units, minutes in described]
    )
    if len(kinds := np.unique(sensors[~np.isnan(cohort.intervals)])) < 2:
        return
    if are_classes:
        p = stats.chi2_contingency(
            pd.crosstab(sensors, y).loc[kinds].loc[:, lambda t: t.any()], False
        )[1]
    else:
        p = stats.kruskal(*(y[sensors == kind] for kind in kinds))[1]
    if p < _UNLIKELY:
        warn(
            f"The label goes with the sensor or file format ({format_names(kinds, 4)}; p = "
            f"{p:.1g}). A model can tell those apart and so seem to predict it. Judge it within "
            "one sensor."
        )
