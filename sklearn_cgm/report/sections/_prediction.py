"""The sections on predicting a label: the scores, and the held-out predictions behind them."""

from itertools import cycle

import numpy as np
import pandas as pd
from sklearn.calibration import calibration_curve
from sklearn.metrics import roc_curve

from ..._utils import keyed
from ...model_selection import describe_gains
from ...plotting import GREY, SERIES_COLOURS
from .._content import Block, Section, TextTable
from .._data import ReportData
from .._figures import Axis, Intervals, Line, Lines, Scatter
from .._formatting import MISSING, format_judged, format_number

_DECIMALS = 3
_PROBABILITY = "probability_"  # starts the name of each class's column
# A calibration curve has a point for about so many subjects, but no fewer or more points than this.
_SUBJECTS_PER_POINT = 15
_FEWEST_POINTS = 2
_MOST_POINTS = 10
_SHARES = (0.0, 1.0)
_DIAGONAL = Line(np.array(_SHARES), np.array(_SHARES), colour=GREY, weight="thin")


def _label_name(data: ReportData) -> str:
    """Return what was predicted. Only the command's table of scores names it."""
    first_row = data.tables["scores.csv"].iloc[0]
    return str(first_row.get("label", "the label"))


def _interval(low: float, high: float) -> str:
    if np.isnan(low):
        return MISSING
    return f"{format_judged(low, 0, _DECIMALS)} to {format_number(high, _DECIMALS)}"


def _score_table(table: pd.DataFrame) -> TextTable:
    """Return the scores as text, under that with no CGM. An earlier release's table lacks that."""
    metric = "AUC" if table["metric"].iloc[0] == "auc" else "Mean absolute error"
    rows = []
    if "without_cgm" in table:
        without_cgm = format_number(table["without_cgm"].iloc[0], _DECIMALS)
        rows.append(["no CGM", without_cgm, MISSING, MISSING, MISSING])
    for number, row in enumerate(table.to_dict("records")):
        score = format_number(row["score"], _DECIMALS)
        score_interval = _interval(row.get("score_low", np.nan), row.get("score_high", np.nan))
        gain = [format_number(row["gain"], _DECIMALS), _interval(row["low"], row["high"])]
        if number == 0:  # the baseline, from which the gains are measured
            gain = [MISSING, MISSING]
        rows.append([row["features"], score, score_interval, *gain])
    return TextTable(["Features", metric, "95% interval", "Gain", "95% interval"], rows, "lrrrr")


def scores(data: ReportData) -> Section | None:
    """Show how well each set of features predicts the label, and its gain over the baseline."""
    if "scores.csv" not in data.tables:
        return None
    table = data.tables["scores.csv"]
    others = table.iloc[1:]
    gains = Intervals(
        others["gain"].to_numpy(),
        others["low"].to_numpy(),
        others["high"].to_numpy(),
        others["features"].tolist(),
        Axis("Gain over the baseline, with its 95% interval"),
        precision=dict.fromkeys(("values", "low", "high"), _DECIMALS + 1),
    )
    note = f"Predicting {_label_name(data)}. {describe_gains(table)}"
    blocks: list[Block] = [_score_table(table), gains]
    return Section("What CGM predicts", note, blocks)


def _against_labels(data: ReportData, table: pd.DataFrame) -> Section:
    """Show each subject's predicted number against their own."""
    name = _label_name(data)
    positions = keyed.match(table["id"], data.ids)
    figure = Scatter(
        table["prediction"].to_numpy(float),
        table["label"].to_numpy(float),
        Axis(f"Predicted {name}"),
        Axis(name),
        names=[str(subject) for subject in table["id"]],
        subjects=positions.tolist() if (positions >= 0).all() else None,
        diagonal=True,
    )
    note = (
        "Each point is a subject, predicted with all features. The line marks a perfect prediction."
    )
    return Section("Held-out predictions", note, [figure])


def _curves(data: ReportData, table: pd.DataFrame, classes: list[str]) -> list[Section]:
    """Show the ROC and the calibration curve of each class against the rest."""
    if len(classes) == 2:  # the curves of the first only mirror those of the second
        classes = classes[1:]
    n_points = int(np.clip(len(table) // _SUBJECTS_PER_POINT, _FEWEST_POINTS, _MOST_POINTS))
    rocs = [_DIAGONAL]
    calibrations = [_DIAGONAL]
    rounded = {"x": _DECIMALS, "y": _DECIMALS}
    for name, colour in zip(classes, cycle(SERIES_COLOURS)):
        is_member = table["label"].astype(str) == name
        probability = table[_PROBABILITY + name]
        title = f"{_label_name(data)}: {name}"
        false_share, true_share, _ = roc_curve(is_member, probability)
        rocs.append(Line(false_share, true_share, title, colour, precision=rounded))
        observed, predicted = calibration_curve(
            is_member, probability, n_bins=n_points, strategy="quantile"
        )
        calibrations.append(Line(predicted, observed, title, colour, dot_size=7, precision=rounded))

    roc = Lines(Axis("1 − specificity", _SHARES), Axis("Sensitivity", _SHARES), rocs)
    roc_note = (
        "The curve is drawn from each subject's mean held-out prediction, with all features. The "
        "diagonal is chance. The table's AUC is a mean over folds, so it differs from this curve's "
        "area."
    )
    calibration = Lines(
        Axis("Predicted probability", _SHARES), Axis("Observed share", _SHARES), calibrations
    )
    calibration_note = (
        f"The subjects are in {n_points} groups, by their held-out probability. On the diagonal, "
        "the probabilities came true."
    )
    return [
        Section("ROC curve", roc_note, [roc], half_width=True),
        Section("Calibration", calibration_note, [calibration], half_width=True),
    ]


def held_out_predictions(data: ReportData) -> Section | list[Section] | None:
    """Show the predictions of the model with all features, for subjects whom it had not seen."""
    table = data.tables.get("predictions.csv", pd.DataFrame())
    if "scores.csv" not in data.tables or "label" not in table:
        return None
    if "id" not in table:  # as from added_value, which has the ids as its index
        table = table.rename_axis("id").reset_index()
    columns = [name for name in table if name.startswith(_PROBABILITY)]
    if not columns:
        return _against_labels(data, table)
    return _curves(data, table, [name.removeprefix(_PROBABILITY) for name in columns])
