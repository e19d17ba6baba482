"""Telling the pace of a sensor's readings from that of meals, fingersticks or alerts."""

import numpy as np

from ..._utils import MINUTE, ragged

_SENSORS_LONGEST_STEP = 20 * MINUTE  # no sensor waits longer between readings
_FEWEST_TIMES_IN_RUN = 12  # nobody eats, or pricks a finger, so often at that pace


def is_at_sensors_pace(wall: np.ndarray, subject: np.ndarray) -> bool:
    """Tell whether most of some distinct times follow each other as a sensor's readings do."""
    has_time = ~np.isnan(wall)
    timeline = np.unique(ragged.timeline(wall[has_time].astype(np.int64), subject[has_time]))
    starts_run = np.ones(len(timeline), dtype=bool)
    starts_run[1:] = np.diff(timeline) > _SENSORS_LONGEST_STEP
    run_lengths = np.diff(ragged.runs(starts_run))
    return bool(run_lengths[run_lengths >= _FEWEST_TIMES_IN_RUN].sum() > len(timeline) / 2)
