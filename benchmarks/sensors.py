"""Which measures tell the person, and which the sensor.

Usage: python -m benchmarks.sensors [--write]
"""

from typing import Any

import numpy as np
from scipy.spatial.distance import pdist
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import sklearn_cgm as cgm
from sklearn_cgm.model_selection import identification_scorer
from sklearn_cgm.pipelines import make_smooth_pla, make_spectrum_map, make_wavelet_map
from sklearn_cgm.study import pair_readings, sensor_agreement

from .common import public, publish
from .validation import PAGE, cohorts, spearman, with_interval

MAPS = {
    "The paper's wavelet map": make_wavelet_map(),
    "The spectrum map": make_spectrum_map(),
    "Mean and SD, each scaled": make_pipeline(cgm.GVIndices(["mean", "sd"]), StandardScaler()),
}


def on_both(model: Any) -> list[np.ndarray]:
    """Return a model's results for the Dexcom and for the Libre, of those who have both."""
    found = [clone(model).fit_transform(public(f"cgmacros_{name}")) for name in ("dexcom", "libre")]
    return [one[np.isfinite(np.hstack(found)).all(axis=1)] for one in found]


def concordance(a: np.ndarray, b: np.ndarray) -> float:
    """Return Lin's coefficient, which a shift or a change of scale lowers too."""
    return 2 * np.cov(a, b, ddof=0)[0, 1] / (a.var() + b.var() + (a.mean() - b.mean()) ** 2)


def measures() -> list[dict[str, Any]]:
    papers = make_pipeline(cgm.DaySegmenter(), cgm.PLAFactor(), cgm.DayAggregator())
    models = {"The paper's PLA index": papers, "The smooth PLA index": make_smooth_pla()}
    models |= {f"`{name}`": cgm.GVIndices(name) for name in cgm.indices.SETS["fabris"]}
    return [
        {
            "Measure": name,
            "Dexcom's mean": f"{a.mean():.1f}",
            "Libre's mean": f"{b.mean():.1f}",
            "ρ": f"{spearman(a, b):.2f}",
            "Concordance": with_interval(concordance, a, b),
        }
        for name, model in models.items()
        for a, b in [map(np.ravel, on_both(model))]
    ]


def maps() -> list[dict[str, Any]]:
    pooled = cohorts()["Type 1, pooled"]
    strict = pooled[cgm.DaySegmenter().fit_transform(pooled).n_days > 0]
    return [
        {
            "Map": name,
            "Two sensors: ρ of distances": f"{spearman(*map(pdist, on_both(model))):.2f}",
            f"Type 1: placed, of {len(pooled)}": np.isfinite(clone(model).fit_transform(pooled))
            .all(axis=1)
            .sum(),
            f"Type 1: found again, in {len(strict)}": (
                f"{identification_scorer(clone(model).fit(strict), strict):.2f}"
            ),
        }
        for name, model in MAPS.items()
    ]


def two_sensors() -> list[dict[str, Any]]:
    pairs = pair_readings(public("cgmacros_dexcom"), public("cgmacros_libre"))
    found = sensor_agreement(pairs).set_index("measure")
    names = {
        "bias": "Bias (mg/dL)",
        "mard": "MARD (%)",
        "within_20": "Within 20 mg/dL or 20% (%)",
        "parkes_a": "In Parkes' zone A (%)",
    }
    heading = f"Dexcom against Libre, in {len(pairs):,} pairs"
    return [
        {heading: words, "Value": "{value:.1f} ({low:.1f} to {high:.1f})".format(**found.loc[name])}
        for name, words in names.items()
    ]


if __name__ == "__main__":
    for table in (two_sensors, maps, measures):
        publish(PAGE, table.__name__, table())
