"""
Trimmed days and the map
========================

The trimmer leaves out a quarter of each simulated subject's days. The map is made from the rest.
"""

import matplotlib.pyplot as plt

from sklearn_cgm import DaySegmenter, make_cohort
from sklearn_cgm.pipelines import make_pla_classes, make_wavelet_map
from sklearn_cgm.plotting import MapDisplay, TrimmedDaysDisplay

cohort = make_cohort(60)
classes = make_pla_classes().fit(cohort).predict(cohort)
_, (left, right) = plt.subplots(1, 2, figsize=(11, 4.5), layout="constrained")
TrimmedDaysDisplay.from_days(DaySegmenter().fit_transform(cohort)[0], ax=left)
MapDisplay(make_wavelet_map().fit_transform(cohort), classes, "PLA class").plot(right)
plt.show()
