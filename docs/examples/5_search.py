"""
A search without labels
=======================

Which tolerance ranks simulated subjects most alike in both halves of their records?
"""

import matplotlib.pyplot as plt
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline

from sklearn_cgm import DayAggregator, DaySegmenter, PLAFactor, make_cohort
from sklearn_cgm.model_selection import reliability_scorer

tolerances = [3, 6, 12, 24, 48]
search = GridSearchCV(
    make_pipeline(DaySegmenter(), PLAFactor(), DayAggregator()),
    {"plafactor__tolerance": tolerances},
    scoring=reliability_scorer,
    cv=KFold(3, shuffle=True, random_state=0),
)
results = search.fit(make_cohort(60)).cv_results_
_, ax = plt.subplots(layout="constrained")
ax.errorbar(tolerances, results["mean_test_score"], results["std_test_score"], marker="o")
ax.set(xlabel="Tolerance (mg/dL)", ylabel="Reliability (mean ± SD of folds)")
plt.show()
