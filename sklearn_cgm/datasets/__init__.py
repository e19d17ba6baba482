"""A simulator, and public cohorts."""

from .._utils import set_public_module
from ._fetch import fetch_cohort
from ._simulate import make_cohort

__all__ = ["fetch_cohort", "make_cohort"]
set_public_module(__name__)
