"""The files of applying a user's saved model, and of judging it by new labels."""

import pandas as pd
from sklearn.base import is_classifier

from ...containers import warn_if_ids_repeat
from ...model_selection import check_labelled_cohort, validation_table
from ...pipelines import apply_model, describe_drift
from .._state import Request, Run
from .._summary import Topic
from ._analysis import DAY_COLUMNS, SUBJECT_COLUMNS
from ._declaration import TIME_COLUMN, Column, TableFile
from ._prediction import PREDICTION_COLUMNS, count_judged

_MEASURES_UNIT = "that of the measure"
_MEASURES_IN_WORDS = {
    "mae": "mean absolute error",
    "bias": "bias",
    "slope": "calibration slope",
    "auc": "AUC",
    "brier": "Brier score",
}


def _applies_a_predictor(request: Request) -> bool:
    return not request.is_analysis and hasattr(request.model, "predict")


def _applies_a_transformer(request: Request) -> bool:
    return not request.is_analysis and not hasattr(request.model, "predict")


def _judges_a_predictor(request: Request) -> bool:
    return _applies_a_predictor(request) and bool(request.args.target)


def _output(run: Run) -> pd.DataFrame:
    try:
        return apply_model(run.model, run.cohort, covariates=run.covariates).reset_index()
    except Exception as error:  # it is anybody's code, and may raise anything
        takes = "a Cohort" if run.covariates is None else "these covariates"
        raise ValueError(
            f"'{run.args.model.name}' failed on these records ({type(error).__name__}: {error}). "
            f"It must take {takes}, and be saved under these versions."
        ) from None


def _predictions(run: Run) -> pd.DataFrame:
    table = _output(run)
    if run.label is None:
        return table
    if "prediction" not in table:
        raise ValueError(
            f"'{run.args.model.name}' predicts several things at once, so one column cannot judge "
            "it. Leave out --target."
        )
    # Beside a blank, the class 1 would be written as 1.0, unless it is made a nullable integer.
    return table.assign(label=run.label.convert_dtypes().array)


def _describe_drift(run: Run, predictions: pd.DataFrame) -> list[str]:
    return describe_drift(run.model, run.cohort, run.covariates)


def _validation(run: Run) -> pd.DataFrame:
    classes = run.model.classes_.tolist() if is_classifier(run.model) else None
    task = "regression" if classes is None else "classification"
    labelled = check_labelled_cohort(run.cohort, run.label, task)
    warn_if_ids_repeat(labelled.cohort)
    return validation_table(labelled, run.tables["predictions.csv"], classes)


def _describe_validation(run: Run, table: pd.DataFrame) -> list[str]:
    has_intervals = table["low"].notna().any()
    measures = []
    for row in table.itertuples():
        interval = f" ({row.low:.3g} to {row.high:.3g})" if has_intervals else ""
        measures.append(f"{_MEASURES_IN_WORDS[row.measure]} {row.value:.3g}{interval}")
    intervals = "with 95% intervals" if has_intervals else "who are too few for intervals"
    return [
        f"Against '{run.label.name}' in {count_judged(run)}, {intervals}: {'; '.join(measures)}. "
        "This judges the model only if none of these people trained it."
    ]


TABLES = [
    TableFile(
        "predictions.csv",
        is_wanted=_applies_a_predictor,
        build=_predictions,
        columns=PREDICTION_COLUMNS,
        summary=_describe_drift,
        topic=Topic.WARNINGS,
    ),
    TableFile(
        "validation.csv",
        is_wanted=_judges_a_predictor,
        build=_validation,
        columns={
            "measure": Column(
                "mae, bias (prediction less label), auc, brier, or slope (1 if well calibrated)"
            ),
            "value": Column("Its value on the subjects that have a label", _MEASURES_UNIT),
            "low": Column("Lower end of its 95% interval, from resampling people", _MEASURES_UNIT),
            "high": Column("Upper end of that interval", _MEASURES_UNIT),
        },
        summary=_describe_validation,
        topic=Topic.PREDICTION,
    ),
    TableFile(
        "features.csv",
        is_wanted=_applies_a_transformer,
        build=_output,
        # A user's pipeline may end in any of our steps.
        columns={**SUBJECT_COLUMNS, **DAY_COLUMNS, **TIME_COLUMN},
        other_columns="A feature of the saved model",
    ),
]
