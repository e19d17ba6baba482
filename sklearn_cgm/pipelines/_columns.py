"""The unit and meaning of every column of the tables."""

import re
from collections.abc import Mapping

import pandas as pd

from .._utils import MG, check_units
from ..indices import catalogue
from ..study import TARGETS

_MOMENTS = {"mean": "Mean", "sd": "SD", "skewness": "Skewness", "kurtosis": "Kurtosis"}
SHOWN = "the unit of the indices"  # mg/dL or mmol/L; all else in mg/dL stays so

# fmt: off
_ANYWHERE = {
    "id": ("", "The subject"),
    "days": ("count", "Complete days"),
    "pla_index": ("segments/day", "Mean number of straight segments that follow a complete day"),
    "pla_class": ("", "Class of the PLA index: low, medium or high"),
    "wavelet_level": ("", "Third of the cohort by the wavelet statistics; high means smooth days"),
    "readings": ("count", "Readings, with any copies"),
    "span_days": ("days", "Time from the first reading to the last"),
    "wear_percent": ("%", "Time that readings cover, of the record, period, visit or block"),
    "short_record": ("", "Whether there is under 9.8 days' worth of readings, or under 70% wear"),
    "smooth_pla_index": ("segments/day", "PLA index of smoothed days, comparable across sensors"),
    "spectrum_1": ("", "Place on the spectrum map, which rises with the size of swings"),
    "spectrum_2": ("", "Place on the spectrum map, which sets fast swings against slow"),
    "period_start": ("", "When the period starts"),
    "date": ("", "The date on which the day starts"),
    "pla_factor": ("segments", "Number of straight segments that follow the day"),
    "trimmed": ("", "Whether the day was left out of the wavelet map"),
    **{f"detail_{name}": (MG * (name in ("mean", "sd")), f"{shown} of the finest wavelet details")
        for name, shown in _MOMENTS.items()},
    **{f"error_{name}": ("", f"{shown} of the log error in predicting those details")
        for name, shown in _MOMENTS.items()},
    "component": ("", "Number of the sparse component"),
    "index": ("", "An index that the component uses"),
    "loading": ("", "Its weight, for an index scaled to an SD of 1"),
    "variance_share": ("share", "Share of all indices' variance that the component keeps"),
    "time": ("", "Time on the wearer's clock"),
    "gl": (MG, "The reading"),
    "carbs": ("g", "Carbohydrate, as logged"),
    "status": ("", "Whether the meal has a window of readings, or why not"),
    "out_of_range_count": ("count", "Values of the window outside the target range"),
    "out_of_range_mean": (MG, "Distance outside the target range, averaged over the window"),
    "mk_trend": ("", "Mann-Kendall trend of the window: -1, 0 or 1"),
    "mk_p": ("", "Two-sided p value of the Mann-Kendall test"),
    "mk_z": ("", "Statistic of the Mann-Kendall test"),
    "fft_sd": (MG, "SD of the magnitudes of the window's Fourier transform"),
    "range_difference": (MG, "Range of the window, less the subject's mean range"),
    "baseline": (MG, "Glucose at the meal"),
    "peak": (MG, "Highest glucose in the two hours after the meal"),
    "rise": (MG, "Peak less baseline"),
    "time_to_peak": ("min", "Time from the meal to the peak"),
    "at_2h": (MG, "Glucose two hours after the meal"),
    "iauc": (f"{MG} × min", "Area above the baseline in the two hours after the meal"),
    "another_within_2h": ("", "Whether another meal was logged in those two hours"),
    "native_interval": ("min", "The sensor's own interval, if the record was upsampled"),
    "straight_percent": ("%", "Time on a sloping straight line of two hours or more"),
    "flat_percent": ("%", "Time at one value for two hours or more, away from a sensor's limits"),
    "at_limit_percent": ("%", "Time at a sensor's limit for two hours or more"),
    "jump_percent": ("%", "Steps of over 40 mg/dL that are faster than 8 mg/dL a minute"),
    "same_as": ("", "Another subject with the same readings"),
    **{f"removed_{kind}": ("count", f"Readings that cleaning removed {why}") for kind, why in {
        "warm_up": "from the warm-up", "interpolated": "as interpolated",
        "straight": "from straight stretches", "flat": "from flat stretches",
        "at_limit": "from stretches at a limit"}.items()},
    "visit": ("", "The visit"),
    "block": ("", "The whole day; the day, from 06:00; or the night, until 06:00"),
    "enough": ("", "Whether the whole visit has 9.8 days' worth of readings, and 70% wear"),
    **{name: ("", f"Whether the block has {target.words}") for name, target in TARGETS.items()},
    "targets_met": ("count", "How many of the six targets the block meets"),
}
_IN_ONE_FILE = {
    "scores.csv": {
        "features": ("", "Mean and CV; then each family added to them; then all together"),
        "metric": ("", "auc for classes, or mae, the mean absolute error, for numbers"),
        "score": ("that of the metric", "Mean over the folds, on subjects held out"),
        "gain": ("that of the metric", "Change from mean and CV alone, positive when better"),
        "low": ("that of the metric", "Lower end of the gain's 95% interval"),
        "high": ("that of the metric", "Upper end of the gain's 95% interval"),
    },
    "predictions.csv": {
        "label": ("that of the label", "The subject's own label"),
        "prediction": ("that of the label", "The prediction; beside a label, it is held out"),
    },
    "coefficients.csv": {
        "class": ("", "The class whose log odds the row adds to; blank for numbers"),
        "feature": ("", "The family, and the feature within it"),
        "coefficient": ("", "Change in the log odds, or in the label, for one SD of the feature"),
        "mean": ("that of the feature", "Its mean in training"),
        "sd": ("that of the feature", "Its SD in training"),
    },
    "episodes.csv": {
        "kind": ("", "Kind of episode; one low or high may be of several"),
        "start": ("", "When the episode starts"),
        "end": ("", "Its start plus its length"),
        "minutes": ("min", "Its length"),
        "mean": (SHOWN, "Its mean glucose"),
        "extreme": (SHOWN, "Its lowest or highest glucose"),
    },
}
_NUMBERED = {
    r"map_(\d+)": ("", "Place on the map, along axis {}"),
    r"(?s)probability_(.*)": ("share", "Predicted probability of the class {}"),
    r"prediction_(\d+)": ("that of the label", "The model's prediction number {}"),
}
_OTHERS = {"meals.csv": "As in the meal log", "features.csv": "A feature of the saved model"}
# fmt: on


