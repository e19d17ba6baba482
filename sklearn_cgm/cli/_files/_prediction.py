"""The files of predicting a label."""

import re
from functools import partial

import joblib
import pandas as pd

from ..._utils import Writer
from ...containers import person_numbers
from ...model_selection import describe_gains
from .._output import bytes_writer
from .._state import Request, Run
from .._summary import Topic
from ._declaration import ID_COLUMN, Column, Columns, OtherFile, TableFile

_METRICS_UNIT = "that of the metric"
_LABELS_UNIT = "that of the label"
_FEATURES_UNIT = "that of the feature"

PREDICTION_COLUMNS: Columns = {
    **ID_COLUMN,
    "label": Column("The subject's own label", _LABELS_UNIT),
    "prediction": Column("The prediction: held out, or else that of a saved model", _LABELS_UNIT),
    re.compile(r"prediction_(\d+)"): Column("The model's prediction number {}", _LABELS_UNIT),
    re.compile(r"(?s)probability_(.*)"): Column("Predicted probability of the class {}", "share"),
}


def _fits_a_predictor(request: Request) -> bool:
    return request.is_analysis and bool(request.args.target)


def count_judged(run: Run) -> str:
    """Say how many subjects have a label, and of how many people if those are fewer."""
    judged = run.cohort[run.label.notna().to_numpy()]
    n_people = len(set(person_numbers(judged)))
    if n_people == len(judged):
        return f"{len(judged):,} subjects"
    return f"{len(judged):,} records of {n_people:,} people"


def _describe_scores(run: Run, scores: pd.DataFrame) -> list[str]:
    return [f"Predicting '{run.label.name}' for {count_judged(run)}: {describe_gains(scores)}"]


def _wants_predictor(request: Request) -> bool:
    """Tell whether a predictor is fitted; or is applied from the very folder that is written.

    In the second case it is written again, or it would be removed as the last run's stale file.
    """
    args = request.args
    if request.is_analysis:
        return bool(args.target)
    return args.model.resolve() == (args.out / PREDICTOR.name).resolve()


def _predictor(run: Run) -> Writer:
    if run.saved_model is not None:
        return bytes_writer(run.saved_model)
    return partial(joblib.dump, run.prediction.predictor)


TABLES = [
    TableFile(
        "scores.csv",
        is_wanted=_fits_a_predictor,
        build=lambda run: run.prediction.scores.assign(label=run.label.name),
        columns={
            "features": Column("Mean and CV; then each family added to them; then all together"),
            "metric": Column("auc for classes, or mae, the mean absolute error, for numbers"),
            "score": Column("Mean over the folds, on subjects held out", _METRICS_UNIT),
            "gain": Column("Change from mean and CV alone, positive when better", _METRICS_UNIT),
            "low": Column("Lower end of the gain's 95% interval", _METRICS_UNIT),
            "high": Column("Upper end of the gain's 95% interval", _METRICS_UNIT),
            "without_cgm": Column(
                "Score of the covariates alone; with none, chance or the error of the median",
                _METRICS_UNIT,
            ),
            "score_low": Column("Lower end of the score's 95% interval", _METRICS_UNIT),
            "score_high": Column("Upper end of the score's 95% interval", _METRICS_UNIT),
            "label": Column("The column that was predicted"),
            "covariates": Column("The columns that every row's model has beside its features"),
        },
        summary=_describe_scores,
        topic=Topic.PREDICTION,
    ),
    # Held-out predictions share their file's name with a saved model's. No run has both.
    TableFile(
        "predictions.csv",
        is_wanted=_fits_a_predictor,
        build=lambda run: run.prediction.predictions.reset_index(),
        columns=PREDICTION_COLUMNS,
    ),
    TableFile(
        "coefficients.csv",
        is_wanted=_fits_a_predictor,
        build=lambda run: run.prediction.coefficients,
        columns={
            "class": Column("The class whose log odds the row adds to; blank for numbers"),
            "feature": Column("A covariate; or the family, and the feature within it"),
            "coefficient": Column(
                "Change in the log odds, or in the label, for one SD of the feature"
            ),
            "mean": Column("Its mean in training", _FEATURES_UNIT),
            "sd": Column("Its SD in training", _FEATURES_UNIT),
        },
    ),
]
PREDICTOR = OtherFile("predictor.joblib", is_wanted=_wants_predictor, build=_predictor)
