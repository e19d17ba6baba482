"""The reports of an analysis. They need the extra plot."""

from .._utils import publish
from ._report import Report

__all__ = ["Report"]
publish(__name__)
