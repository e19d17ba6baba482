"""Reading device exports, research tables, meal logs and tables of labels."""

from .._utils import set_public_module
from ._labels import read_labels
from ._meals import read_meals
from ._read import read_cgm

__all__ = ["read_cgm", "read_labels", "read_meals"]
set_public_module(__name__)
