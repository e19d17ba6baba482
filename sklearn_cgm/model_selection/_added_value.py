"""What features add to mean and CV."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp, stdtrit
from sklearn.base import clone
from sklearn.model_selection import RepeatedKFold, RepeatedStratifiedKFold, check_cv

from .._utils import (
    argument,
    argument_error,
    capture_warnings,
    check_number,
    format_names,
    id_index,
    keyword,
    progress_bar,
)
from ..containers import Cohort, DaySets, as_cohort
from ..linear_model import AnchoredClassifier, AnchoredRegressor
from ._families import baseline_features, feature_families
from ._target import Target, check_target, warn_if_it_goes_with_the_sensor

BASELINE, TOGETHER = "mean and CV", "all"
_FOLDS, _REPEATS = 5, 10
Fold = tuple[np.ndarray, np.ndarray]


def _splitter(target: Target, cv: Any) -> Any:
    if not (cv is None or isinstance(cv, Integral)):
        return check_cv(cv)
    n_folds = _FOLDS if cv is None else int(cv)
    check_number("cv", n_folds, 2, whole=True)
    if len(set(people := target.cohort.notes.get("subject", target.cohort.ids).tolist())) < len(
        people
    ):
        raise ValueError(
            "Some people are in the cohort more than once, and would be on both sides of a fold. "
            f"Pass {keyword('cv')} a splitter by groups, such as StratifiedGroupKFold()."
        )
    classes, sizes = np.unique(target.y, return_counts=True)
    if target.are_classes and sizes.min() < n_folds:
        rare = [f"{name}: {n}" for name, n in zip(classes, sizes, strict=True) if n < n_folds]
        raise ValueError(
            f"Each class needs {n_folds} subjects for {n_folds} folds, but some have fewer "
            f"({format_names(rare)}). Merge those classes, or leave their labels blank."
        )
    if len(target.y) < 2 * n_folds:
        raise ValueError(
            f"{n_folds} folds need at least {2 * n_folds} subjects with a label; got "
            f"{len(target.y)}. Add subjects."
        )
    kind = RepeatedStratifiedKFold if target.are_classes else RepeatedKFold
    return kind(n_splits=n_folds, n_repeats=_REPEATS, random_state=0)


def _folds(target: Target, cv: Any) -> list[Fold]:
    splitter, n = _splitter(target, cv), len(target.y)
    takes_groups = "Group" in type(splitter).__name__
    groups = target.cohort.notes.get("subject", np.arange(n)) if takes_groups else None
    folds = list(splitter.split(np.zeros(n), target.y, groups))
    n_classes = len(np.unique(target.y))
    if len(folds) < 2 or (
        target.are_classes
        and any(len(np.unique(target.y[part])) < n_classes for fold in folds for part in fold)
    ):
        raise ValueError(
            f"{argument('cv')} must give two folds or more, with every class on both sides of "
            "each. Use fewer, stratified folds."
        )
    return folds


def _table(name: str, features: Any) -> np.ndarray:
    if isinstance(features, Cohort | DaySets):
        raise ValueError(
            f"The family {name!r} must give a row a subject. End it with DayAggregator."
        )
    return np.asarray(features, dtype=float)


def _auc(is_member: np.ndarray, scores: np.ndarray) -> float:
    others = np.sort(scores[~is_member])
    below = (np.searchsorted(others, scores[is_member], side) for side in ("left", "right"))
    return float(np.mean(sum(below)) / 2 / len(others))


def _try_fold(
    target: Target, steps: dict[str, Any], sets: dict[str, list[str]], fold: Fold
) -> tuple[list[float], np.ndarray]:
    """Return each set's score on the held-out subjects, and the last set's predictions."""
    (train, test), (y, truth) = (
        [whole[part] for part in fold] for whole in (target.cohort, target.y)
    )
    tables = {}
    for name, step in steps.items():
        fitted = clone(step)
        tables[name] = (
            _table(name, fitted.fit_transform(train, y)),
            _table(name, fitted.transform(test)),
        )
    scores = []
    for names in sets.values():
        X, held_out = (
            np.column_stack(side) for side in zip(*(tables[n] for n in names), strict=True)
        )
        n_anchors = tables[BASELINE][0].shape[1]
        if target.are_classes:
            model = AnchoredClassifier(n_anchors).fit(X, y)
            predicted = model.predict_proba(held_out)
            # Near 1, probabilities tie by rounding. Their odds against the rest do not.
            logits = model.decision_function(held_out)
            logits = np.column_stack([0 * logits, logits]) if logits.ndim == 1 else logits
            odds = (
                own - logsumexp(np.delete(logits, k, 1), axis=1) for k, own in enumerate(logits.T)
            )
            scores.append(
                float(
                    np.mean(
                        [_auc(truth == c, o) for c, o in zip(model.classes_, odds, strict=True)]
                    )
                )
            )
        else:
            predicted = AnchoredRegressor(n_anchors).fit(X, y).predict(held_out)[:, None]
            scores.append(float(np.abs(predicted[:, 0] - truth).mean()))
    return scores, predicted


def _compared(scores: pd.DataFrame, folds: list[Fold], are_classes: bool) -> pd.DataFrame:
    """Return each set's paired gain, with the t interval of Nadeau and Bengio (2003)."""
    gains = scores.sub(scores[BASELINE], axis=0) * (1 if are_classes else -1) + 0.0
    # Training sets overlap, which widens it by the ratio of test to training.
    overlap = np.mean([len(test) / len(train) for train, test in folds])
    half = stdtrit(len(folds) - 1, 0.975) * gains.std() * np.sqrt(1 / len(folds) + overlap)
    gain = gains.mean()
    columns = {"metric": "auc" if are_classes else "mae", "score": scores.mean(), "gain": gain}
    table = pd.DataFrame(columns | {"low": gain - half, "high": gain + half})
    return table.rename_axis("features").reset_index()


