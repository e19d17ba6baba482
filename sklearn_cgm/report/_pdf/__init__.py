"""The report as a PDF."""

from ._document import write_pdf
