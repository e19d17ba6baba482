"""
Types of day
============

``EachDay`` runs any scikit-learn transformer on days. Here ``KMeans`` sorts simulated days into
four types by their shape, and each subject is then described by their share of each type.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.cluster import KMeans

from sklearn_cgm import DayAggregator, DaySegmenter, EachDay, make_cohort

days = DaySegmenter(interval=15).fit_transform(make_cohort(20))
types = EachDay(KMeans(4, n_init=3, random_state=0)).fit(days)
nearest = types.transform(days).values.argmin(axis=1)  # KMeans gives distances to its centres
shares = DayAggregator().fit_transform(days.with_values(np.eye(4)[nearest]))

_, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
for number, centre in enumerate(types.transformer_.cluster_centers_):
    left.plot(np.arange(96) / 4, centre, label=f"Type {number + 1}")
    right.bar(range(1, 21), shares[:, number], bottom=shares[:, :number].sum(axis=1))
left.set(xlabel="Hour of the day", ylabel="Glucose (mg/dL)")
left.legend()
right.set(xlabel="Simulated subject", ylabel="Share of days", xticks=[1, 5, 10, 15, 20])
plt.show()