def _held_out(target: Target, folds: list[Fold], predictions: Sequence[np.ndarray]) -> pd.DataFrame:
    """Return each subject's mean prediction over the folds that did not train on them."""
    rows = np.concatenate([test for _, test in folds])
    means = pd.DataFrame(np.concatenate(predictions)).groupby(rows).mean()
    table = pd.DataFrame({"label": target.y[means.index]}, id_index(target.cohort.ids[means.index]))
    if not target.are_classes:
        return table.assign(prediction=means[0].to_numpy())
    classes, p = np.unique(target.y), means.to_numpy()
    return table.assign(prediction=classes[p.argmax(axis=1)], **probability_columns(classes, p))


def probability_columns(classes: Iterable[Any], p: np.ndarray) -> dict[str, np.ndarray]:
    """Name the probability of each class."""
    return {f"probability_{name}": column for name, column in zip(classes, p.T, strict=True)}


def added_value(
    cohort: Any,
    y: Any,
    families: Mapping[str, Any] | None = None,
    task: str = "auto",
    cv: Any = None,
    *,
    baseline: Any = None,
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
        many folds. A splitter by groups gets the subjects of periods or visits as its groups.
    baseline : transformer, optional
        What gives the unpenalised columns, in place of ``GVIndices(["mean", "cv"])``.
    return_predictions : bool, default=False
        Also return the predictions.
    progress : bool, default=True
        Show a progress bar on a terminal.

    Returns
    -------
    scores : DataFrame
        A row for each set of ``features``. Its ``metric`` is ``"auc"`` (for several classes, the
        mean of each against the rest) or ``"mae"``. It has the ``score``, and the ``gain`` over the
        baseline, positive when better, with a 95% interval from ``low`` to ``high``.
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
    families = feature_families() if families is None else families
    if not isinstance(families, Mapping) or not families or {BASELINE, TOGETHER} & set(families):
        raise argument_error(
            "families", f"be a dict of transformers, none named {TOGETHER!r}", families
        )
    target = check_target(as_cohort(cohort).cached(), y, task)
    folds = _folds(target, cv)
    warn_if_it_goes_with_the_sensor(target)
    steps = {BASELINE: baseline_features() if baseline is None else baseline, **families}
    sets = (
        {BASELINE: [BASELINE]}
        | {name: [BASELINE, name] for name in families}
        | {TOGETHER: list(steps)}
    )
    # Once over everyone, so that a warning counts the whole cohort; the folds would repeat it.
    for name, step in steps.items():
        _table(name, clone(step).fit_transform(target.cohort, target.y))
    with capture_warnings():
        tried = [
            _try_fold(target, steps, sets, fold) for fold in progress_bar(folds, "Folds", progress)
        ]
    scores, predictions = zip(*tried, strict=True)
    table = _compared(pd.DataFrame(scores, columns=list(sets)), folds, target.are_classes)
    return (table, _held_out(target, folds, predictions)) if return_predictions else table


def verdict(scores: pd.DataFrame) -> str:
    """Say in plain words whether any features in the table of `added_value` beat the baseline."""
    first, gained = scores.iloc[0], scores[scores["low"] > 0]
    if first["metric"] == "auc":
        baseline = f"Mean and CV alone give an AUC of {first['score']:.2f}, where 0.5 is chance."
    else:
        baseline = f"Mean and CV alone are off by {first['score']:.3g} on average."
    if not len(gained):
        return f"{baseline} Nothing beat that baseline: no family's gain is clear of zero."
    gains = [
        f"{row.features}, by {row.gain:.2g} ({row.low:.2g} to {row.high:.2g})"
        for row in gained.itertuples()
    ]
    return f"{baseline} These beat that baseline, with 95% intervals: {'; '.join(gains)}."
