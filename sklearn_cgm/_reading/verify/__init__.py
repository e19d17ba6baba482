"""The last stage: checking that the result is a sensor's record."""

from ._checks import doubts, refuse_if_empty
from ._study import warn_of_alike_ids, warn_of_doubts, warn_of_losses
