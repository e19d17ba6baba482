"""What families of features add to a baseline of mean and CV, in predicting a label.

A *family* is a transformer that gives a row of features a subject. A *feature set* is what one
model sees: the baseline alone, the baseline with one family, or the baseline with all of them.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from .._utils import argument_error, capture_warnings, id_index, progress_bar
from ..containers import Cohort, DaySets, as_cohort, warn_if_ids_repeat
from ._covariates import align_covariates, check_covariates, code_covariates, covariate_levels
from ._families import baseline_features, feature_families, is_mean_and_cv
from ._folds import Fold, make_folds
from ._labels import LabelledCohort, check_labelled_cohort, warn_if_labels_follow_sensor
from ._score_table import MEAN_AND_CV, score_table
from ._scoring import HeldOutResult, TrainTest, score_classifier, score_guess, score_regressor

# The names of the first and the last feature set. The others are named for their family.
_BASELINE = MEAN_AND_CV
_ALL_FAMILIES = "all"


def added_value(
    cohort: Any,
    y: Any,
    families: Mapping[str, Any] | None = None,
    task: str = "auto",
    cv: Any = None,
    *,
    baseline: Any = None,
    covariates: Any = None,
    return_predictions: bool = False,
    progress: bool = True,
) -> Any:
    """Measure what families of features add to mean and CV, in predicting a label.

    The baseline, the baseline with each family, and with all of them, are scored in the same folds
    by :class:`~sklearn_cgm.AnchoredClassifier` or :class:`~sklearn_cgm.AnchoredRegressor`. A family
    has shown a gain only where ``low`` is above 0. Most often none has.

    Parameters
    ----------
    cohort : Cohort
        The records.
    y : Series, dict or array-like
        The labels, matched by id if they are keyed by it. Subjects with none are left out, and
        named.
    families : dict, optional
        Transformers from a cohort to a row a subject, by name. They are fitted within each fold.
        By default those of :func:`feature_families`.
    task : {"auto", "classification", "regression"}, default="auto"
        ``"auto"`` takes text, or two values, for classes.
    cv : int or splitter, optional
        By default five folds, shuffled ten times over and stratified by class; a number sets how
        many folds. Where someone has several records, they are those of :class:`PersonKFold`. A
        splitter by groups gets the cohort's ``people``. Folds that part a person's records are
        refused, or draw a warning where some person's label changes.
    baseline : transformer, optional
        What gives the unpenalised columns, in place of ``GVIndices(["mean", "cv"])``. Its row is
        named ``"baseline"``.
    covariates : DataFrame, Series or dict, optional
        Facts such as age and sex, keyed by id; for periods and visits, by the id of the record that
        they were cut from. They join the baseline, unpenalised.
        Text is coded against its commonest value, and a missing value takes the training mean.
    return_predictions : bool, default=False
        Also return the predictions.
    progress : bool, default=True
        Show a progress bar on a terminal.

    Returns
    -------
    scores : DataFrame
        A row for each set of ``features``. Its ``metric`` is ``"auc"`` (for several classes, the
        mean of each against the rest) or ``"mae"``. It has the ``score``, and the ``gain`` over the
        baseline, positive when better, with a 95% interval from ``low`` to ``high``. The score's
        own runs from ``score_low`` to ``score_high``. ``without_cgm`` is the score of the
        covariates alone; with none, it is 0.5, or the error of the training median. A last column
        names any ``covariates``.
    predictions : DataFrame
        Only with `return_predictions`: each subject's ``label``, and ``prediction`` with all
        families, averaged over the folds that held the subject out.

    Examples
    --------
    >>> from sklearn_cgm import GVIndices, make_cohort
    >>> from sklearn_cgm.model_selection import added_value
    >>> scores = added_value(make_cohort(12, 2), ["a", "b"] * 6, {"mage": GVIndices("mage")}, cv=2)
    >>> scores["features"].tolist()
    ['mean and CV', 'mage', 'all']
    """
    families = _check_families(families)
    # Cached, each subject's days and indices are computed once, and not again in every fold.
    cohort = as_cohort(cohort).cached()
    labelled = check_labelled_cohort(cohort, y, task)
    coded = np.empty((len(labelled.y), 0))
    if covariates is not None:
        facts = check_covariates(align_covariates(cohort, covariates)[labelled.has_label])
        coded = code_covariates(facts, covariate_levels(facts, labelled.n_people))
    warn_if_ids_repeat(labelled.cohort)
    folds = make_folds(labelled, cv)
    warn_if_labels_follow_sensor(labelled)

    if baseline is None:
        baseline = baseline_features()
    transformers = {_BASELINE: baseline, **families}
    feature_sets = _feature_sets(families)

    # A trial on all subjects gives each warning once, with counts of the whole cohort.
    for name, transformer in transformers.items():
        _as_feature_array(name, clone(transformer).fit_transform(labelled.cohort, labelled.y))
    with capture_warnings():  # every fold would repeat them
        results = [
            _evaluate_fold(labelled, fold, coded, transformers, feature_sets)
            for fold in progress_bar(folds, "Folds", progress)
        ]
        without_cgm = np.mean([_score_without_cgm(labelled, fold, coded) for fold in folds])

    rows = [[result.score for result in fold_results.values()] for fold_results in results]
    scores = score_table(
        pd.DataFrame(rows, columns=list(feature_sets)), float(without_cgm), folds, labelled
    )
    if not is_mean_and_cv(baseline):
        scores.loc[0, "features"] = "baseline"
    if covariates is not None:
        scores["covariates"] = ", ".join(map(str, facts))
    if return_predictions:
        return scores, _prediction_table(results, folds, labelled)
    return scores


def _check_families(families: Mapping[str, Any] | None) -> Mapping[str, Any]:
    """Return the families to try, whose names must not be those of the other feature sets."""
    if families is None:
        return feature_families()
    is_filled_dict = isinstance(families, Mapping) and len(families) > 0
    if not is_filled_dict or _BASELINE in families or _ALL_FAMILIES in families:
        raise argument_error(
            "families", f"be a dict of transformers, none named {_ALL_FAMILIES!r}", families
        )
    return families


def _feature_sets(families: Mapping[str, Any]) -> dict[str, list[str]]:
    """Return the names of the transformers that make up each feature set.

    The baseline comes first in all of them, since an anchored model's first columns are the
    ones that go unpenalised.
    """
    feature_sets = {_BASELINE: [_BASELINE]}
    for name in families:
        feature_sets[name] = [_BASELINE, name]
    feature_sets[_ALL_FAMILIES] = [_BASELINE, *families]
    return feature_sets


def _as_feature_array(name: str, features: Any) -> np.ndarray:
    """Return the output of the family `name` as floats, and refuse one that is not a table."""
    if isinstance(features, Cohort | DaySets):
        raise ValueError(
            f"The family {name!r} must give a row a subject. End it with DayAggregator."
        )
    return np.asarray(features, dtype=float)


def _extract_features(
    labelled: LabelledCohort, fold: Fold, transformers: dict[str, Any]
) -> dict[str, TrainTest]:
    """Fit each transformer to a fold's training subjects, and return its features of both sides."""
    train_cohort = labelled.cohort[fold.train]
    test_cohort = labelled.cohort[fold.test]
    y_train = labelled.y[fold.train]
    features = {}
    for name, transformer in transformers.items():
        transformer = clone(transformer)
        features[name] = TrainTest(
            train=_as_feature_array(name, transformer.fit_transform(train_cohort, y_train)),
            test=_as_feature_array(name, transformer.transform(test_cohort)),
        )
    return features


