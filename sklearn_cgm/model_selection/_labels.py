"""The labels to predict: who has one, whether they are classes, and if they follow the sensor."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._reading import check_label_values
from .._utils import check_option, format_names, keyword, warn
from ..containers import Cohort, by_subject, person_numbers

TASKS = ("auto", "classification", "regression")
_NUMERIC_KINDS = "iufb"  # NumPy's codes for integers, floats and booleans
_SENSOR_P_VALUE = 0.01  # under this, the labels are said to differ between sensors


class LabelledCohort(NamedTuple):
    """The subjects that have a label, their labels, and their people."""

    cohort: Cohort
    y: np.ndarray
    are_classes: bool
    people: np.ndarray  # a number from 0 for each subject's person
    has_label: np.ndarray  # marks these subjects among all that were given

    @property
    def n_people(self) -> int:
        """The number of different people."""
        return int(self.people.max()) + 1

    @property
    def has_repeats(self) -> bool:
        """Whether anyone has several records."""
        return self.n_people < len(self.people)


def _align_labels(cohort: Cohort, y: Any) -> pd.Series:
    """Return a label for each subject, in the cohort's order, with NaN where one is missing."""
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


def _are_classes(values: np.ndarray, task: str, *, is_categorical: bool) -> bool:
    """Tell whether the labels are to be classified, and refuse those that do not suit the task."""
    distinct = np.unique(values)
    if len(distinct) < 2:
        raise ValueError(
            f"The labels hold only {format_names(distinct) or 'blanks'}, so there is "
            "nothing to predict. Choose another column."
        )
    is_numeric = values.dtype.kind in _NUMERIC_KINDS
    if task == "auto":
        return not is_numeric or is_categorical or len(distinct) == 2
    if task == "regression" and not is_numeric:
        # Letters sort after digits, so the last values are the likeliest to be at fault.
        raise ValueError(
            f"The labels hold text, such as {format_names(distinct[::-1], 3)}, but "
            f"{keyword('task', task)} needs numbers. Correct those cells."
        )
    return task == "classification"


def check_labelled_cohort(cohort: Cohort, y: Any, task: str = "auto") -> LabelledCohort:
    """Match the labels `y` to the subjects, and decide whether they are classes or numbers.

    Subjects with no label are left out, and a warning names them.
    """
    check_option("task", task, TASKS)
    labels = check_label_values(_align_labels(cohort, y), may_be_numbers=task != "classification")
    is_missing = labels.isna().to_numpy()
    if is_missing.any():
        warn(
            f"{is_missing.sum()} subjects have no label, and were left out: "
            f"{format_names(cohort.ids[is_missing], 10)}."
        )
        cohort = cohort[~is_missing]

    # Going through a list lets NumPy find the type of what is left, whatever pandas held it as.
    values = np.array(labels[~is_missing].tolist())
    is_categorical = isinstance(labels.dtype, pd.CategoricalDtype)
    are_classes = _are_classes(values, task, is_categorical=is_categorical)
    if not are_classes:
        values = values.astype(float)
    elif values.dtype.kind == "f":
        # scikit-learn refuses fractions as classes, so those become text.
        has_fractions = (values % 1).any()
        values = values.astype(str if has_fractions else int)
    return LabelledCohort(cohort, values, are_classes, person_numbers(cohort), ~is_missing)


def _describe_sensors(cohort: Cohort) -> np.ndarray:
    """Describe each subject's sensor by what is known of it: file format, unit and interval."""
    sources = zip(cohort.notes["format"], cohort.notes["units"], cohort.intervals, strict=True)
    return np.array(
        [f"{name} in {units}, every {minutes:g} min" for name, units, minutes in sources]
    )


def warn_if_labels_follow_sensor(labelled: LabelledCohort) -> None:
    """Warn where the labels differ between sensors or file formats, which a model would learn."""
    evidence = sensor_evidence(labelled)
    if evidence:
        warn(
            f"The label goes with the sensor or file format ({evidence}). A model can tell those "
            "apart and so seem to predict it. Judge it within one sensor."
        )


def sensor_evidence(labelled: LabelledCohort) -> str | None:
    """Name the sensors and give a p value, if the labels differ between them.

    Classes get a chi-squared test, and numbers a Kruskal-Wallis test.
    """
    from scipy import stats  # slow to import, and needed only here

    sensors = _describe_sensors(labelled.cohort)
    # The tests take their rows to be independent, so a person counts once with each sensor.
    is_first = ~pd.DataFrame({"person": labelled.people, "sensor": sensors}).duplicated().to_numpy()
    sensors = sensors[is_first]
    y = labelled.y[is_first]
    # A record with too few readings to have an interval says nothing of its sensor.
    known_sensors = np.unique(sensors[~np.isnan(labelled.cohort.intervals[is_first])])
    if len(known_sensors) < 2:
        return None
    if labelled.are_classes:
        counts = pd.crosstab(sensors, y).loc[known_sensors]
        counts = counts.loc[:, counts.any()]  # the test cannot take a class with no subject
        p_value = stats.chi2_contingency(counts, correction=False)[1]
    elif len(np.unique(y)) == 1:
        return None
    else:
        labels_by_sensor = [y[sensors == sensor] for sensor in known_sensors]
        p_value = stats.kruskal(*labels_by_sensor)[1]
    if p_value < _SENSOR_P_VALUE:
        return f"{format_names(known_sensors, 4)}; p = {p_value:.1g}"
    return None
