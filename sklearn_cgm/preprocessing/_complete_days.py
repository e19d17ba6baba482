"""Cutting records into complete days: rows of evenly spaced slots, with one reading in each.

A sensor ticks at its own moments, such as 00:03:20, 00:08:20 and so on, and each tick comes a few
seconds early or late. Flooring the times to slots fails where the ticks lie near a slot's edge:
two readings then land in one slot, and none in the next. So each day goes through these steps.

1. Find its phase: how long after the slots' starts the sensor ticks (`_phase_and_jitter`).
2. Move the slots by that phase, and give each the reading nearest to it (`_read_slots`).
3. Find the holes, which are runs of empty slots, and judge the day by them (`_are_complete`).
4. Fill the holes (`_fill_holes`).

All times are in seconds, and `step` is the time between slots. Times are counted so that a day
starts at midnight, whatever `day_start` is.
"""

from typing import NamedTuple

import numpy as np

from .._utils import DAY, MINUTE, each_block, ragged, spacing
from ..containers import Cohort, drop_repeated_hours

# In slots. Readings that mostly lie this far apart come from a coarser sensor. Its days are never
# complete, since filling them in would turn the trace into stairs.
COARSE_SPACING = 1.5

# Readings are cut about so many at a time, which bounds the size of the temporary arrays.
_READINGS_PER_CUT = 1 << 17

# The concentration of a day's readings about their phase runs from 0, where they are spread evenly
# over the slot, to 1. Under this they have no phase: the sensor ticks several times in each slot.
_MIN_CONCENTRATION = 0.2

# A phase within so many standard errors of the slot's end is taken for the next slot's start.
_PHASE_STANDARD_ERRORS = 4

# A phase within so many SDs of jitter from a slot's edge could belong on either side of it.
_DOUBT_IN_JITTERS = 2

# A day whose first reading comes this late has lost its first hour, if the clock changed then.
_LATE_FIRST_READING = 30 * MINUTE

# Keeps rounding from failing a day that has exactly the coverage asked for.
_COVERAGE_TOLERANCE = 1e-9


class CompleteDays(NamedTuple):
    """The complete days of a cohort, subject after subject."""

    rows: np.ndarray  # a row a day, and a column a slot
    dates: np.ndarray  # of each row, in days since 1970
    n_days: np.ndarray  # of each subject


class _CandidateDays(NamedTuple):
    """The days that may turn out to be complete."""

    rows: np.ndarray  # with NaN in the empty slots
    dates: np.ndarray  # of each row, in days since 1970
    subject: np.ndarray  # of each row


class _Holes(NamedTuple):
    """The runs of empty slots in some days. Positions are in the rows, read end to end."""

    slots: np.ndarray  # the position of every empty slot; the other arrays have an entry a hole
    size: np.ndarray
    before: np.ndarray  # the position just before it
    after: np.ndarray  # the position just after it
    day: np.ndarray
    starts_day: np.ndarray
    ends_day: np.ndarray


def complete_days(
    cohort: Cohort,
    step: int,
    day_start: int,
    max_missing: int,
    fill: str,
    min_coverage: float | None,
) -> CompleteDays:
    """Cut a cohort into its complete days. The last three arguments are `DaySegmenter`'s."""
    width = DAY // step

    def days_of(block: Cohort) -> CompleteDays:
        candidates = _candidate_days(block, step, day_start, max_missing)
        holes = _find_holes(candidates.rows)
        is_complete = _are_complete(candidates.rows, holes, max_missing, min_coverage)
        _fill_holes(candidates.rows, holes, fill)
        n_days = np.bincount(candidates.subject[is_complete], minlength=len(block))
        return CompleteDays(candidates.rows[is_complete], candidates.dates[is_complete], n_days)

    blocks = ragged.blocks(cohort.offsets, _READINGS_PER_CUT)
    # Joining the blocks' rows at the end would hold them twice. Instead one array has room for
    # every date with a reading, and is then shrunk in place.
    n_dates = sum(_count_dates(cohort[block], day_start) for block in blocks)
    rows = np.empty((n_dates, width))
    n_rows = 0
    dates = []
    n_days = []
    for days in each_block(days_of, cohort, "Days", _READINGS_PER_CUT):
        rows[n_rows : n_rows + len(days.rows)] = days.rows
        n_rows += len(days.rows)
        dates.append(days.dates)
        n_days.append(days.n_days)
    rows.resize((n_rows, width), refcheck=False)
    return CompleteDays(rows, np.concatenate(dates), np.concatenate(n_days))


def _count_dates(cohort: Cohort, day_start: int) -> int:
    """Count the days on which a subject has a reading, over all subjects."""
    dates = (cohort.times - day_start) // DAY
    return int(np.count_nonzero(ragged.changes(dates, cohort.offsets)))


