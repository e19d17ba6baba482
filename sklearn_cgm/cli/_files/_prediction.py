"""The files of predicting a label, and of applying a user's saved model."""

import re
from functools import partial

import joblib
import pandas as pd

from ..._utils import Writer
from ...model_selection import describe_gains
from ...pipelines import apply_model
from .._output import bytes_writer
from .._state import Request, Run
from ._analysis import DAY_COLUMNS, SUBJECT_COLUMNS
from ._declaration import ID_COLUMN, TIME_COLUMN, Column, Columns, OtherFile, TableFile, has_flag

_METRICS_UNIT = "that of the metric"
_LABELS_UNIT = "that of the label"
_FEATURES_UNIT = "that of the feature"

_PREDICTION_COLUMNS: Columns = {
    **ID_COLUMN,
    "label": Column("The subject's own label", _LABELS_UNIT),
    "prediction": Column("The prediction; beside a label, it is held out", _LABELS_UNIT),
    re.compile(r"prediction_(\d+)"): Column("The model's prediction number {}", _LABELS_UNIT),
    re.compile(r"(?s)probability_(.*)"): Column("Predicted probability of the class {}", "share"),
}


def _applies_a_predictor(request: Request) -> bool:
    return not request.is_analysis and hasattr(request.model, "predict")


def _applies_a_transformer(request: Request) -> bool:
    return not request.is_analysis and not hasattr(request.model, "predict")


def _saved_models_output(run: Run) -> pd.DataFrame:
    try:
        return apply_model(run.model, run.cohort).reset_index()
    except Exception as error:  # it is anybody's code, and may raise anything
        raise ValueError(
            f"'{run.args.model.name}' failed on these records ({type(error).__name__}: {error}). "
            "It must take a Cohort, and be saved under these versions."
        ) from None


def _describe_scores(run: Run, scores: pd.DataFrame) -> list[str]:
    n_subjects = len(run.prediction.predictions)
    return [f"Predicting '{run.label.name}' for {n_subjects:,} subjects: {describe_gains(scores)}"]


def _wants_predictor(request: Request) -> bool:
    """Tell whether a predictor is fitted; or is applied from the very folder that is written.

    In the second case it is written again, or it would be removed as the last run's stale file.
    """
    args = request.args
    if request.is_analysis:
        return bool(args.labels)
    return args.model.resolve() == (args.out / PREDICTOR.name).resolve()


def _predictor(run: Run) -> Writer:
    if run.saved_model is not None:
        return bytes_writer(run.saved_model)
    return partial(joblib.dump, run.prediction.predictor)


SAVED_MODEL_TABLES = [
    TableFile(
        "predictions.csv",
        is_wanted=_applies_a_predictor,
        build=_saved_models_output,
        columns=_PREDICTION_COLUMNS,
    ),
    TableFile(
        "features.csv",
        is_wanted=_applies_a_transformer,
        build=_saved_models_output,
        # A user's pipeline may end in any of our steps.
        columns={**SUBJECT_COLUMNS, **DAY_COLUMNS, **TIME_COLUMN},
        other_columns="A feature of the saved model",
    ),
]
LABEL_TABLES = [
    TableFile(
        "scores.csv",
        is_wanted=has_flag("labels"),
        build=lambda run: run.prediction.scores,
        columns={
            "features": Column("Mean and CV; then each family added to them; then all together"),
            "metric": Column("auc for classes, or mae, the mean absolute error, for numbers"),
            "score": Column("Mean over the folds, on subjects held out", _METRICS_UNIT),
            "gain": Column("Change from mean and CV alone, positive when better", _METRICS_UNIT),
            "low": Column("Lower end of the gain's 95% interval", _METRICS_UNIT),
            "high": Column("Upper end of the gain's 95% interval", _METRICS_UNIT),
        },
        summary=_describe_scores,
    ),
    # Held-out predictions share their file's name with a saved model's. No run has both.
    TableFile(
        "predictions.csv",
        is_wanted=has_flag("labels"),
        build=lambda run: run.prediction.predictions.reset_index(),
        columns=_PREDICTION_COLUMNS,
    ),
    TableFile(
        "coefficients.csv",
        is_wanted=has_flag("labels"),
        build=lambda run: run.prediction.coefficients,
        columns={
            "class": Column("The class whose log odds the row adds to; blank for numbers"),
            "feature": Column("The family, and the feature within it"),
            "coefficient": Column(
                "Change in the log odds, or in the label, for one SD of the feature"
            ),
            "mean": Column("Its mean in training", _FEATURES_UNIT),
            "sd": Column("Its SD in training", _FEATURES_UNIT),
        },
    ),
]
PREDICTOR = OtherFile("predictor.joblib", is_wanted=_wants_predictor, build=_predictor)
