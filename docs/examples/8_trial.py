"""
A trial's results
=================

A simulated trial, whose treatment lowers glucose by 15 mg/dL. The arms are compared beside each
person's run-in.
"""

import matplotlib.pyplot as plt

from sklearn_cgm.datasets import make_trial
from sklearn_cgm.plotting import ComparisonDisplay
from sklearn_cgm.study import compare_groups, visit_table

trial = make_trial()
results = compare_groups(visit_table(trial.cohort, trial.visits), "arm", baseline="run-in")
ComparisonDisplay(results).plot()
plt.show()
