"""From a label to a saved predictor, and from any saved model to a table."""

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
    added_value,
    baseline_features,
    check_target,
    feature_families,
    probability_columns,
)
from ._analysis import CohortAnalysis


def _coefficients(predictor: Pipeline) -> pd.DataFrame:
    model, names = predictor[-1], predictor["features"].get_feature_names_out()
    coef, classes = np.atleast_2d(model.coef_), getattr(model, "classes_", [""])
    means, sds = np.append(np.nan, model.mean_), np.append(np.nan, model.scale_)
    tables = [
        pd.DataFrame(
            {
                "class": name,
                "feature": ["intercept", *names],
                "coefficient": [first, *row],
                "mean": means,
                "sd": np.where(np.isinf(sds), 0, sds),
            }
        )
        for name, first, row in zip(
            classes[-len(coef) :], np.atleast_1d(model.intercept_), coef, strict=True
        )
    ]
    return pd.concat(tables, ignore_index=True)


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
        False says that the cohort comes from that analysis' ``clean`` already.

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
    analysis = CohortAnalysis() if analysis is None else analysis
    cohort = analysis.clean(cohort) if clean else as_cohort(cohort)
    cohort, y, are_classes = check_target(cohort.cached(), y, task)
    baseline = baseline_features(analysis.indices)
    families = feature_families(analysis.indices, analysis.segmenter, analysis.pla)
    task = "classification" if are_classes else "regression"
    scores, predictions = added_value(
        cohort, y, families, task, baseline=baseline, return_predictions=True, progress=progress
    )
    features = FeatureUnion([("baseline", baseline), *families.items()])
    model = AnchoredClassifier() if are_classes else AnchoredRegressor()
    with capture_warnings():  # they were given just now
        predictor = Pipeline([("features", features), ("model", model)]).fit(cohort, y)
    coefficients = _coefficients(predictor)
    if analysis.cleaner is not None:
        predictor.steps.insert(0, ("cleaner", clone(analysis.cleaner).fit(cohort)))
    return Bunch(
        scores=scores, predictions=predictions, predictor=predictor, coefficients=coefficients
    )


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
    cohort = as_cohort(cohort).cached()
    if not hasattr(model, "predict"):
        return feature_table(model, cohort)
    predicted = np.asarray(model.predict(cohort)).reshape(len(cohort), -1)
    names = (
        ["prediction"]
        if predicted.shape[1] == 1
        else [f"prediction_{n + 1}" for n in range(predicted.shape[1])]
    )
    table = pd.DataFrame(predicted, id_index(cohort.ids), names)
    if len(names) == 1 and hasattr(model, "predict_proba") and hasattr(model, "classes_"):
        with capture_warnings():  # they were given just now
            return table.assign(**probability_columns(model.classes_, model.predict_proba(cohort)))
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
        with suppress(AttributeError):  # not every step names its columns
            table.columns = getattr(
                transformer, "best_estimator_", transformer
            ).get_feature_names_out()
    return table.set_axis(id_index(cohort.ids))
