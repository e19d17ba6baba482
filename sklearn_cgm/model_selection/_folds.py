"""The cross-validation folds in which features are judged."""

from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from sklearn.model_selection import RepeatedKFold, RepeatedStratifiedKFold, check_cv

from .._utils import argument, check_number, format_names, keyword
from ._labels import LabelledCohort

_DEFAULT_FOLDS = 5
_REPEATS = 10  # shuffles of the subjects, so that a score does not hang on one lucky split


class Fold(NamedTuple):
    """The positions in the cohort of the subjects to train on, and of those to hold out."""

    train: np.ndarray
    test: np.ndarray


def make_folds(labelled: LabelledCohort, cv: Any) -> list[Fold]:
    """Split the subjects as `cv` says: None, a number of folds, or what scikit-learn takes."""
    if cv is None:
        splitter = _default_splitter(labelled, _DEFAULT_FOLDS)
    elif isinstance(cv, Integral):
        splitter = _default_splitter(labelled, int(cv))
    else:
        splitter = check_cv(cv)

    n_subjects = len(labelled.y)
    groups = None
    # scikit-learn's other splitters warn when they are given groups.
    if "Group" in type(splitter).__name__:
        # Periods and visits note the subject that they were cut from.
        groups = labelled.cohort.notes.get("subject", np.arange(n_subjects))
    splits = splitter.split(np.zeros(n_subjects), labelled.y, groups)
    folds = [Fold(train, test) for train, test in splits]

    # An interval needs two scores, and an AUC needs every class.
    if len(folds) < 2 or _some_fold_lacks_a_class(labelled, folds):
        raise ValueError(
            f"{argument('cv')} must give two folds or more, with every class on both sides of "
            "each. Use fewer, stratified folds."
        )
    return folds


def _default_splitter(labelled: LabelledCohort, n_folds: int) -> Any:
    """Return repeated, shuffled folds, stratified for classes, if the cohort allows them."""
    check_number("cv", n_folds, 2, whole=True)
    _check_one_record_a_person(labelled)
    _check_enough_subjects(labelled, n_folds)
    splitter_class = RepeatedStratifiedKFold if labelled.are_classes else RepeatedKFold
    return splitter_class(n_splits=n_folds, n_repeats=_REPEATS, random_state=0)


def _check_one_record_a_person(labelled: LabelledCohort) -> None:
    """Refuse several periods or visits of one person, whom a model would learn to recognise."""
    people = labelled.cohort.notes.get("subject", labelled.cohort.ids).tolist()
    if len(set(people)) < len(people):
        raise ValueError(
            "Some people are in the cohort more than once, and would be on both sides of a fold. "
            f"Pass {keyword('cv')} a splitter by groups, such as StratifiedGroupKFold()."
        )


def _check_enough_subjects(labelled: LabelledCohort, n_folds: int) -> None:
    """Require that each fold can hold out two subjects, and one of every class."""
    if labelled.are_classes:
        classes, sizes = np.unique(labelled.y, return_counts=True)
        rare = [
            f"{name}: {size}" for name, size in zip(classes, sizes, strict=True) if size < n_folds
        ]
        if rare:
            raise ValueError(
                f"Each class needs {n_folds} subjects for {n_folds} folds, but some have fewer "
                f"({format_names(rare)}). Merge those classes, or leave their labels blank."
            )
    if len(labelled.y) < 2 * n_folds:
        raise ValueError(
            f"{n_folds} folds need at least {2 * n_folds} subjects with a label; got "
            f"{len(labelled.y)}. Add subjects."
        )


def _some_fold_lacks_a_class(labelled: LabelledCohort, folds: list[Fold]) -> bool:
    """Tell whether a class is missing from the training or the held-out side of any fold."""
    if not labelled.are_classes:
        return False
    n_classes = len(np.unique(labelled.y))
    sides = [side for fold in folds for side in fold]
    return any(len(np.unique(labelled.y[side])) < n_classes for side in sides)
