"""The last stage of CohortAnalysis: its tables of subjects and of days."""

from typing import Any

import numpy as np
import pandas as pd

from ..classification import apply_levels, level_statistics, mean_factor
from ..containers import DaySets
from ._subject_features import SubjectFeatures

# The columns of Cohort.summary that the table of subjects repeats.
_SUMMARY_COLUMNS = ("readings", "span_days", "wear_percent", "short_record")


def subject_table(
    features: SubjectFeatures,
    summary: pd.DataFrame,
    steps: dict[str, Any],
    levels: list[np.ndarray] | None,
    map_places: np.ndarray | None,
) -> pd.DataFrame:
    """Return a row a subject, as in ``subjects.csv``, given the cohort's `summary`.

    `steps` and `levels` are the analysis' ``steps_`` and ``levels_``. Where one was not fitted,
    its columns hold only missing values. `map_places` are the subjects' places on the wavelet
    map, if fitting it has just given them.
    """
    columns = {
        "days": features.days.n_days,
        "pla_index": mean_factor(features.factors),
        "pla_class": _pla_classes(features, steps["classifier"]),
        "wavelet_level": _wavelet_levels(features.kept, levels),
    }
    if map_places is None:
        map_places = _place_on_map(features.kept, steps.get("embedding"))
    for axis, coordinates in enumerate(map_places.T, start=1):
        columns[f"map_{axis}"] = coordinates

    for name, values in features.indices.items():
        columns[name] = values.to_numpy()
    for name in _SUMMARY_COLUMNS:
        columns[name] = summary[name].to_numpy()

    if features.coarse is not None:
        spectrum_places = _place_on_map(features.coarse.spectra, steps.get("spectrum_map"))
        columns["smooth_pla_index"] = mean_factor(features.coarse.smooth_factors)
        columns["spectrum_1"] = spectrum_places[:, 0]
        columns["spectrum_2"] = spectrum_places[:, 1]
    return pd.DataFrame(columns, summary.index)


def day_table(features: SubjectFeatures) -> pd.DataFrame:
    """Return a row a complete day: its PLA factor, its signature, and whether it was trimmed."""
    table = features.signatures.to_frame().assign(trimmed=features.trimmed)
    table.insert(0, "pla_factor", features.factors.values[:, 0].astype(int))
    return table


def _pla_classes(features: SubjectFeatures, classifier: Any) -> np.ndarray:
    """Return each subject's PLA class, or None for one with no complete day."""
    classes = np.full(len(features.cohort), None)
    has_days = features.has_days
    if has_days.any():
        classes[has_days] = classifier.predict(features.factors[has_days])
    return classes


def _wavelet_levels(signatures: DaySets, levels: list[np.ndarray] | None) -> np.ndarray:
    """Return each subject's wavelet level, or None for all if the levels were not fitted."""
    if levels is None:
        return np.full(len(signatures), None)
    weights, cutoffs = levels
    return apply_levels(level_statistics(signatures), weights, cutoffs)


def _place_on_map(days: DaySets, embedding: Any) -> np.ndarray:
    """Return each subject's coordinates, or two of NaN if the embedding was not fitted."""
    if embedding is None:
        return np.full((len(days), 2), np.nan)
    return embedding.transform(days)
