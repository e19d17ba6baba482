"""
A profile in mmol/L
===================

One simulated subject's ambulatory glucose profile and consensus indices.
"""

import matplotlib.pyplot as plt

from sklearn_cgm import indices, make_cohort
from sklearn_cgm.plotting import AGPDisplay

readings = make_cohort(1, 28)[0]
AGPDisplay.from_readings(readings, units="mmol/L")
plt.show()
print(indices.compute_indices(readings, "consensus", output_units="mmol/L").T.round(1))
