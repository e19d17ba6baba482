"""Fitting a predictor of a label, and applying any fitted model to a cohort."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils import Bunch

from .._utils import capture_warnings, id_index
from ..containers import Cohort, DaySets, as_cohort
from ..linear_model import AnchoredClassifier, AnchoredRegressor
from ..model_selection import (
    LabelledCohort,
    added_value,
    baseline_features,
    check_labelled_cohort,
    feature_families,
    probability_columns,
)
from ._analysis import CohortAnalysis


def fit_predictor(
    cohort: Any,
    y: Any,
    task: str = "auto",
    *,
    analysis: CohortAnalysis | None = None,
    clean: bool = True,
    progress: bool = True,
) -> Bunch:
    """Judge how well CGM predicts a label, and fit a predictor on all subjects.

    Parameters
    ----------
    cohort, y, task, progress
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
    baseline = baseline_features(analysis.indices)
    families = feature_families(analysis.indices, analysis.segmenter, analysis.pla)

    scores, predictions = added_value(
        labelled.cohort,
        labelled.y,
        families,
        task="classification" if labelled.are_classes else "regression",
        baseline=baseline,
        return_predictions=True,
        progress=progress,
    )
    predictor = _fit_on_all_subjects(labelled, baseline, families)
    coefficients = _coefficient_table(predictor)
    if analysis.cleaner is not None:
        # New subjects need cleaning. These had it already, so the step goes in only after the fit.
        cleaner = clone(analysis.cleaner).fit(labelled.cohort)
        predictor.steps.insert(0, ("cleaner", cleaner))
    return Bunch(
        scores=scores, predictions=predictions, predictor=predictor, coefficients=coefficients
    )


def _fit_on_all_subjects(
    labelled: LabelledCohort, baseline: Any, families: dict[str, Any]
) -> Pipeline:
    """Fit a pipeline from a cohort, through the baseline and all families, to predictions."""
    # Mean and CV come first, since the models leave their first two columns unpenalised.
    features = FeatureUnion([("baseline", baseline), *families.items()])
    model = AnchoredClassifier() if labelled.are_classes else AnchoredRegressor()
    predictor = Pipeline([("features", features), ("model", model)])
    with capture_warnings():  # added_value has just given the same warnings
        return predictor.fit(labelled.cohort, labelled.y)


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


def apply_model(model: Any, cohort: Any) -> pd.DataFrame:
    """Apply any fitted pipeline or search that takes a cohort, and return a table by id.

    Parameters
    ----------
    model : fitted estimator
        A predictor or, if it has no ``predict``, a transformer.
    cohort : Cohort
        The records.

    Returns
    -------
    DataFrame
        ``prediction``, and the probability of each class where there are any; or the features.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import apply_model, make_smooth_pla
    >>> cohort = make_cohort(3, 2)
    >>> list(apply_model(make_smooth_pla().fit(cohort), cohort))
    ['pla_factor_mean']
    """
    # Cached, the features are not computed a second time for the probabilities.
    cohort = as_cohort(cohort).cached()
    if not hasattr(model, "predict"):
        return feature_table(model, cohort)

    predicted = np.asarray(model.predict(cohort)).reshape(len(cohort), -1)
    n_outputs = predicted.shape[1]
    if n_outputs != 1:
        names = [f"prediction_{number + 1}" for number in range(n_outputs)]
        return pd.DataFrame(predicted, id_index(cohort.ids), names)

    table = pd.DataFrame(predicted, id_index(cohort.ids), ["prediction"])
    if hasattr(model, "predict_proba") and hasattr(model, "classes_"):
        with capture_warnings():  # predict has just given the same warnings
            probabilities = model.predict_proba(cohort)
        table = table.assign(**probability_columns(model.classes_, probabilities))
    return table


def feature_table(transformer: Any, cohort: Cohort) -> pd.DataFrame:
    """Return a fitted transformer's output, indexed by id and named as well as it can be."""
    table = transformer.transform(cohort)
    if isinstance(table, Cohort):
        return table.to_frame().set_index("id")
    if isinstance(table, DaySets):
        return table.to_frame()
    if not isinstance(table, pd.DataFrame):
        table = pd.DataFrame(np.asarray(table)).add_prefix("x")
        # A search leaves the names to the pipeline that it chose.
        pipeline = getattr(transformer, "best_estimator_", transformer)
        with suppress(AttributeError):  # not every step names its columns
            table.columns = pipeline.get_feature_names_out()
    return table.set_axis(id_index(cohort.ids))