def _candidate_days(cohort: Cohort, step: int, day_start: int, max_missing: int) -> _CandidateDays:
    """Put each day's readings into slots, but skip the days that plainly cannot be complete."""
    width = DAY // step
    cohort, clock_changed = drop_repeated_hours(cohort)
    times = cohort.times - day_start
    if not len(times):
        nothing = np.empty(0, dtype=np.int64)
        return _CandidateDays(np.empty((0, width)), nothing, nothing)

    day_offsets = ragged.runs(ragged.changes(times // DAY, cohort.offsets))
    n_readings = np.diff(day_offsets)
    dates = times[day_offsets[:-1]] // DAY
    subject = ragged.owner_of(day_offsets[:-1], cohort.offsets)

    phase, jitter = _phase_and_jitter(times, day_offsets, step)
    # Ticks that are due on the slots' starts scatter to both sides, so their mean may come out as
    # just under a whole step. They are slightly early for one slot, not late for the one before.
    is_early = step - phase < _PHASE_STANDARD_ERRORS * jitter / np.sqrt(n_readings)
    phase = np.where(is_early, phase - step, phase)

    # A day with too few readings ever to be complete gets no row, which saves memory. A reading
    # accounts for its own slot and one hole. Two spare readings allow for the ends of the day.
    slots_per_reading = 1 + min(max_missing, width)
    usable = (n_readings + 2) * slots_per_reading >= width
    usable &= ~_are_coarse(times, day_offsets, step)
    usable &= ~_have_clock_change(times, day_offsets, clock_changed)

    # With the subjects end to end on one timeline, one search serves them all.
    timeline = ragged.timeline(times, ragged.owners(cohort.offsets)).astype(float)
    midnights = ragged.timeline(dates * DAY, subject)
    rows = _read_slots(
        timeline, cohort.glucose, midnights[usable], phase[usable], jitter[usable], step
    )
    return _CandidateDays(rows, dates[usable], subject[usable])


def _phase_and_jitter(
    times: np.ndarray, day_offsets: np.ndarray, step: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return how long after the slots' starts each day's sensor ticks, and the SD of that.

    A plain mean will not do: with slots of 300 seconds, ticks at 299 and at 1 lie 2 seconds apart,
    and their mean is 0, not 150. So a slot is bent into a circle, on which each reading is a unit
    vector. The direction of a day's mean vector is the phase. Its length R, the concentration,
    falls from 1 as the ticks scatter, and gives the circular SD: sqrt(-2 ln R) radians.
    """
    into_slot = times - times // step * step  # NumPy computes this faster than times % step
    # Times are whole seconds, so a table of `step` vectors saves an exponential for each reading.
    unit_vectors = np.exp(2j * np.pi * np.arange(step) / step)
    mean_vector = np.add.reduceat(unit_vectors[into_slot], day_offsets[:-1]) / np.diff(day_offsets)
    concentration = np.clip(np.abs(mean_vector), 1e-9, 1)  # keeps the logarithm finite, at most 0

    # Both are rounded, or floating-point noise could wrap a phase of 0 round to a whole step.
    phase = np.round(np.angle(mean_vector) * step / (2 * np.pi), 3) % step
    jitter = np.round(np.sqrt(-2 * np.log(concentration)) * step / (2 * np.pi), 2)

    # A finer sensor has readings at every phase, so the slots follow the day's first reading.
    is_finer = concentration < _MIN_CONCENTRATION
    phase = np.where(is_finer, into_slot[day_offsets[:-1]], phase)
    jitter = np.where(is_finer, 0, jitter)
    return phase, jitter


def _are_coarse(times: np.ndarray, day_offsets: np.ndarray, step: int) -> np.ndarray:
    """Mark the days on which over half of the spacings are too wide for the slots."""
    is_wide = spacing.spacings_before(times, day_offsets) >= COARSE_SPACING * step
    n_spacings = np.diff(day_offsets) - 1
    return ragged.total(is_wide, day_offsets) > n_spacings / 2


def _have_clock_change(
    times: np.ndarray, day_offsets: np.ndarray, clock_changed: np.ndarray
) -> np.ndarray:
    """Mark the days of 23 or 25 hours. `clock_changed` marks the first reading after a change."""
    first = day_offsets[:-1]
    changed_within = ragged.total(clock_changed, day_offsets) > clock_changed[first]

    # A change just before a day's first reading lies between two days. It belongs to the second if
    # that one lacks its first hour, and else to the first.
    follows_previous_date = times[first] // DAY - times[first - 1] // DAY == 1
    changed_overnight = clock_changed[first] & follows_previous_date
    starts_late = times[first] % DAY >= _LATE_FIRST_READING
    changed_at_start = changed_overnight & starts_late
    changed_at_end = np.roll(changed_overnight & ~starts_late, -1)
    return changed_within | changed_at_start | changed_at_end


def _read_slots(
    timeline: np.ndarray,
    glucose: np.ndarray,
    midnights: np.ndarray,
    phase: np.ndarray,
    jitter: np.ndarray,
    step: int,
) -> np.ndarray:
    """Return a row of readings for each day, at its phase, with NaN in the empty slots.

    `timeline` has the time of each reading, and `midnights` the start of each day on it.
    """
    width = DAY // step
    # Eighths of a second stay exact on the timeline, so a subject's place on it changes nothing.
    first_slot = midnights + np.round(phase * 8) / 8
    # A spare slot is read before each day, and one after it.
    slot_numbers = np.arange(-1, width + 1)
    padded = _nearest_readings(timeline, glucose, first_slot[:, None] + slot_numbers * step, step)

    # Where the ticks fall close to midnight, jitter leaves in doubt which day the one at midnight
    # belongs to. If such a day lacks the reading at one end, and the spare slot at its other end
    # has one, the day moves by a slot.
    max_doubt = step / 10  # however wide the jitter, ticks further from midnight are not in doubt
    doubt = np.minimum(_DOUBT_IN_JITTERS * jitter, max_doubt)
    lacks_before, lacks_first, lacks_last, lacks_after = np.isnan(padded[:, [0, 1, -2, -1]]).T
    moves_later = (np.abs(phase) < doubt) & lacks_first & ~lacks_after
    moves_earlier = (step - phase < doubt) & lacks_last & ~lacks_before
    rows = padded[:, 1:-1].copy()
    rows[moves_later] = padded[moves_later, 2:]
    rows[moves_earlier] = padded[moves_earlier, :-2]
    return rows


def _nearest_readings(
    timeline: np.ndarray, glucose: np.ndarray, slot_times: np.ndarray, step: int
) -> np.ndarray:
    """Return the reading nearest each slot, or NaN where none lies within half a step."""
    # Interpolating the readings' positions places a slot between two of them, as 6.3 lies between
    # readings 6 and 7. Rounding that gives the nearer one.
    nearest = np.interp(slot_times, timeline, np.arange(len(timeline), dtype=float))
    nearest += 0.5
    nearest = nearest.astype(np.intp)
    delay = timeline[nearest] - slot_times
    # One end is open, so that a reading halfway between two slots fills only one.
    is_near = (delay > -step / 2) & (delay <= step / 2)
    return np.where(is_near, glucose[nearest], np.nan)


def _find_holes(rows: np.ndarray) -> _Holes:
    """Find the runs of NaN in each row."""
    width = rows.shape[1]
    slots = np.flatnonzero(np.isnan(rows))
    starts_row = slots % width == 0  # a hole that runs over midnight is one in each day
    offsets = ragged.runs(ragged.consecutive_starts(slots) | starts_row)
    first = slots[offsets[:-1]]
    after = slots[offsets[1:] - 1] + 1
    return _Holes(
        slots=slots,
        size=np.diff(offsets),
        before=first - 1,
        after=after,
        day=first // width,
        starts_day=first % width == 0,
        ends_day=after % width == 0,
    )


def _are_complete(
    rows: np.ndarray, holes: _Holes, max_missing: int, min_coverage: float | None
) -> np.ndarray:
    """Mark the days whose holes are few enough and short enough."""
    n_days, width = rows.shape
    n_filled = width - np.bincount(holes.day, weights=holes.size, minlength=n_days)

    # Doubled uploads or scans can hide from `_are_coarse` that a sensor is coarse. So its test is
    # made again on the slots: at most half of the spacings between readings may cross a hole.
    is_inner = ~holes.starts_day & ~holes.ends_day
    n_inner_holes = np.bincount(holes.day[is_inner], minlength=n_days)
    is_complete = n_inner_holes <= (n_filled - 1) / 2

    is_complete &= n_filled >= min(2, width)  # one reading makes no day, whatever `max_missing` is
    if min_coverage is not None:
        is_complete &= n_filled >= min_coverage * width - _COVERAGE_TOLERANCE
    is_complete[holes.day[holes.size > max_missing]] = False
    return is_complete


def _fill_holes(rows: np.ndarray, holes: _Holes, fill: str) -> None:
    """Fill the holes in place: with the reading before each, or along a line if `fill` says so."""
    flat = rows.reshape(-1)
    left = flat.take(holes.before, mode="clip")
    right = flat.take(holes.after, mode="clip")
    # The neighbour beyond a row's end is another day's, so there the other neighbour stands in.
    start_value = np.where(holes.starts_day, right, left)
    end_value = np.where(holes.ends_day, left, right)

    flat[holes.slots] = np.repeat(start_value, holes.size)
    if fill == "linear":
        slope = (end_value - start_value) / (holes.size + 1)
        steps_into_hole = holes.slots - np.repeat(holes.before, holes.size)
        flat[holes.slots] += np.repeat(slope, holes.size) * steps_into_hole
