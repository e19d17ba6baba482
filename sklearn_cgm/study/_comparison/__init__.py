"""Comparing groups: from a table of measures to a study's table of results.

`_rows` takes the user's table apart, `_design` tells what kind of study it is, `_samples` finds who
can be analysed at each visit, `_results` compares them by `_models`, and `_compare` runs them all.
"""

from ._compare import RISE_IN_RANGE, Comparison, compare, compare_groups
from ._design import BEFORE_AND_AFTER, CROSSOVER, PARALLEL
from ._results import UNEVEN
