"""The reports of an analysis. They need the extra plot."""

from .._utils import set_public_module
from ._report import Report, pdf_writer

__all__ = ["Report"]
set_public_module(__name__)
