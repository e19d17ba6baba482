"""How each step grows, and what the import costs, on simulated data."""

import subprocess
import sys
from functools import partial
from typing import Any

import numpy as np

import sklearn_cgm as cgm
from sklearn_cgm.pipelines import CohortAnalysis, make_smooth_pla, make_spectrum_map

from .common import duration, peak_mb, publish, show, timed, timed_in_turn

PAGE = "performance.md"
# The steps whose cost a user may want to plan for. The others are linear, and take less.
IN_THE_MANUAL = (
    *("DaySegmenter()", "GVIndices()", "GVIndices(indices='all')", "make_spectrum_map()"),
    *("HausdorffEmbedding()", "HausdorffEmbedding(max_days=48, n_landmarks=50)"),
    "LaplacianEigenmapOutlierTrimmer()",
)


def steps(n_subjects: int, n_days: int) -> dict[str, Any]:
    cohort, meals = cgm.make_cohort(n_subjects, n_days, gaps=0, return_meals=True)
    days = cgm.DaySegmenter().fit_transform(cohort)
    signatures = cgm.WaveletSignature().fit_transform(days)
    kept = cgm.LaplacianEigenmapOutlierTrimmer().fit_transform(signatures)
    inputs = [
        (cgm.ReadingCleaner(), cohort),
        (cgm.DaySegmenter(), cohort),
        (cgm.GVIndices(), cohort),
        (cgm.GVIndices("all"), cohort),
        (cgm.PLAFactor(), days),
        (cgm.WaveletSignature(), days),
        (cgm.DayAggregator(), signatures),
        (cgm.LassoSparsePCA(), cgm.GVIndices().fit_transform(cohort)),
        (cgm.MealFeatures(), cgm.meal_windows(cohort, meals)),
        (cgm.HausdorffEmbedding(n_landmarks=50, max_days=48), kept),
        (cgm.HausdorffEmbedding(n_landmarks=50), kept),
        (cgm.HausdorffEmbedding(), kept),
        (cgm.LaplacianEigenmapOutlierTrimmer(), signatures),
    ]
    factors, classifier = cgm.PLAFactor().fit_transform(days), cgm.PLAIndexClassifier()
    return {
        "meal_windows": partial(cgm.meal_windows, cohort, meals),
        "make_spectrum_map()": partial(make_spectrum_map().fit_transform, cohort),
        "make_smooth_pla()": partial(make_smooth_pla().fit_transform, cohort),
        "PLAIndexClassifier()": lambda: classifier.fit(factors).predict(factors),
    } | {repr(step): partial(step.fit_transform, X) for step, X in inputs}


def growth() -> None:
    rows, sizes = [], [steps(*size) for size in [(106, 63), (1060, 63), (106, 630)]]
    for name in sizes[0]:
        calls = [size[name] for size in sizes]
        base, wider, longer = np.column_stack([timed_in_turn(calls), list(map(peak_mb, calls))])
        rows.append(
            {
                "Step": f"`{name}`",
                "Time": duration(base[0]),
                "Peak": f"{base[1]:.{1 + (base[1] < 1)}f} MB",
                "10 × subjects: time, peak": "× {:.1f}, × {:.1f}".format(*wider / base),
                "10 × days: time, peak": "× {:.1f}, × {:.1f}".format(*longer / base),
            }
        )
    show("all steps", rows)
    publish(PAGE, "growth", [row for row in rows if row["Step"].strip("`") in IN_THE_MANUAL])


def long_records() -> None:
    records = {
        "Five years, every 5 minutes": cgm.make_cohort(1, 1826),
        "One year, every minute": cgm.make_cohort(1, 365, interval=1),
    }
    model = CohortAnalysis(indices=cgm.GVIndices("all"))
    rows = [
        {
            "One subject": name,
            "Days, PLA, signatures, trimming and all indices": duration(timed(call)[0]),
            "Peak": f"{peak_mb(call):.0f} MB",
        }
        for name, cohort in records.items()
        for call in [partial(model.fit, cohort)]
    ]
    publish(PAGE, "long", rows)


def importing() -> None:
    needed = "base decomposition impute kernel_approximation linear_model pipeline preprocessing"
    # One process imports them and then us, so that both times meet the same machine.
    code = (
        "from time import perf_counter as now; start = now(); import pandas"
        + "".join(f", sklearn.{module}" for module in needed.split())
        + "; print(now() - start); import sklearn_cgm; print(now() - start)"
    )
    runs = [subprocess.check_output([sys.executable, "-c", code]).split() for _ in range(9)]
    theirs, ours = np.median(np.array(runs, dtype=float), axis=0)
    row = {
        "`import sklearn_cgm`": duration(ours),
        "pandas and the scikit-learn modules that it needs": duration(theirs),
        "Ratio": f"{ours / theirs:.2f}",
    }
    show("import", [row])


if __name__ == "__main__":
    growth()
    long_records()
    importing()
