"""Judging parameters without labels."""

from .._utils import publish
from ._reliability import reliability_scorer, split_halves
from ._selection import selection_frequency

__all__ = ["reliability_scorer", "selection_frequency", "split_halves"]
publish(__name__)
