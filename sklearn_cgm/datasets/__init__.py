"""A simulator, and public cohorts."""

from .._utils import publish
from ._fetch import fetch_cohort
from ._simulate import make_cohort

__all__ = ["fetch_cohort", "make_cohort"]
publish(__name__)
