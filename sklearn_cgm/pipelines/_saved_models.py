"""Applying any fitted model to a cohort, and telling how far that lies from its training."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from sklearn.pipeline import Pipeline

from .._utils import capture_warnings, id_index
from ..containers import Cohort, DaySets, as_cohort
from ..linear_model import AnchoredClassifier, AnchoredRegressor
from ..model_selection import probability_columns
from ._with_covariates import WithCovariates

# The columns of `fit_predictor`'s baseline, and what a sentence calls them.
_BASELINE_COLUMNS = {"baseline__mean": "mean glucose", "baseline__cv": "CV"}
# A new cohort is far off where its average differs by so many SDs of the training subjects, which
# is Cohen's "large"; and by so many standard errors, since a few subjects differ by chance.
_FAR_SDS = 0.8
_FAR_STANDARD_ERRORS = 3


def needed_covariates(model: Any) -> list[Any]:
    """Return the names of the covariates that a fitted pipeline or search takes. Most take none."""
    model = getattr(model, "best_estimator_", model)
    first_step = model[0] if isinstance(model, Pipeline) else model
    return list(first_step.levels_) if isinstance(first_step, WithCovariates) else []


def _model_input(cohort: Cohort, covariates: Any) -> Any:
    return cohort if covariates is None else (cohort, covariates)


def describe_drift(model: Any, cohort: Cohort, covariates: Any = None) -> list[str]:
    """Say where a cohort's mean glucose or CV lies far from those that a predictor was fitted on.

    Only a pipeline from `fit_predictor` keeps those. Of any other model, nothing is said.
    """
    is_ours = (
        isinstance(model, Pipeline)
        and list(model.named_steps)[-2:] == ["features", "model"]
        and isinstance(model[-1], AnchoredClassifier | AnchoredRegressor)
    )
    if not is_ours:
        return []
    with capture_warnings():  # predicting has given the same warnings
        features = model[:-1].transform(_model_input(cohort, covariates))
    names = model["features"].get_feature_names_out()
    new = pd.DataFrame(np.asarray(features), columns=names).filter(list(_BASELINE_COLUMNS))
    trained_mean = pd.Series(model[-1].mean_, names)[new.columns]
    trained_sd = pd.Series(model[-1].scale_, names)[new.columns]

    shift = (new.mean() - trained_mean) / trained_sd
    is_far = shift.abs() > np.maximum(_FAR_SDS, _FAR_STANDARD_ERRORS / np.sqrt(new.count()))
    return [
        f"This cohort's {_BASELINE_COLUMNS[name]} lies far from the training cohort's: "
        f"{new[name].mean():.1f} against {trained_mean[name]:.1f} on average, which is "
        f"{abs(shift[name]):.1f} of its SDs. The predictions may not carry over."
        for name in shift.index[is_far]
    ]


def apply_model(model: Any, cohort: Any, *, covariates: Any = None) -> pd.DataFrame:
    """Apply any fitted pipeline or search that takes a cohort, and return a table by id.

    Parameters
    ----------
    model : fitted estimator
        A predictor or, if it has no ``predict``, a transformer.
    cohort : Cohort
        The records.
    covariates : DataFrame, optional
        Keyed by id, for a model that was fitted with covariates.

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
        return feature_table(model, cohort, covariates)

    X = _model_input(cohort, covariates)
    predicted = np.asarray(model.predict(X)).reshape(len(cohort), -1)
    n_outputs = predicted.shape[1]
    if n_outputs != 1:
        names = [f"prediction_{number + 1}" for number in range(n_outputs)]
        return pd.DataFrame(predicted, id_index(cohort.ids), names)

    table = pd.DataFrame(predicted, id_index(cohort.ids), ["prediction"])
    if hasattr(model, "predict_proba") and hasattr(model, "classes_"):
        with capture_warnings():  # predict has just given the same warnings
            probabilities = model.predict_proba(X)
        table = table.assign(**probability_columns(model.classes_, probabilities))
    return table


def feature_table(transformer: Any, cohort: Cohort, covariates: Any = None) -> pd.DataFrame:
    """Return a fitted transformer's output, indexed by id and named as well as it can be."""
    table = transformer.transform(_model_input(cohort, covariates))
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
