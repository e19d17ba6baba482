"""The ``sklearn-cgm`` command."""

from .._utils import set_public_module
from ._files import describe_columns
from ._main import main

__all__ = ["main"]
set_public_module(__name__)
