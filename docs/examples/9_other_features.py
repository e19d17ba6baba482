"""
Other people's features
=======================

A function of one day, from any package, becomes a step through ``EachDay``. Here those are sample
entropy and detrended fluctuation analysis (DFA), from `AntroPy <https://pypi.org/project/antropy>`_,
which ``pip install antropy`` brings. Functional principal components need no package: they are
``PCA`` of each subject's mean day.

``added_value`` then asks whether any of them adds to mean and CV. The records are simulated, and
the label is the time above range, which those two should all but settle.
"""

from collections.abc import Callable

import antropy
import matplotlib.pyplot as plt
import numpy as np
from sklearn.decomposition import PCA
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer

from sklearn_cgm import DayAggregator, DaySegmenter, EachDay, indices, make_cohort
from sklearn_cgm.model_selection import added_value


def mean_over_days(function: Callable[[np.ndarray], float]) -> Pipeline:
    each_day = FunctionTransformer(lambda days: np.array([[function(day)] for day in days]))
    return make_pipeline(DaySegmenter(), EachDay(each_day), DayAggregator())


families = {
    "entropy": mean_over_days(antropy.sample_entropy),
    "dfa": mean_over_days(antropy.detrended_fluctuation),
    "functional_pca": make_pipeline(DaySegmenter(), DayAggregator(), SimpleImputer(), PCA(3)),
}
cohort = make_cohort(40, 7)
scores = added_value(cohort, indices.time_above(cohort), families, progress=False)
print(scores[["features", "score", "gain", "low", "high"]].round(2))

entropy = families["entropy"].fit_transform(cohort)
dfa = families["dfa"].fit_transform(cohort)
pca = families["functional_pca"].fit(cohort)[-1]
_, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
left.scatter(entropy, dfa)
left.set(xlabel="Sample entropy", ylabel="DFA exponent")
for number, component in enumerate(pca.components_, start=1):
    right.plot(np.arange(288) / 12, component, label=f"Component {number}")
right.set(xlabel="Hour of the day", ylabel="Weight")
right.legend()
plt.show()