def _describe(file: str, column: str, indices: pd.DataFrame) -> tuple[str, str]:
    if column in (known := _ANYWHERE | _IN_ONE_FILE.get(file, {})):
        return known[column]
    if column in indices.index and file not in _OTHERS:
        return indices.loc[column, "unit"].replace(MG, SHOWN), indices.loc[column, "meaning"]
    for pattern, (unit, meaning) in _NUMBERED.items():
        if match := re.fullmatch(pattern, column):
            return unit, meaning.format(*match.groups())
    return "", _OTHERS.get(file, "An index of the user's own")


def column_table(tables: Mapping[str, pd.DataFrame], output_units: str = MG) -> pd.DataFrame:
    """Give the unit and meaning of the columns of some tables, as in ``columns.csv``.

    Parameters
    ----------
    tables : dict of DataFrame
        The tables, by the names of the command's files.
    output_units : {"mg/dL", "mmol/L"}, default="mg/dL"
        The unit in which their indices were computed.

    Returns
    -------
    DataFrame
        ``file``, ``column``, ``unit`` and ``meaning``.

    Examples
    --------
    >>> from sklearn_cgm import make_cohort
    >>> from sklearn_cgm.pipelines import column_table
    >>> column_table({"quality.csv": make_cohort(1, 1).quality()})["unit"].tolist()
    ['min', '%', '%', '%', '%', '']
    """
    indices, units = catalogue(), check_units("output_units", output_units)
    rows = [
        (file, name, *_describe(file, str(name), indices))
        for file, table in tables.items()
        for name in table
    ]
    found = pd.DataFrame(rows, columns=["file", "column", "unit", "meaning"])
    return found.assign(unit=found["unit"].str.replace(SHOWN, units))
