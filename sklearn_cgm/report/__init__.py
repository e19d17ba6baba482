"""The reports of an analysis. They need the extra plot."""

from .._utils import publish
from ._pdf import write_pdf

__all__ = ["write_pdf"]
publish(__name__)
