"""What the estimators share: the check of their input, their output, and their saving."""

from ._estimator import ChecksScoredLabels, Estimator, check_parameters, input_names
from ._placement import ANY_DAYS
from ._transformer import Transformer, cached_by_subject
