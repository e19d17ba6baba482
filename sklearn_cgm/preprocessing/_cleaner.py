"""Removing readings that were filled in or stuck, and those of a sensor that is warming up."""

from typing import Any

import numpy as np
import pandas as pd

from .._base import Transformer, cached_by_subject
from .._utils import (
    DAY,
    HOUR,
    Timing,
    argument,
    check_option,
    duration_seconds,
    format_names,
    map_blocks,
    ragged,
    warn,
)
from ..containers import STRETCHES, ArtefactSearch, Cohort, drop_readings, rows_as_recordings

# Most sensors give nothing for this long after they are put on, so such a gap may be a new one.
_NEW_SENSOR_GAP = 2 * HOUR
_LONGEST_WEAR = 16 * DAY  # no sensor on the skin lasts longer than 15 days and a half


def _kinds_to_remove(drop: Any, restore: Any) -> list[str]:
    """Check `drop` and `restore`, and return the kinds of artefact that they name, in order."""
    if drop is None:
        asked = []
    elif isinstance(drop, list | tuple | set):
        asked = list(drop)
    else:
        asked = [drop]
    for kind in asked:
        check_option("drop", kind, STRETCHES)
    check_option("restore", restore, (True, False))

    # The order is fixed, so that the result does not depend on how `drop` lists them.
    kinds = [kind for kind in reversed(STRETCHES) if kind in asked]
    if restore:
        kinds.insert(0, "interpolated")
    return kinds


def _warm_up_seconds(warm_up: Any) -> int | None:
    """Check `warm_up`, and return it in seconds if it is given."""
    if warm_up is None:
        return None
    return duration_seconds("warm_up", warm_up, allow_zero=True)


def _time_since_gap(cohort: Cohort) -> np.ndarray:
    """Return each reading's seconds since its record's start, or since the last long gap."""
    to_next = Timing(cohort.times, cohort.offsets, cohort.intervals, cohort.utc_offsets).to_next
    # A record's last reading is followed by an endless gap. So the next record starts a sensor
    # too, and the roll carries the very last gap round to the very first reading.
    sensor_offsets = ragged.runs(np.roll(to_next >= _NEW_SENSOR_GAP, 1))
    # Only the time within a sensor matters, so the gaps between sensors are capped in this sum.
    elapsed = ragged.offsets_of(np.minimum(to_next, _NEW_SENSOR_GAP))[:-1]
    return elapsed - ragged.spread(elapsed[sensor_offsets[:-1]], sensor_offsets)


def _sensor_ages(cohort: Cohort) -> np.ndarray:
    """Return the seconds for which each reading's sensor had been reading.

    Where the file names the sensor, that decides. Elsewhere a long gap is taken for a new one.
    """
    since_gap = _time_since_gap(cohort)
    if cohort.sensors is None:
        return since_gap
    moments = cohort.times if cohort.utc_offsets is None else cohort.times - cohort.utc_offsets
    by_sensor = pd.Series(moments).groupby([ragged.owners(cohort.offsets), cohort.sensors])
    first = by_sensor.transform("min").to_numpy()
    since_named = np.where(cohort.sensors == 0, np.inf, moments - first)

    # A column "sensor id" may name the reader or the wearer, whose records outlast any sensor.
    is_implanted = ragged.spread(cohort.notes["format"] == "Eversense", cohort.offsets)
    is_short_lived = by_sensor.transform("max").to_numpy() - first <= _LONGEST_WEAR
    is_one_sensor = (cohort.sensors > 0) & (is_short_lived | is_implanted)
    return np.where(is_one_sensor, since_named, np.minimum(since_named, since_gap))


def _drop_warm_up(cohort: Cohort, seconds: int) -> Cohort:
    """Remove each sensor's first readings, and warn of records that lose most of theirs."""
    is_warming_up = _sensor_ages(cohort) < seconds
    loses_most = ragged.total(is_warming_up, cohort.offsets) > np.diff(cohort.offsets) / 2
    if loses_most.any():
        warn(
            f"{argument('warm_up')} removed most readings of "
            f"{format_names(cohort.ids[loses_most])}, whose records are short, or have many gaps "
            "or changes of sensor. Shorten it, or leave it out for such records."
        )
    return drop_readings(cohort, is_warming_up, "removed_warm_up")


