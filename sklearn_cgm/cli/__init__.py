"""The ``sklearn-cgm`` command."""

from .._utils import publish
from ._main import main

__all__ = ["main"]
publish(__name__)