def _score(labelled: LabelledCohort, fold: Fold, X: TrainTest, n_anchors: int) -> HeldOutResult:
    """Fit a model to a fold's training subjects, and return how it did on the held-out ones."""
    y = TrainTest(labelled.y[fold.train], labelled.y[fold.test])
    # Without repeats there is nobody to keep together, and a fit is spared the checks.
    people = labelled.people[fold.train] if labelled.has_repeats else None
    score_model = score_classifier if labelled.are_classes else score_regressor
    return score_model(X, y, people, n_anchors)


def _evaluate_fold(
    labelled: LabelledCohort,
    fold: Fold,
    covariates: np.ndarray,
    transformers: dict[str, Any],
    feature_sets: dict[str, list[str]],
) -> dict[str, HeldOutResult]:
    """Score each feature set in one fold. The coded covariates go before its columns."""
    features = _extract_features(labelled, fold, transformers)
    n_anchors = covariates.shape[1] + features[_BASELINE].train.shape[1]
    results = {}
    for set_name, names in feature_sets.items():
        X = TrainTest(
            np.column_stack([covariates[fold.train], *(features[name].train for name in names)]),
            np.column_stack([covariates[fold.test], *(features[name].test for name in names)]),
        )
        results[set_name] = _score(labelled, fold, X, n_anchors)
    return results


def _score_without_cgm(labelled: LabelledCohort, fold: Fold, covariates: np.ndarray) -> float:
    """Return the score in one fold of the coded covariates alone, which may be none."""
    n_covariates = covariates.shape[1]
    if n_covariates == 0:
        y = TrainTest(labelled.y[fold.train], labelled.y[fold.test])
        return score_guess(y, are_classes=labelled.are_classes)
    X = TrainTest(covariates[fold.train], covariates[fold.test])
    return _score(labelled, fold, X, n_anchors=n_covariates).score


def _prediction_table(
    results: list[dict[str, HeldOutResult]], folds: list[Fold], labelled: LabelledCohort
) -> pd.DataFrame:
    """Return each subject's label, and mean prediction over the folds that held them out.

    The predictions are those of the model with all families.
    """
    subjects = np.concatenate([fold.test for fold in folds])
    predictions = np.concatenate([result[_ALL_FAMILIES].predictions for result in results])
    means = pd.DataFrame(predictions).groupby(subjects).mean()
    held_out = means.index  # a user's own folds may never hold some subjects out

    table = pd.DataFrame({"label": labelled.y[held_out]}, id_index(labelled.cohort.ids[held_out]))
    if not labelled.are_classes:
        return table.assign(prediction=means[0].to_numpy())
    classes = np.unique(labelled.y)
    probabilities = means.to_numpy()
    likeliest = classes[probabilities.argmax(axis=1)]
    return table.assign(prediction=likeliest, **probability_columns(classes, probabilities))


def probability_column(class_name: Any) -> str:
    """Return the name of the column that holds the probability of a class."""
    return f"probability_{class_name}"


def probability_columns(classes: Iterable[Any], probabilities: np.ndarray) -> dict[str, np.ndarray]:
    """Return the columns of `probabilities` by the names ``probability_<class>``."""
    columns = zip(classes, probabilities.T, strict=True)
    return {probability_column(name): column for name, column in columns}
