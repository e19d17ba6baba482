"""A simulator, and public cohorts."""

from .._utils import set_public_module
from ._fetch import fetch_cohort
from ._simulate import make_cohort
from ._trial import make_trial

__all__ = ["fetch_cohort", "make_cohort", "make_trial"]
set_public_module(__name__)
