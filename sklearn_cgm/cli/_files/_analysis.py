"""The files of the papers' analyses: subjects, days, episodes, periods and the model."""

import re
from functools import partial

import joblib
import pandas as pd

from ..._utils import ENOUGH_DAYS, ENOUGH_WEAR, MG, Writer
from ...containers import Cohort
from ...indices import compute_indices, episodes
from ...pipelines import period_table
from .._output import bytes_writer
from .._state import Run
from ._declaration import (
    ID_COLUMN,
    INDEX_COLUMNS,
    OUTPUT_UNIT,
    Column,
    Columns,
    OtherFile,
    TableFile,
    has_flag,
    is_analysis,
)

WEAR_COLUMN: Columns = {
    "wear_percent": Column("Time that readings cover, of the record, period, visit or block", "%")
}
SUBJECT_COLUMNS: Columns = {
    **ID_COLUMN,
    "days": Column("Complete days", "count"),
    "pla_index": Column(
        "Mean number of straight segments that follow a complete day", "segments/day"
    ),
    "pla_class": Column("Class of the PLA index: low, medium or high"),
    "wavelet_level": Column(
        "Third of the cohort by the wavelet statistics; high means smooth days"
    ),
    re.compile(r"map_(\d+)"): Column("Place on the map, along axis {}"),
    "readings": Column("Readings, with any copies", "count"),
    "span_days": Column("Time from the first reading to the last", "days"),
    **WEAR_COLUMN,
    "short_record": Column(
        f"Whether there is under --min-days ({ENOUGH_DAYS} by default) days' worth of readings, or "
        f"under --min-wear ({ENOUGH_WEAR}%) wear"
    ),
    "smooth_pla_index": Column(
        "PLA index of smoothed days, comparable across sensors", "segments/day"
    ),
    "spectrum_1": Column("Place on the spectrum map, which rises with the size of swings"),
    "spectrum_2": Column("Place on the spectrum map, which sets fast swings against slow"),
}
DAY_COLUMNS: Columns = {
    **ID_COLUMN,
    "date": Column("The date on which the day starts"),
    "pla_factor": Column("Number of straight segments that follow the day", "segments"),
    "detail_mean": Column("Mean of the finest wavelet details", MG),
    "detail_sd": Column("SD of the finest wavelet details", MG),
    "detail_skewness": Column("Skewness of the finest wavelet details"),
    "detail_kurtosis": Column("Kurtosis of the finest wavelet details"),
    "error_mean": Column("Mean of the log error in predicting those details"),
    "error_sd": Column("SD of the log error in predicting those details"),
    "error_skewness": Column("Skewness of the log error in predicting those details"),
    "error_kurtosis": Column("Kurtosis of the log error in predicting those details"),
    "trimmed": Column("Whether the day was left out of the wavelet map"),
}


def _with_consensus(run: Run, table: pd.DataFrame, records: Cohort) -> pd.DataFrame:
    """Add the consensus indices that a table with a row a record lacks, after its columns."""
    consensus = compute_indices(records, "consensus", **run.index_settings())
    return table.assign(
        **{name: values.to_numpy() for name, values in consensus.items() if name not in table}
    )


def _episodes(run: Run) -> pd.DataFrame:
    settings = run.index_settings("hours", "day_closed", "output_units", "convention")
    return episodes(run.cohort, **settings)


def _periods(run: Run) -> pd.DataFrame:
    table = period_table(run.model, run.cohort, run.args.period, clean=False)
    table["short_record"] = ~run.protocol.has_enough(run.period_records.summary())
    return _with_consensus(run, table, run.period_records)


def _model(run: Run) -> Writer:
    """Write the fitted analysis. A saved one is copied as it is, and so keeps its checksum."""
    if run.saved_model is not None:
        return bytes_writer(run.saved_model)
    return partial(joblib.dump, run.model)


TABLES = [
    TableFile(
        "subjects.csv",
        is_wanted=is_analysis,
        build=lambda run: _with_consensus(run, run.analysis.subjects, run.cohort).reset_index(),
        columns={**INDEX_COLUMNS, **SUBJECT_COLUMNS},
    ),
    TableFile(
        "days.csv",
        is_wanted=is_analysis,
        build=lambda run: run.analysis.day_table.reset_index(),
        columns=DAY_COLUMNS,
    ),
    TableFile(
        "selected_indices.csv",
        is_wanted=is_analysis,
        build=lambda run: run.model.selected_indices(),
        columns={
            "component": Column("Number of the sparse component"),
            "index": Column("An index that the component uses"),
            "loading": Column("Its weight, for an index scaled to an SD of 1"),
            "variance_share": Column(
                "Share of all indices' variance that the component keeps", "share"
            ),
        },
    ),
    TableFile(
        "episodes.csv",
        is_wanted=is_analysis,
        build=_episodes,
        columns={
            **ID_COLUMN,
            "kind": Column("Kind of episode; one low or high may be of several"),
            "start": Column("When the episode starts"),
            "end": Column("Its start plus its length"),
            "minutes": Column("Its length", "min"),
            "mean": Column("Its mean glucose", OUTPUT_UNIT),
            "extreme": Column("Its lowest or highest glucose", OUTPUT_UNIT),
        },
    ),
    TableFile(
        "periods.csv",
        is_wanted=has_flag("period"),
        build=_periods,
        columns={
            "period_start": Column("When the period starts"),
            **INDEX_COLUMNS,
            **SUBJECT_COLUMNS,
        },
    ),
]
MODEL = OtherFile("model.joblib", is_wanted=is_analysis, build=_model)
