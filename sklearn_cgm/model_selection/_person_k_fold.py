"""Folds that keep each person's records together."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from sklearn.model_selection import BaseCrossValidator
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import type_of_target

from .._utils import Versioned, check_number
from ..containers import check_labels, cohort_in, people_of_rows, warn_if_ids_repeat


def _people_by_class(people: np.ndarray, y: Any) -> list[np.ndarray]:
    """Return the people who have a record of each class. Other labels give one list of all."""
    if y is None or type_of_target(y) not in ("binary", "multiclass"):
        return [np.unique(people)]
    classes = pd.factorize(np.ravel(y))[0]
    return [np.unique(own) for _, own in pd.Series(people).groupby(classes)]


def _deal(members: list[np.ndarray], n_folds: int, rng: np.random.RandomState) -> np.ndarray:
    """Return each person's fold, given the people of each class.

    The rarest class goes first, since it is the likeliest to miss a fold. Each of its people, in
    random order, joins the fold that has fewest of that class; or of those, the smallest fold.
    """
    n_people = max(own.max() for own in members) + 1
    fold_of = np.full(n_people, -1)
    sizes = np.zeros(n_folds, dtype=int)
    # Shuffled, classes of equal size take their turns in random order.
    shuffled = [members[number] for number in rng.permutation(len(members))]
    for own in sorted(shuffled, key=len):
        is_placed = fold_of[own] >= 0  # for a record of a rarer class
        in_class = np.bincount(fold_of[own[is_placed]], minlength=n_folds)
        for person in rng.permutation(own[~is_placed]):
            fold = np.lexsort((sizes, in_class))[0]
            fold_of[person] = fold
            in_class[fold] += 1
            sizes[fold] += 1
    return fold_of


class PersonKFold(Versioned, BaseCrossValidator):
    """Shuffled folds that keep a person's records together, with no ``groups`` to pass.

    The people are those of :attr:`Cohort.people <sklearn_cgm.Cohort.people>`, and copies of a
    record in ``X`` are one person. Where ``y`` holds classes, each class is spread evenly.

    Parameters
    ----------
    n_splits : int, default=5
        The number of folds.
    n_repeats : int, default=1
        How many times the people are shuffled and dealt out.
    random_state : int, RandomState or None, default=0
        The seed.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.model_selection import PersonKFold
    >>> periods, _ = make_cohort(2, 4).periods("2D")
    >>> sorted(periods.people[test].tolist() for _, test in PersonKFold(2).split(periods))
    [['sim-001', 'sim-001'], ['sim-002', 'sim-002']]
    """

    # With metadata routing on, scikit-learn passes `groups` only to a splitter that asks for them.
    __metadata_request__split: ClassVar = {"groups": True}

    def __init__(self, n_splits: int = 5, n_repeats: int = 1, random_state: Any = 0) -> None:
        check_number("n_splits", n_splits, 2, whole=True)
        check_number("n_repeats", n_repeats, 1, whole=True)
        self.n_splits = n_splits
        self.n_repeats = n_repeats
        self.random_state = random_state

    def split(
        self, X: Any, y: Any = None, groups: Any = None
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield the positions of each fold's training and held-out subjects.

        Parameters
        ----------
        X : Cohort, or a table with a column from ``Cohort.to_column``
            The subjects. With `groups`, it may be anything that has a row a subject.
        y : array-like of shape (n_subjects,), optional
            The labels. If they are keyed by id, they must be in the order of `X`.
        groups : array-like of shape (n_subjects,), optional
            Each subject's person, in place of those in `X`. It is matched by id if keyed by it.

        Yields
        ------
        train, test : ndarray
            The positions.
        """
        cohort = cohort_in(X)
        if cohort is None and groups is None:
            raise ValueError(
                f"PersonKFold cannot tell whose records these are; got {type(X).__name__}. Pass a "
                "Cohort, a table with a column from its to_column(), or groups=cohort.people."
            )
        if cohort is not None:
            check_labels(cohort, y)
            if groups is None:
                warn_if_ids_repeat(cohort)
        people = people_of_rows(X if cohort is None else cohort, groups, "groups")
        n_people = len(np.unique(people))
        if n_people < self.n_splits:
            raise ValueError(
                f"{self.n_splits} folds need as many people; got {n_people}. Lower n_splits."
            )

        members = _people_by_class(people, y)
        rng = check_random_state(self.random_state)
        for _ in range(self.n_repeats):
            held_out_in = _deal(members, self.n_splits, rng)[people]
            for fold in range(self.n_splits):
                yield np.flatnonzero(held_out_in != fold), np.flatnonzero(held_out_in == fold)

    def get_n_splits(self, X: Any = None, y: Any = None, groups: Any = None) -> int:
        """Return the number of folds, over all repeats.

        Parameters
        ----------
        X, y, groups : ignored
            Present for searches.

        Returns
        -------
        int
            ``n_splits * n_repeats``.
        """
        return self.n_splits * self.n_repeats
