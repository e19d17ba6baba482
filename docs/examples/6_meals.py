"""
Meal windows and the detector
=============================

A detector learns from simulated subjects, and then marks the meals of another.
"""

import matplotlib.pyplot as plt

from sklearn_cgm import detect_meals, make_cohort, meal_windows
from sklearn_cgm.pipelines import labelled_meal_windows, make_meal_detector
from sklearn_cgm.plotting import MealWindowsDisplay

cohort, meals = make_cohort(9, gaps=0, return_meals=True)
X, y, _ = labelled_meal_windows(cohort, meals)
unseen, eaten = make_cohort(1, 2, gaps=0, random_state=1, return_meals=True)
found = detect_meals(make_meal_detector().fit(X, y), unseen)

_, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
MealWindowsDisplay.from_windows(meal_windows(cohort, meals)[:1], ax=left)
unseen[0].plot(ax=right, color="grey", label="Readings", x_compat=True)
right.plot(eaten["time"], [60] * len(eaten), "^", label="Eaten")
right.plot(found["time"], [50] * len(found), "o", label="Found")
right.set(xlabel="Time", ylabel="Glucose (mg/dL)")
right.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
plt.show()
