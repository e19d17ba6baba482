"""Removing what no sensor measured."""

from typing import Any

import numpy as np

from .._base import Transformer, cached_by_subject
from .._utils import BLOCK_READINGS, Timing, check_option, duration_seconds, ragged
from ..containers import STRETCHES, ArtefactSearch, Cohort, drop_readings

_NEW_SENSOR = 2 * 3600  # seconds; most sensors give nothing for this long after they are put on


def _check(drop: Any, restore: Any, warm_up: Any) -> tuple[list[str], int]:
    kinds = list(drop) if isinstance(drop, list | tuple | set) else [] if drop is None else [drop]
    for kind in kinds:
        check_option("drop", kind, STRETCHES)
    check_option("restore", restore, (True, False))
    seconds = 0 if warm_up is None else duration_seconds("warm_up", warm_up, allow_zero=True)
    return [kind for kind in reversed(STRETCHES) if kind in kinds], seconds


def _warming_up(cohort: Cohort, seconds: int) -> np.ndarray:
    """Mark the readings so soon after a record's start, or after a gap that may be a new sensor."""
    after = Timing(cohort.times, cohort.offsets, cohort.intervals, cohort.utc_offsets).after
    sensors = ragged.runs(np.roll(after >= _NEW_SENSOR, 1))
    passed = ragged.offsets_of(np.minimum(after, _NEW_SENSOR))[:-1]
    return passed - ragged.spread(passed[sensors[:-1]], sensors) < seconds


def _found(cohort: Cohort, kind: str) -> np.ndarray:
    blocks = (
        ArtefactSearch(cohort[block]) for block in ragged.blocks(cohort.offsets, BLOCK_READINGS)
    )
    return np.concatenate(
        [b.interpolated() if kind == "interpolated" else b.inside(kind) for b in blocks]
    )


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
    kinds, seconds = _check(drop, restore, warm_up)
    if warm_up is not None:  # first, since the gaps that cleaning leaves are no new sensors
        cohort = drop_readings(cohort, _warming_up(cohort, seconds), "removed_warm_up")
    # One removal can bare another, as a stuck stretch in a record that was then upsampled.
    while True:
        before = len(cohort.times)
        for kind in ["interpolated"] * restore + kinds:
            cohort = drop_readings(cohort, _found(cohort, kind), f"removed_{kind}")
        if len(cohort.times) == before:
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
        _check(self.drop, self.restore, self.warm_up)

    @cached_by_subject
    def _transform(self, data: Cohort | np.ndarray) -> Cohort:
        cohort = data if isinstance(data, Cohort) else Cohort(data)
        return clean_readings(cohort, self.drop, self.restore, self.warm_up)

    def _names_out(self, names_in: list[str]) -> list[str]:
        return ["glucose"]
