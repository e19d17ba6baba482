"""Judging parameters without labels."""

from .._utils import publish
from ._reliability import identification_scorer, reliability_scorer, split_halves
from ._selection import selection_frequency

__all__ = ["identification_scorer", "reliability_scorer", "selection_frequency", "split_halves"]
publish(__name__)
