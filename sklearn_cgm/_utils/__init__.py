"""Helpers that know nothing of containers or estimators."""

from . import keyed, ragged, saving, spacing
from ._arguments import argument, invalid, keyword, spelt_by
from ._callers import encoded_classes, in_a_fold
from ._checks import (
    check_number,
    check_option,
    check_rows,
    clock_seconds,
    duration_seconds,
    require,
    warn_of_mmol_limits,
)
from ._constants import (
    BLOCK_READINGS,
    COPY_TOLERANCE,
    DAY,
    ENOUGH_DAYS,
    ENOUGH_WEAR,
    HOUR,
    MINUTE,
    SENSOR_CEILINGS,
    SENSOR_FLOOR,
    SLOWEST_SENSOR,
    USUAL_INTERVAL,
)
from ._disk import RECORD, STAGING, Writer, checksum, recorded_outputs, write_whole
from ._fingerprint import fingerprint
from ._labels import as_datetimes, id_index, object_array
from ._progress import progress_bar
from ._spectral import fix_signs, heat_weights, is_constant, smallest_eigenvectors, varies
from ._text import fold_text, some
from ._units import MG, MG_PER_MMOL, MMOL, check_units, mg_per_unit, to_mg, unit_in, widen_limits
from ._warnings import gathering_warnings, warn
from .saving import State, Versioned, publish
from .timing import Timing
