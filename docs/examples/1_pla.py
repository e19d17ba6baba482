"""
A day and its PLA
=================

A smooth and a rough simulated subject. The PLA factor is the number of segments.
"""

import matplotlib.pyplot as plt

from sklearn_cgm import DaySegmenter, make_cohort
from sklearn_cgm.plotting import PLADisplay

days = DaySegmenter().fit_transform(make_cohort(3))
_, (top, bottom) = plt.subplots(2, figsize=(8, 6), sharey=True, layout="constrained")
PLADisplay.from_day(days["sim-001"][0], ax=top)
PLADisplay.from_day(days["sim-003"][0], ax=bottom)
plt.show()
