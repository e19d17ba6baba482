"""Helpers that know nothing of containers or estimators."""

from . import keyed, ragged, saving, spacing
from ._arguments import argument, argument_error, keyword, naming_arguments_with
from ._bootstrap import FEWEST_TO_RESAMPLE, INTERVAL_QUANTILES, N_RESAMPLES, resample_people
from ._callers import encoded_classes, in_cross_validation, in_multiclass_wrapper
from ._checks import (
    check_number,
    check_option,
    check_rows,
    clock_seconds,
    duration_seconds,
    import_optional,
    warn_of_mmol_limits,
)
from ._constants import (
    BLOCK_DAYS,
    BLOCK_READINGS,
    COPY_TOLERANCE,
    DAY,
    ENOUGH_DAYS,
    ENOUGH_WEAR,
    HIGHEST_VALID,
    HOUR,
    LOWEST_VALID,
    MINUTE,
    MINUTES_PER_DAY,
    SENSOR_CEILINGS,
    SENSOR_FLOOR,
    SLOWEST_SENSOR,
    USUAL_INTERVAL,
    UTC_CLOCK,
    WALL_CLOCK,
    WINDOW_STEP,
    ZONED_CLOCK,
)
from ._disk import RUN_RECORD, STAGING_PREFIX, Writer, checksum, recorded_outputs, write_whole
from ._fingerprint import OpaqueError, fingerprint
from ._pandas import as_datetimes, id_index, object_array
from ._parallel import check_n_jobs, each_block, map_blocks, map_in_threads, using_threads
from ._processes import keeping_workers, map_in_processes
from ._progress import counted_in_stage, progress_bar, stage
from ._rounding import Shares, round_ranges
from ._spectral import fix_signs, heat_weights, is_constant, smallest_eigenvectors, varies
from ._text import LONGEST_HEADER, default_columns, fold_text, format_names
from ._units import (
    LOWEST_PLAUSIBLE_MG,
    MG,
    MG_PER_MMOL,
    MMOL,
    check_units,
    mg_per_unit,
    to_mg,
    unit_in,
    widen_limits,
)
from ._warnings import capture_warnings, warn
from .saving import State, Versioned, set_public_module
from .timing import Timing, uneven_spacings
