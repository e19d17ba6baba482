"""
Choosing a few indices
======================

The sparse PCA of a simulated cohort's 25 indices, and how often each is chosen again.
"""

import matplotlib.pyplot as plt

from sklearn_cgm import make_cohort
from sklearn_cgm.model_selection import selection_frequency
from sklearn_cgm.pipelines import make_sparse_indices
from sklearn_cgm.plotting import SparsePCADisplay

cohort = make_cohort()
model = make_sparse_indices().fit(cohort)
SparsePCADisplay.from_estimator(model)
plt.show()
print(selection_frequency(model, cohort, n_resamples=50).nlargest(10))
