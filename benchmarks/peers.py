"""Our speed beside py-agata's, cgmpy's and that of plain loops, on simulated cohorts."""

import sys
from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import Any

import cgmpy
import numpy as np
import pandas as pd
from py_agata import glycemic_transformation, risk, time_in_ranges, variability
from sklearn.pipeline import make_pipeline

from sklearn_cgm import (
    Cohort,
    DayAggregator,
    DaySegmenter,
    DaySets,
    GVIndices,
    PLAFactor,
    make_cohort,
)
from sklearn_cgm.pipelines import make_wavelet_map
from tests import literal

from .common import duration, peak_mb, publish, show, timed

# Subjects and days. The manual has the paper's size. The others take twenty minutes more.
PAPERS_SIZE = (106, 63)
OTHER_SIZES = [(40, 14), (400, 14), (1060, 63)]

# fmt: off
AGATA = {
    "mean": variability.mean_glucose, "sd": variability.std_glucose, "cv": variability.cv_glucose,
    "sd_w": variability.sdw_index, "sd_dm": variability.sddm_index, "j_index": variability.j_index,
    "time_below": time_in_ranges.time_in_hypoglycemia,
    "time_in_range": time_in_ranges.time_in_target,
    "time_above": time_in_ranges.time_in_hyperglycemia,
    "median": variability.median_glucose, "iqr": variability.iqr_glucose,
    "range": variability.range_glucose, "mage": variability.mage_index,
    "lbgi": risk.lbgi, "hbgi": risk.hbgi, "adrr": risk.adrr, "bgri": risk.bgri,
    "hyper_index": glycemic_transformation.hyper_index,
    "hypo_index": glycemic_transformation.hypo_index, "igc": glycemic_transformation.igc,
    "grade": glycemic_transformation.grade_score,
    "grade_hypo": glycemic_transformation.grade_hypo_score,
    "grade_eu": glycemic_transformation.grade_eu_score,
    "grade_hyper": glycemic_transformation.grade_hyper_score,
    "m_value": glycemic_transformation.mr_index,
}
CGMPY = {
    **{name: methodcaller(theirs) for name, theirs in {
        "mean": "mean", "sd": "sd", "cv": "cv", "sd_w": "sdw", "j_index": "j_index",
        "time_below": "TBR70", "time_in_range": "TIR", "time_above": "TAR180",
        "median": "median", "mage": "MAGE", "lbgi": "LBGI", "hbgi": "HBGI",
    }.items()},
    "sd_dm": lambda analysis: analysis.sd_daily_mean()["sd"],
    "iqr": lambda analysis: analysis.percentile(75) - analysis.percentile(25),
    "adrr": lambda analysis: analysis.ADRR()["adrr"],
    "grade": lambda analysis: analysis.GRADE()["grade_score"],
    "m_value": lambda analysis: analysis.M_Value(100),
}
# fmt: on

# Timed but not compared: another MAGE, other sides for a reading on a limit, other constants.
AGATA_DIFFERS = ["mage", "time_below", "time_in_range", "time_above"]
CGMPY_DIFFERS = ["mage", "grade", "m_value"]


def on_a_grid(n_subjects: int, n_days: int) -> Cohort:
    """Simulate readings with no gap and no jitter, as py-agata needs them."""
    cohort = make_cohort(n_subjects, n_days, gaps=0, jitter=0)
    return Cohort([trace.set_axis(trace.index.floor("5min")) for trace in cohort])


def with_agata(frames: list[pd.DataFrame]) -> list[list[float]]:
    return [[index(frame) for index in AGATA.values()] for frame in frames]


def with_cgmpy(records: list[Any]) -> list[list[float]]:
    analyses = map(cgmpy.GlucoseAnalysis, records)
    return [[index(analysis) for index in CGMPY.values()] for analysis in analyses]


def with_loops(days: DaySets) -> np.ndarray:
    index = [np.mean([len(literal.pla_breakpoints(day)) - 1 for day in own]) for own in days]
    signatures = [np.array([literal.signature(day) for day in own]) for own in days]
    kept = [np.delete(rows, literal.trimmed(rows), axis=0) for rows in signatures]
    return np.column_stack([index, literal.subject_map(kept)])


def with_steps(days: DaySets) -> np.ndarray:
    index = make_pipeline(PLAFactor(), DayAggregator()).fit_transform(days)
    return np.column_stack([index, make_wavelet_map()[1:].fit_transform(days)])


def same_indices(names: Any, differ: list[str], slack: float, ours: Any, theirs: Any) -> None:
    compared = [name not in differ for name in names]
    np.testing.assert_allclose(ours[:, compared], np.array(theirs)[:, compared], 1e-7, slack)


def same_map(ours: np.ndarray, theirs: np.ndarray) -> None:
    np.testing.assert_allclose(ours[:, 0], theirs[:, 0])
    for a, b in zip(ours.T[1:], theirs.T[1:], strict=True):
        np.testing.assert_allclose(a, b if np.corrcoef(a, b)[0, 1] > 0 else 1 - b, atol=1e-6)


def race(ours: Callable[[], Any], theirs: Any, given: Any, same: Any) -> dict[str, str]:
    (our_time, our_result), (their_time, their_result) = timed(ours), timed(lambda: theirs(given))
    same(our_result, their_result)
    return {
        "Ours": duration(our_time),
        "Theirs": duration(their_time),
        "Ratio": f"**{their_time / our_time:.0f}**",
        "Our peak": f"{peak_mb(ours):.0f} MB",
        "Their peak": f"{peak_mb(lambda: theirs(given[:8])):.1f} MB",
    }


def races_of(size: tuple[int, int]) -> list[dict[str, str]]:
    cohort = on_a_grid(*size)
    days = DaySegmenter().fit_transform(cohort)
    frames = [trace.rename("glucose").reset_index() for trace in cohort]
    races = {
        "25 indices, py-agata": (
            partial(GVIndices(list(AGATA)).fit_transform, cohort),
            with_agata,
            [frame.rename(columns={"time": "t"}) for frame in frames],
            partial(same_indices, AGATA, AGATA_DIFFERS, 1e-9),
        ),
        f"{len(CGMPY)} indices, cgmpy": (
            partial(GVIndices(list(CGMPY)).fit_transform, cohort),
            with_cgmpy,
            [cgmpy.GlucoseData(frame) for frame in frames],
            partial(same_indices, CGMPY, CGMPY_DIFFERS, 0.0051),  # it rounds ADRR
        ),
        "PLA and map, plain loops": (partial(with_steps, days), with_loops, days, same_map),
    }
    return [{"Work and rival": name} | race(*entry) for name, entry in races.items()]


def main() -> None:
    publish("performance.md", "peers", races_of(PAPERS_SIZE))
    if "--all-sizes" in sys.argv:
        for size in OTHER_SIZES:
            show("{} subjects of {} days".format(*size), races_of(size))


if __name__ == "__main__":
    main()
