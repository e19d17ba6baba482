"""Pairing reference values, from a meter or a second sensor, with a sensor's nearest readings."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._reading import (
    ReferenceOptions,
    as_pandas,
    find_files,
    is_frame,
    nothing_found_error,
    read_files,
    read_frame,
)
from .._utils import (
    DAY,
    MINUTE,
    SLOWEST_SENSOR,
    UTC_CLOCK,
    WALL_CLOCK,
    as_datetimes,
    duration_seconds,
    format_names,
    keyed,
    ragged,
    warn,
)
from ..containers import Cohort, as_cohort, build_cohort, known_people

# The columns of a cohort's summary that count what the reader left out, and the words for each.
_NOT_READ = {
    "repeated": "averaged with another at the same time",
    "sensor_codes": "Low, High or out of range",
    "unreadable": "unreadable",
}
# Two instruments agree exactly in a few pairs of a hundred. With so many pairs, and over this share
# of them equal, the reference is the sensor itself.
_FEWEST_PAIRS_TO_SUSPECT = 10
_SUSPECT_SHARE = 0.9


def _is_path(source: Any) -> bool:
    first = source[0] if isinstance(source, list | tuple) and source else source
    return isinstance(first, str | PathLike)


def _read_reference(reference: Any, options: ReferenceOptions) -> Cohort:
    """Return the values in a table or in files, which may be as few as a meter's."""
    if is_frame(reference):
        return build_cohort(read_frame(as_pandas(reference), options))
    result = read_files(find_files(reference), options, ids=None, errors="raise")
    if not result.ids:
        raise nothing_found_error("reference values", result.skipped)
    return build_cohort(result)


def _without_bare_dates(reference: Cohort) -> Cohort:
    """Leave out a meter's values at midnight, which is how a table holds a date with no time."""
    is_sensors = reference.intervals * MINUTE <= SLOWEST_SENSOR
    return reference.filter(
        (reference.times % DAY > 0) | ragged.spread(is_sensors, reference.offsets)
    )


def _is_one_table_without_ids(source: Any, reference: Cohort) -> bool:
    """Tell whether nothing says whose the values are. The files in a folder say so by name."""
    has_id_column = any(account["id"] for account in reference.accounts)
    is_one_table = is_frame(source) or (
        isinstance(source, str | PathLike) and Path(source).is_file()
    )
    return is_one_table and not has_id_column


def _match_subjects(cohort: Cohort, reference: Cohort, is_anonymous: bool) -> np.ndarray:
    """Return the position in the cohort of each of the reference's subjects, or -1."""
    if len(cohort) == len(reference) == 1 and is_anonymous:
        return np.zeros(1, dtype=np.int64)
    if len(set(map(keyed.id_text, cohort.ids))) < len(cohort):
        raise ValueError("The cohort has an id twice, so the reference cannot be matched to it.")
    positions = keyed.match(reference.ids, cohort.ids)
    if (positions < 0).all():
        hint = keyed.suggestions(reference.ids.tolist(), cohort.ids.tolist())
        raise ValueError(
            f"The reference is of {format_names(reference.ids, 3)}, and the cohort of "
            f"{format_names(cohort.ids, 3)}.{hint} Give each subject the same id in both, or name "
            "the reference's column of ids with id_col=."
        )
    return positions


def _utc_offsets(cohort: Cohort, is_used: np.ndarray) -> np.ndarray:
    """Return each reading's seconds east of UTC for the subjects that a mask marks, and else 0."""
    if cohort.utc_offsets is None:
        return np.zeros(len(cohort.times), dtype=np.int64)
    return np.where(ragged.spread(is_used, cohort.offsets), cohort.utc_offsets, 0)


def _compare_clocks(cohort: Cohort, reference: Cohort, subject: np.ndarray) -> np.ndarray:
    """Mark the cohort's subjects whose two records can be compared in UTC.

    The others are compared by their wall clocks, with a warning where one of those is UTC's.
    """
    clocks = np.array([cohort.clocks[subject], reference.clocks])
    have_offsets = (clocks != WALL_CLOCK).all(axis=0)
    is_doubtful = ~have_offsets & (clocks == UTC_CLOCK).any(axis=0)
    if is_doubtful.any():
        warn(
            f"One record of {format_names(cohort.ids[subject[is_doubtful]])} is in UTC and the "
            "other has no zone, so both were taken as one clock. If that is wrong, read both with "
            "tz=."
        )
    return np.isin(np.arange(len(cohort)), subject[have_offsets])


