"""How well a sensor, or a forecast, agrees with reference values. All are in mg/dL."""

from .._utils import set_public_module
from ._error_grids import CLARKE_LINES, PARKES_LINES, ZONES, clarke_zones, parkes_zones
from ._errors import agreement_rate, mard, percent_agreeing, relative_differences
from ._pairs import check_pairs

__all__ = ["agreement_rate", "clarke_zones", "mard", "parkes_zones"]
set_public_module(__name__)
