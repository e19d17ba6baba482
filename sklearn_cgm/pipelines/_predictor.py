"""Fitting a predictor of a label."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils import Bunch

from .._utils import capture_warnings
from ..containers import as_cohort
from ..linear_model import AnchoredClassifier, AnchoredRegressor
from ..model_selection import (
    LabelledCohort,
    added_value,
    align_covariates,
    baseline_features,
    check_labelled_cohort,
    coded_names,
    feature_families,
)
from ._analysis import CohortAnalysis
from ._with_covariates import WithCovariates


def fit_predictor(
    cohort: Any,
    y: Any,
    task: str = "auto",
    *,
    covariates: Any = None,
    analysis: CohortAnalysis | None = None,
    clean: bool = True,
    progress: bool = True,
) -> Bunch:
    """Judge how well CGM predicts a label, and fit a predictor on all subjects.

    Parameters
    ----------
    cohort, y, task, covariates, progress
        As for :func:`~sklearn_cgm.model_selection.added_value`.
    analysis : CohortAnalysis, optional
        Whose settings of cleaning, days, PLA and indices to use.
    clean : bool, default=True
        Pass False if the cohort comes from that analysis' ``clean`` already.

    Returns
    -------
    Bunch
        ``scores`` and ``predictions``, as from ``added_value``; ``predictor``, a pipeline of our
        own steps from a cohort to predictions, with all families; and its ``coefficients`` by name.
        With covariates, the predictor takes the pair ``(cohort, covariates)``, or a table as
        :class:`WithCovariates` does.

    Examples
    --------
    >>> from sklearn_cgm import indices, make_cohort
    >>> from sklearn_cgm.pipelines import fit_predictor
    >>> cohort = make_cohort(10, 2, gaps=0)
    >>> fit_predictor(cohort, indices.gmi(cohort)).predictor.predict(cohort[:3]).shape
    (3,)
    """
    if analysis is None:
        analysis = CohortAnalysis()
    cohort = analysis.clean(cohort) if clean else as_cohort(cohort)
    # Cached, each subject's features are computed once, for the folds and for the final fit.
    labelled = check_labelled_cohort(cohort.cached(), y, task)
    if covariates is not None:
        covariates = align_covariates(cohort, covariates)[labelled.has_label]
    baseline = baseline_features(analysis.indices)
    families = feature_families(analysis.indices, analysis.segmenter, analysis.pla)

    scores, predictions = added_value(
        labelled.cohort,
        labelled.y,
        families,
        task="classification" if labelled.are_classes else "regression",
        baseline=baseline,
        covariates=covariates,
        return_predictions=True,
        progress=progress,
    )
    predictor = _fit_on_all_subjects(labelled, covariates, baseline, families)
    coefficients = _coefficient_table(predictor)
    if analysis.cleaner is not None:
        # New subjects need cleaning. These had it already, so the step goes in only after the fit.
        cleaner = clone(analysis.cleaner).fit(labelled.cohort)
        _add_cleaner(predictor, cleaner)
    return Bunch(
        scores=scores, predictions=predictions, predictor=predictor, coefficients=coefficients
    )


def _fit_on_all_subjects(
    labelled: LabelledCohort,
    covariates: pd.DataFrame | None,
    baseline: Any,
    families: dict[str, Any],
) -> Pipeline:
    """Fit a pipeline from a cohort, through the baseline and all families, to predictions."""
    # Any covariates, and then mean and CV, come first, since the first columns go unpenalised.
    features = FeatureUnion([("baseline", baseline), *families.items()])
    X: Any = labelled.cohort
    n_anchors = len(baseline.indices)
    if covariates is not None:
        features = WithCovariates(features)
        X = (labelled.cohort, covariates)
    with capture_warnings():  # added_value has just given the same warnings
        table = features.fit_transform(X, labelled.y)
    if covariates is not None:
        n_anchors += len(coded_names(features.levels_))

    model_class = AnchoredClassifier if labelled.are_classes else AnchoredRegressor
    model = model_class(n_anchors).fit(table, labelled.y, labelled.people)
    return Pipeline([("features", features), ("model", model)])


def _add_cleaner(predictor: Pipeline, cleaner: Any) -> None:
    """Put a fitted cleaner before the steps of a fitted predictor that take the records."""
    first = predictor["features"]
    if isinstance(first, WithCovariates):
        first.features = Pipeline([("cleaner", clone(cleaner)), ("features", first.features)])
        first.features_ = Pipeline([("cleaner", cleaner), ("features", first.features_)])
    else:
        predictor.steps.insert(0, ("cleaner", cleaner))


def _coefficient_table(predictor: Pipeline) -> pd.DataFrame:
    """Return each class's intercept and coefficients by name, with the features' means and SDs."""
    model = predictor["model"]
    names = ["intercept", *predictor["features"].get_feature_names_out()]
    means = np.append(np.nan, model.mean_)
    # The model marks a constant feature with an infinite scale.
    sds = np.append(np.nan, np.where(np.isinf(model.scale_), 0, model.scale_))

    if not hasattr(model, "classes_"):
        classes = [""]  # a regression
    elif len(model.classes_) == 2:
        classes = model.classes_[1:]  # the one row of coefficients gives the second's log odds
    else:
        classes = model.classes_
    intercepts = np.atleast_1d(model.intercept_)
    coefficients = np.atleast_2d(model.coef_)

    tables = []
    for class_name, intercept, row in zip(classes, intercepts, coefficients, strict=True):
        columns = {
            "class": class_name,
            "feature": names,
            "coefficient": [intercept, *row],
            "mean": means,
            "sd": sds,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