def _nearest(timeline: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Return the position of the time nearest to each wanted one; the earlier, on a tie."""
    order = np.argsort(timeline, kind="stable")  # a clock may have gone back
    rising = timeline[order]
    after = np.searchsorted(rising, wanted).clip(max=len(rising) - 1)
    before = (after - 1).clip(min=0)
    is_before_nearer = wanted - rising[before] <= np.abs(rising[after] - wanted)
    return order[np.where(is_before_nearer, before, after)]


def _pair(cohort: Cohort, reference: Cohort, subject: np.ndarray, within: int) -> pd.DataFrame:
    """Return the pairs, given the position in the cohort of each of the reference's subjects."""
    in_utc = _compare_clocks(cohort, reference, subject)
    own_offsets = _utc_offsets(cohort, in_utc)
    moments = reference.times - _utc_offsets(reference, in_utc[subject])
    owner = ragged.spread(subject, reference.offsets)

    timeline = ragged.timeline(cohort.times - own_offsets, ragged.owners(cohort.offsets))
    wanted = ragged.timeline(moments, owner)
    nearest = _nearest(timeline, wanted)
    is_paired = np.abs(timeline[nearest] - wanted) <= within
    columns = {
        "id": cohort.ids[owner],
        "time": as_datetimes(moments + own_offsets[nearest]),
        "reference": reference.glucose,
        "sensor": cohort.glucose[nearest],
    }
    people = known_people(cohort)
    if people is not None:
        columns["person"] = people[owner]
    return pd.DataFrame(columns)[is_paired].reset_index(drop=True)


def _warn_of_doubtful_pairs(pairs: pd.DataFrame, cohort: Cohort, left_out: dict[str, int]) -> None:
    """Say what gave no pair, and whether the reference seems to be the sensor itself."""
    reasons = [f"{n:,} {words}" for words, n in left_out.items() if n]
    if reasons:
        warn(f"Some reference values gave no pair: {'; '.join(reasons)}.")
    without_pairs = cohort.ids[keyed.match(cohort.ids, pairs["id"].unique()) < 0]
    if len(without_pairs):
        warn(f"These subjects have no pair: {format_names(without_pairs)}.")
    are_equal = pairs["reference"] == pairs["sensor"]
    if len(pairs) >= _FEWEST_PAIRS_TO_SUSPECT and are_equal.mean() > _SUSPECT_SHARE:
        warn(
            "Nearly every pair is equal, so the reference seems to be the sensor's own readings. "
            "Choose a meter's column or rows with glucose_col= or where=."
        )


def pair_readings(
    cohort: Any,
    reference: Any,
    within: Any = "5min",
    *,
    id_col: Any = None,
    time_col: Any = None,
    glucose_col: Any = None,
    units: str | None = None,
    tz: Any = None,
    dayfirst: bool | None = None,
    where: Mapping[Any, Any] | None = None,
    sheet: str | int | None = None,
    layout: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Pair each reference value with the same subject's nearest reading.

    Parameters
    ----------
    cohort : Cohort
        The sensor's records.
    reference : Cohort, DataFrame or path
        A second sensor's records, or a table of ``id``, ``time`` and ``glucose``, which may be a
        meter's few readings a day. Files are named and read as by :func:`~sklearn_cgm.read_cgm`,
        except that cells such as High, and dates with no time of day, are left out.
    within : str or timedelta, default="5min"
        The longest time between the two of a pair. Of two readings as near, the earlier is taken.
    id_col, time_col, glucose_col, units, tz, dayfirst, where, sheet, layout, encoding : optional
        As for :func:`~sklearn_cgm.read_cgm`, where the reference is a table or a path.

    Returns
    -------
    DataFrame
        A row a pair: the ``id``, the reference's ``time`` on the sensor's clock, and the values of
        the ``reference`` and the ``sensor`` in mg/dL. The ``person`` follows, if the cohort knows
        its people. ``attrs["unpaired"]`` counts the reference values that gave no pair, and a
        warning says why.

    Examples
    --------
    >>> import pandas as pd
    >>> from sklearn_cgm import Cohort
    >>> from sklearn_cgm.study import pair_readings
    >>> times = pd.date_range("2024-03-01 08:00", periods=3, freq="5min")
    >>> cohort = Cohort({"ann": pd.Series([100, 110, 120], times)})
    >>> meter = pd.DataFrame({"id": ["ann"], "time": ["2024-03-01 08:06"], "glucose": [104]})
    >>> pair_readings(cohort, meter)[["reference", "sensor"]].to_numpy().tolist()
    [[104.0, 110.0]]
    """
    cohort = as_cohort(cohort)
    seconds = duration_seconds("within", within, allow_zero=True)
    options = ReferenceOptions(
        id_col, time_col, glucose_col, units, tz, dayfirst, where, sheet, layout, encoding
    )
    left_out = {}
    is_anonymous = False
    if is_frame(reference) or _is_path(reference):
        as_read = _read_reference(reference, options)
        is_anonymous = _is_one_table_without_ids(reference, as_read)
        reference = _without_bare_dates(as_read)
        left_out = {words: int(as_read.notes[name].sum()) for name, words in _NOT_READ.items()}
        left_out["with no time of day"] = len(as_read.times) - len(reference.times)
    elif options != ReferenceOptions():
        raise ValueError(
            "The reference has been read already, so units, tz and the like cannot apply to it. "
            "Pass them when you read it."
        )
    reference = as_cohort(reference)
    if not len(cohort.times) or not len(reference.times):
        raise ValueError(
            "There is nothing to pair. Both records need readings, each with a time of day and a "
            "number in mg/dL or mmol/L."
        )

    subject = _match_subjects(cohort, reference, is_anonymous)
    known = reference[subject >= 0]
    pairs = _pair(cohort, known, subject[subject >= 0], seconds)
    if pairs.empty:
        raise ValueError(
            f"No reference value has a reading within {within}. Check the dates, tz= and "
            "dayfirst=, or raise within=."
        )
    strangers = format_names(reference.ids[subject < 0])
    n_of_strangers = len(reference.times) - len(known.times)
    left_out[f"of {strangers}, whom the cohort lacks"] = n_of_strangers
    left_out[f"with no reading within {within}"] = len(known.times) - len(pairs)
    _warn_of_doubtful_pairs(pairs, cohort, left_out)
    pairs.attrs["unpaired"] = sum(left_out.values())
    return pairs
