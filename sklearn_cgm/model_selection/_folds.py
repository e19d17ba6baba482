"""The cross-validation folds in which features are judged."""

from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.model_selection import RepeatedKFold, RepeatedStratifiedKFold, check_cv

from .._utils import argument, check_number, format_names, warn
from ._labels import LabelledCohort
from ._person_k_fold import PersonKFold

_DEFAULT_FOLDS = 5
_FEWEST_FOLDS = 2
_REPEATS = 10  # shuffles of the subjects, so that a score does not hang on one lucky split


class Fold(NamedTuple):
    """The positions in the cohort of the subjects to train on, and of those to hold out."""

    train: np.ndarray
    test: np.ndarray


def make_folds(labelled: LabelledCohort, cv: Any) -> list[Fold]:
    """Split the subjects as `cv` says: None, a number of folds, or what scikit-learn takes."""
    if cv is None:
        splitter = _default_splitter(labelled, _default_n_folds(labelled))
    elif isinstance(cv, Integral):
        splitter = _default_splitter(labelled, int(cv))
    else:
        splitter = check_cv(cv)

    groups = None
    # scikit-learn's other splitters warn when they are given groups.
    if isinstance(splitter, PersonKFold) or "Group" in type(splitter).__name__:
        groups = labelled.people
    splits = splitter.split(np.zeros(len(labelled.y)), labelled.y, groups)
    positions = np.arange(len(labelled.y))  # a user's own folds may be masks
    folds = [Fold(positions[train], positions[test]) for train, test in splits]

    _check_people_stay_together(labelled, folds)
    # An interval needs two scores, and an AUC needs every class.
    if len(folds) < _FEWEST_FOLDS or _some_fold_lacks_a_class(labelled, folds):
        raise ValueError(
            f"{argument('cv')} must give two folds or more, with every class on both sides of "
            "each. Use fewer, stratified folds."
        )
    return folds


def _n_people_by_class(labelled: LabelledCohort) -> pd.Series:
    """Return how many people have a record of each class."""
    return pd.Series(labelled.people).groupby(labelled.y).nunique()


def _default_n_folds(labelled: LabelledCohort) -> int:
    """Return the usual number of folds; or fewer, where many records come from few people."""
    if not labelled.has_repeats:
        return _DEFAULT_FOLDS
    most_possible = (
        _n_people_by_class(labelled).min() if labelled.are_classes else labelled.n_people
    )
    return int(np.clip(most_possible, _FEWEST_FOLDS, _DEFAULT_FOLDS))


def _default_splitter(labelled: LabelledCohort, n_folds: int) -> Any:
    """Return repeated, shuffled folds, stratified for classes, if the cohort allows them."""
    check_number("cv", n_folds, _FEWEST_FOLDS, whole=True)
    _check_enough_subjects(labelled, n_folds)
    if labelled.has_repeats:
        return PersonKFold(n_folds, _REPEATS)
    splitter_class = RepeatedStratifiedKFold if labelled.are_classes else RepeatedKFold
    return splitter_class(n_splits=n_folds, n_repeats=_REPEATS, random_state=0)


def _check_people_stay_together(labelled: LabelledCohort, folds: list[Fold]) -> None:
    """Refuse folds in which recognising a person would give their label away.

    Where a person's label changes, predicting their later records is a fair question.
    """
    people = labelled.people
    if not any(np.isin(people[fold.test], people[fold.train]).any() for fold in folds):
        return
    fault = f"{argument('cv')} puts one person's records, or copies, on both sides of a fold"
    remedy = "Leave it out, or pass PersonKFold()."
    n_labels = pd.Series(labelled.y).groupby(people).nunique()
    if (n_labels == 1).all():
        raise ValueError(f"{fault}, so a model need only recognise the person. {remedy}")
    warn(f"{fault}, so the scores hold only for people whom the model has seen. {remedy}")


def _check_enough_subjects(labelled: LabelledCohort, n_folds: int) -> None:
    """Require that each fold can hold out two subjects, and a person of every class."""
    counted = "people" if labelled.has_repeats else "subjects"
    if labelled.are_classes:
        sizes = _n_people_by_class(labelled)
        rare = [f"{name}: {size}" for name, size in sizes.items() if size < n_folds]
        if rare:
            raise ValueError(
                f"Each class needs {n_folds} {counted} for {n_folds} folds, but some have fewer "
                f"({format_names(rare)}). Merge those classes, or leave their labels blank."
            )
    if len(labelled.y) < 2 * n_folds:
        raise ValueError(
            f"{n_folds} folds need at least {2 * n_folds} subjects with a label; got "
            f"{len(labelled.y)}. Add subjects."
        )
    if labelled.n_people < n_folds:
        raise ValueError(
            f"{n_folds} folds need as many people with a label; got {labelled.n_people}. Add "
            "people."
        )


def _some_fold_lacks_a_class(labelled: LabelledCohort, folds: list[Fold]) -> bool:
    """Tell whether a class is missing from the training or the held-out side of any fold."""
    if not labelled.are_classes:
        return False
    n_classes = len(np.unique(labelled.y))
    sides = [side for fold in folds for side in fold]
    return any(len(np.unique(labelled.y[side])) < n_classes for side in sides)
