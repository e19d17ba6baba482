"""Removing readings that were filled in or stuck, and those of a sensor that is warming up."""

from typing import Any

import numpy as np

from .._base import Transformer, cached_by_subject
from .._utils import BLOCK_READINGS, HOUR, Timing, check_option, duration_seconds, ragged
from ..containers import STRETCHES, ArtefactSearch, Cohort, drop_readings, rows_as_recordings

# Most sensors give nothing for this long after they are put on, so such a gap may be a new one.
_NEW_SENSOR_GAP = 2 * HOUR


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


def _mark_warm_up(cohort: Cohort, seconds: int) -> np.ndarray:
    """Mark the readings within `seconds` of a record's start, or of what may be a new sensor's."""
    to_next = Timing(cohort.times, cohort.offsets, cohort.intervals, cohort.utc_offsets).to_next
    # A record's last reading is followed by an endless gap. So the next record starts a sensor
    # too, and the roll carries the very last gap round to the very first reading.
    sensor_offsets = ragged.runs(np.roll(to_next >= _NEW_SENSOR_GAP, 1))
    # Only the time within a sensor matters, so the gaps between sensors are capped in this sum.
    elapsed = ragged.offsets_of(np.minimum(to_next, _NEW_SENSOR_GAP))[:-1]
    sensor_age = elapsed - ragged.spread(elapsed[sensor_offsets[:-1]], sensor_offsets)
    return sensor_age < seconds


def _mark_artefacts(cohort: Cohort, kind: str) -> np.ndarray:
    """Mark the readings that upsampling added, or those inside the stretches of one kind."""
    marks = []
    for block in ragged.blocks(cohort.offsets, BLOCK_READINGS):
        search = ArtefactSearch(cohort[block])
        if kind == "interpolated":
            marks.append(search.interpolated())
        else:
            marks.append(search.inside(kind))
    return np.concatenate(marks)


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
        cohort = drop_readings(cohort, _mark_warm_up(cohort, seconds), "removed_warm_up")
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
        Drop this long, such as ``"24h"``, from a record's start and after each gap of two hours or
        more. Such a gap is only a guess at a new sensor. Clean whole records, before cutting them
        into visits, or each visit will lose its start.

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