def _mark_artefacts(cohort: Cohort, kind: str) -> np.ndarray:
    """Mark the readings that upsampling added, or those inside the stretches of one kind."""

    def marks_of(block: Cohort) -> np.ndarray:
        search = ArtefactSearch(block)
        return search.interpolated() if kind == "interpolated" else search.inside(kind)

    return np.concatenate(map_blocks(marks_of, cohort, "Cleaning"))


def clean_readings(
    cohort: Cohort, drop: Any = ("straight", "flat"), restore: bool = True, warm_up: Any = None
) -> Cohort:
    """Remove the readings that no sensor measured, and count them in the summary.

    Parameters
    ----------
    cohort : Cohort
        The records.
    drop, restore, warm_up
        As for :class:`~sklearn_cgm.ReadingCleaner`.

    Returns
    -------
    Cohort
        The same subjects.

    Examples
    --------
    >>> from sklearn_cgm import Cohort
    >>> from sklearn_cgm.preprocessing import clean_readings
    >>> clean_readings(Cohort([[100, 104] + [120] * 37 + [111]]))[0].tolist()
    [100.0, 104.0, 120.0, 120.0, 111.0]
    """
    kinds = _kinds_to_remove(drop, restore)
    seconds = _warm_up_seconds(warm_up)
    # This comes first, or the gaps that cleaning leaves would be taken for new sensors.
    if seconds is not None:
        cohort = _drop_warm_up(cohort, seconds)
    # One removal can reveal another, such as a stuck stretch in a record that was then upsampled.
    # So the search is repeated until it finds nothing.
    while True:
        n_readings = len(cohort.times)
        for kind in kinds:
            cohort = drop_readings(cohort, _mark_artefacts(cohort, kind), f"removed_{kind}")
        if len(cohort.times) == n_readings:
            return cohort


class ReadingCleaner(Transformer):
    """Remove what no sensor measured, as a step that is cross-validated and saved with a model.

    Takes and gives a :class:`Cohort`, with every subject. Its summary counts what was removed, in
    columns such as ``removed_flat``. :meth:`Cohort.quality` shows what there is to remove.

    Parameters
    ----------
    drop : tuple of str, default=("straight", "flat")
        The stretches whose insides go. ``"at_limit"`` adds those flat at a sensor's limit, which
        may be true.
    restore : bool, default=True
        Keep only the sensor's own readings of a record that was upsampled.
    warm_up : str or timedelta, optional
        Drop this long, such as ``"24h"``, from the start of each sensor. Where the file does not
        name its sensors, each gap of two hours or more is taken for a new one. Clean whole
        records, before cutting them into visits, or each visit will lose its start.

    Examples
    --------
    >>> from sklearn_cgm import ReadingCleaner, make_cohort
    >>> clean = ReadingCleaner(warm_up="24h").fit_transform(make_cohort(2, 3, gaps=0, jitter=0))
    >>> clean.summary()["removed_warm_up"].tolist()
    [288, 288]
    """

    _takes = ("cohort", "array")
    _allow_nan = True

    def __init__(
        self, drop: Any = ("straight", "flat"), restore: bool = True, warm_up: Any = None
    ) -> None:
        self.drop = drop
        self.restore = restore
        self.warm_up = warm_up

    def _check_params(self) -> None:
        _kinds_to_remove(self.drop, self.restore)
        _warm_up_seconds(self.warm_up)

    @cached_by_subject
    def _transform(self, data: Cohort | np.ndarray) -> Cohort:
        cohort = data if isinstance(data, Cohort) else rows_as_recordings(data)
        return clean_readings(cohort, self.drop, self.restore, self.warm_up)

    def _names_out(self, names_in: list[str]) -> list[str]:
        return ["glucose"]
